"""The ways in which a term of the cost can guide single moves. A term that takes one needs no kernel."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from districting._arrays import Floats, Ints

ROUNDING = 1e-9
"""A total this near to a limit is within it."""
_TURNS = np.array([[0, 1, 2, 3, 4], [1, 0, 3, 2, 4], [2, 3, 0, 1, 4], [3, 2, 1, 0, 4]])


@dataclass(frozen=True, eq=False)
class Patterns:
    """Prices for the way that a boundary passes between four vertices.

    A row (a, b, c, d) adds its price for a district that holds a and c but neither b nor d, and for one that holds
    b and d but neither a nor c. Vertex -1 lies in a district outside this graph of n vertices.
    """

    n: int
    rows: Ints
    prices: Ints

    @classmethod
    def joined(cls, some: Sequence["Patterns"]) -> "Patterns | None":
        if len(some) < 2:
            return some[0] if some else None
        return cls(some[0].n, np.vstack([one.rows for one in some]), np.concatenate([one.prices for one in some]))

    def merged(self, clusters: Ints, n: int) -> "Patterns":
        a, b, c, d = rows = np.append(clusters, -1)[self.rows.T]
        possible = (a != b) & (a != d) & (c != b) & (c != d)
        certain = (a == c) & (b == d) & ((a < 0) | (b < 0))
        keep = possible & ~certain
        return Patterns(n, rows.T[keep], self.prices[keep])

    def cost(self, labels: Ints) -> int:
        a, b, c, d = np.append(labels, -1)[self.rows.T]
        apart = (a != b) & (c != d)
        return int(self.prices @ (apart & (a == c) & (a >= 0)) + self.prices @ (apart & (b == d) & (b >= 0)))

    @cached_property
    def by_vertex(self) -> tuple[Ints, Ints]:
        """`(first, rows)`: `rows[first[v]:first[v + 1]]` are turned to start with v, and end with their price."""
        turned = np.column_stack([self.rows, self.prices])[:, _TURNS]
        named = turned[:, :, 0] >= 0
        named[:, 2:] &= turned[:, 2:, 0] != turned[:, 2:, 2]
        rows = turned[named]
        first = np.concatenate([[0], np.cumsum(np.bincount(rows[:, 0], minlength=self.n))])
        return first, np.ascontiguousarray(rows[np.argsort(rows[:, 0], kind="stable")])


@dataclass(frozen=True, eq=False)
class Limits:
    """Amounts whose total in each district should lie in a range."""

    amounts: Floats
    """A row for each vertex and a column for each range, in mean districts."""
    low: Floats
    high: Floats
    border: float
    """What a typical district's border costs, which is the scale for the price of a miss."""

    @classmethod
    def joined(cls, some: Sequence["Limits"]) -> "Limits | None":
        if len(some) < 2:
            return some[0] if some else None
        return cls(
            amounts=np.hstack([one.amounts for one in some]),
            low=np.concatenate([one.low for one in some]),
            high=np.concatenate([one.high for one in some]),
            border=some[0].border,
        )

    @classmethod
    def none(cls, n: int) -> "Limits":
        """With no column, for a kernel that always takes the arrays."""
        return cls(np.zeros((n, 0)), np.zeros(0), np.zeros(0), 0.0)

    def merged(self, clusters: Ints, n: int) -> "Limits":
        return replace(self, amounts=column_sums(self.amounts, clusters + 1, n + 1)[1:])

    def totals(self, labels: Ints) -> Floats:
        return column_sums(self.amounts, labels, int(labels.max()) + 1)

    def misses(self, labels: Ints) -> Floats:
        """How far each district (a row) is outside each range."""
        totals = self.totals(labels)
        return np.maximum(np.maximum(self.low - totals, totals - self.high) - ROUNDING, 0)


class Pulls(ABC):
    """What each district would gain from each vertex. It is asked again whenever the districts have changed shape."""

    @abstractmethod
    def pulls(self, labels: Ints, k: int) -> NDArray[np.float32]:
        """A row for each district."""

    @property
    @abstractmethod
    def work(self) -> int:
        """About how much work it is to ask."""


# Columns of `Forms.amounts`.
AREA, FLOOR, PERIMETER, HOME = range(4)


@dataclass(frozen=True, eq=False)
class Forms:
    """A floor on each district's compactness, and on how much of its current ground it keeps.

    Compactness is Polsby and Popper's. The ground carries the floor, so a district along a coast has a low one.
    """

    amounts: Floats
    """A row for each vertex: its area; that times its floor; its perimeter; and its share of what its current district
    should keep."""
    pairs: Ints
    lengths: Floats
    shape_price: float
    """For a perimeter that is too long by its whole length."""
    home_price: float
    """For keeping none of the current ground."""

    def merged(self, clusters: Ints, n: int) -> "Forms":
        amounts = column_sums(self.amounts, clusters + 1, n + 1)[1:]
        a, b = np.sort(clusters[self.pairs], axis=1).T
        amounts[:, PERIMETER] -= 2 * np.bincount(a + 1, self.lengths * (a == b), n + 1)[1:]
        between = (a >= 0) & (a != b)
        keys, key = np.unique(a[between] * n + b[between], return_inverse=True)
        lengths = np.bincount(key, self.lengths[between], len(keys)).astype(np.float64)
        return replace(self, amounts=amounts, pairs=np.column_stack(np.divmod(keys, n)), lengths=lengths)

    def totals(self, labels: Ints, current: Ints, k: int) -> Floats:
        """Each district's amounts. One that has no current ground here has all that it should."""
        totals = column_sums(self.amounts, labels, k)
        a, b = labels[self.pairs].T
        totals[:, PERIMETER] -= 2 * np.bincount(a, self.lengths * (a == b), k)
        totals[:, HOME] = np.bincount(labels, self.amounts[:, HOME] * (labels == current), k)
        totals[:, HOME] += np.bincount(current + 1, self.amounts[:, HOME], k + 1)[1 : k + 1] == 0
        return totals

    def flaws(self, labels: Ints, current: Ints) -> tuple[Floats, Floats]:
        """For each district, the shares by which its perimeter is too long and its own ground too little."""
        area, floor, perimeter, home = self.totals(labels, current, int(labels.max()) + 1).T
        excess = perimeter * np.sqrt(floor / (4 * np.pi)) / np.maximum(area, ROUNDING) - 1
        return np.maximum(excess - ROUNDING, 0), np.maximum(1 - home - ROUNDING, 0)

    @cached_property
    def by_vertex(self) -> tuple[Ints, Ints, Floats]:
        """`(first, heads, lengths)`: the borders of v are at `first[v]:first[v + 1]`."""
        tails = self.pairs.ravel()
        order = np.argsort(tails, kind="stable")
        first = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=len(self.amounts)))])
        return first, self.pairs[:, ::-1].ravel()[order], np.repeat(self.lengths, 2)[order]


Guide = Patterns | Limits | Pulls | Forms


def column_sums(amounts: Floats, labels: Ints, k: int) -> Floats:
    sums = np.empty((k, amounts.shape[1]))
    for column in range(amounts.shape[1]):
        sums[:, column] = np.bincount(labels, amounts[:, column], k)
    return sums
