import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from districting.bcp.graphs.graph import district_loads
from districting.bcp.graphs.grow import grow
from districting.bcp.model.partition import is_connected_partition
from districting.bcp.model.window import Window
from districting.bcp.steps.annealing.moves import apply, gather, measure
from districting.bcp.steps.annealing.settle import settle
from districting.bcp.steps.annealing.start import draw
from districting.bcp.steps.annealing.state import Task
from tests.graphs import compiled_graph, from_graph

seeds = st.integers(0, 10**6)


def sparse_instance(seed, n):
    """A tree with a few more edges, so that many vertices are cut vertices."""
    graph = nx.compose(nx.random_labeled_tree(n, seed=seed), nx.gnm_random_graph(n, seed % n, seed=seed))
    return from_graph(graph, np.random.default_rng(seed).integers(0, 50, n))


def new_run(seed):
    return Task(np.random.default_rng(seed), np.zeros(1, dtype=np.int64))


@given(seeds, st.integers(2, 5))
def test_no_move_breaks_connectivity_or_takes_the_last_station(seed, k):
    instance, task = sparse_instance(seed, 24), new_run(seed)
    stations = (np.arange(24) < k + seed % 20).astype(np.int64)
    current, move_costs = task.rng.integers(0, k, (2, 24))
    graph = compiled_graph(instance)._replace(stations=stations, current=current, move_costs=move_costs)
    labels = grow(graph, np.where(np.arange(24) < k, np.arange(24), -1), np.ones(k))
    state = task.state(graph, labels, np.zeros(k), np.zeros(k))
    arcs = np.vstack([instance.edges, instance.edges[:, ::-1]])
    for _ in range(15):
        v, neighbour = task.rng.choice(arcs[state.labels[arcs[:, 0]] != state.labels[arcs[:, 1]]])
        target, cost, loads = state.labels[neighbour], graph.cost(state.labels), state.loads.copy()
        if count := gather(graph, state, v):
            weight, change = measure(graph, state, count, target)
            apply(graph, state, count, target)
            assert is_connected_partition(instance, state.labels, k)
            assert set(state.labels[stations > 0]) == set(range(k))
            assert graph.cost(state.labels) == cost + change
            assert district_loads(graph, state.labels, k)[target] == state.loads[target] == loads[target] + weight


def test_a_move_takes_its_dead_ends_along():
    #  0 - 1 - 2 - 3 - 4 - 5, with 6 hanging off 1
    instance = from_graph(nx.Graph([*nx.path_graph(6).edges, (1, 6)]), [1] * 7)
    graph = compiled_graph(instance)
    state = new_run(0).state(graph, np.array([0, 1, 1, 1, 1, 1, 1]), np.zeros(2), np.zeros(2))
    assert set(state.moving[: gather(graph, state, 1)]) == {1, 6}
    assert gather(graph, state, 0) == 0


@given(seeds, st.integers(2, 30))
def test_drawing_and_settling_keep_districts_connected(seed, k):
    instance, task = sparse_instance(seed, 90), new_run(seed)
    graph, window = compiled_graph(instance), Window.even(instance.total_weight, k)
    drawn = draw(graph, k, window, task)
    assert is_connected_partition(instance, drawn, k)
    assert is_connected_partition(instance, settle(graph, drawn, k, window, task), k)
