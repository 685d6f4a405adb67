"""Two conditions wherever another aim could spoil a district: it stays compact, and it keeps its own ground."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial import KDTree

from districting._arrays import Floats, Ints
from districting.bcp.cost.prices import PRICES
from districting.bcp.graphs.graph import Graph, Term
from districting.bcp.graphs.guides import Forms
from districting.bcp.model.terrain import Outlines


class Floors(NamedTuple):
    of_current: float = 0.7
    """The share of its compactness that a current district keeps, or of the median district's if that is less."""
    when_redrawn: float = 0.83
    """The same where a district is added or removed. Much must move then in any case, so it can buy more shape."""
    poor: float = 0.35
    """A district that is less compact than this gets no worse at all."""
    of_round: float = 0.9
    """With no current districts, the share of the compactness of cells drawn round the workload."""
    with_drives: float = 0.8
    """The same where drives count, since a district that follows a fast road is rightly long."""
    with_measures: float = 0.7
    """The same where a further measure is to be even, and not only under a ceiling.

    To be even in area too, a district must reach from busy ground to quiet.
    """
    good: float = 0.5
    """The least that the median counts as, since piers and creeks lower it but are no excuse for inland districts."""
    kept: float = 0.6
    """The share of its area that a district keeps."""
    kept_workload: float = 1.1
    """In mean districts. A district is not asked to keep ground that would hold more than this at its own density."""
    rounds: int = 8
    """Of moving the cells' centres."""


FLOORS = Floors()


@dataclass(frozen=True, eq=False)
class Soundness(Term):
    """Any flaw costs more than the other terms can gain by it, so that a flaw remains only where it is forced."""

    forms: Forms
    gains_rarely = True

    @classmethod
    def of(
        cls, outlines: Outlines, graph: Graph, fixed: Ints | None, k: int, price: float, of_round: float
    ) -> "Soundness":
        """`price` is the most that another term could gain by spoiling one district. `of_round` is one of FLOORS."""
        areas = outlines.areas
        if graph.has_current:
            compactness = _compactness(outlines, graph.current, _healed(outlines, graph.current, fixed))
            share = FLOORS.when_redrawn if _changes_count(graph, k) else FLOORS.of_current
            floors = np.maximum(share * compactness, np.minimum(compactness, FLOORS.poor))
            homes = _shares_to_keep(areas, graph, k)
        else:
            cells = _round_cells(outlines.centres, graph.weights, k)
            floors = of_round * _compactness(outlines, cells, np.zeros(len(outlines.pairs)))
            homes = np.zeros(graph.n)
        amounts = np.column_stack([areas, areas * floors, outlines.perimeters, homes])
        return cls(Forms(amounts, outlines.pairs, outlines.lengths, PRICES.shape * price, PRICES.home * price))

    def cost(self, graph: Graph, labels: Ints) -> int:
        excess, lack = (
            flaw + PRICES.squared_flaw * flaw**2 + PRICES.least_flaw * (flaw > 0)
            for flaw in self.forms.flaws(labels, graph.current)
        )
        return int(self.forms.shape_price * excess.sum() + self.forms.home_price * lack.sum())

    def merged(self, clusters: Ints, n: int) -> Self:
        return replace(self, forms=self.forms.merged(clusters, n))

    @property
    def guide(self) -> Forms:
        return self.forms


def _changes_count(graph: Graph, k: int) -> bool:
    """Whether a district is being added or removed: it is missing, has only been begun, or another has swallowed it."""
    loads = np.bincount(graph.current + 1, graph.weights)[1:] * k / max(graph.weights.sum(), 1)
    return bool(np.count_nonzero(loads > 0.25) != k or loads.max() > 1.6)


def _compactness(outlines: Outlines, labels: Ints, forgiven: Floats) -> Floats:
    """For each vertex, that of its district or the median district's, whichever is less.

    `forgiven` is the length of each pair's border that is not to count. A vertex in no district has the median.
    """
    places = np.unique(labels, return_inverse=True)[1]
    ends = places[outlines.pairs]
    uncounted = np.where(ends[:, 0] == ends[:, 1], outlines.lengths, forgiven)
    perimeters = np.bincount(places, outlines.perimeters) - np.bincount(
        ends.ravel(), np.repeat(uncounted, 2), places.max() + 1
    )
    compactness = 4 * np.pi * np.bincount(places, outlines.areas) / np.maximum(perimeters, 1e-9) ** 2
    median = float(np.clip(np.median(compactness), FLOORS.good, np.pi / 4))
    return np.where(labels < 0, median, np.minimum(compactness[places], median))


def _healed(outlines: Outlines, current: Ints, fixed: Ints | None) -> Floats:
    """The borders of strokes, which do not count, so that the floor is that of a district with the stroke smoothed in.

    A district that is fixed whole is no stroke.
    """
    if fixed is None:
        return np.zeros(len(outlines.pairs))
    is_stroke = (fixed >= 0) & np.isin(current, current[fixed < 0])
    healed: Floats = outlines.lengths * is_stroke[outlines.pairs].any(axis=1)
    return healed


def _shares_to_keep(areas: Floats, graph: Graph, k: int) -> Floats:
    """Each vertex's share of the ground that its current district should keep."""
    places = graph.current + 1
    loads = np.maximum(np.bincount(places, graph.weights), 1)
    kept = np.minimum(FLOORS.kept, FLOORS.kept_workload * max(graph.weights.sum(), 1) / k / loads)
    shares: Floats = areas / np.maximum(kept * np.bincount(places, areas), 1e-9)[places]
    return shares * (graph.current >= 0)


def _round_cells(centres: Floats, weights: Ints, k: int) -> Ints:
    """About k convex cells, which are small where the workload is dense. They show what shapes the ground allows."""
    demand = weights + max(weights.mean(), 1) / 100
    sites = centres[np.argsort(np.random.default_rng(0).exponential(size=len(demand)) / demand)[:k]]
    for _ in range(FLOORS.rounds):
        cells = np.unique(KDTree(sites).query(centres)[1], return_inverse=True)[1]
        sites = np.column_stack([np.bincount(cells, demand * axis) / np.bincount(cells, demand) for axis in centres.T])
    return cells
