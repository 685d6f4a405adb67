"""The connected sets around one vertex that are just heavy enough for a district.

A set stops growing at the weight demanded. That loses no plan, since whatever else its district held can go to a
neighbour, which only grows heavier. On a graph with constraints, a set goes on until it has a station and all the fixed
vertices of any district that it has one of. That may lose plans, so bounds are taken on the graph without them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import inner, kernel
from districting.bcp.graphs.graph import Graph
from districting.bcp.graphs.guides import Limits

LEAST_PRICE = 1 - 2e-5
"""What any district costs at least. It is short of 1 by far more than sums of prices are rounded."""
NO_LIMIT = 1 << 62

UNSEEN, LISTED, BARRED, TAKEN, GONE = range(5)
# A frame holds the next place in the frontier and its end; the set's size, weight, edges to barred vertices and
# stations; the district of its fixed vertices, or -1, and how many of those it lacks; and the work done before it.
NEXT, END, SIZE, WEIGHT, CUT, STATIONS, OWNER, LACKING, SINCE = range(9)
STAMP, WORK = range(2)
COMPLETE, TOO_RAGGED, OUT_OF_WORK = range(3)


class Demand(NamedTuple):
    """A set weighs from `low` to `high`, and its vertices' prices come to at most `dearest`."""

    low: int
    high: int
    dearest: float
    least_rate: float
    """No free vertex has a lower price for each unit of its weight."""
    others: int = 0
    """How many districts the vertices that it leaves must have room for. If any, it takes what it cuts off."""
    edge_price: float = 0.0
    """Its score is its price, and this much for each edge to the vertices that it leaves."""
    most_stations: int = NO_LIMIT
    needs_owner: bool = False
    """Whether it must be a district with fixed vertices, because the others are too few for all of those."""


class Sets(NamedTuple):
    """A set that is found replaces the row of `found` with the highest score, if its own is lower."""

    weights: Ints
    prices: Floats
    marks: Ints
    """Between searches, each vertex is UNSEEN or GONE."""
    found: NDArray[np.bool_]
    scores: Floats
    fixed_counts: Ints
    """How many fixed vertices each district has."""

    # A column for each limit: each vertex's amount, and the range for a set's total.
    amounts: Floats
    floors: Floats
    ceilings: Floats

    frontier: Ints
    taken: Ints
    queue: Ints
    stamps: Ints
    frames: Ints
    paid: Floats
    counters: Ints

    @classmethod
    def of(cls, graph: Graph, weights: Ints, prices: Floats, rows: int) -> "Sets":
        n = graph.n
        limits = graph.terms.limits or Limits.none(n)
        return cls(
            weights=weights,
            prices=prices,
            marks=np.zeros(n, dtype=np.int64),
            found=np.zeros((rows, n), dtype=np.bool_),
            scores=np.zeros(rows),
            fixed_counts=np.bincount(graph.fixed[graph.fixed >= 0]).astype(np.int64),
            amounts=np.ascontiguousarray(limits.amounts),
            floors=limits.low.copy(),
            ceilings=limits.high.copy(),
            frontier=np.zeros(n, dtype=np.int64),
            taken=np.zeros(n, dtype=np.int64),
            queue=np.zeros(n, dtype=np.int64),
            stamps=np.zeros(n, dtype=np.int64),
            frames=np.zeros((n + 1, SINCE + 1), dtype=np.int64),
            paid=np.zeros(n + 1),
            counters=np.zeros(2, dtype=np.int64),
        )

    @property
    def work(self) -> int:
        return int(self.counters[WORK])


