import csv
import signal
import threading
from dataclasses import fields
from functools import partial

import networkx as nx
import numpy as np
import pytest

from districting.bcp.instances.generate import grid
from districting.bcp.instances.in_format import read_instance
from districting.bcp.model.families import CutFamilies
from districting.bcp.model.instance import Instance
from districting.bcp.model.partition import is_connected_partition, loads
from districting.bcp.model.stop import Stop
from districting.bcp.proofs.formulations import _driver, _run, cut, flow
from districting.bcp.proofs.formulations._run import ScipRun
from districting.bcp.proofs.formulations.completion import complete
from districting.bcp.proofs.formulations.cut.inequalities import Separation
from districting.bcp.proofs.formulations.cut.model import CutModel
from districting.bcp.proofs.formulations.flow.model import FlowModel
from districting.errors import InputError
from tests.graphs import brute_force, from_graph, small_instance

solve_plain_flow = partial(flow.solve_flow, plain=True)
METHODS = {
    "flow": flow.solve_flow,
    "flow-plain": solve_plain_flow,
    "cut": cut.solve_cut,
    "cut-cross": partial(cut.solve_cut, cross=True),
}
every_method = pytest.mark.parametrize("solve", METHODS.values(), ids=METHODS)
MODELS = {name: METHODS[name] for name in ["flow", "flow-plain", "cut"]}
every_model = pytest.mark.parametrize("solve", MODELS.values(), ids=MODELS)
HARD = grid(6, 6, weight_class="c"), 8


def any_plan(instance, k, stations=None):
    return complete(instance, np.full(instance.n, -1), k, stations)


def objective(instance, k, answer):
    assert is_connected_partition(instance, answer.labels, k)
    return loads(instance, answer.labels, k).min()


def assert_equals_brute_force(solves, instance, k, stations=None):
    optimum = brute_force(instance, k, stations)
    for solve in solves:
        for start in [None, any_plan(instance, k, stations)]:
            answer = solve(instance, k, stop=Stop(600), start=start, stations=stations)
            assert objective(instance, k, answer) == answer.upper_bound == optimum
            assert stations is None or set(answer.labels[stations]) == set(range(k))


@pytest.mark.parametrize("seed", range(200))
def test_every_method_equals_brute_force(seed):
    instance = small_instance(seed, max_n=6)
    k = [2, 3, 2, 1, 2, instance.n, 3][seed % 7]
    assert_equals_brute_force(METHODS.values(), instance, min(k, instance.n, 4 if instance.n > 4 else k))


@pytest.mark.parametrize("graph", [nx.complete_graph(5), nx.complete_bipartite_graph(3, 3), nx.petersen_graph()])
def test_cut_cross_goes_on_without_crosses_where_the_graph_is_not_planar(graph):
    instance = from_graph(graph, np.random.default_rng(0).integers(1, 20, len(graph)))
    assert_equals_brute_force(METHODS.values(), instance, 2)
    answer = cut.solve_cut(instance, 2, stop=Stop(600), cross=True)
    assert answer.cuts["cross"] == 0
    assert ["not planar" in note for note in answer.notes] == [True]


@every_model
@pytest.mark.parametrize("seed", range(16))
def test_every_district_gets_a_station(solve, seed):
    instance, rng = small_instance(seed, max_n=7), np.random.default_rng(seed)
    k = min(instance.n, 2 + seed % 2)
    assert_equals_brute_force([solve], instance, k, rng.permutation(instance.n) < k + seed % 3)


@every_model
@pytest.mark.parametrize("scale", [10**5, 10**7, 10**14])
@pytest.mark.parametrize("seed", range(4))
def test_a_difference_of_one_counts_among_very_large_weights(solve, scale, seed):
    rng = np.random.default_rng(seed)
    weights = scale * rng.integers(0, 3, 6) + rng.integers(0, 4, 6)
    assert_equals_brute_force([solve], Instance.from_edges(weights, grid(2, 3).edges), 2)


def test_flow_that_leaks_through_closed_arcs_gives_no_wrong_answer(monkeypatch):
    optimize, claims = ScipRun.optimize, []

    def leaky(run, model):
        model.setParams({"numerics/feastol": 1e-3, "presolving/maxrounds": 0, "separating/maxroundsroot": 0})
        optimize(run, model)
        claims.append(model.getPrimalbound())

    monkeypatch.setattr(ScipRun, "optimize", leaky)
    instance = Instance.from_edges([5000, 1, 2, 3, 5009], nx.wheel_graph(5).edges)
    answer = solve_plain_flow(instance, 2, stop=Stop(600))
    assert claims[0] > objective(instance, 2, answer) == answer.upper_bound == 5006


@pytest.mark.parametrize("family", [None, *(field.name for field in fields(CutFamilies))])
def test_each_family_is_counted_and_can_be_switched_off(family):
    instance = grid(3, 4, seed=3)
    families = CutFamilies(**{family: False} if family else {})
    answer = cut.solve_cut(instance, 3, stop=Stop(600), families=families, cross=True)
    assert objective(instance, 3, answer) == answer.upper_bound == 151  # by brute force
    assert answer.cuts[family] == 0 if family else all(answer.cuts[field.name] for field in fields(CutFamilies))


