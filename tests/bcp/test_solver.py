import inspect
import itertools
import os
import signal
import threading

import networkx as nx
import numpy as np
import pytest

from districting.bcp.instances import generate
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.instance import Instance
from districting.bcp.model.partition import is_connected_partition, loads
from districting.bcp.model.settings import Settings
from districting.bcp.solver import solve
from districting.errors import ConflictError, InputError
from tests.graphs import brute_force, from_graph, small_instance


def grid(height, width, weights):
    return from_graph(nx.grid_2d_graph(height, width), weights)


def random_weights(n, seed=0):
    return np.random.default_rng(seed).integers(1, 100, n)


@pytest.mark.parametrize("seed", range(80))
def test_auto_proves_the_brute_force_optimum(seed):
    instance = small_instance(seed)
    for k in {1, 2, min(3, instance.n), min(4, instance.n), instance.n}:
        solution = solve(instance, k, seed=seed)
        assert is_connected_partition(instance, solution.labels, k)
        assert (solution.objective, solution.status) == (brute_force(instance, k), "optimal")


@pytest.mark.parametrize("seed", range(16))
def test_the_heaviest_district_is_as_light_as_the_optimum_allows(seed):
    instance = small_instance(seed, max_n=7)
    k = min(3, instance.n)
    plans = (np.array([0, *labels]) for labels in itertools.product(range(k), repeat=instance.n - 1))
    weights = (loads(instance, plan, k) for plan in plans if is_connected_partition(instance, plan, k))
    solution = solve(instance, k)
    assert (solution.objective, -solution.loads.max()) == max((w.min(), -w.max()) for w in weights)


@pytest.mark.parametrize("method", ["flow", "cut", "cut-cross"])
@pytest.mark.parametrize("warm_start", [True, False])
def test_each_formulation_closes_a_gap_that_no_counting_bound_does(method, warm_start):
    cycle = from_graph(nx.cycle_graph(4), [10, 7, 10, 4])
    solution = solve(cycle, 2, method=method, warm_start=warm_start)
    assert (solution.objective, solution.status) == (14, "optimal")
    assert "SCIP" in solution.proof


def test_search_alone_reports_its_gap():
    solution = solve(from_graph(nx.cycle_graph(4), [10, 7, 10, 4]), 2, method="search")
    assert (solution.objective, solution.upper_bound, solution.status) == (14, 15, "feasible")


def test_a_hot_spot_leaves_the_other_districts_balanced():
    weights = random_weights(144)
    weights[70] = 50_000
    solution = solve(grid(12, 12, weights), 4)
    assert solution.status == "optimal"
    *others, heaviest = np.sort(solution.loads)
    assert heaviest == 50_000
    assert np.ptp(others) <= 1


def test_light_peninsulas_leave_the_other_districts_balanced():
    # The gate is so heavy that each peninsula behind it is best left as a district of its own.
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10))
    graph.add_edges_from([(0, 100), (100, 101), (100, 102)])
    weights = [*random_weights(100), 9000, 900, 900]
    solution = solve(from_graph(graph, weights), 7)
    assert (solution.objective, solution.status) == (900, "optimal")
    assert np.ptp(np.sort(solution.loads)[2:-1]) <= 2


def test_equal_weights_give_straight_boundaries():
    solution = solve(grid(12, 12, np.full(144, 7)), 4)
    assert (solution.status, solution.cut_edges) == ("optimal", 24)


def test_polygons_pay_for_the_length_of_their_borders():
    ring = [(0, 1), (1, 2), (2, 3), (3, 0)]
    for lengths, partner in (([9, 1, 9, 1], 1), ([1, 9, 1, 9], 3)):
        labels = solve(Instance.from_edges([1] * 4, ring, border_lengths=lengths), 2).labels
        assert labels[0] == labels[partner]


def test_a_tolerance_buys_shorter_boundaries_and_keeps_the_status_true():
    instance = generate.grid(10, 10, weight_class="c")
    exact, loose = solve(instance, 3), solve(instance, 3, tolerance=5)
    assert loose.tolerance_met
    assert np.abs(loose.loads / loose.loads.mean() - 1).max() <= 0.05
    assert loose.cut_edges < exact.cut_edges
    assert (exact.status, loose.status) == ("optimal", "feasible")


def test_a_missed_tolerance_names_the_heavy_unit():
    path = Instance.from_edges([1, 50, 2, 2], [(0, 1), (1, 2), (2, 3)], names=("a", "mall", "c", "d"))
    solution = solve(path, 2, tolerance=10)
    assert (solution.tolerance_met, solution.objective) == (False, 4)
    assert "cannot be met: unit mall" in solution.notes[0]


@pytest.mark.parametrize("method", ["auto", "flow"])
def test_no_time_still_gives_a_plan_and_a_bound(method):
    instance = generate.grid(30, 30, weight_class="c")
    solution = solve(instance, 12, method=method, warm_start=method == "auto", time_limit=0)
    assert is_connected_partition(instance, solution.labels, 12)
    assert (solution.stopped_by, solution.status) == ("time limit", "feasible")


def test_ctrl_c_gives_the_best_plan_so_far():
    instance = generate.grid(60, 60, weight_class="c")
    solve(small_instance(1), 2)
    default = signal.getsignal(signal.SIGINT)

    def press_once_solving():
        while signal.getsignal(signal.SIGINT) is default:
            threading.Event().wait(0.001)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press_once_solving, daemon=True).start()
    solution = solve(instance, 300)
    assert solution.stopped_by == "interrupt"
    assert is_connected_partition(instance, solution.labels, 300)
    assert signal.getsignal(signal.SIGINT) is default


