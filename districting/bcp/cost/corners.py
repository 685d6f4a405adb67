"""The corners of the districts' outlines, so that a long straight border beats a staircase."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from districting._arrays import Floats, Ints

CORNER_COST = 60
"""For each corner of each district. A typical edge costs 100."""
_TURNS = np.array([[0, 1, 2, 3, 4], [1, 0, 3, 2, 4], [2, 3, 0, 1, 4], [3, 2, 1, 0, 4]])


@dataclass(frozen=True, eq=False)
class Corners:
    """An outline has as many corners as straight runs: one for each edge on it, less one wherever it runs straight on.

    A row (a, b, c, d) adds its price for a district that holds a and c but neither b nor d, and for one that holds
    b and d but neither a nor c. Vertex -1 lies in a district outside this graph.
    """

    n: int
    rows: Ints
    prices: Ints

    @classmethod
    def of(cls, n: int, edges: Ints, straights: Ints, bends: Floats | None) -> "Corners":
        halves = np.sort(straights.reshape(-1, 2, 2), axis=2)
        straights = straights[np.isin(halves @ [n, 1], edges @ [n, 1]).all(axis=1)]
        runs = np.concatenate([np.ones(len(edges)) + (0 if bends is None else bends), -np.ones(len(straights))])
        return cls(n, np.vstack([np.tile(edges, 2), straights]), np.rint(CORNER_COST * runs).astype(np.int64))

    def merged(self, clusters: Ints, n: int) -> "Corners":
        a, b, c, d = rows = np.append(clusters, -1)[self.rows.T]
        possible = (a != b) & (a != d) & (c != b) & (c != d)
        certain = (a == c) & (b == d) & ((a < 0) | (b < 0))
        keep = possible & ~certain
        return Corners(n, rows.T[keep], self.prices[keep])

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
