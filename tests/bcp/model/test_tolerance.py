import numpy as np
import pytest

from districting.bcp.instances import generate
from districting.bcp.model.instance import Instance
from districting.bcp.solver import solve

GRID = generate.grid(14, 14, weight_class="c")
HOT_SPOT = Instance.from_edges(np.where(np.arange(196) == 0, 400_000, GRID.weights), GRID.edges)
ISLAND = Instance.from_edges([*GRID.weights, 5], GRID.edges)
# Two dead ends behind a gate: with both, the gate's district would be further from the mean than one of them alone.
DEAD_ENDS = Instance.from_edges(
    [*GRID.weights, 20_000, 90_000, 90_000], [*GRID.edges, (0, 196), (196, 197), (196, 198)]
)


@pytest.mark.parametrize(
    ("instance", "k", "vertices"), [(HOT_SPOT, 5, {0}), (ISLAND, 5, {196}), (DEAD_ENDS, 6, {197, 198})]
)
def test_the_rest_keep_the_tolerance_and_their_shape(instance, k, vertices):
    solution = solve(instance, k, tolerance=5)
    outliers = np.isin(solution.labels, solution.outliers)
    rest = np.delete(solution.loads, solution.outliers)
    assert solution.tolerance_met is False
    assert vertices & set(np.flatnonzero(outliers)) and len(rest) >= 4
    assert np.abs(rest / rest.mean() - 1).max() <= 0.05
    assert solution.cut_edges <= 38  # quarters cut 28 edges, and exact balance over 40
    assert "of their own mean" in solution.notes[0]


def test_a_unit_that_is_too_heavy_gains_no_more_work():
    assert solve(HOT_SPOT, 5, tolerance=5).loads.max() == 400_000


def test_the_rest_also_keep_the_tolerance_as_asked_where_they_can():
    weights = np.where(np.arange(196) == 0, 80_000, GRID.weights)
    solution = solve(Instance.from_edges(weights, GRID.edges), 10, tolerance=10, effort=0.2)
    assert np.flatnonzero(np.abs(solution.loads / solution.loads.mean() - 1) > 0.1).tolist() == [solution.labels[0]]
    assert solution.outliers == (solution.labels[0],)
