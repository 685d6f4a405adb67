"""The optional terms of a graph's cost, which follow it through contraction."""

from typing import NamedTuple, Self

from districting._arrays import Ints
from districting.bcp.cost.corners import Corners
from districting.bcp.cost.drive import Drive
from districting.bcp.cost.measures import Measures


class _Sealed(NamedTuple):
    """To compiled code, a subclass is an empty tuple. So one kernel serves every graph, and Numba finds it quickly."""


class Terms(_Sealed):
    """Each is a sum over districts, so that a few districts can be redrawn without a look at the rest."""

    def __new__(cls, *_terms: object, **_named: object) -> Self:
        return super().__new__(cls)

    def __init__(
        self, corners: Corners | None = None, drive: Drive | None = None, measures: Measures | None = None
    ) -> None:
        self.corners, self.drive, self.measures = corners, drive, measures

    def __bool__(self) -> bool:
        return bool(self.corners or self.drive or self.measures)

    def merged(self, clusters: Ints, n: int) -> "Terms":
        """For the graph of n clusters. A vertex of cluster -1 is left out."""
        return Terms(
            self.corners and self.corners.merged(clusters, n),
            self.drive and self.drive.merged(clusters, n),
            self.measures and self.measures.merged(clusters, n),
        )

    def cost(self, labels: Ints) -> int:
        return sum(term.cost(labels) for term in (self.corners, self.drive, self.measures) if term)
