"""Reports on a made-up town of 600 m by 400 m, with plans drawn by rule so that every figure is known."""

from dataclasses import replace

import numpy as np
import shapely

from districting import Recipe
from districting.bcp.model.partition import is_cut, loads
from districting.bcp.model.solution import Solution
from districting.plans.assignment import report_assignment
from districting.plans.claim import claim_for
from districting.plans.naming import numbered_in_order
from districting.plans.study import IncidentStudy, to_instance
from districting.render import render_drawing
from districting.rules.model import Rules
from districting.units.blocks import block_units
from districting.workload.weights import gaussian_weights
from tests import towns

TOWN = shapely.box(0, 0, 600, 400)
AWKWARD_NAMES = ("O'Hare", "</script>", "{{7*7}}", "${x}", '<b>"A" & {% b</b>', "`a\\n` <!-- 東")


def town_streets(name=None):
    lines = towns.grid_lines(7, 5)
    ends = [line.coords for line in lines]
    names = [name or (f"Row {a[1]:.0f}" if a[1] == b[1] else f"Avenue {a[0]:.0f}") for a, b in ends]
    return towns.streets(lines, name=names)


def town_blocks(name=None):
    return block_units(town_streets(name), boundary=towns.in_degrees(TOWN))


def even_incidents():
    """Four in each block, all on Monday 1 January 2024: one by night, two by day and one in the evening."""
    xy = np.indices((12, 8)).reshape(2, -1).T * 50 + 25
    quarter = (xy // 50 % 2) @ (2, 1)
    minute = np.array([7 * 60 + 59, 8 * 60, 15 * 60, 16 * 60], dtype=np.int16)[quarter]
    time = np.datetime64("2024-01-01", "s") + minute.astype("timedelta64[m]")
    return replace(towns.incidents(xy), time=time, minute=minute, has_days=True)


def solution_of(instance, labels, **changes):
    k = labels.max() + 1
    solution = Solution(
        labels=labels,
        loads=loads(instance, labels, k),
        upper_bound=instance.total_weight // int(k),
        proof="the total weight divided by k",
        cut_edges=int(is_cut(instance, labels).sum()),
        seconds=0.0,
        seconds_to_objective=0.0,
    )
    return replace(solution, **changes)


def strips(*cuts, units=None, incidents=None, sigma_m=0, holdout=None, recipe=None, notes=(), **rules):
    """A plan cut from north to south at each x. The labels count from the east."""
    units, incidents = units or town_blocks(), incidents or even_incidents()
    weights = gaussian_weights(units, incidents, sigma_m=sigma_m)
    labels = len(cuts) - np.searchsorted(cuts, units.xy[:, 0] - towns.CORNER[0])
    instance = to_instance(units, weights)
    ground = {"units": units, "weights": weights, "rules": Rules(**rules), "incidents": incidents, "holdout": holdout}
    study = IncidentStudy(recipe=recipe or Recipe(), instance=instance, account=None, notes=notes, **ground)
    claim = claim_for(solution_of(instance, labels), amount="smoothed workload" if sigma_m else "workload")
    return report_assignment(study, labels, claim=claim)


def drawing_of(instance, labels, title="Graph"):
    solution = solution_of(instance, labels)
    return render_drawing(
        instance, solution, names=numbered_in_order(solution.k), claim=claim_for(solution), title=title
    )


def beats(names, *cuts):
    edges = (0, *cuts, 600)
    return towns.areas(**{name: shapely.box(edges[i], 0, edges[i + 1], 400) for i, name in enumerate(names)})
