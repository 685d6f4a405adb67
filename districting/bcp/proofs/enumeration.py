"""Exhaustive search on small graphs: connected sets as bit masks, one district after another."""

from typing import NamedTuple

import numpy as np

from districting._arrays import Ints
from districting.bcp.compiled.bits import count_bits, lowest_bit
from districting.bcp.compiled.kernels import kernel
from districting.bcp.graphs.contraction import contract
from districting.bcp.graphs.cut_vertices import absorb_hanging, search_tree
from districting.bcp.graphs.fixed import aligned, keeps
from districting.bcp.graphs.graph import Graph, edges_of
from districting.bcp.model.window import Window

MOST_VERTICES = 64

# The columns of a frame: the district being grown, and what the finished districts have left.
FREE, CHOSEN, EXCLUDED, REACH, WEIGHT, FREE_WEIGHT, DISTRICTS, LIGHTEST, HEAVIEST = range(9)


class Enumerated(NamedTuple):
    labels: Ints | None
    """The best plan found."""
    complete: bool
    """Whether every plan was considered: there is no better one, or none at all."""


class _Masks(NamedTuple):
    neighbours: Ints
    weights: Ints
    stations: int
    fixed: Ints
    """A mask for each district that has fixed vertices."""


def enumerate_within(
    graph: Graph, k: int, window: Window, *, raise_lightest: bool, steps: int, stop: Ints
) -> Enumerated:
    """As `enumerate_plans`, for a graph of any size. It must be small once its light dead ends are merged."""
    clusters = absorb_hanging(graph, search_tree(graph), window.low)
    if clusters.max() >= MOST_VERTICES or not steps:
        return Enumerated(None, False)
    merged = contract(graph, clusters)
    if not keeps(graph.fixed, merged.fixed[clusters]):  # two districts in one dead end, so one is too light
        return Enumerated(None, True)
    low, high = map(int, window)
    labels, complete = enumerate_plans(merged, k, low, high, raise_lightest=raise_lightest, steps=steps, stop=stop)
    return Enumerated(None if labels is None else aligned(graph, labels[clusters], k), complete)


def enumerate_plans(
    graph: Graph, k: int, low: int, high: int, *, raise_lightest: bool, steps: int, stop: Ints
) -> Enumerated:
    """Among plans with every district from `low` to `high`, raise the lightest, or else lower the heaviest. k >= 2."""
    n = len(graph.weights)
    bits = np.empty(n, dtype=np.int64)
    order = np.argsort(-graph.weights, kind="stable")  # heavy vertices first overshoot the window soonest
    bits[order] = np.left_shift(1, np.arange(n))
    neighbours = np.zeros(n, dtype=np.int64)
    pairs = edges_of(graph)
    np.bitwise_or.at(neighbours, pairs.ravel(), bits[pairs[:, ::-1].ravel()])
    fixed = np.array([bits[graph.fixed == district].sum() for district in range(graph.fixed.max() + 1)], dtype=np.int64)
    masks = _Masks(neighbours[order], graph.weights[order], int(bits[graph.stations > 0].sum()), fixed)
    frames = np.zeros((n + 2, 9), dtype=np.int64)
    total = int(graph.weights.sum())
    frames[0, [FREE, FREE_WEIGHT, DISTRICTS, LIGHTEST]] = bits.sum(), total, k, total
    trail, best = np.zeros((2, k), dtype=np.int64)
    complete = _explore(masks, frames, trail, best, low, min(high, total), raise_lightest, steps, stop)
    return Enumerated((best[:, None] & bits != 0).argmax(axis=0) if best.any() else None, complete)


