"""Mend the current plan where it is out of balance, and leave the rest of it alone."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from districting._arrays import Bools, Ints
from districting.bcp.graphs.contraction import group_of
from districting.bcp.graphs.current import with_stations_reached
from districting.bcp.graphs.graph import Graph, cut_pairs, district_loads, edges_of
from districting.bcp.graphs.join import join
from districting.bcp.model.instance import components
from districting.bcp.model.window import Window
from districting.bcp.parts.part import Part
from districting.bcp.proofs.enumeration import enumerate_within
from districting.bcp.steps.annealing.search import Search
from districting.bcp.steps.restoring import restore
from districting.bcp.steps.step import Context, Result, no_progress


@dataclass(frozen=True)
class Rebalancing:
    """Search the districts around each miss, and a further ring of them for as long as that is not enough."""

    large_region: int = 4000
    """A region of this many vertices gets all of the step's work, and a smaller one its share."""
    balancing_factor: int = 4
    """Balance may take this many times the work that shape does, but seldom needs to."""
    attempts: int = 3
    """A district is given up after this many regions that had room for it."""
    joining_rounds: int = 200
    rungs: tuple[float, ...] = (0.009, 0.0045, 0.0025, 0.001)
    """As shares of the mean, the windows through which a narrower one is approached."""
    first_flaw: float = 0.1
    """A district that is in balance is redrawn if a stroke has left it with a flaw this large."""
    later_flaw: float = 0.03
    """A region grows if its search leaves a flaw this large."""

    def supports(self, part: Part) -> bool:
        return part.tolerated is not None

    def run(self, part: Part, work: int, context: Context) -> Result:
        window = part.tolerated
        assert window is not None
        labels = join(part.graph, part.k, with_stations_reached(part.graph), context.rng, rounds=self.joining_rounds)
        first, *narrower = self._ladder(window)
        labels = self._within(part, labels, first, work, context)
        for rung in narrower:
            nearer = self._within(part, labels, rung, work, context)
            if rung.holds(district_loads(part.graph, nearer, part.k)):
                labels = nearer
                continue
            is_no_worse = part.graph.miss_cost(nearer) <= part.graph.miss_cost(labels)
            return Result(part.better(labels, nearer) if is_no_worse else labels)
        return Result(labels)

    def _ladder(self, window: Window) -> list[Window]:
        """Ever narrower windows, down to this one. A search for one that is out of reach would end far from it."""
        middle = (window.low + window.high) / 2
        wider = (Window(math.ceil(middle * (1 - share)), math.floor(middle * (1 + share))) for share in self.rungs)
        return list(dict.fromkeys([*(window.widened_to(rung) for rung in wider), window]))

    def _within(self, part: Part, labels: Ints, window: Window, work: int, context: Context) -> Ints:
        k = part.k
        graph = _without_lost_causes(part.graph, labels, k, window)
        edges = edges_of(graph)
        edges = edges[(graph.fixed[edges] < 0).any(axis=1)]
        attempts = np.zeros(k, dtype=np.int64)
        rings = 0
        given = district_loads(graph, labels, k)
        while not context.stop.due:
            flaw = np.where(attempts > 0, self.later_flaw, self.first_flaw)
            missing = (_missing(graph, labels, k, window) | (graph.flaws(labels) > flaw)) & (attempts < self.attempts)
            if not missing.any():
                break
            rings += 1
            loads = district_loads(graph, labels, k)
            for districts, can_grow in _regions(cut_pairs(edges, labels), missing, rings):
                has_room = window.low * len(districts) <= loads[districts].sum() <= window.high * len(districts)
                if can_grow and not has_room:
                    continue
                attempts[districts] += 1 if has_room else self.attempts
                if len(districts) > 1:
                    labels = self._mended(graph, labels, given, districts, window, work, context)
        return labels

    def _mended(
        self, graph: Graph, labels: Ints, given: Ints, districts: Ints, window: Window, work: int, context: Context
    ) -> Ints:
        k = len(districts)
        region, vertices, start = group_of(graph, labels, districts)
        region = _priced_for_the_patch(region, given[districts], window)
        work = work * min(region.n, self.large_region) // self.large_region
        search = Search(region, k, window, replace(context, progress=no_progress))
        search.offer(start)
        search.balance(self.balancing_factor * work)
        search.compact(work)
        labels = labels.copy()
        labels[vertices] = districts[restore(region, search.labels, k, window.widened_to(Window.around(search.loads)))]
        return labels


class EnumeratedRebalancing:
    """Where the search has found no way to the window, a small part may still be enumerated."""

    def supports(self, part: Part) -> bool:
        return part.tolerated is not None

    def run(self, part: Part, work: int, context: Context) -> Result:
        window = part.tolerated
        assert window is not None
        if part.is_within_tolerance or part.bound.value < window.low:
            return Result()
        found = enumerate_within(part.graph, part.k, window, raise_lightest=True, steps=work, stop=context.stop.flag)
        return Result(None if found.labels is None else restore(part.graph, found.labels, part.k, window, singly=True))


def _priced_for_the_patch(region: Graph, loads: Ints, window: Window) -> Graph:
    """As for a whole district, moving the patch that is needed should cost about as much as three of its sides.

    At a higher price, districts would reach for hot spots with tendrils.
    """
    miss = max(np.maximum(window.low - loads, 0).sum(), np.maximum(loads - window.high, 0).sum())
    patch = np.clip(miss * region.n / max(loads.sum(), 1), 2, max(2, region.n / len(loads)))
    # Floors on shape let a small edit be paid back with the fewest moves. After a large one, tidy borders matter more.
    share = (2 / patch) ** (0.8 if region.terms.forms else 0.5)
    return region._replace(move_costs=np.ceil(region.move_costs * share).astype(np.int64))


def _without_lost_causes(graph: Graph, labels: Ints, k: int, window: Window) -> Graph:
    """A district counts as just full if one free vertex of it is too heavy, or all its fixed ones together are."""
    weights = np.minimum(graph.weights, window.high)
    hot = (graph.weights > window.high) & (graph.fixed < 0)
    weights[hot] = np.maximum(window.high - np.bincount(labels, weights * ~hot, k)[labels[hot]], window.high // 2)
    held = np.bincount(graph.fixed + 1, weights, k + 1)[graph.fixed + 1]
    too_heavy = (graph.fixed >= 0) & (held > window.high)
    weights[too_heavy] = weights[too_heavy] * (window.high / held[too_heavy])
    return graph._replace(weights=weights)


def _missing(graph: Graph, labels: Ints, k: int, window: Window) -> Bools:
    missing: Bools = window.misses(district_loads(graph, labels, k)) > 0
    return missing | graph.terms.limits.misses(labels).any(axis=1) if graph.terms.limits else missing


def _regions(beside: Ints, missing: Bools, rings: int) -> Iterator[tuple[Ints, bool]]:
    """The connected sets of districts within some rings of a missing one, and whether each has a neighbour left."""
    near = missing.copy()
    for _ in range(rings):
        used = beside[near[beside].any(axis=1)]
        near[used] = True
    regions = components(len(near), used)
    for region in np.unique(regions[missing]):
        inside = regions == region
        yield np.flatnonzero(inside), bool((inside[beside[:, 0]] != inside[beside[:, 1]]).any())
