import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from districting.bcp.model.partition import is_connected_partition, loads
from districting.bcp.proofs.enumeration import enumerate_plans
from tests.graphs import brute_force, compiled_graph, from_graph, small_instance


def heaviest_lightest(instance, k, steps=10**7):
    graph, stop = compiled_graph(instance), np.zeros(1, dtype=np.int64)
    return enumerate_plans(graph, k, 0, instance.total_weight, raise_lightest=True, steps=steps, stop=stop)


@given(st.integers(0, 10**6))
def test_enumeration_alone_finds_the_optimum(seed):
    instance = small_instance(seed)
    for k in range(2, min(5, instance.n) + 1):
        labels, complete = heaviest_lightest(instance, k)
        assert complete
        assert is_connected_partition(instance, labels, k)
        assert loads(instance, labels, k).min() == brute_force(instance, k)


def test_all_64_bits_hold_vertices():
    cycle = from_graph(nx.cycle_graph(64), [1] * 64)
    labels, complete = heaviest_lightest(cycle, 4)
    assert complete
    assert loads(cycle, labels, 4).tolist() == [16] * 4


def test_running_out_of_steps_proves_nothing():
    assert not heaviest_lightest(from_graph(nx.grid_2d_graph(5, 5), range(25)), 3, steps=50).complete
