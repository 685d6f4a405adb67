from dataclasses import replace

import numpy as np
import pytest

from districting.plans.assignment import report_assignment
from districting.plans.study import IncidentStudy, to_instance
from districting.recipe.model import Recipe
from districting.render import render_map
from districting.response.patrol import Patrol
from districting.rules.model import Rules
from districting.sources.rosters.model import Roster
from districting.workload.weights import gaussian_weights
from tests import towns
from tests.reports import AWKWARD_NAMES, beats, town_blocks
from tests.response.streets import records


def report_of(every_min):
    """Two even districts in place of two lopsided ones."""
    rng, units = np.random.default_rng(0), town_blocks()
    placed = towns.incidents(rng.uniform(0, 1, (900, 2)) * (600, 400))
    timed = records((0, 0), every_min * np.arange(900), drive=3.0, priority=np.arange(900) % 2)
    incidents = replace(timed, lon=placed.lon, lat=placed.lat)
    weights = gaussian_weights(units, incidents, sigma_m=0)
    study = IncidentStudy(
        recipe=Recipe(),
        instance=to_instance(units, weights),
        account=None,
        units=units,
        weights=weights,
        incidents=incidents,
        rules=Rules(current=beats(AWKWARD_NAMES[1:3], 100)),
        patrol=Patrol(roster=Roster.of(1)),
    )
    return report_assignment(study, (units.xy[:, 0] - towns.CORNER[0] > 300).astype(np.int64))


@pytest.fixture(scope="module")
def report():
    return report_of(60)


def test_the_section_has_the_figures_and_names_stay_text(visit, report):
    page = visit(render_map(report))
    today, proposed = (f"{one.overall.busy_share:.0%}" for one in (report.response.current, report.response.proposed))
    row = page.locator("section.response tr", has_text="time on calls")
    assert row.locator("td").all_inner_texts()[:2] == [today, proposed]
    assert "<b>B</b>" in page.inner_text("section.response")
    assert set(page.locator(".response [data-view=plan] tbody th").all_inner_texts()) == set(AWKWARD_NAMES[1:3])


def test_the_layer_and_the_card(visit, report):
    page = visit(render_map(report))
    assert not page.is_visible("[data-legend=response]")
    page.click("#show-response")
    assert page.is_visible("[data-legend=response]") and page.locator(".leaflet-density-pane canvas").count() == 1
    page.click(".response [data-view=plan] tbody button >> nth=0")
    assert "Mean response, min" in page.inner_text("#card")


def test_an_endless_queue_is_said_and_not_averaged(visit):
    page = visit(render_map(report_of(2)))
    assert "cannot keep up" in page.inner_text(".response .answer")
    assert not any(map(str.isdigit, page.inner_text("section.response tr:has-text('Mean response')")))
