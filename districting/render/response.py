"""A replay on the page: its section of the panel, its layer of the map, and its table in a sweep."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from markupsafe import Markup

from districting.render import response_words as words
from districting.render._templates import fill
from districting.render.encoding import encode
from districting.render.figures import round_up
from districting.render.views import View
from districting.response.changes import Cells
from districting.response.figures import BUSY_CEILING, FEWEST_CALLS, Outcome
from districting.response.replay import Response

# From much shorter to much longer, told apart with any colour vision.
CELL_COLOURS = ("#2166ac", "#92c5de", "#e4e4e0", "#f4a582", "#b2182b")
_CARD = ("mean_min", "p90_min", "busy_share")


def response_section(response: Response, views: Sequence[View]) -> Markup:
    """The panel's section on a replay.

    `views` are the districts and then today's. assets/response.js reads the data that the section carries.
    """
    shown = list(zip(views, filter(None, (response.proposed, response.current)), strict=True))
    in_time_order = [outcome for _, outcome in reversed(shown)]
    cards = {
        view.key: [
            [(words.LABELS[key], words.figure(outcome.by_district[district.name], key)) for key in _CARD]
            for district in view.districts
        ]
        for view, outcome in shown
    }
    layer = response.cells and _layer(response.cells, against=response.earlier if response.current else None)
    return Markup(
        fill(
            "response.html",
            response=response,
            shown=shown,
            outcomes=in_time_order,
            hours=_hours(in_time_order),
            ceiling=BUSY_CEILING,
            fewest=FEWEST_CALLS,
            words=words,
            data={"cards": cards, "layer": layer},
        )
    )


def response_sweep(plans: Sequence[tuple[int, Response]]) -> Markup:
    """A sweep's table of response times. `plans` are each k with its replay."""
    ks, responses = zip(*sorted(plans, key=lambda plan: plan[0]), strict=True)
    means = [response.proposed.overall.mean_min for response in responses]
    gains = [
        None if before is None or after is None else (before - after) / (more - fewer)
        for (fewer, before), (more, after) in pairwise(zip(ks, means, strict=True))
    ]
    rows = list(zip(ks, responses, [None, *gains], strict=True))
    top = max(filter(None, means), default=1)
    return Markup(fill("response_sweep.html", rows=rows, top=top, ceiling=BUSY_CEILING, words=words))


def _hours(outcomes: Sequence[Outcome]) -> dict[str, Any] | None:
    """The bars of the mean response in each hour. An hour with too few calls has none."""
    series = [[hour.mean_min if hour.calls >= FEWEST_CALLS else None for hour in one.by_hour] for one in outcomes]
    top = max((value for values in series for value in values if value), default=None)
    return {"top": top, "bars": list(zip(*series, strict=True))} if top else None


def _layer(cells: Cells, *, against: str | None) -> dict[str, Any]:
    gaps = np.array([change.difference if change.is_clear else 0 for change in cells.changes])
    gaps[np.abs(gaps) < words.SMALLEST_CHANGE_MIN] = 0
    large = round_up(max(0.5, float(np.median(np.abs(gaps[gaps != 0]))))) if gaps.any() else 1
    classes = 2 + np.sign(gaps) * (1 + (np.abs(gaps) >= large))
    labels = (
        f"{large:g} min or more shorter",
        "shorter",
        "no clear difference",
        "longer",
        f"{large:g} min or more longer",
    )
    return {
        "name": "Change in response time" if against else "Response time",
        "title": "Modelled response, against " + (against or "the mean for their priority"),
        "caption": f"Cells of {FEWEST_CALLS} calls or more, from {cells.width_m:,.0f} m wide",
        "shapes": encode(cells.squares),
        "classes": classes.astype(int).tolist(),
        "key": list(zip(labels, CELL_COLOURS, strict=True)),
    }
