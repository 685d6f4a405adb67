"""Undo the changes to the current districts that the tolerance does not need."""

from typing import NamedTuple

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.graphs.current import regrown
from districting.bcp.graphs.fixed import keeps
from districting.bcp.graphs.graph import Graph, district_loads, edges_of
from districting.bcp.model.instance import pieces_of
from districting.bcp.model.window import Window
from districting.bcp.parts.part import Part
from districting.bcp.steps.step import Context, Result


class RestoringTuning(NamedTuple):
    border_growth: float = 1.1
    """How much longer than both the current and the search's a border may get. A patch can come back as a finger."""


RESTORING = RestoringTuning()


class Restoring:
    """Give moved ground back to its current district, as far as the tolerance allows. It needs no limit on its work."""

    def supports(self, part: Part) -> bool:
        return part.graph.has_current and part.tolerated is not None

    def run(self, part: Part, work: int, context: Context) -> Result:
        assert part.tolerated is not None
        if not part.is_within_tolerance:
            return Result()
        return Result(restore(part.graph, part.labels, part.k, part.tolerated))


def restore(graph: Graph, labels: Ints, k: int, window: Window, *, singly: bool = False) -> Ints:
    """The search also moves ground for the sake of shape. Hand it back: all at once if that fits, or patch by patch.

    A patch goes back whole, since single units would leave a ragged border. `singly` is for a graph of few units.
    """
    pairs = edges_of(graph)
    in_old_district = labels <= graph.current.max()
    current = np.where((graph.current >= 0) & in_old_district, graph.current, labels)
    mended = regrown(graph._replace(current=current), k)
    longest = RESTORING.border_growth * np.maximum(_borders(graph, mended, k), _borders(graph, labels, k))

    def fits(plan: Ints) -> bool:
        return bool(
            window.holds(district_loads(graph, plan, k))
            and np.bincount(plan, graph.stations, k).all()
            and (_borders(graph, plan, k) <= longest).all()
            and keeps(graph.fixed, plan)
            and graph.miss_cost(plan) <= graph.miss_cost(labels)
            and pieces_of(pairs, plan).max() == k - 1
        )

    if fits(mended) and graph.move_costs @ (mended != current) <= graph.move_costs @ (labels != current):
        return mended
    restored = True
    while restored:
        restored = False
        for patch in np.argwhere(labels != current) if singly else _patches(graph, pairs, labels, current):
            plan = labels.copy()
            plan[patch] = current[patch]
            if fits(plan):
                labels = plan
                restored = True
    return labels


def _patches(graph: Graph, pairs: Ints, labels: Ints, current: Ints) -> list[Ints]:
    """Each connected set of vertices that went from one district to another, the largest first."""
    moved = np.flatnonzero(labels != current)
    pieces = pieces_of(pairs, labels * len(labels) + current)[moved]
    patches = [moved[pieces == piece] for piece in np.unique(pieces)]
    return sorted(patches, key=lambda patch: -int(graph.move_costs[patch].sum()))


def _borders(graph: Graph, labels: Ints, k: int) -> Floats:
    owners = np.repeat(labels, np.diff(graph.first))
    return np.bincount(owners, graph.costs * (owners != labels[graph.heads]), k).astype(np.float64)
