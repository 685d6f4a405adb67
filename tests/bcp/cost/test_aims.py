import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from districting.bcp.model.constraints import Constraints, Measure
from districting.bcp.model.instance import Instance, adjacency
from districting.bcp.model.partition import is_connected_partition, is_cut
from districting.bcp.model.terrain import Terrain
from districting.bcp.solver import solve
from districting.errors import InputError
from tests.graphs import grid, grid_straights

ROWS, COLUMNS = np.divmod(np.arange(100), 10)
TOWN = grid(10, 10)
WEST = Measure("night shift", (COLUMNS < 5) + 0.1, 10)


def roads_along(instance, minutes):
    arcs = adjacency(instance.n, instance.edges).astype(float)
    arcs.data[:] = minutes
    return Terrain(roads=arcs + arcs.T, road_nodes=np.arange(instance.n))


def furthest(amounts, labels):
    totals = np.bincount(labels, amounts)
    return 100 * np.abs(totals / totals.mean() - 1).max()


def test_borders_follow_a_major_street_and_cuts_ignore_it():
    instance = grid(8, 12)
    on_street = (instance.edges // 12 == [3, 4]).all(axis=1)
    terrain = Terrain(border_factors=np.where(on_street, 0.4, 1))
    assert np.array_equal(is_cut(instance, solve(instance, 2, tolerance=5, terrain=terrain).labels), on_street)
    assert solve(instance, 2, tolerance=5, terrain=terrain, minimize="cuts").cut_edges == 8


def test_cuts_ignore_lengths_and_positions():
    plain = grid(6, 10)
    lengths = np.where(np.diff(plain.edges).ravel() == 1, 9, 1)
    placed = Instance.from_edges(plain.weights, plain.edges, xy=plain.xy / 1e6 + 40, border_lengths=lengths)
    assert solve(placed, 2, tolerance=5).cut_edges == 10
    assert solve(placed, 2, tolerance=5, minimize="cuts").cut_edges == 6


def test_a_straight_border_beats_a_slightly_shorter_staircase():
    stairs = 4 + ROWS // 4 + (ROWS == 3) > COLUMNS
    terrain = {"border_factors": np.where(is_cut(TOWN, stairs), 0.7, 1)}
    assert solve(TOWN, 2, tolerance=5, terrain=Terrain(**terrain)).cut_edges == 12
    assert solve(TOWN, 2, tolerance=5, terrain=Terrain(**terrain, straights=grid_straights(10, 10))).cut_edges == 10


def test_drives_are_shorter_when_districts_lie_along_the_quick_roads():
    instance = grid(8, 12)
    terrain = roads_along(instance, np.where(np.diff(instance.edges).ravel() == 1, 1, 6))
    minutes = shortest_path(terrain.roads)

    def drive(aim):
        labels = solve(instance, 2, tolerance=5, terrain=terrain, minimize=aim).labels
        return sum(minutes[np.ix_(labels == j, labels == j)].sum(axis=1).min() for j in range(2))

    assert drive("drive") <= 96 * (3 + 6) < drive("borders")


def test_drives_start_from_the_stations():
    instance, stations = grid(8, 12), np.isin(np.arange(96), [5, 90])
    constraints = Constraints(stations=stations)
    labels = solve(instance, 2, tolerance=5, minimize="drive", constraints=constraints).labels
    steps = shortest_path(adjacency(96, instance.edges), directed=False)[stations]
    assert steps[(labels == labels[90]).astype(int), np.arange(96)].sum() <= 1.01 * steps.min(axis=0).sum()


def test_drives_need_roads_or_positions():
    with pytest.raises(InputError, match="needs streets"):
        solve(Instance.from_edges([1, 1], [(0, 1)]), 2, minimize="drive")


def test_a_further_measure_is_met_at_the_price_of_shape():
    solution = solve(TOWN, 4, tolerance=5, constraints=Constraints(also=(WEST,)))
    assert (solution.tolerance_met, solution.unmet) == (True, ())
    assert furthest(WEST.amounts, solution.labels) <= 10


@pytest.mark.parametrize("tolerance", [None, 5])
def test_the_weights_come_first_and_the_measure_that_is_missed_is_named(tolerance):
    also = (Measure("population", (np.arange(100) == 0) + 0.001, 20), Measure("area", np.ones(100), 10))
    solution = solve(TOWN, 4, tolerance=tolerance, constraints=Constraints(also=also))
    assert furthest(TOWN.weights, solution.labels) <= (tolerance or 0)
    assert solution.unmet == ("population",)
    assert "20% on population cannot be met" in solution.notes[-1]
    assert solution.cut_edges <= 30


def test_from_100_percent_up_a_measure_is_only_a_ceiling():
    instance, area = grid(10, 10, np.where(COLUMNS < 3, 30, 1)), np.ones(100)
    assert np.bincount(solve(instance, 5, tolerance=10).labels).max() > 40
    solution = solve(instance, 5, tolerance=10, constraints=Constraints(also=(Measure("area", area, 100),)))
    assert (solution.tolerance_met, solution.unmet) == (True, ())
    assert np.bincount(solution.labels).max() <= 40


@pytest.mark.parametrize(("amounts", "percent"), [([1], 5), ([0] * 100, 5), ([np.nan] * 100, 5), ([1] * 100, -1)])
def test_a_bad_measure_is_refused_by_name(amounts, percent):
    with pytest.raises(InputError, match="population"):
        solve(TOWN, 2, constraints=Constraints(also=(Measure("population", amounts, percent),)))


DEMANDS = {
    "groups": {"groups": np.where((ROWS == 8) & (abs(COLUMNS - 4.5) < 2), 0, -1)},
    "stations": {"stations": np.isin(np.arange(100), [11, 36, 63, 98])},
    "fixed": {"fixed": np.select([np.isin(np.arange(100), [2, 16]), np.arange(100) == 95], [3, 0], -1)},
    "current": {"current": np.where(ROWS < 4, 3 - (COLUMNS > 6), COLUMNS < 3)},
    "also": {"also": (Measure("night shift", WEST.amounts, 30),)},
    "barrier": {},
    "drive": {},
    "cuts": {},
}


@pytest.mark.parametrize(
    "pair", [pair for pair in itertools.combinations(DEMANDS, 2) if pair != ("drive", "cuts")], ids="+".join
)
def test_each_pair_of_demands_holds_together(pair):
    edges = TOWN.edges[(ROWS[TOWN.edges] != [4, 5]).any(axis=1)] if "barrier" in pair else TOWN.edges
    instance = Instance.from_edges(TOWN.weights, edges, xy=TOWN.xy)
    given = Constraints(**DEMANDS[pair[0]], **DEMANDS[pair[1]])
    aim, terrain = pair[1] if pair[1] in ("drive", "cuts") else "borders", Terrain(straights=grid_straights(10, 10))

    solution = solve(instance, 4, tolerance=10, minimize=aim, effort=0.1, constraints=given, terrain=terrain)

    labels = solution.labels
    assert is_connected_partition(instance, labels, 4)
    assert furthest(instance.weights, labels) <= 10
    assert given.groups is None or len(set(labels[given.groups == 0])) == 1
    assert given.stations is None or len(set(labels[given.stations])) == 4
    assert given.fixed is None or np.array_equal(labels[given.fixed >= 0], given.fixed[given.fixed >= 0])
    assert (
        given.current is None or np.bincount(labels * 4 + given.current, minlength=16).reshape(4, 4).max(1).sum() >= 55
    )
    assert not given.also or furthest(WEST.amounts, labels) <= 30
