"""Proposition 3.1: a separator needs only the vertices that a light enough path can pass through."""

from functools import lru_cache, partial

from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from districting._arrays import Ints
from districting.bcp.model.instance import Instance

_REMEMBERED_DISTANCES = 10_000_000


class Lifting:
    def __init__(self, instance: Instance) -> None:
        first, heads = instance.neighbours
        self.weights = instance.weights
        # An arc costs the weight of its head. SciPy takes a stored 0 as an arc that is free.
        costs = csr_array((self.weights[heads].astype(float), heads, first), shape=(instance.n, instance.n))
        self._distances = lru_cache(_REMEMBERED_DISTANCES // instance.n)(partial(dijkstra, costs))

    def usable(self, separator: Ints, u: int, v: int, capacity: int) -> Ints:
        """The separator without the vertices that no u-v path of weight at most `capacity` passes through."""
        from_u, from_v = self._distances(indices=u)[separator], self._distances(indices=v)[separator]
        # The two halves may overlap, so this is a lower bound on the lightest path, which keeps the lifting valid.
        through = self.weights[u] + from_u + self.weights[v] + from_v - self.weights[separator]
        return separator[through <= capacity]
