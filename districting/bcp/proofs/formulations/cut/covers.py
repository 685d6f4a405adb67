"""Lifted minimal cover inequalities for one class's knapsack row, weights . x <= capacity."""

import numpy as np
from numba import njit

from districting._arrays import Floats, Ints


def lifted_cover(weights: Ints, capacity: int, x: Floats) -> tuple[Ints, int]:
    """A valid inequality `coefficients . x <= limit`, chosen greedily to cut off x. It may fail to."""
    return _lifted_cover(weights, capacity, np.lexsort((-weights, -x)))


@njit(cache=True, nogil=True)
def _lifted_cover(weights: Ints, capacity: int, order: Ints) -> tuple[Ints, int]:
    coefficients = _minimal_cover(weights, capacity, order)
    limit = max(0, coefficients.sum() - 1)
    if not coefficients.any():
        return coefficients, limit
    # Invariant: lightest[p] is the least weight at which the vertices lifted so far reach a left-hand side of p.
    lightest = np.full(limit + 1, capacity + 1)
    lightest[0] = 0
    for v in order:
        if coefficients[v]:
            _admit(lightest, weights[v], 1)
    for v in order:
        if not coefficients[v]:
            reach = limit
            while reach >= 0 and lightest[reach] + weights[v] > capacity:
                reach -= 1
            coefficients[v] = limit - reach
            _admit(lightest, weights[v], coefficients[v])
    return coefficients, limit


@njit(cache=True)
def _minimal_cover(weights: Ints, capacity: int, order: Ints) -> Ints:
    """1 for the vertices of a set that is too heavy, but not without any one of them; all 0 if there is none."""
    cover = np.zeros(len(weights), dtype=np.int64)
    if weights.sum() <= capacity:
        return cover
    size, weight = 0, 0
    while weight <= capacity:
        cover[order[size]] = 1
        weight += weights[order[size]]
        size += 1
    for position in range(size - 1, -1, -1):
        v = order[position]
        if weight - weights[v] > capacity:
            cover[v] = 0
            weight -= weights[v]
    return cover


@njit(cache=True)
def _admit(lightest: Ints, weight: int, coefficient: int) -> None:
    if coefficient:
        for p in range(len(lightest) - 1, 0, -1):
            lightest[p] = min(lightest[p], lightest[max(0, p - coefficient)] + weight)