@kernel
def find_sets(graph: Graph, sets: Sets, root: int, demand: Demand, most_cut: int, work: int) -> int:
    """Depth first: each vertex of the frontier is taken in, and then barred. Return why the search ended."""
    frames = sets.frames
    marks = sets.marks
    worst = _worst(sets)
    end = sets.counters[WORK] + work
    top = 0
    outcome = COMPLETE
    sets.frontier[0] = root
    marks[root] = LISTED
    frames[0, NEXT] = 0
    frames[0, END] = 1
    frames[0, WEIGHT] = 0
    frames[0, OWNER] = -1
    frames[0, LACKING] = demand.needs_owner
    while top or not frames[0, NEXT]:
        sets.counters[WORK] += 1
        missing = demand.low - frames[top, WEIGHT]
        price = sets.paid[top] + max(missing, 0) * demand.least_rate
        hope = max(price, LEAST_PRICE * (demand.others > 0)) + demand.edge_price * frames[top, CUT]
        if frames[top, WEIGHT] <= demand.high and price <= demand.dearest and hope < sets.scores[worst]:
            if sets.counters[WORK] > end:
                outcome = OUT_OF_WORK
            elif frames[top, CUT] > most_cut:
                outcome = TOO_RAGGED
            elif missing <= 0 and frames[top, STATIONS] and not frames[top, LACKING]:
                worst = _keep(graph, sets, top, demand, worst)
            elif frames[top, NEXT] < frames[top, END]:
                v = sets.frontier[frames[top, NEXT]]
                frames[top, NEXT] += 1
                if marks[v] == LISTED and frames[top, WEIGHT] + sets.weights[v] > demand.high:
                    _bar(graph, sets, top, v)
                elif marks[v] == LISTED:
                    top += 1
                    _take(graph, sets, top, v, demand)
                continue
        if not top:
            break
        _undo(sets, top)
        top -= 1
        _bar(graph, sets, top, sets.frontier[frames[top, NEXT] - 1])
        # This check visits every vertex, so it waits for a branch that has taken longer than that.
        is_slow = sets.counters[WORK] - frames[top + 1, SINCE] > 2 * len(marks)
        if is_slow and not _leaves_room(graph, sets, demand):
            frames[top, WEIGHT] = NO_LIMIT
    marks[root] = UNSEEN
    frames[0, CUT] = 0
    return outcome


@inner
def _take(graph: Graph, sets: Sets, top: int, v: int, demand: Demand) -> None:
    frames = sets.frames
    marks = sets.marks
    since = sets.counters[STAMP]
    for column in range(SINCE):
        frames[top, column] = frames[top - 1, column]
    sets.paid[top] = sets.paid[top - 1]
    frames[top, SINCE] = sets.counters[WORK]
    _add(graph, sets, top, v, demand)
    for arc in range(graph.first[v], graph.edge_end[v]):
        frames[top, CUT] += marks[graph.heads[arc]] == BARRED
        _list(sets, top, graph.heads[arc])
    for arc in range(graph.first[v], graph.edge_end[v] if demand.others else 0):
        u = graph.heads[arc]
        if marks[u] < TAKEN and sets.stamps[u] <= since:
            size, weight = _flood(graph, sets, u, demand.low, since)
            for index in range(size if weight < demand.low else 0):
                if marks[sets.queue[index]] == BARRED:
                    frames[top, WEIGHT] = NO_LIMIT
                    return
                _list(sets, top, sets.queue[index])
                _add(graph, sets, top, sets.queue[index], demand)


@inner
def _list(sets: Sets, top: int, v: int) -> None:
    if sets.marks[v] == UNSEEN:
        sets.frontier[sets.frames[top, END]] = v
        sets.marks[v] = LISTED
        sets.frames[top, END] += 1


@inner
def _add(graph: Graph, sets: Sets, top: int, v: int, demand: Demand) -> None:
    frames = sets.frames
    sets.taken[frames[top, SIZE]] = v
    sets.marks[v] = TAKEN
    sets.paid[top] += sets.prices[v]
    frames[top, SIZE] += 1
    frames[top, WEIGHT] += sets.weights[v]
    frames[top, STATIONS] += graph.stations[v] > 0
    owner = graph.fixed[v]
    if owner >= 0:
        if frames[top, OWNER] < 0:
            frames[top, OWNER] = owner
            frames[top, LACKING] = sets.fixed_counts[owner]
        frames[top, LACKING] -= 1
    if frames[top, STATIONS] > demand.most_stations or 0 <= owner != frames[top, OWNER]:
        frames[top, WEIGHT] = NO_LIMIT


