import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from districting.bcp.cost.measures import Measures
from districting.bcp.graphs.fixed import keeps
from districting.bcp.graphs.graph import Terms
from districting.bcp.graphs.grow import grow
from districting.bcp.model.constraints import Measure
from districting.bcp.model.partition import is_connected_partition, loads
from districting.bcp.parts.part import Part
from districting.bcp.proofs.bounds import Bound
from districting.bcp.proofs.enumeration import enumerate_plans
from districting.bcp.solver import solve
from districting.bcp.steps.annealing.steps import Drawing
from districting.bcp.steps.packing.exhaust import exhaust
from districting.bcp.steps.packing.groups import lift
from districting.bcp.steps.packing.prices import prices_for
from districting.bcp.steps.packing.sets import LEAST_PRICE
from districting.bcp.steps.packing.step import Packing
from tests.bcp.steps.running import run_step
from tests.graphs import brute_force, compiled_graph, from_graph, planted, small_instance

seeds = st.integers(0, 10**6)
GO = np.zeros(1, dtype=np.int64)


def try_every_plan(instance, k, low, *, work=10**8, stop=GO):
    graph = compiled_graph(instance)
    return exhaust(graph, k, low, prices_for(graph, low, work=10**8, stop=stop), work=work, stop=stop)


def assert_is_the_optimum(instance, k, best):
    assert try_every_plan(instance, k, best + 1) == (None, True)
    if best:
        labels = try_every_plan(instance, k, best).labels
        assert is_connected_partition(instance, labels, k)
        assert loads(instance, labels, k).min() == best


def lumpy(seed, rows, columns):
    """A grid with some diagonals, some units of no weight and some heavy ones."""
    rng, graph = np.random.default_rng(seed), nx.grid_2d_graph(rows, columns)
    graph.add_edges_from(((r, c), (r + 1, c + 1)) for r, c in np.ndindex(rows - 1, columns - 1) if rng.random() < 0.3)
    return from_graph(graph, (rng.exponential(300, len(graph)) * (rng.random(len(graph)) < 0.85)).astype(int))


@given(seeds, st.floats(0.05, 0.6))
def test_no_connected_set_of_the_weight_costs_under_one(seed, share):
    instance = small_instance(seed, max_n=8)
    low, graph = max(1, int(share * instance.total_weight)), nx.Graph(instance.edges.tolist())
    prices = prices_for(compiled_graph(instance), low, work=10**8, stop=GO)
    for mask in range(1, 1 << instance.n):
        members = [v for v in graph if mask >> v & 1]
        if instance.weights[members].sum() >= low and nx.is_connected(graph.subgraph(members)):
            assert prices[members].sum() >= LEAST_PRICE


def test_prices_count_the_waste_of_heavy_neighbours():
    ring = from_graph(nx.cycle_graph(6), [9] * 6)  # 54 would fill five districts of 10, but each takes two units
    assert prices_for(compiled_graph(ring), 10, work=10**8, stop=GO).sum() == pytest.approx(3)
    assert prices_for(compiled_graph(ring), 10, work=1, stop=GO).sum() == pytest.approx(5.4)


@given(seeds, st.integers(2, 5))
def test_trying_every_plan_agrees_with_brute_force(seed, k):
    instance = small_instance(seed, max_n=8)
    k = min(k, instance.n)
    assert_is_the_optimum(instance, k, brute_force(instance, k))


@pytest.mark.parametrize("seed", range(30))
def test_trying_every_plan_agrees_with_the_enumeration_on_larger_graphs(seed):
    instance, k = lumpy(seed, 4, 6), 3 + seed % 6
    graph, total = compiled_graph(instance), instance.total_weight
    labels, complete = enumerate_plans(graph, k, 0, total, raise_lightest=True, steps=10**9, stop=GO)
    assert complete
    assert_is_the_optimum(instance, k, int(loads(instance, labels, k).min()))


@pytest.mark.parametrize("limit", [{"work": 10}, {"stop": np.ones(1, dtype=np.int64)}])
def test_a_search_that_is_cut_short_proves_nothing(limit):
    assert try_every_plan(planted(3, 0), 9, 60, **limit) == (None, False)


@given(seeds, st.integers(2, 4), st.booleans())
def test_the_bound_holds_and_stations_are_kept(seed, k, has_stations):
    instance, rng = small_instance(seed, max_n=8), np.random.default_rng(seed)
    k, stations = min(k, instance.n), np.ones(instance.n, dtype=np.int64)
    if has_stations:
        stations[rng.permutation(instance.n)[k:]] = 0
    graph, loose = compiled_graph(instance)._replace(stations=stations), Bound(instance.total_weight, "everything")
    part = Part(graph, k, loose)
    for step in (Drawing(), Packing()):
        run_step(step, part, 10**7)
    assert part.bound.value == brute_force(instance, k) >= brute_force(instance, k, stations > 0) >= part.loads.min()
    assert is_connected_partition(instance, part.labels, k) and np.bincount(part.labels, stations).all()
    assert part.proven or has_stations


@pytest.mark.parametrize("constraint", [None, "fixed", "stations", "limit"])
@pytest.mark.parametrize("seed", range(3))
def test_beams_lift_a_rough_plan_to_a_planted_perfect_balance_within_its_constraints(seed, constraint):
    instance, rng = planted(4, seed), np.random.default_rng(seed)
    rows, columns = np.divmod(np.arange(96), 12)
    tiles, is_start = rows // 2 * 4 + columns // 3, (rows % 2 == 0) & (columns % 3 == 0)
    graph = compiled_graph(instance)
    rough = grow(graph, np.where(is_start, tiles, -1), np.ones(16))
    if constraint == "fixed":
        graph = graph._replace(fixed=np.where((rough == tiles) & (rng.random(96) < 0.3), tiles, -1))
    elif constraint == "stations":
        graph = graph._replace(stations=is_start.astype(np.int64))
    elif constraint == "limit":
        graph = graph._replace(terms=Terms(Measures.of([Measure("starts", is_start, 0)], 96, 16, 800)))
    prices = prices_for(graph.unconstrained(), 60, work=10**8, stop=GO)

    labels, _ = lift(graph, rough, 60, prices, work=10**8, rng=rng, stop=GO)

    assert is_connected_partition(instance, labels, 16)
    assert loads(instance, rough, 16).min() < 60 == loads(instance, labels, 16).min()
    assert keeps(graph.fixed, labels) and np.bincount(labels, graph.stations).all() and graph.miss_cost(labels) == 0


def test_packing_proves_a_plan_too_large_to_enumerate():
    solution = solve(lumpy(4, 8, 10), 30)
    assert (solution.status, solution.proof) == ("optimal", "set packing over connected districts")
