import networkx as nx
import numpy as np
import pytest

from districting.bcp.instances.generate import grid
from districting.bcp.instances.in_format import read_instance
from districting.bcp.model.instance import Instance
from districting.bcp.model.partition import is_connected_partition, loads
from districting.bcp.model.stop import Stop
from districting.bcp.proofs.formulations import _driver
from districting.bcp.proofs.formulations._run import ScipRun
from districting.bcp.proofs.formulations.completion import complete
from districting.bcp.proofs.formulations.flow import heuristic, solve_flow
from districting.bcp.proofs.formulations.flow.exchange import Adjacency, exchange
from districting.bcp.proofs.formulations.flow.solve import solve_with_tuning
from districting.bcp.proofs.formulations.flow.trees import split_heaviest_tree
from districting.bcp.proofs.formulations.flow.tuning import FlowTuning
from tests.graphs import brute_force, small_instance


def small_case(seed, max_n):
    """An instance, k, and stations that are every vertex in half of the cases."""
    instance = small_instance(seed, max_n)
    rng = np.random.default_rng(seed)
    k = min(instance.n, int(rng.integers(2, 5)))
    count = instance.n if rng.random() < 0.5 else k + rng.integers(3)
    return instance, k, rng.permutation(instance.n) < count


def lightest(instance, labels, k, stations=None):
    assert is_connected_partition(instance, labels, k)
    assert stations is None or set(labels[stations]) == set(range(k))
    return loads(instance, labels, k).min()


@pytest.mark.parametrize("seed", range(60))
def test_the_heaviest_tree_is_split_as_well_as_it_can_be(seed):
    instance, k, stations = small_case(seed, 9)
    values = np.random.default_rng(seed).random(len(instance.edges))
    graph = nx.Graph((u, v, {"weight": value}) for (u, v), value in zip(instance.edges.tolist(), values, strict=True))
    tree = Instance.from_edges(instance.weights, list(nx.maximum_spanning_tree(graph).edges))
    labels = split_heaviest_tree(instance, values, stations, k)
    assert lightest(tree, labels, k, stations) == brute_force(tree, k, stations)


@pytest.mark.parametrize("seed", range(60))
def test_exchanges_keep_a_plan_and_never_make_it_worse(seed):
    instance, k, stations = small_case(seed, 30)
    network = Adjacency(*instance.neighbours, instance.weights, stations)
    labels = complete(instance, np.full(instance.n, -1), k, stations)
    rng = np.random.default_rng(seed)
    for _ in range(20):
        before = lightest(instance, labels, k, stations)
        exchange(network, labels, k, 1, seed % 4, rng)
        assert lightest(instance, labels, k, stations) >= before


@pytest.mark.parametrize("most_weight", [10**6, 20], ids=["true weights", "rounded weights"])
@pytest.mark.parametrize("seed", range(60))
def test_ordered_roots_keep_an_optimum_with_no_heuristic_to_find_it(seed, most_weight, monkeypatch):
    monkeypatch.setattr(_driver, "_MAX_MODEL_WEIGHT", most_weight)
    instance, k, stations = small_case(seed, 7)
    start = complete(instance, np.full(instance.n, -1), k, stations) if seed % 3 == 0 else None
    options = {"start": start, "stations": None if stations.all() else stations}
    answer = solve_with_tuning(instance, k, FlowTuning(heuristic=None), stop=Stop(600), **options)
    assert lightest(instance, answer.labels, k, stations) == answer.upper_bound == brute_force(instance, k, stations)


@pytest.mark.parametrize("stations", [None, np.arange(64) % 5 == 0], ids=["no stations", "stations"])
def test_scip_accepts_what_the_heuristic_hands_in(stations, monkeypatch):
    hand_in = _driver._Rounds._hand_in
    verdicts = []

    def recording(*arguments):
        verdicts.append(hand_in(*arguments))
        return verdicts[-1]

    monkeypatch.setattr(_driver._Rounds, "_hand_in", recording)
    solve_flow(grid(8, 8), 3, stop=Stop(600), stations=stations, node_limit=1)
    assert set(verdicts) == {True}


@pytest.mark.parametrize("scale", [1, 5], ids=["true weights", "rounded weights"])
def test_the_first_relaxation_is_enough_for_a_grid(scale):
    square = grid(10, 10, weight_class="c")
    instance = Instance.from_edges(scale * square.weights + np.arange(100) % scale, square.edges)
    answer = solve_flow(instance, 2, stop=Stop(600), node_limit=1)
    assert lightest(instance, answer.labels, 2) == instance.total_weight // 2


def test_the_papers_headline_is_proven_at_the_first_node(shared_data):
    instance = read_instance(shared_data / "bcp/streets/unicamp_624_901.in")
    answer = solve_flow(instance, 2, stop=Stop(600), node_limit=1)
    assert lightest(instance, answer.labels, 2) == answer.upper_bound


def test_the_seed_decides_the_heuristics_plan():
    plans = [solve_flow(grid(8, 8), 3, stop=Stop(600), seed=seed).labels.tolist() for seed in [1, 1, 2]]
    assert plans[0] == plans[1] != plans[2]


def test_the_plain_model_has_the_papers_rows_and_scips_own_settings(monkeypatch):
    optimize = ScipRun.optimize
    seen = []

    def recording(run, model):
        parameters = model.getParams()
        seen.append((model.getNConss(), "heuristics/trees/freq" in parameters, parameters["lp/initalgorithm"]))
        optimize(run, model)

    monkeypatch.setattr(ScipRun, "optimize", recording)
    solve_flow(grid(2, 3), 2, plain=True, stop=Stop(600))
    assert seen == [(1 + 6 + (2 * 7 + 2 * 6) + 2 + 6, False, "s")]  # rows (1) to (5)


def test_ctrl_c_inside_the_heuristic_keeps_its_plan(monkeypatch):
    heuristic.compile_heuristic()
    stop = Stop(600)
    batches = []

    def press_ctrl_c(*arguments):
        batches.append(arguments)
        stop.interrupt()

    monkeypatch.setattr(heuristic, "exchange", press_ctrl_c)
    instance = grid(6, 6, weight_class="c")
    answer = solve_flow(instance, 4, stop=stop)
    assert len(batches) == 1
    assert 0 < lightest(instance, answer.labels, 4) < answer.upper_bound


def test_an_exception_in_the_heuristic_reaches_the_caller(monkeypatch, capfd):
    heuristic.compile_heuristic()
    monkeypatch.setattr(heuristic, "exchange", lambda *arguments: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve_flow(grid(6, 6, weight_class="c"), 4, stop=Stop(600))
    assert capfd.readouterr() == ("", "")