@kernel
def _explore(
    masks: _Masks, frames: Ints, trail: Ints, best: Ints, low: int, high: int, raising: bool, steps: int, stop: Ints
) -> bool:
    """Depth first: a vertex beside the growing district is taken in, or kept out for good."""
    _open_district(masks, frames[0])
    top = 0
    while top >= 0 and steps > 0 and not stop[0]:
        steps -= 1
        frame = frames[top]
        others = frame[DISTRICTS] - 1
        least = max(low, frame[FREE_WEIGHT] - others * high)
        most = min(high, frame[FREE_WEIGHT] - others * low)
        if frame[LIGHTEST] < low or frame[HEAVIEST] > high or not _can_finish(masks, frame, least, most, low):
            top -= 1
            continue
        frontier = frame[REACH] & frame[FREE] & ~frame[CHOSEN] & ~frame[EXCLUDED]
        if frontier:
            v = lowest_bit(frontier)
            for column in range(9):
                frames[top + 1, column] = frame[column]
            frame[EXCLUDED] |= 1 << v
            top += 1
            _take(masks, frames[top], v)
            continue
        trail[others] = frame[CHOSEN]
        _close_district(frame)
        if others > 1:
            _open_district(masks, frame)
            continue
        trail[0] = frame[FREE]
        for district in range(len(best)):
            best[district] = trail[district]
        if raising:
            low = min(frame[LIGHTEST], frame[FREE_WEIGHT]) + 1
        else:
            high = max(frame[HEAVIEST], frame[FREE_WEIGHT]) - 1
        top -= 1
    return top < 0


@kernel
def _can_finish(masks: _Masks, frame: Ints, least: int, most: int, low: int) -> bool:
    """Whether the district can still reach its window and leave pieces fit for the others. Excludes what overshoots."""
    if max(frame[WEIGHT], least) > most:
        return False
    rest = unseen = frame[FREE] & ~frame[CHOSEN]
    while unseen:
        v = lowest_bit(unseen)
        if frame[WEIGHT] + masks.weights[v] <= most:
            break
        frame[EXCLUDED] |= 1 << v
        unseen &= unseen - 1
    within_reach, gain = _flood(masks, frame[REACH], rest & ~frame[EXCLUDED])
    if frame[WEIGHT] + gain < least or not (frame[CHOSEN] | within_reach) & masks.stations:
        return False
    held = apart = 0
    for own in masks.fixed:
        lost = own & rest & ~within_reach
        if own & frame[CHOSEN] and (held or lost):
            return False
        held |= own & frame[CHOSEN]
        apart += lost != 0
    if apart >= frame[DISTRICTS]:
        return False
    needed = possible = swallowed = 0
    while rest:
        piece, weight = _flood(masks, rest & -rest, rest)
        rest &= ~piece
        room = count_bits(piece & masks.stations)
        if low:
            room = min(room, weight // low)
        possible += room
        if piece & ~within_reach:
            needed += 1
            if room == 0:
                return False
        elif room == 0:
            swallowed += weight
    return needed < frame[DISTRICTS] <= possible + 1 and frame[WEIGHT] + swallowed <= most


@kernel
def _flood(masks: _Masks, seeds: int, allowed: int) -> tuple[int, int]:
    """What the seeds reach through allowed vertices, and its weight."""
    reached = waiting = seeds & allowed
    weight = 0
    while waiting:
        v = lowest_bit(waiting)
        weight += masks.weights[v]
        fresh = masks.neighbours[v] & allowed & ~reached
        reached |= fresh
        waiting = (waiting & (waiting - 1)) | fresh
    return reached, weight


@kernel
def _open_district(masks: _Masks, frame: Ints) -> None:
    """Start from the free vertex of fewest neighbours, which lies in the fewest connected sets."""
    root = 0
    fewest = MOST_VERTICES
    unseen = frame[FREE]
    while unseen:
        v = lowest_bit(unseen)
        unseen &= unseen - 1
        degree = count_bits(masks.neighbours[v] & frame[FREE])
        if degree < fewest:
            root = v
            fewest = degree
    frame[CHOSEN] = frame[EXCLUDED] = frame[REACH] = frame[WEIGHT] = 0
    _take(masks, frame, root)


@kernel
def _take(masks: _Masks, frame: Ints, v: int) -> None:
    frame[CHOSEN] |= 1 << v
    frame[REACH] |= masks.neighbours[v]
    frame[WEIGHT] += masks.weights[v]


@kernel
def _close_district(frame: Ints) -> None:
    frame[FREE] &= ~frame[CHOSEN]
    frame[FREE_WEIGHT] -= frame[WEIGHT]
    frame[DISTRICTS] -= 1
    frame[LIGHTEST] = min(frame[LIGHTEST], frame[WEIGHT])
    frame[HEAVIEST] = max(frame[HEAVIEST], frame[WEIGHT])
