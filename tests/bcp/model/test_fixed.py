import itertools

import networkx as nx
import numpy as np
import pytest

from districting.bcp.graphs.fixed import matched
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.instance import Instance
from districting.bcp.model.partition import is_connected_partition
from districting.bcp.parts.part import Part
from districting.bcp.proofs.bounds import Bound
from districting.bcp.solver import solve
from districting.bcp.steps.annealing.steps import Drawing
from districting.errors import ConflictError, InputError
from tests.bcp.steps.running import run_step
from tests.graphs import compiled_graph, from_graph, grid, planted, small_instance


def fixing(n, labels):
    fixed = np.full(n, -1)
    fixed[list(labels)] = list(labels.values())
    return fixed


def assert_kept(instance, solution, fixed):
    assert is_connected_partition(instance, solution.labels, solution.k)
    assert np.array_equal(solution.labels[fixed >= 0], fixed[fixed >= 0])


def best_by_brute_force(instance, k, fixed, stations):
    graph = nx.empty_graph(instance.n)
    graph.add_edges_from(instance.edges.tolist())
    weight = {
        members: instance.weights[list(members)].sum()
        for size in range(1, instance.n + 1)
        for members in itertools.combinations(graph, size)
        if stations[list(members)].any() and nx.is_connected(graph.subgraph(members))
    }
    plans = itertools.product(*(range(k) if label < 0 else [label] for label in fixed))
    return max(min(weight.get(tuple(v for v in graph if plan[v] == j), -1) for j in range(k)) for plan in plans)


@pytest.mark.parametrize("seed", range(80))
def test_plans_bounds_and_conflicts_agree_with_brute_force(seed):
    rng, instance = np.random.default_rng(seed), small_instance(seed, max_n=8)
    if seed % 7 == 0:
        instance = Instance.from_edges(instance.weights, instance.edges[1:])
    n, k = instance.n, min(instance.n, 2 + seed % 3)
    fixed = np.where(rng.random(n) < 0.4, rng.integers(0, k, n), -1)
    stations = rng.random(n) < (0.7 if seed % 4 == 0 else 1)
    constraints, best = Constraints(fixed=fixed, stations=stations), best_by_brute_force(instance, k, fixed, stations)
    if best < 0:
        with pytest.raises(ConflictError):
            solve(instance, k, constraints=constraints)
        return
    solution = solve(instance, k, constraints=constraints)
    assert_kept(instance, solution, fixed)
    assert solution.objective == best == solution.upper_bound


@pytest.mark.parametrize("method", ["search", "flow", "cut"])
@pytest.mark.parametrize("warm_start", [True, False])
def test_no_method_moves_a_fixed_vertex_or_bounds_too_low(method, warm_start):
    cycle, fixed = from_graph(nx.cycle_graph(8), [1] * 8), fixing(8, {0: 1, 3: 1, 5: 1, 6: 0})
    solution = solve(
        cycle, 2, method=method, warm_start=warm_start or method == "search", constraints=Constraints(fixed=fixed)
    )
    assert_kept(cycle, solution, fixed)
    assert solution.objective <= 2 <= solution.upper_bound


@pytest.mark.parametrize("k", [3, 12])
def test_distant_vertices_are_joined_and_other_districts_need_none(k):
    instance, fixed = grid(12, 12), fixing(144, {0: 2, 41: 2, 143: 0})
    solution = solve(instance, k, tolerance=10, effort=0.2, constraints=Constraints(fixed=fixed))
    assert_kept(instance, solution, fixed)
    assert solution.tolerance_met


