import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from districting.bcp.graphs.contraction import contract
from districting.bcp.graphs.cut_vertices import absorb_hanging, search_tree
from districting.bcp.graphs.graph import edges_of
from districting.bcp.model.instance import Instance
from districting.bcp.proofs.bounds import bound_for, heaviest_at_least
from tests.graphs import brute_force, compiled_graph, from_graph, load_ranges, small_instance

seeds = st.integers(0, 10**6)


@given(seeds)
def test_no_bound_is_below_the_optimum(seed):
    instance = small_instance(seed, max_n=8)
    for k in range(1, instance.n + 1):
        assert bound_for(compiled_graph(instance), k).value >= brute_force(instance, k)


@given(seeds, st.integers(1, 4))
def test_no_plan_has_a_heaviest_district_below_its_bound(seed, k):
    instance = small_instance(seed, max_n=7)
    graph = compiled_graph(instance)
    for lightest, heaviest in load_ranges(instance, k):
        assert heaviest_at_least(graph, search_tree(graph), lightest) <= heaviest


def test_a_unit_that_is_a_little_light_needs_a_whole_neighbour():
    graph = compiled_graph(from_graph(nx.cycle_graph(5), [9, 7, 1, 1, 6]))
    assert heaviest_at_least(graph, search_tree(graph), 10) == 15


@given(seeds, st.lists(st.integers(0, 40), min_size=4, max_size=8), st.integers(2, 4))
def test_the_bound_is_exact_on_trees(seed, weights, k):
    tree = from_graph(nx.random_labeled_tree(len(weights), seed=seed), weights)
    assert bound_for(compiled_graph(tree), k).value == brute_force(tree, k)


@given(seeds, st.integers(2, 4))
def test_absorbing_hanging_pieces_keeps_the_optimum(seed, k):
    instance = small_instance(seed, max_n=8)
    graph, optimum = compiled_graph(instance), brute_force(instance, k)
    reduced = contract(graph, absorb_hanging(graph, search_tree(graph), optimum))
    assert brute_force(Instance.from_edges(reduced.weights, edges_of(reduced)), k) == optimum


@pytest.mark.parametrize(
    ("graph", "weights", "value", "reason"),
    [
        (nx.cycle_graph(4), [1, 2, 3, 4], 5, "divided by k"),
        (nx.cycle_graph(4), [90, 2, 3, 4], 9, "heaviest units"),
        (nx.cycle_graph(5), [10, 10, 11, 10, 10], 21, "fewest units"),
        (nx.star_graph(4), [1, 5, 5, 5, 4], 5, "hang off"),
        (nx.cycle_graph(4), [3, 6, 9, 9], 12, "multiples of 3"),
    ],
)
def test_each_bound_is_the_tightest_somewhere(graph, weights, value, reason):
    bound = bound_for(compiled_graph(from_graph(graph, np.array(weights))), 2)
    assert bound.value == value
    assert reason in bound.proof
