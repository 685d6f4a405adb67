import networkx as nx
import numpy as np
import pytest

from districting.bcp.cost.measures import Measures
from districting.bcp.graphs.fixed import keeps
from districting.bcp.graphs.graph import Terms, district_loads
from districting.bcp.graphs.grow import grow
from districting.bcp.instances import generate
from districting.bcp.model.constraints import Measure
from districting.bcp.model.instance import Instance
from districting.bcp.model.partition import is_connected_partition
from districting.bcp.model.window import Window
from districting.bcp.solver import solve
from districting.bcp.steps.redrawing.walks import Redrawer
from tests.graphs import brute_force, compiled_graph, from_graph, planted, small_instance


def start(instance, k, rng):
    """A graph with a few stations, a plan that is grown from them, and its redrawer."""
    seeds = np.full(instance.n, -1)
    seeds[rng.choice(instance.n, k, replace=False)] = np.arange(k)
    graph = compiled_graph(instance)._replace(stations=((seeds >= 0) | (rng.random(instance.n) < 0.3)).astype(np.int64))
    return graph, grow(graph, seeds, np.ones(k)), Redrawer(graph, k, rng, np.zeros(1, dtype=np.int64))


@pytest.mark.parametrize("seed", range(40))
def test_mending_reaches_the_brute_force_optimum_and_keeps_the_stations(seed):
    instance = small_instance(seed)
    k = min(instance.n, 2 + seed % 3)
    graph, labels, redrawer = start(instance, k, np.random.default_rng(seed))
    best = brute_force(instance, k, graph.stations > 0)
    labels = redrawer.mend(graph, labels, Window(best, instance.total_weight), patience=10**6, end=10**6)
    assert is_connected_partition(instance, labels, k)
    assert np.bincount(labels, graph.stations).all()
    assert district_loads(graph, labels, k).min() == best


@pytest.mark.parametrize("seed", range(4))
def test_shortening_large_districts_keeps_them_connected_and_within_the_window(seed):
    instance = generate.grid(20, 20, seed=seed)
    graph, labels, redrawer = start(instance, 5, np.random.default_rng(seed))
    loads, costs = district_loads(graph, labels, 5), [graph.cost(labels)]
    for _, plan in zip(range(8), redrawer.shorten(graph, labels, Window(loads.min(), loads.max())), strict=False):
        assert is_connected_partition(instance, plan, 5)
        assert loads.min() <= min(now := district_loads(graph, plan, 5)) <= max(now) <= loads.max()
        costs.append(graph.cost(plan))
    assert costs == sorted(costs, reverse=True) and costs[-1] < costs[0]


@pytest.mark.parametrize("seed", range(2))
def test_a_planted_perfect_balance_is_found_with_few_units_a_district(seed):
    solution = solve(planted(4, seed), 16, effort=0.3)
    assert (solution.loads.tolist(), solution.more_effort_helps) == ([60] * 16, None)


def test_the_districts_beside_hot_spots_even_out():
    grid = generate.grid(9, 9)
    weights = np.where(np.isin(np.arange(81), [0, 40]), 3000 - np.arange(81), grid.weights)
    loads = np.sort(solve(Instance.from_edges(weights, grid.edges), 9, effort=0.3).loads)
    assert loads[-2:].tolist() == [2960, 3000]
    assert np.ptp(loads[:-2]) <= 1


def test_more_effort_is_advised_only_where_it_can_help():
    assert solve(generate.grid(9, 9, weight_class="c"), 6, effort=0.002).more_effort_helps
    assert solve(from_graph(nx.cycle_graph(4), [10, 7, 10, 4]), 2, tolerance=5).more_effort_helps is False


@pytest.mark.parametrize("seed", range(12))
def test_no_move_takes_a_fixed_vertex_or_goes_further_outside_a_limit(seed):
    instance, rng = generate.grid(9, 9, seed=seed), np.random.default_rng(seed)
    graph, labels, _ = start(instance, 6, rng)
    measures = Measures.of([Measure("area", rng.random(81), 30)], 81, 6, 800)
    graph = graph._replace(fixed=np.where(rng.random(81) < 0.15, labels, -1), terms=Terms(measures))
    window, redrawer = Window.even(instance.total_weight, 6), Redrawer(graph, 6, rng, np.zeros(1, dtype=np.int64))
    plan = redrawer.mend(graph, labels, window, patience=10**5, end=10**5)
    assert is_connected_partition(instance, plan, 6) and keeps(graph.fixed, plan)
    assert (measures.limits.misses(plan) <= measures.limits.misses(labels) + 1e-9).all()
    assert window.misses(district_loads(graph, plan, 6)).max() < window.misses(district_loads(graph, labels, 6)).max()