@inner
def _bar(graph: Graph, sets: Sets, top: int, v: int) -> None:
    sets.marks[v] = BARRED
    for arc in range(graph.first[v], graph.edge_end[v]):
        sets.frames[top, CUT] += sets.marks[graph.heads[arc]] == TAKEN


@inner
def _undo(sets: Sets, top: int) -> None:
    frames = sets.frames
    marks = sets.marks
    for index in range(frames[top - 1, NEXT], frames[top, NEXT]):
        if marks[sets.frontier[index]] == BARRED:
            marks[sets.frontier[index]] = LISTED
    for index in range(frames[top - 1, SIZE], frames[top, SIZE]):
        marks[sets.taken[index]] = LISTED
    for index in range(frames[top - 1, END], frames[top, END]):
        marks[sets.frontier[index]] = UNSEEN


@inner
def _flood(graph: Graph, sets: Sets, start: int, enough: int, since: int) -> tuple[int, int]:
    """Queue a piece of what is left, until it weighs `enough` or meets a later flood than `since`, which did."""
    sets.counters[STAMP] += 1
    stamp = sets.counters[STAMP]
    done = 0
    size = 1
    weight = sets.weights[start]
    sets.queue[0] = start
    sets.stamps[start] = stamp
    while done < size and weight < enough:
        v = sets.queue[done]
        done += 1
        for arc in range(graph.first[v], graph.edge_end[v]):
            u = graph.heads[arc]
            if sets.marks[u] < TAKEN and sets.stamps[u] != stamp:
                weight = enough if sets.stamps[u] > since else weight + sets.weights[u]
                sets.queue[size] = u
                sets.stamps[u] = stamp
                size += 1
    sets.counters[WORK] += done
    return size, weight


@inner
def _leaves_room(graph: Graph, sets: Sets, demand: Demand) -> bool:
    """Each piece that is left holds whole districts. What it has over is wasted, unless the set can still take it."""
    since = sets.counters[STAMP]
    room = 0
    waste = 0
    for v in range(len(sets.marks) if demand.others else 0):
        if sets.marks[v] < TAKEN and sets.stamps[v] <= since:
            size, weight = _flood(graph, sets, v, NO_LIMIT, since)
            price = 0.0
            stations = 0
            is_open = False
            for index in range(size):
                price += sets.prices[sets.queue[index]]
                stations += graph.stations[sets.queue[index]] > 0
                is_open |= sets.marks[sets.queue[index]] == LISTED
            room += min(weight // demand.low, int(price / LEAST_PRICE), stations)
            waste += 0 if is_open else weight % demand.low
    return room >= demand.others and demand.low + waste <= demand.high


@inner
def _keep(graph: Graph, sets: Sets, top: int, demand: Demand, worst: int) -> int:
    score = sets.paid[top]
    for index in range(sets.frames[top, SIZE]):
        v = sets.taken[index]
        for arc in range(graph.first[v], graph.edge_end[v]):
            score += demand.edge_price * (sets.marks[graph.heads[arc]] < TAKEN)
    if score >= sets.scores[worst] or not _is_within_limits(sets, top) or not _leaves_room(graph, sets, demand):
        return worst
    sets.scores[worst] = score
    for v in range(len(sets.marks)):
        sets.found[worst, v] = sets.marks[v] == TAKEN
    return _worst(sets)


@inner
def _is_within_limits(sets: Sets, top: int) -> bool:
    for column in range(len(sets.floors)):
        total = 0.0
        for index in range(sets.frames[top, SIZE]):
            total += sets.amounts[sets.taken[index], column]
        if not sets.floors[column] <= total <= sets.ceilings[column]:
            return False
    return True


@inner
def _worst(sets: Sets) -> int:
    worst = 0
    for row in range(len(sets.scores)):
        if sets.scores[row] > sets.scores[worst]:
            worst = row
    return worst
