"""The corners of the districts' outlines, so that a long straight border beats a staircase."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.cost.prices import PRICES
from districting.bcp.graphs.graph import Graph, Term
from districting.bcp.graphs.guides import Patterns


@dataclass(frozen=True, eq=False)
class Corners(Term):
    """An outline has a corner for each straight run: one for each edge on it, less one wherever it runs straight on."""

    patterns: Patterns
    is_fine = True

    @classmethod
    def of(cls, n: int, edges: Ints, straights: Ints, bends: Floats | None) -> "Corners":
        halves = np.sort(straights.reshape(-1, 2, 2), axis=2)
        straights = straights[np.isin(halves @ [n, 1], edges @ [n, 1]).all(axis=1)]
        runs = np.concatenate([np.ones(len(edges)) + (0 if bends is None else bends), -np.ones(len(straights))])
        rows = np.vstack([np.tile(edges, 2), straights])
        return cls(Patterns(n, rows, np.rint(PRICES.corner * runs).astype(np.int64)))

    def cost(self, graph: Graph, labels: Ints) -> int:
        return self.patterns.cost(labels)

    def merged(self, clusters: Ints, n: int) -> Self:
        return replace(self, patterns=self.patterns.merged(clusters, n))

    @property
    def guide(self) -> Patterns:
        return self.patterns
