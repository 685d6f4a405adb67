from collections import Counter
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest

from districting.bcp.instances.generate import grid
from districting.bcp.model.families import CutFamilies
from districting.bcp.proofs.formulations.cut.covers import lifted_cover
from districting.bcp.proofs.formulations.cut.cross import best_cross, planar_faces
from districting.bcp.proofs.formulations.cut.inequalities import MIN_VIOLATION, Separation
from districting.bcp.proofs.formulations.cut.separators import split_network, violated_separators
from tests.bcp.proofs.formulations.points import feasible_points, to_graph
from tests.graphs import from_graph, small_instance


def separation_for(instance, k, least=0, **switches):
    return Separation(instance, k, CutFamilies(**switches), faces=planar_faces(instance), least=least)


def found(separation, x, family):
    cuts = separation.at_fractional_point(np.array(x, dtype=float))
    return [
        (dict(zip(cut.variables, cut.coefficients, strict=True)), cut.limit) for cut in cuts if cut.family == family
    ]


def cases(seeds):
    """Small instances with their feasible points. Every third keeps only those with a lightest class of some weight."""
    for seed in seeds:
        instance, k, rng = small_instance(seed, max_n=7), 2 + seed // 8 % 2, np.random.default_rng(seed)
        points = feasible_points(instance, k)
        lightest = points[:, 0] @ instance.weights
        least = int(rng.choice(np.unique(lightest))) if seed % 3 == 0 else 0
        yield separation_for(instance, k, least), points[lightest >= least], rng


def test_no_inequality_cuts_off_a_feasible_point_and_each_cuts_off_its_own():
    seen = Counter()
    for separation, points, rng in cases(range(120)):
        _, k, n = points.shape
        for _ in range(15):
            x = np.ascontiguousarray(rng.dirichlet([0.2] * k + [0.05], n).T[:k])
            cuts = [(cut, x) for cut in separation.at_fractional_point(x)]
            cuts += [(cut, x > 0.5) for cut in separation.at_integer_point(x > 0.5)]
            for cut, point in cuts:
                assert (points.reshape(len(points), -1)[:, cut.variables] @ cut.coefficients).max() <= cut.limit
                assert point.ravel()[cut.variables] @ cut.coefficients > cut.limit
                seen[cut.family] += 1
                seen["lifting"] += cut.lifted
    assert min(seen[family] for family in ["integer", "fractional", "lifting", "covers", "cross"]) >= 20


def test_a_known_fractional_point_violates_a_separator_inequality():
    square = separation_for(from_graph(nx.cycle_graph(4), [1] * 4), 1)
    assert found(square, [[1, 0.3, 0.9, 0.3]], "fractional") == [({0: 1, 2: 1, 1: -1, 3: -1}, 1)]
    assert found(square, [[1, 0.5, 0.9, 0.5]], "fractional") == []


def test_lifting_drops_the_vertex_that_only_a_heavy_path_uses():
    ring = from_graph(nx.cycle_graph(4), [1, 1, 1, 9])
    x = [[1, 0.3, 0.9, 0.3], [0, 0, 0, 0]]
    assert found(separation_for(ring, 2), x, "fractional") == [({0: 1, 2: 1, 1: -1}, 1)]
    assert found(separation_for(ring, 2, lifting=False), x, "fractional") == [({0: 1, 2: 1, 1: -1, 3: -1}, 1)]


def test_lifting_keeps_a_path_that_just_fits():
    ring = from_graph(nx.cycle_graph(4), [1, 0, 1, 0])
    assert found(separation_for(ring, 1), [[1, 0.3, 0.9, 0.3]], "fractional") == [({0: 1, 2: 1, 1: -1, 3: -1}, 1)]


def test_a_known_fractional_point_violates_a_cross_inequality():
    square = separation_for(from_graph(nx.cycle_graph(4), [1] * 4), 2)
    x = [[0.8, 0.2, 0.8, 0.2], [0.2, 0.8, 0.2, 0.8]]
    assert found(square, x, "cross") == [({0: 1, 5: 1, 2: 1, 7: 1}, 3)] * 2  # the inner face and the outer


