import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from districting.bcp.graphs.graph import district_loads
from districting.bcp.graphs.grow import grow
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.partition import is_connected_partition
from districting.bcp.model.window import Window
from districting.bcp.solver import solve
from districting.bcp.steps.restoring import restore
from tests.graphs import compiled_graph, from_graph, grid


def with_current(instance, current):
    return compiled_graph(instance)._replace(current=current, move_costs=np.ones_like(current))


def test_only_the_change_that_the_window_needs_is_kept():
    graph = with_current(from_graph(nx.path_graph(16), [1] * 16), np.repeat(range(4), [6, 2, 3, 5]))
    restored = restore(graph, np.repeat(range(4), 4), 4, Window(3, 5))
    assert np.bincount(restored).tolist() == [4, 4, 3, 5]


def test_a_patch_does_not_come_back_as_a_finger():
    rows, columns = np.divmod(np.arange(120), 10)
    labels = np.where(rows < 3, 0, np.where(rows < 9, 1, 2))
    current = np.where((rows < 3) | ((rows < 8) & (columns == 4)), 0, np.where((rows >= 9) & (columns == 0), 1, 2))
    graph = with_current(from_graph(nx.grid_2d_graph(12, 10), [1] * 120), current)
    assert np.array_equal(restore(graph, labels, 3, Window(30, 60)), labels)


def test_current_districts_stay_if_they_meet_the_tolerance_however_ragged():
    rows, columns = np.divmod(np.arange(144), 12)
    current = (columns >= np.where(rows % 2, 5, 7)).astype(int)
    instance = from_graph(nx.grid_2d_graph(12, 12), [1] * 144)
    solution = solve(instance, 2, tolerance=5, constraints=Constraints(current=current))
    assert len(set(zip(current, solution.labels, strict=True))) == 2


@given(st.integers(0, 10**6), st.integers(2, 5), st.integers(-1, 1))
def test_a_restored_plan_keeps_its_window_stations_and_connectivity(seed, k, more_current):
    rng = np.random.default_rng(seed)
    instance = from_graph(nx.grid_2d_graph(6, 6), rng.integers(0, 9, 36))
    seeds = np.full((2, 36), -1)
    for row, count in zip(seeds, (k, k + more_current), strict=True):
        row[rng.choice(36, count, replace=False)] = range(count)
    labels, current = (grow(compiled_graph(instance), row.copy(), np.ones(row.max() + 1)) for row in seeds)
    stations = ((seeds[0] >= 0) | (rng.random(36) < 0.1)).astype(np.int64)
    graph = with_current(instance, np.where(current < k, current, -1))._replace(stations=stations)
    before = district_loads(graph, labels, k)
    window = Window(before.min() - seed % 20, before.max() + seed % 20)

    restored = restore(graph, labels, k, window)

    after = district_loads(graph, restored, k)
    assert is_connected_partition(instance, restored, k)
    assert window.low <= after.min() <= after.max() <= window.high
    assert len(set(restored[stations > 0])) == k
    assert (restored != current).sum() <= (labels != current).sum()


def test_drives_do_not_override_the_least_change():
    columns = np.arange(400) % 20
    stripes = np.digitize(columns, [6, 10, 15])  # squares would have far shorter drives
    solution = solve(grid(20, 20), 4, tolerance=5, constraints=Constraints(current=stripes), minimize="drive")
    kept = sum(np.bincount(stripes[solution.labels == district]).max() for district in range(4))
    assert solution.tolerance_met and 400 - kept <= 60
    assert "counts for less than moving little" in solution.notes[0]