@every_method
def test_bounds_hold_on_known_optima_when_stopped_early(solve, shared_data):
    with (shared_data / "bcp/optima.csv").open() as file:
        rows = list(csv.DictReader(file))[::97]
    for row in rows:
        instance, k = read_instance(next(shared_data.glob(f"bcp/*/{row['instance']}.in"))), int(row["k"])
        answer = solve(instance, k, stop=Stop(600), start=any_plan(instance, k), node_limit=3)
        assert objective(instance, k, answer) <= int(row["optimum"]) <= answer.upper_bound
        assert answer.nodes <= 3


@every_model
def test_the_run_ends_when_a_plan_meets_the_given_bound(solve):
    instance = from_graph(nx.star_graph(5), [1, 20, 30, 40, 50, 60])
    assert solve(instance, 3, stop=Stop(600), upper_bound=50).upper_bound == 50
    answer = solve(instance, 3, stop=Stop(600), start=np.array([0, 0, 0, 0, 1, 2]), upper_bound=50)
    assert (answer.nodes, answer.cuts, objective(instance, 3, answer)) == (0, {}, 50)


@every_model
@pytest.mark.parametrize("seconds", [0, 0.3])
def test_the_time_limit_leaves_the_best_plan_and_an_open_bound(solve, seconds):
    start = any_plan(*HARD)
    answer = solve(*HARD, stop=Stop(seconds), start=start)
    assert loads(HARD[0], start, HARD[1]).min() <= objective(*HARD, answer) < answer.upper_bound


@every_model
def test_a_model_that_could_not_be_freed_in_time_ends_as_a_time_limit(solve, monkeypatch):
    monkeypatch.setattr(_run, "_FREEING_SHARE", 1e9)
    stop = Stop(600)
    assert solve(*HARD, stop=stop).labels is None
    assert (stop.due, stop.interrupted) == (True, False)


@pytest.mark.parametrize("method", ["flow", "cut"])
def test_ctrl_c_inside_a_plug_in_gives_the_best_plan_so_far(method, monkeypatch):
    owner, name = (FlowModel, "decode") if method == "flow" else (Separation, "at_fractional_point")
    cut.compile_separation()
    step, presses = getattr(owner, name), [signal.SIGINT]

    def press_ctrl_c(*arguments):
        if presses:
            signal.pthread_kill(threading.main_thread().ident, presses.pop())
        return step(*arguments)

    monkeypatch.setattr(owner, name, press_ctrl_c)
    stop = Stop(600)
    with stop.watching():
        answer = METHODS[method](*HARD, stop=stop, start=any_plan(*HARD))
    assert stop.interrupted
    assert objective(*HARD, answer) < answer.upper_bound


@every_model
def test_ctrl_c_is_safe_while_scip_sets_up_its_search(solve, monkeypatch):
    def press_ctrl_c(watcher):
        watcher.run.stop.interrupt()
        watcher.run.halt()

    monkeypatch.setattr(_driver._IncumbentWatcher, "eventinitsol", press_ctrl_c)
    answer = solve(*HARD, stop=Stop(600), start=any_plan(*HARD))
    assert answer.nodes == 0
    assert objective(*HARD, answer) < answer.upper_bound


def test_the_caller_does_not_wait_for_a_step_that_cannot_be_interrupted():
    stop, release = Stop(600), threading.Event()

    def deaf():
        stop.interrupt()
        release.wait()

    assert ScipRun(stop, upper_bound=7).supervise(deaf).upper_bound == 7
    release.set()


@pytest.mark.parametrize("step", ["is_feasible", "at_integer_point", "at_fractional_point", "barred", "decode"])
def test_an_exception_in_a_plug_in_reaches_the_caller_as_itself(step, monkeypatch, capfd):
    cut.compile_separation()
    error = ZeroDivisionError(step)

    def fail(*arguments):
        raise error

    monkeypatch.setattr(CutModel if step == "decode" else Separation, step, fail)
    with pytest.raises(ZeroDivisionError) as caught:
        cut.solve_cut(grid(4, 4), 3, stop=Stop(600), families=CutFamilies(fractional=False))
    assert caught.value is error
    assert capfd.readouterr() == ("", "")


@every_method
def test_one_seed_gives_one_run(solve):
    first, second = (solve(grid(3, 4), 2, stop=Stop(600), seed=5, node_limit=50) for _ in range(2))
    assert (first.labels.tolist(), first.nodes, first.cuts) == (second.labels.tolist(), second.nodes, second.cuts)


@every_model
def test_a_model_too_large_to_solve_is_not_built(solve, monkeypatch):
    monkeypatch.setattr(_driver, "_MAX_BINARIES", 10)
    answer = solve(*HARD, stop=Stop(600))
    assert answer.labels is None
    assert "SCIP was not started" in answer.notes[0]


@every_model
def test_a_bad_k_or_start_is_refused(solve):
    path = from_graph(nx.path_graph(3), [1, 1, 1])
    with pytest.raises(InputError, match="from 1 to 3"):
        solve(path, 4, stop=Stop(600))
    with pytest.raises(InputError, match="2 connected districts"):
        solve(path, 2, stop=Stop(600), start=np.array([0, 1, 0]))
