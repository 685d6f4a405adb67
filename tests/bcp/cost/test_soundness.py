"""Sound shape and a district's own ground are conditions."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from districting.bcp.cost.soundness import Soundness
from districting.bcp.graphs.contraction import coarse_labels, contract
from districting.bcp.graphs.graph import Terms
from districting.bcp.graphs.guides import AREA, HOME, PERIMETER
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.instance import pieces_of
from districting.bcp.model.terrain import Outlines, Terrain
from districting.bcp.solver import solve
from districting.bcp.steps.annealing.forms import form_state, move_form
from tests.graphs import compiled_graph, grid

SIDE = 18
N = SIDE**2
ROW, COLUMN = np.divmod(np.arange(N), SIDE)
NINE = ROW // 6 * 3 + COLUMN // 6
CELLS = shapely.box(COLUMN, ROW, COLUMN + 1, ROW + 1)


def town(seed):
    """Quiet, with a line of hot spots to tempt arms. Each of NINE has the same workload."""
    weights = np.random.default_rng(seed).integers(5, 15, N) * np.where(ROW % 6 == 2, 8, 1)
    return grid(SIDE, SIDE, weights * 3000 // np.bincount(NINE, weights).astype(int)[NINE])


OUTLINES = Outlines(
    centres=np.column_stack([COLUMN, ROW]).astype(float),
    areas=np.ones(N),
    perimeters=np.full(N, 4.0),
    pairs=town(0).edges,
    lengths=np.ones(len(town(0).edges)),
)


def shapes(labels):
    return np.array([shapely.union_all(CELLS[labels == label]) for label in range(labels.max() + 1)])


def compactness(labels):
    return 4 * np.pi * shapely.area(shapes(labels)) / shapely.length(shapes(labels)) ** 2


def guarded_graph():
    graph = compiled_graph(town(0))._replace(current=NINE, move_costs=np.ones(N, dtype=np.int64))
    return graph._replace(terms=Terms(Soundness.of(OUTLINES, graph, None, 9, 1000, 0.9)))


def rebalanced(instance, current, held, tolerance=5):
    constraints = Constraints(current=current, fixed=np.where(held, current, -1))
    options = {"tolerance": tolerance, "constraints": constraints, "terrain": Terrain(outlines=OUTLINES)}
    return solve(instance, current.max() + 1, rebalance=True, **options)


def test_the_totals_are_the_districts_own_after_any_moves_and_on_any_coarser_graph():
    graph = guarded_graph()
    labels = NINE.copy()
    state = form_state(graph, labels, 9, 1.0)
    for v, target in np.random.default_rng(0).integers((N, 9), size=(60, 2)):
        if labels[v] != target:
            move_form(state, graph, labels, v, labels[v], target, False)
            labels[v] = target
    totals = graph.terms.forms.totals(labels, NINE, 9)
    np.testing.assert_allclose(state.totals[:9], totals)
    np.testing.assert_allclose(totals[:, PERIMETER], shapely.length(shapes(labels)))
    np.testing.assert_allclose(totals[:, AREA], shapely.area(shapes(labels)))
    assert totals[:, HOME].min() < totals[:, HOME].max()
    clusters = pieces_of(OUTLINES.pairs[::2], labels * 9 + NINE)
    assert graph.cost(NINE) == 0 < graph.cost(labels)
    assert contract(graph, clusters).cost(coarse_labels(labels, clusters)) == pytest.approx(graph.cost(labels), abs=1)


def test_districts_that_trade_places_are_flawed_however_compact():
    assert np.flatnonzero(guarded_graph().flaws(np.array([1, 0, *range(2, 9)])[NINE])).tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("painted", "label"), [((ROW < 4) & (COLUMN // 3 == 2), 0), ((ROW == 8) & (COLUMN == 3), 9)])
def test_a_stroke_or_a_new_district_leaves_sound_districts_on_their_own_ground(painted, label, seed):
    current = np.where(painted, label, NINE)
    solution = rebalanced(town(seed), current, painted)
    kept = np.bincount(current, solution.labels == current) / np.bincount(current)
    assert solution.tolerance_met and compactness(solution.labels).min() >= 0.43 and kept.min() >= 0.5


def test_no_tolerance_balances_no_worse_than_a_small_one():
    painted = (ROW < 4) & (COLUMN // 3 == 2)
    loads = [rebalanced(town(0), np.where(painted, 0, NINE), painted, tolerance).loads for tolerance in (0, 0.3)]
    none, small = (np.abs(each / each.mean() - 1).max() for each in loads)
    assert none <= 0.003 and small <= 0.003


def test_a_district_with_no_station_reaches_a_spare_one_and_keeps_its_ground():
    stations = (ROW % 6 == 3) & (COLUMN % 6 == 3) & (NINE != 0) | ((ROW == 3) & (COLUMN == 6))
    constraints = Constraints(current=NINE, stations=stations)
    labels = solve(town(0), 9, tolerance=10, constraints=constraints, terrain=Terrain(outlines=OUTLINES)).labels
    assert labels[3 * SIDE + 6] == labels[0] and np.mean(labels != NINE) < 0.1


def test_on_the_ground_a_division_that_misses_the_tolerance_is_not_levelled():
    west = COLUMN < 6
    instance = town(0)
    edges = instance.edges[west[instance.edges[:, 0]] == west[instance.edges[:, 1]]]
    weights = instance.weights * np.where(west, 12, 10)
    instance = replace(instance, weights=weights, edges=edges, xy=OUTLINES.centres / 1000 + (-87.7, 41.9))
    solution = solve(instance, 9, tolerance=5)
    least = weights[west].sum() / 3 / weights.mean() / N * 9 - 1
    furthest = solution.loads.max() / solution.loads.mean() - 1
    assert not solution.tolerance_met and least + 0.0005 < furthest <= least + 0.009
