"""Optima of generated instances of the paper's kinds, from a search that shares no code with the solver."""

from functools import cache

import pytest

from districting.bcp.instances import generate
from districting.bcp.solver import solve


def has_plan(instance, k, least):
    """Whether k disjoint connected sets weigh `least` each. In a connected graph they extend to a partition."""
    weights, beside = instance.weights.tolist(), [0] * instance.n
    for u, v in instance.edges.tolist():
        beside[u], beside[v] = beside[u] | 1 << v, beside[v] | 1 << u

    def grown(chosen, weight, reach, allowed):
        if weight >= least:
            yield chosen, weight
            return
        while frontier := reach & allowed:
            v = frontier.bit_length() - 1
            allowed &= ~(1 << v)
            yield from grown(chosen | 1 << v, weight + weights[v], reach | beside[v], allowed)

    @cache
    def packs(free, left, count):
        if count == 0 or left < count * least:
            return count == 0
        v = free.bit_length() - 1
        rest = free & ~(1 << v)
        sets = grown(1 << v, weights[v], beside[v], rest)
        return any(packs(free & ~s, left - w, count - 1) for s, w in sets) or packs(rest, left - weights[v], count)

    return packs((1 << instance.n) - 1, instance.total_weight, k)


@pytest.mark.parametrize("k", [2, 3, 4, 5])
@pytest.mark.parametrize("weight_class", "abc")
@pytest.mark.parametrize(("make", "size"), [(generate.grid, (4, 4)), (generate.random_graph, (16, 24))])
def test_the_proven_optimum_is_the_true_one(make, size, weight_class, k):
    instance = make(*size, weight_class=weight_class, seed=k)
    solution = solve(instance, k)
    assert solution.status == "optimal"
    assert has_plan(instance, k, solution.objective)
    assert not has_plan(instance, k, solution.objective + 1)