def test_a_scatter_from_any_plan_can_be_completed():
    instance = grid(20, 20)
    rows, columns = np.divmod(np.arange(400), 20)
    fixed = np.where(np.random.default_rng(0).random(400) < 0.3, rows // 5 * 2 + (columns + rows % 5) // 12, -1)
    assert_kept(instance, solve(instance, 8, tolerance=20, effort=0.1, constraints=Constraints(fixed=fixed)), fixed)


@pytest.mark.parametrize("tolerance", [None, 5])
def test_with_every_vertex_fixed_the_plan_is_only_checked(tolerance):
    fixed = np.repeat([2, 0, 1], [10, 20, 70])
    solution = solve(grid(10, 10), 3, tolerance=tolerance, constraints=Constraints(fixed=fixed))
    assert np.array_equal(solution.labels, fixed)
    assert (solution.objective, solution.status, bool(solution.tolerance_met)) == (10, "optimal", False)


def test_labels_hold_across_separate_parts():
    paths = from_graph(nx.disjoint_union(nx.path_graph(6), nx.path_graph(6)), [1] * 12)
    fixed = fixing(12, {0: 3, 2: 0, 5: 2})
    solution = solve(paths, 4, constraints=Constraints(fixed=fixed))
    assert solution.labels.tolist() == [3, 3, 0, 0, 2, 2] + [1] * 6


def test_districts_that_overlap_almost_equally_are_numbered_for_the_most_overlap():
    labels, wanted = np.repeat(range(3), 2), np.tile([0, 1], 3)
    sizes = np.array([1, 1, 1 + 1e-11, 1, 1, 1 + 2e-11])
    assert matched(labels, wanted, sizes, 3).tolist() == [2, 2, 0, 0, 1, 1]


def test_fixing_one_vertex_of_a_group_fixes_the_group():
    constraints = Constraints(fixed=fixing(6, {3: 1}), groups=fixing(6, {0: 0, 1: 0, 2: 0, 3: 0}))
    assert solve(grid(1, 6), 2, constraints=constraints).labels.tolist() == [1, 1, 1, 1, 0, 0]


@pytest.mark.parametrize(
    ("fixed", "more", "message"),
    [
        ({0: 0, 8: 0, 1: 1, 3: 1, 4: 1}, {}, "Units 0 and 8 are both fixed in district North"),
        ({0: 0, 8: 0, 2: 1, 6: 1}, {}, "districts North and South"),
        ({0: 0, 1: 1}, {"groups": fixing(9, {0: 0, 1: 0}), "group_names": ("Park",)}, "North and South .* Park"),
        ({0: 0, 1: 1, 3: 1}, {"stations": np.arange(9) > 0}, "North cannot reach a station"),
        (dict.fromkeys(range(9), 1), {}, "at most 1 in all, but k is 2"),
    ],
)
def test_a_conflict_is_named(fixed, more, message):
    with pytest.raises(ConflictError, match=message):
        solve(grid(3, 3), 2, constraints=Constraints(fixed=fixing(9, fixed), district_names=("North", "South"), **more))


@pytest.mark.parametrize(
    "wrong",
    [
        {"fixed": [0, 2, 1, 1]},
        {"fixed": [0, -2, 1, 1]},
        {"fixed": [0, 0.5, 1, 1]},
        {"fixed": [0, 1]},
        {"current": [0, -2, 1, 1]},
        {"current": [0, 0, 1, 1], "move_costs": [1, 1, 1, 1e18]},
        {"current": [0, 0, 1, 1], "move_costs": [1, 1, 1, np.nan]},
    ],
)
def test_bad_arrays_are_refused(wrong):
    with pytest.raises(InputError, match="Constraints"):
        solve(grid(1, 4), 2, tolerance=10, constraints=Constraints(**wrong))


def test_a_part_whose_moves_are_all_free_still_gets_a_plan():
    paths = from_graph(nx.disjoint_union(nx.path_graph(4), nx.path_graph(4)), [1] * 8)
    constraints = Constraints(current=np.repeat(range(4), 2), move_costs=np.repeat([1, 0], 4))
    assert solve(paths, 4, tolerance=10, constraints=constraints).loads.tolist() == [2] * 4


def test_a_formulations_plan_that_moves_a_fixed_vertex_is_dropped_with_a_note():
    cycle, fixed = from_graph(nx.cycle_graph(8), [1] * 8), fixing(8, {0: 1, 2: 1, 4: 1, 6: 1})
    solution = solve(cycle, 2, method="flow", warm_start=False, constraints=Constraints(fixed=fixed))
    assert_kept(cycle, solution, fixed)
    assert "cannot keep units fixed" in solution.notes[0]


@pytest.mark.parametrize("seed", range(2))
def test_a_fixed_vertex_that_constrains_nothing_costs_no_balance(seed):
    solution = solve(planted(4, seed), 16, effort=0.3, constraints=Constraints(fixed=fixing(96, {40: 3})))
    assert (solution.loads.tolist(), solution.labels[40]) == ([60] * 16, 3)


@pytest.mark.parametrize("seed", range(4))
def test_a_first_plan_gives_each_fixed_district_the_station_on_its_own_side(seed):
    # Six stripes. Each is fixed at its northern end, and has a station at its southern end.
    rows, columns = np.divmod(np.arange(216), 18)
    stations = (rows == 11) & (columns % 3 == 1)
    fixed = np.where((rows == 0) & (columns % 3 == 1), columns // 3, -1)
    graph = compiled_graph(grid(12, 18))._replace(fixed=fixed, stations=stations.astype(np.int64))
    part = Part(graph, 6, Bound(36, "the mean"))
    run_step(Drawing(), part, 10**6, seed=seed)
    assert part.labels[stations].tolist() == list(range(6))
