import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

from districting.bcp.model.instance import Instance
from districting.errors import InputError
from districting.plans.claim import claim_for
from districting.plans.naming import numbered
from tests import towns
from tests.reports import beats, even_incidents, solution_of, strips


def column(report, field):
    return [getattr(district, field) for district in report.scorecard.districts]


def test_measures_match_the_drawing():
    report = strips(200)
    assert report.names == ("2", "1")
    assert column(report, "incidents") == [32, 64]
    assert column(report, "workload") == pytest.approx([32, 64])
    assert column(report, "deviation") == pytest.approx([-1 / 3, 1 / 3])
    assert column(report, "area_km2") == pytest.approx([0.08, 0.16], rel=1e-3)
    assert column(report, "compactness") == pytest.approx([2 * np.pi / 9, np.pi / 4], rel=1e-3)
    assert column(report, "by_shift") == [(8, 16, 8), (16, 32, 16)]
    assert column(report, "by_weekday")[0] == (32, 0, 0, 0, 0, 0, 0)
    assert report.scorecard.workload.cv == pytest.approx(1 / 3)


def test_a_street_on_a_border_is_shared():
    assert column(strips(200), "street_km") == pytest.approx([1.0 + 0.8 + 0.2, 2.0 + 1.6 + 0.2], rel=1e-3)


def test_bounding_streets_run_clockwise_and_leave_out_cross_streets():
    borders = column(strips(200), "bounding_streets")[0]
    assert [(border.street, border.side) for border in borders] == [
        ("Row 400", "north"),
        ("Avenue 200", "east"),
        ("Row 0", "south"),
        ("Avenue 0", "west"),
    ]
    assert [border.metres for border in borders] == pytest.approx([200, 400, 200, 400], abs=1)


def test_smoothing_moves_workload_but_not_raw_counts():
    report = strips(300, incidents=towns.incidents([(290, 150)] * 10), sigma_m=50)
    assert column(report, "incidents") == [10, 0]
    assert 3 < column(report, "workload")[1] < 5
    assert column(report, "by_shift") == [None, None]


def test_holdout_is_counted_in_both_sets_of_districts():
    later = towns.incidents([(50, 50), (250, 50), (250, 60), (550, 50)])
    report = strips(300, holdout=later, current=beats("AB", 200))
    assert column(report, "holdout_incidents") == [3, 1]
    assert [district.holdout_incidents for district in report.comparison.current.districts] == [1, 3]
    assert report.scorecard.holdout.cv == 0.5


def test_numbers_follow_reading_order():
    order = np.random.default_rng(0).permutation(9)
    x, y = order % 3, -(order // 3) + 0.1 * (order % 3)
    assert numbered(shapely.box(x, y, x + 1, y + 1)) == tuple(str(i + 1) for i in order)


def test_comparison_finds_what_changes_hands():
    busy_strip = towns.incidents([(50, 50), (250, 50), (250, 150), (550, 50)])
    report = strips(300, incidents=busy_strip, current=beats(["West", "East"], 200))
    assert report.names == ("East", "West")
    assert report.comparison.area_moved == pytest.approx(1 / 6, abs=1e-3)
    assert report.comparison.workload_moved == pytest.approx(1 / 2, abs=1e-3)
    assert [(move.source, move.target) for move in report.comparison.transfers] == [("East", "West")]
    assert [district.workload for district in report.comparison.current.districts] == pytest.approx([3, 1], abs=1e-2)


def test_names_are_matched_as_a_whole_and_not_greedily():
    # The largest overlap is of B with the western strip, but giving it that name would keep less area in all.
    assert strips(400, current=beats("AB", 190)).names == ("B", "A")


def test_extra_districts_get_unused_names_and_spare_names_lapse():
    assert strips(100, 300, current=beats(["A", "New 1"], 300)).names == ("New 1", "A", "New 2")
    assert strips(300, current=beats("ABC", 250, 350)).names == ("C", "A")


def test_todays_districts_are_fitted_to_the_study_area():
    today = towns.areas(
        A=shapely.box(-300, 0, 300, 400), B=shapely.box(300, 0, 500, 400), C=shapely.box(900, 0, 999, 99)
    )
    report = strips(300, current=today)
    assert [district.area_km2 for district in report.comparison.current.districts] == pytest.approx([0.12, 0.08], 1e-3)
    assert report.comparison.area_moved == pytest.approx(0, abs=1e-3)
    for words in ("leaves out 1", "cuts 1", "17% of the study area"):
        assert words in " ".join(report.notes)
    with pytest.raises(InputError, match="None of today's districts"):
        strips(300, current=towns.areas(C=shapely.box(900, 0, 999, 99)))


def test_figures_go_into_json_and_a_flat_table():
    report = strips(300, current=beats("AB", 200), holdout=even_incidents())
    figures = json.loads(json.dumps(report.as_dict(), allow_nan=False))
    assert figures["districts"][0]["by_shift"] == {"00-08": 12, "08-16": 24, "16-24": 12}
    assert figures["comparison"]["current"]["balance"]["holdout"]["high"] == 64
    assert figures["period"] == ["2024-01-01", "2024-01-01"]
    assert report.as_frame()[["district", "incidents", "mon"]].to_numpy().tolist() == [["A", 48, 48], ["B", 48, 48]]


def test_density_hides_lone_incidents_and_keeps_the_rest():
    assert strips(300, incidents=towns.incidents([(50, 50), (50, 50), (450, 250)])).density is None
    density = strips(300, incidents=towns.incidents([(50, 50)] * 5 + [(450, 250)] * 2)).density
    (cell,) = density.cells
    assert cell.contains(towns.in_degrees(shapely.Point(50, 50)))
    assert density.per_km2[0] * np.sqrt(3) / 2 * (density.width_m / 1000) ** 2 == pytest.approx(5)


def test_a_column_called_weight_is_not_taken_for_a_bare_instance():
    report = strips(300, incidents=replace(even_incidents(), weight=np.full(96, 2.0), weighted_by="weight"))
    assert report.measure == "weighted incidents"
    assert (column(report, "incidents"), column(report, "counted_workload")) == ([48, 48], [96, 96])


@pytest.mark.parametrize(
    ("changes", "options", "headline", "words"),
    [
        ({"upper_bound": 99_999}, {}, "Proven best balance", "No plan of 2 connected districts"),
        ({"upper_bound": 99_999}, {"constrained": True}, "Proven best balance", "under the same rules"),
        ({}, {}, "Within 0.001% of the best possible balance", "not proven best"),
        ({"upper_bound": 150_000, "stopped_by": "time limit"}, {}, "Not proven best", "at most 34%"),
        ({"tolerance_met": True}, {"tolerance": 3.0}, "Every district is within 3% of the mean", "not proven best"),
        ({"upper_bound": 99_999, "tolerance_met": False}, {"tolerance": 0}, "The tolerance of 0% was missed", "0.001%"),
        ({"upper_bound": 99_999}, {"rounded_to": 0.25}, "Proven best balance", "rounded to steps of 0.25"),
    ],
)
def test_the_claim_says_no_more_than_was_proven(changes, options, headline, words):
    solution = solution_of(Instance.from_edges([99_999, 100_001], [(0, 1)]), np.arange(2), **changes)
    claim = claim_for(solution, **options)
    assert (claim.headline, claim.proven) == (headline, solution.status == "optimal")
    assert words in claim.explanation
