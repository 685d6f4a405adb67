"""Domain propagation: a class lies within one component of the vertices that are still allowed in it."""

import numpy as np
from numba import njit

from districting._arrays import Bools, Ints


@njit(cache=True, nogil=True)
def unreachable(first: Ints, heads: Ints, weights: Ints, least: int, fixed: Bools, allowed: Bools) -> Bools:
    """The allowed vertices that are in no connected class that holds all the fixed ones and weighs `least` or more.

    If a fixed vertex is among them, there is no such class.
    """
    barred = np.zeros(len(weights), dtype=np.bool_)
    unseen = allowed.copy()
    all_fixed = fixed.sum()
    for start in range(len(weights)):
        if unseen[start]:
            members = _take_component(first, heads, unseen, start)
            weight, held = 0, 0
            for v in members:
                weight += weights[v]
                held += fixed[v]
            for v in members:
                barred[v] = held < all_fixed or weight < least
    return barred


@njit(cache=True, nogil=True)
def is_connected(first: Ints, heads: Ints, members: Bools) -> bool:
    """Whether the members are one component, or none."""
    unseen = members.copy()
    for start in range(len(members)):
        if members[start]:
            _take_component(first, heads, unseen, start)
            break
    return not unseen.any()


@njit(cache=True)
def _take_component(first: Ints, heads: Ints, unseen: Bools, start: int) -> list[int]:
    members, done = [start], 0
    unseen[start] = False
    while done < len(members):
        v = members[done]
        done += 1
        for z in heads[first[v] : first[v + 1]]:
            if unseen[z]:
                unseen[z] = False
                members.append(z)
    return members
