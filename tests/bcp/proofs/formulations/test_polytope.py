"""Theorem 3.3, on the cut formulation's polytope with unit weights."""

from itertools import product

import networkx as nx
import numpy as np
import pytest

from districting.bcp.model.families import CutFamilies
from districting.bcp.proofs.formulations.cut.inequalities import Separation
from tests.bcp.proofs.formulations.points import feasible_points
from tests.graphs import from_graph

GRAPHS = [nx.path_graph(4), nx.path_graph(5), nx.cycle_graph(5), nx.star_graph(4), nx.grid_2d_graph(2, 3)]


def dimension(points):
    return np.linalg.matrix_rank((points - points[0]).reshape(len(points), -1))


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("graph", GRAPHS)
def test_the_polytope_is_full_and_both_kinds_of_inequality_are_facets(graph, k):
    n = len(graph)
    points = feasible_points(from_graph(graph, [1] * n), k)
    assert dimension(points) == k * n
    for v in range(n):
        assert dimension(points[points[:, :, v].sum(axis=1) == 1]) == k * n - 1
        for i in range(k):
            assert dimension(points[points[:, i, v] == 0]) == k * n - 1


def test_a_redundant_inequality_is_not_taken_for_a_facet():
    points = feasible_points(from_graph(nx.path_graph(4), [1] * 4), 2)
    assert dimension(points[points[:, 0, 0] == 1]) < 2 * 4 - 1


@pytest.mark.parametrize("graph", GRAPHS)
def test_the_enumerated_points_are_those_that_the_model_accepts(graph):
    instance = from_graph(graph, [1] * len(graph))
    separation = Separation(instance, 2, CutFamilies())
    every = np.array(list(product(range(-1, 2), repeat=instance.n)))[:, None, :] == np.arange(2)[:, None]
    ordered = [x for x in every if x[0].sum() <= x[1].sum()]
    expected = feasible_points(instance, 2)
    assert np.array_equal([x for x in ordered if separation.is_feasible(x)], expected)
    assert np.array_equal([x for x in ordered if not list(separation.at_integer_point(x))], expected)
