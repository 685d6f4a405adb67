"""The instance as compiled code sees it, and the protocol for the terms of its cost."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.graphs.guides import Forms, Guide, Limits, Patterns, Pulls

UNIT_COST = 100
"""What a typical cut edge costs."""


class Graph(NamedTuple):
    """The arcs of v are `first[v]:first[v + 1]`.

    Those before `edge_end[v]` are edges of the instance, which connect a district.
    The rest join vertices that merely lie side by side. Any arc between two districts adds its cost.
    """

    first: Ints
    edge_end: Ints
    heads: Ints
    costs: Ints
    touching: Ints
    """0 for an arc whose ends do not meet on the ground, such as a tunnel."""
    weights: Ints
    stations: Ints
    """How many stations each vertex holds. With no such constraint, every vertex holds one."""
    current: Ints
    """The district in which a vertex does not add its move cost, or -1."""
    move_costs: Ints
    moments: Floats
    """A row (m, mx, my, m(x^2 + y^2)) for each vertex of mass m. A district adds its moment of inertia to the cost."""
    fixed: Ints
    """The district that a vertex never leaves, or -1."""
    fixed_labels: Ints
    """The caller's label for each district with fixed vertices, which come first. Only messages use it."""
    terms: "Terms"

    @property
    def n(self) -> int:
        return len(self.weights)

    @property
    def has_stations(self) -> bool:
        return not self.stations.all()

    @property
    def has_current(self) -> bool:
        return bool(self.move_costs.any())

    @property
    def has_fixed(self) -> bool:
        return bool(self.fixed.max() >= 0)

    @property
    def is_on_ground(self) -> bool:
        return bool(self.moments[0, 0] > 0)

    def cost(self, labels: Ints) -> int:
        """What ranks equally balanced plans. Lower is better."""
        return sum(term.cost(self, labels) for term in self.terms.each)

    def miss_cost(self, labels: Ints) -> int:
        """The part of that cost which is for missing limits, and for unsound districts."""
        return sum(term.cost(self, labels) for term in self.terms.each if isinstance(term.guide, Limits | Forms))

    def flaws(self, labels: Ints) -> Floats:
        """For each district, the share by which it misses its floor on shape or on the ground that it keeps."""
        if self.terms.forms is None:
            return np.zeros(labels.max() + 1)
        flaws: Floats = np.maximum(*self.terms.forms.flaws(labels, self.current))
        return flaws

    def unconstrained(self) -> "Graph":
        return self._replace(stations=np.ones_like(self.stations), fixed=np.full_like(self.fixed, -1), terms=Terms())


class Term(ABC):
    """A part of a plan's cost. It is a sum over districts, so that a few can be redrawn without a look at the rest.

    To add one, subclass this in a file of `cost/`, and list it in `cost/pricing.py`.
    """

    is_fine: ClassVar[bool] = False
    """Whether it means nothing once vertices are clustered, and so counts only on the finest graph."""
    gains_rarely: ClassVar[bool] = False
    """Whether it falls in rare, large steps, so that a search should not give up early."""

    @abstractmethod
    def cost(self, graph: Graph, labels: Ints) -> int: ...

    def merged(self, clusters: Ints, n: int) -> Self:
        """The term for the graph of n clusters. A vertex of cluster -1 is left out."""
        return self

    @property
    def guide(self) -> Guide | None:
        """What a single move sees of it, beyond the graph's arrays. Without one, it only chooses among whole plans."""
        return None


class _Sealed(NamedTuple):
    """To compiled code, a subclass is an empty tuple. So one kernel serves every graph, and Numba finds it quickly."""


class Terms(_Sealed):
    """A graph's terms, with their guides gathered by kind."""

    def __new__(cls, *_terms: Term) -> Self:
        return super().__new__(cls)

    def __init__(self, *terms: Term) -> None:
        self.each = terms
        self.guides = [guide for term in terms if (guide := term.guide) is not None]

    def merged(self, clusters: Ints, n: int) -> "Terms":
        merged = tuple(term.merged(clusters, n) for term in self.each)
        return self if merged == self.each else Terms(*merged)

    def where(self, keep: Callable[[Term], bool]) -> "Terms":
        return Terms(*filter(keep, self.each))

    @cached_property
    def patterns(self) -> Patterns | None:
        return Patterns.joined([guide for guide in self.guides if isinstance(guide, Patterns)])

    @cached_property
    def limits(self) -> Limits | None:
        return Limits.joined([guide for guide in self.guides if isinstance(guide, Limits)])

    @cached_property
    def forms(self) -> Forms | None:
        return next((guide for guide in self.guides if isinstance(guide, Forms)), None)

    @cached_property
    def pulls(self) -> list[Pulls]:
        return [guide for guide in self.guides if isinstance(guide, Pulls)]


def edges_of(graph: Graph) -> Ints:
    """Each edge once, as a row (u, v)."""
    tails = np.repeat(np.arange(len(graph.weights)), np.diff(graph.first))
    keep = (np.arange(len(tails)) < graph.edge_end[tails]) & (tails < graph.heads)
    return np.column_stack([tails[keep], graph.heads[keep]])


def district_loads(graph: Graph, labels: Ints, k: int) -> Ints:
    return np.bincount(labels, graph.weights, k).astype(np.int64)


def cut_pairs(edges: Ints, labels: Ints) -> Ints:
    """The two districts of each edge that lies between two."""
    pairs = labels[edges]
    return pairs[pairs[:, 0] != pairs[:, 1]]


def common_factor(graph: Graph) -> int:
    """Every district's weight is a multiple of this."""
    return max(1, int(np.gcd.reduce(graph.weights)))