def test_a_known_fractional_point_violates_a_lifted_cover():
    clique = separation_for(from_graph(nx.complete_graph(4), [4, 4, 4, 8]), 2)
    assert found(clique, [[1, 1, 0.5, 0], [0, 0, 0.5, 1]], "covers") == [({0: 1, 1: 1, 2: 1, 3: 2}, 2)]


def test_lifted_covers_are_valid_and_no_coefficient_can_rise():
    rng = np.random.default_rng(0)
    subsets = np.array(list(product([0, 1], repeat=8)))
    for _ in range(200):
        weights = rng.integers(0, 30, 8)
        capacity = int(rng.integers(weights.max(), weights.sum()))
        coefficients, limit = lifted_cover(weights, capacity, rng.random(8))
        fitting = subsets[subsets @ weights <= capacity]
        assert (fitting @ coefficients).max() == limit
        assert fitting[fitting @ coefficients == limit].any(axis=0).all()


@pytest.mark.parametrize("seed", range(40))
def test_separators_are_minimal_and_found_whenever_one_is_violated(seed):
    instance, rng = small_instance(seed, max_n=7), np.random.default_rng(seed)
    graph = to_graph(instance)
    separators = {
        (u, v, removed)
        for size in range(instance.n - 1)
        for removed in combinations(graph, size)
        for one, other in permutations(nx.connected_components(nx.restricted_view(graph, removed, [])), 2)
        for u, v in product(one, other)
    }
    for _ in range(25):
        x = rng.choice([0, 0.2, 0.37, 0.5, 0.8, 1], instance.n)
        cuts = violated_separators(*instance.neighbours, split_network(instance), x, MIN_VIOLATION, 99)
        assert bool(cuts) == any(x[u] + x[v] - x[list(s)].sum() > 1 + MIN_VIOLATION for u, v, s in separators)
        for u, v, separator in cuts:
            assert (u, v, tuple(separator)) in separators
            assert not any((u, v, less) in separators for less in combinations(separator, len(separator) - 1))


@pytest.mark.parametrize(("size", "k"), list(product([4, 5, 8], [2, 3, 4])))
def test_the_cross_programme_equals_exhaustive_search(size, k):
    rng = np.random.default_rng(size * k)
    for _ in range(10):
        x, face = rng.random((k, 10)).round(1), rng.permutation(10)[:size]
        crosses = {
            tuple(label * 10 + v for label, v in zip((i, j, i, j), four, strict=True))
            for turn in range(size)
            for four in combinations(np.roll(face, turn), 4)
            for i, j in permutations(range(k), 2)
        }
        value, variables = best_cross(face, x)
        assert value == pytest.approx(max(x.ravel()[list(cross)].sum() for cross in crosses))
        assert value == pytest.approx(x.ravel()[variables].sum())
        assert tuple(variables) in crosses


def test_faces_come_from_a_planar_embedding_or_not_at_all():
    assert sorted(np.diff(planar_faces(grid(3, 4)).first)) == [4] * 6 + [10]
    assert planar_faces(from_graph(nx.complete_bipartite_graph(3, 3), [1] * 6)) is None


def test_propagation_never_removes_a_feasible_completion():
    removed = dead_ends = 0
    for separation, points, rng in cases(range(80)):
        for _ in range(20):
            allowed = rng.random(points.shape[1:]) < 0.7
            fixed = allowed & (rng.random(allowed.shape) < 0.2)
            completions = points[((points >= fixed) & (points <= allowed)).all(axis=(1, 2))]
            barred = separation.barred(fixed, allowed)
            assert not (completions * barred).any()
            removed += barred.sum() * bool(len(completions))
            dead_ends += (barred & fixed).any()
    assert min(removed, dead_ends) > 50


def test_propagation_bars_what_lies_beyond_a_gap():
    path = separation_for(from_graph(nx.path_graph(5), [1] * 5), 1)
    fixed, allowed = np.array([[1, 0, 0, 0, 0]], dtype=bool), np.array([[1, 1, 0, 1, 1]], dtype=bool)
    assert np.flatnonzero(path.barred(fixed, allowed)).tolist() == [3, 4]
