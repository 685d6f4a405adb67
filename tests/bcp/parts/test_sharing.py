import numpy as np
import pytest

from districting.bcp.model.constraints import Constraints
from districting.bcp.model.instance import Instance
from districting.bcp.solver import solve
from tests.graphs import brute_force, load_ranges, small_instance


def separate_parts(seed):
    """One to three small graphs side by side, with weights of one scale, and a k that they can take."""
    rng = np.random.default_rng(seed)
    count = 1 + seed % 3
    edges, n = [], 0
    for part in (small_instance(int(rng.integers(10**6)), max_n=[8, 5, 3][count - 1]) for _ in range(count)):
        edges, n = [*edges, *(part.edges + n)], n + part.n
    weights = rng.integers(0, 12, n) * rng.choice([1, 1, 1, 3], n)
    return Instance.from_edges(weights, edges), int(rng.integers(count, min(n, 6) + 1))


@pytest.mark.parametrize("seed", range(75))
def test_auto_equals_brute_force_in_both_aims(seed):
    instance, k = separate_parts(seed)
    solution = solve(instance, k)
    lightest, heaviest = max(load_ranges(instance, k), key=lambda loads: (loads[0], -loads[1]))
    assert (solution.objective, solution.upper_bound, solution.loads.max()) == (lightest, lightest, heaviest)


@pytest.mark.parametrize("seed", range(75))
def test_a_tolerance_is_met_if_it_can_be_and_otherwise_missed_by_the_least(seed):
    (instance, k), percent = separate_parts(seed), [0, 10, 25, 42, 60][seed % 5]
    total, ranges = instance.total_weight, load_ranges(instance, k)
    least = min(max(total - k * lightest, k * heaviest - total) for lightest, heaviest in ranges)
    solution = solve(instance, k, tolerance=percent)
    assert solution.upper_bound >= max(ranges)[0]
    assert solution.tolerance_met == (100 * least <= percent * total)
    if solution.tolerance_met:
        assert not solution.outliers
    else:
        assert np.abs(k * solution.loads - total).max() == least
        assert "cannot be met" in solution.notes[0]


@pytest.mark.parametrize("seed", range(36))
def test_no_bound_is_below_the_optimum_with_stations_and_a_tolerance(seed):
    (instance, k), rng = separate_parts(seed), np.random.default_rng(seed)
    stations = rng.random(instance.n) < 0.4
    stations[np.unique(solve(instance, k, method="search", effort=0.01).labels, return_index=True)[1]] = True
    solution = solve(instance, k, tolerance=[None, 5, 40][seed // 3 % 3], constraints=Constraints(stations=stations))
    assert solution.upper_bound >= brute_force(instance, k, stations)
    assert set(solution.labels[stations]) == set(range(k))


@pytest.mark.parametrize(
    ("weights", "edges", "k", "tolerance", "lightest", "heaviest"),
    [
        ([7, 8, 3, 9, 15, 15], [(5, 0), (0, 3), (5, 1), (0, 4), (5, 2), (2, 0), (5, 3)], 4, 40, 8, 18),
        ([1, 9, 8, 4, 7, 5], [(0, 1), (0, 2), (0, 3), (4, 5)], 4, 42, 5, 12),
        ([2, 8, 1, 6, 20, 5, 3], [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (5, 6)], 5, None, 3, 20),
        ([15, 1, 7, 1, 6, 1], [(0, 1), (2, 3), (3, 4), (4, 5), (5, 2)], 4, None, 1, 15),
    ],
)
def test_the_first_share_out_or_the_first_aim_is_not_the_last_word(weights, edges, k, tolerance, lightest, heaviest):
    loads = solve(Instance.from_edges(weights, edges), k, tolerance=tolerance).loads
    assert (loads.min(), loads.max()) == (lightest, heaviest)