@pytest.mark.parametrize("seed", range(40))
def test_stations_give_the_constrained_optimum(seed):
    instance, rng = small_instance(seed), np.random.default_rng(seed)
    k = min(3, instance.n)
    stations = rng.permutation(instance.n) < k + seed % 2
    solution = solve(instance, k, constraints=Constraints(stations=stations))
    assert set(solution.labels[stations]) == set(range(k))
    assert (solution.objective, solution.status) == (brute_force(instance, k, stations), "optimal")


def test_separate_parts_share_the_districts_by_workload():
    paths = Instance.from_edges([1] * 12, [(v, v + 1) for v in range(11) if v != 8])
    solution = solve(paths, 4)
    assert (solution.loads.tolist(), solution.status) == ([3] * 4, "optimal")


def test_groups_stay_whole_and_the_bound_knows():
    path = from_graph(nx.path_graph(6), [1] * 6)
    solution = solve(path, 2, constraints=Constraints(groups=np.array([-1, 0, 0, 0, -1, -1])))
    assert (solution.objective, solution.status) == (2, "optimal")
    assert len(set(solution.labels[1:4])) == 1


@pytest.mark.parametrize("k", [3, 4, 5])
def test_minimal_change_moves_little_whatever_the_current_count(k):
    current = np.digitize(np.arange(240) % 20, [4, 10, 15])
    solution = solve(grid(12, 20, [1] * 240), k, tolerance=5, constraints=Constraints(current=current))
    kept = sum(np.bincount(current[solution.labels == district]).max() for district in range(k))
    assert solution.tolerance_met
    assert 240 - kept <= (12 if k == 4 else 90)


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"k": 7}, InputError, "only 6 units"),
        ({"k": 0}, InputError, "1 or more"),
        ({"k": 2, "method": "magic"}, InputError, "no method"),
        ({"k": 2, "method": "flow", "tolerance": 3}, InputError, "only maximise"),
        ({"k": 2, "time_limit": float("nan")}, InputError, "time limit"),
        ({"k": 1}, ConflictError, "2 separate parts"),
        ({"k": 2, "constraints": Constraints(stations=np.arange(6) < 2)}, ConflictError, "no station"),
        ({"k": 3, "constraints": Constraints(stations=np.arange(6) % 3 == 0)}, ConflictError, "at most 2"),
        ({"k": 2, "constraints": Constraints(groups=np.zeros(6, int))}, ConflictError, "more than one piece"),
    ],
)
def test_bad_settings_name_their_cause(options, error, cause):
    with pytest.raises(error, match=cause):
        solve(Instance.from_edges([1] * 6, [(0, 1), (1, 2), (3, 4), (4, 5)]), **options)


def test_no_district_reaches_through_a_tunnel():
    # Vertex 64 lies in the east of the grid. Two tunnels join it to the west, and one street to the east.
    streets = nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 8))
    xy = np.array([*(divmod(v, 8) for v in range(64)), (6.5, 3.5)]) / 1000 + 40
    edges = [*streets.edges, (64, 3), (64, 4), (64, 59)]
    labels = solve(Instance.from_edges([1] * 64 + [0], edges, xy=xy), 2, tolerance=1).labels
    assert labels[64] in labels[[51, 52, 59, 60]]


def separate_paths(*lengths):
    gaps = set(np.cumsum(lengths) - 1)
    return Instance.from_edges([1] * sum(lengths), [(v, v + 1) for v in range(sum(lengths)) if v not in gaps])


def test_a_tiny_part_leaves_the_other_parts_balanced():
    solution = solve(separate_paths(1, 18, 100), 13)
    assert sorted(solution.loads) == [1, 9, 9, *[10] * 10]


def test_minimal_change_keeps_the_current_share_of_each_division():
    current = np.repeat(np.arange(8), [12] * 4 + [9] * 4)
    solution = solve(separate_paths(48, 36), 8, tolerance=25, constraints=Constraints(current=current))
    assert len(set(zip(current, solution.labels, strict=True))) == 8


def test_a_tolerance_that_enumeration_refutes_is_called_impossible():
    solution = solve(from_graph(nx.cycle_graph(4), [10, 7, 10, 4]), 2, tolerance=5)
    assert "cannot be met" in solution.notes[0]


def test_a_limit_that_does_not_cut_in_leaves_the_plan_as_it_is():
    instance = generate.grid(8, 8)
    short, long = (solve(instance, 14, tolerance=20, time_limit=limit) for limit in (29, 600))
    assert short.labels.tolist() == long.labels.tolist()


def test_solve_lists_every_setting_with_its_default():
    listed = {name: parameter.default for name, parameter in inspect.signature(solve).parameters.items()}
    released = {"method": "auto", "warm_start": True, "time_limit": 60.0, "seed": 0}
    released |= dict.fromkeys(["tolerance", "constraints", "cuts", "threads"])
    assert list(listed)[:2] == ["instance", "k"]
    assert listed.items() >= released.items() | (vars(Settings()) | {"rebalance": None}).items()


def test_progress_is_logged_as_two_fractions(caplog):
    with caplog.at_level("DEBUG", logger="districting"):
        solution = solve(generate.grid(9, 9), 3, tolerance=4)
    done, furthest = zip(*(record.progress for record in caplog.records if hasattr(record, "progress")), strict=True)
    assert min(done) > 0 and done[-1] == 1
    assert furthest[-1] == pytest.approx(np.abs(solution.loads / solution.loads.mean() - 1).max())


def test_a_formulation_alone_says_that_it_leaves_the_aim_out():
    path = Instance.from_edges([1] * 4, [(0, 1), (1, 2), (2, 3)])
    assert "--minimize cuts had no part" in solve(path, 2, method="flow", warm_start=False, minimize="cuts").notes[0]
