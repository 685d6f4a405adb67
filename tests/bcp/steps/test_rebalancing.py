import numpy as np
import pytest

from districting.bcp.model.constraints import Constraints
from districting.bcp.model.instance import Instance
from districting.bcp.model.partition import is_connected_partition
from districting.bcp.solver import solve
from districting.errors import InputError
from tests.graphs import grid

ROWS, COLUMNS = np.divmod(np.arange(400), 20)
SQUARES = np.random.default_rng(0).permutation(16)[ROWS // 5 * 4 + COLUMNS // 5]
CITY = grid(20, 20)


@pytest.fixture(params=[True, False], ids=["rebalance", "least change"])
def rebalanced(request):
    """A search of the whole area for the least change must serve the same calls."""

    def mend(current, kept, *, k=16, tolerance=5, instance=CITY, **more):
        constraints = Constraints(current=current, fixed=np.where(kept, current, -1), **more)
        solution = solve(instance, k, tolerance=tolerance, constraints=constraints, rebalance=request.param)
        assert is_connected_partition(instance, solution.labels, k)
        assert np.array_equal(solution.labels[kept], current[kept])
        return solution

    return mend


def test_a_plan_within_the_tolerance_stays_however_ragged(rebalanced):
    current = SQUARES.copy()
    current[[5, 44]] = current[[44, 5]]
    assert np.array_equal(rebalanced(current, ROWS < 0).labels, current)


def test_a_stroke_is_paid_back_with_the_fewest_moves(rebalanced):
    stroke = (COLUMNS == 5) & (ROWS < 4)
    current = np.where(stroke, SQUARES[0], SQUARES)
    solution = rebalanced(current, stroke)
    assert solution.tolerance_met
    assert 3 <= (solution.labels != current).sum() <= 5
    assert np.array_equal(solution.labels[ROWS >= 10], current[ROWS >= 10])


def test_a_painted_island_is_joined_to_the_bulk_of_its_district(rebalanced):
    island = (ROWS == 2) & (COLUMNS == 7)
    current = np.where(island, SQUARES[0], SQUARES)
    assert (rebalanced(current, island, tolerance=20).labels != current).sum() == 2


@pytest.mark.parametrize("k", [15, 17])
def test_a_district_can_be_removed_or_added(rebalanced, k):
    solution = rebalanced(SQUARES, ROWS < 0, k=k, tolerance=25)
    assert solution.tolerance_met
    assert (solution.labels != SQUARES).sum() <= 60


def test_a_locked_district_that_is_too_heavy_does_not_upset_the_rest(rebalanced):
    current = np.where((COLUMNS < 7) & (ROWS < 5), SQUARES[0], SQUARES)
    solution = rebalanced(current, current == SQUARES[0], tolerance=10)
    assert solution.tolerance_met is False
    assert solution.loads[SQUARES[0]] == 35
    assert np.delete(solution.loads, SQUARES[0]).min() >= 23
    assert (solution.labels != current).sum() <= 20


def test_a_district_cut_off_by_a_barrier_neither_gives_nor_takes(rebalanced):
    current = np.where((COLUMNS == 4) & (ROWS < 5), SQUARES[5], SQUARES)
    locked = current == SQUARES[0]
    instance = Instance.from_edges(CITY.weights, CITY.edges[locked[CITY.edges].sum(axis=1) != 1])
    solution = rebalanced(current, locked, instance=instance)
    assert np.array_equal(solution.labels == SQUARES[0], locked)
    assert np.delete(solution.loads, SQUARES[0]).max() <= 26
    assert (solution.labels != current).sum() <= 10


def test_a_district_whose_station_was_painted_over_gets_another(rebalanced):
    stations = (ROWS % 5 == 2) & (COLUMNS % 5 == 4) | (ROWS == 0) & (COLUMNS == 6)
    stroke = (ROWS == 2) & (COLUMNS == 4)
    solution = rebalanced(np.where(stroke, SQUARES[5], SQUARES), stroke, tolerance=20, stations=stations)
    assert len(set(solution.labels[stations])) == 16
    assert solution.tolerance_met


def test_a_rebalance_needs_a_plan_but_no_fixed_vertex():
    solution = solve(CITY, 16, tolerance=5, constraints=Constraints(current=SQUARES), rebalance=True)
    assert np.array_equal(solution.labels, SQUARES)
    with pytest.raises(InputError, match="no plan to rebalance"):
        solve(CITY, 16, tolerance=5, rebalance=True)


@pytest.mark.parametrize("row", [0, 11])
def test_a_rebalance_moves_the_ground_that_suits_the_drives(row):
    rows, columns = np.divmod(np.arange(144), 12)
    current = (columns >= 5).astype(int)
    stations = ((rows == row) & (columns == 4)) | ((rows == 11 - row) & (columns == 6))
    constraints = Constraints(current=current, fixed=np.where(stations, current, -1), stations=stations)
    solution = solve(grid(12, 12), 2, tolerance=5, constraints=constraints, minimize="drive", rebalance=True)
    assert solution.tolerance_met
    assert abs(rows[solution.labels < current].mean() - row) < 4
    assert "--minimize drive had no part in the others" in solution.notes[0]


def test_current_and_fixed_districts_together_still_mean_a_rebalance():
    stroke = (COLUMNS == 5) & (ROWS < 4)
    current = np.where(stroke, SQUARES[0], SQUARES)
    constraints = Constraints(current=current, fixed=np.where(stroke, current, -1))
    for asked, is_rebalance in (({}, True), ({"rebalance": False}, False)):
        solution = solve(CITY, 16, tolerance=5, constraints=constraints, minimize="cuts", effort=0.1, **asked)
        assert any("were redrawn" in note for note in solution.notes) == is_rebalance
