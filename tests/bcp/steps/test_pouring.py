import networkx as nx
import numpy as np
import pytest

from districting.bcp.graphs.fixed import keeps
from districting.bcp.graphs.grow import grow
from districting.bcp.instances import generate
from districting.bcp.model.partition import is_connected_partition, loads
from districting.bcp.steps.pouring import pour
from tests.graphs import compiled_graph, from_graph, small_instance


def test_weight_crosses_a_bridge_and_empty_land():
    towns = nx.disjoint_union(nx.grid_2d_graph(20, 10), nx.grid_2d_graph(20, 10))
    towns.add_edge(195, 205)
    rows = np.arange(400) // 10
    instance = from_graph(towns, np.select([rows < 15, rows < 25], [3, 0], 1))
    labels = pour(compiled_graph(instance), rows // 10, 4)
    assert is_connected_partition(instance, labels, 4)
    assert loads(instance, rows // 10, 4).tolist() == [300, 150, 50, 100]
    assert np.abs(loads(instance, labels, 4) - 150).max() <= 6


@pytest.mark.parametrize("seed", range(40))
def test_no_district_is_emptied_or_cut_in_two(seed):
    instance = small_instance(seed, max_n=30)
    k, graph, starts = min(instance.n, 2 + seed % 5), compiled_graph(instance), np.full(instance.n, -1)
    starts[np.random.default_rng(seed).choice(instance.n, k, replace=False)] = np.arange(k)
    assert is_connected_partition(instance, pour(graph, grow(graph, starts, np.ones(k)), k), k)


@pytest.mark.parametrize("seed", range(20))
def test_no_strip_takes_a_fixed_vertex_or_a_last_station(seed):
    instance, rng = generate.grid(12, 12, seed=seed), np.random.default_rng(seed)
    starts = np.full(144, -1)
    starts[rng.choice(144, 5, replace=False)] = np.arange(5)
    rough = grow(compiled_graph(instance), starts, np.arange(1.0, 6) * 1000)
    fixed, stations = np.where(rng.random(144) < 0.03, rough, -1), (starts >= 0).astype(np.int64)
    labels = pour(compiled_graph(instance)._replace(fixed=fixed, stations=stations), rough, 5)
    assert is_connected_partition(instance, labels, 5) and (labels != rough).any()
    assert keeps(fixed, labels) and np.bincount(labels, stations).all()
