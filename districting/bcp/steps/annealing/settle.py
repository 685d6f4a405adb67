"""Exact rebalancing: one district at a time walks its boundary until its weight is right, and is then frozen."""

import math
from typing import NamedTuple

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import allocating, inner, kernel
from districting.bcp.compiled.random import below, uniform
from districting.bcp.graphs.graph import Graph
from districting.bcp.model.window import Window
from districting.bcp.steps.annealing.moves import apply, gather, lone_cost_change, measure, relabel
from districting.bcp.steps.annealing.scales import cost_unit
from districting.bcp.steps.annealing.state import LISTED, WORK, State, Task, delist, enlist, penalty, penalty_change
from districting.bcp.steps.annealing.tuning import SETTLING


class _Heating(NamedTuple):
    cycles: int
    cold: float
    hot: float


class _Journal(NamedTuple):
    """The way back to the best state that a walk has seen."""

    vertices: Ints
    labels: Ints
    """Each vertex's label in that state, or -1 if it has not moved since."""
    length: Ints


def settle(graph: Graph, labels: Ints, k: int, window: Window, task: Task) -> Ints:
    """Bring every district into the window if the walks can, and otherwise as near as they get."""
    if task.stop[0]:
        return labels
    cycles = min(SETTLING.cycles if k <= SETTLING.many_districts else SETTLING.cycles_among_many, 2 * graph.n)
    heat = task.rng.uniform(*SETTLING.heats)
    unit = cost_unit(graph)
    state = task.state(
        graph, labels, np.full(k, float(window.low)), np.full(k, float(window.high)), SETTLING.stiffness * unit
    )
    free = np.ones(k, dtype=np.int64)
    journal = _Journal(np.zeros_like(labels), np.full_like(labels, -1), np.zeros(1, dtype=np.int64))
    order = _freezing_order(graph, labels, task.rng.random(k))
    heating = _Heating(cycles, SETTLING.cold * unit, heat * unit)
    settle_in_order(graph, state, journal, free, order, window.low, window.high, heating)
    task.count(graph, state)
    return state.labels


@allocating
def _freezing_order(graph: Graph, labels: Ints, noise: Floats) -> Ints:
    """An order in which each district still has a long boundary with those after it."""
    k = len(noise)
    beside = [[0 for _ in range(0)] for _ in range(k)]
    for v in range(len(labels)):
        for arc in range(graph.first[v], graph.edge_end[v]):
            if labels[graph.heads[arc]] != labels[v]:
                beside[labels[v]].append(labels[graph.heads[arc]])
    order = np.zeros(k, dtype=np.int64)
    contact = np.zeros(k)
    for place in range(k - 1, -1, -1):
        chosen = 0
        best = -1.0
        for district in range(k):
            appeal = (contact[district] if place < k - 1 else len(beside[district])) * (1 + noise[district])
            if appeal > best:
                chosen = district
                best = appeal
        order[place] = chosen
        contact[chosen] = -math.inf
        for other in beside[chosen]:
            contact[other] += 1
    return order


@kernel
def settle_in_order(
    graph: Graph, state: State, journal: _Journal, free: Ints, order: Ints, low: int, high: int, heating: _Heating
) -> None:
    left = 0
    for load in state.loads:
        left += load
    for place in range(len(order) - 1):
        if state.stop[0]:
            return
        district = order[place]
        others = len(order) - place - 1
        # Leave the others a total that they can share within the window, or else take an even share.
        least = max(low, left - others * high)
        most = min(high, left - others * low)
        if least > most:
            least = left // (others + 1)
            most = -(-left // (others + 1))
        state.low[district] = least
        state.high[district] = most
        if _miss(state, district, state.loads[district]):
            _walk(graph, state, journal, free, district, heating)
        free[district] = 0
        left -= state.loads[district]


@inner
def _walk(graph: Graph, state: State, journal: _Journal, free: Ints, district: int, heating: _Heating) -> None:
    """Heat and cool one boundary, hotter each cycle, and end in the cheapest of the states that missed least."""
    for v in range(len(state.labels)):
        if state.labels[v] == district:
            enlist(state, v)
            for arc in range(graph.first[v], graph.edge_end[v]):
                enlist(state, graph.heads[arc])
    best_miss = _miss(state, district, state.loads[district])
    regret = 0.0
    cycles, cold, hot = heating
    cycle = 0
    last_cycle = cycles
    while cycle < last_cycle and not state.stop[0]:
        cycle += 1
        peak = cold + (hot - cold) * cycle / cycles
        for done in range(SETTLING.passes_per_cycle):
            temperature = peak + (cold - peak) * done / SETTLING.passes_per_cycle
            best_miss, regret = _one_pass(graph, state, journal, free, district, temperature, best_miss, regret)
        if best_miss == 0:
            last_cycle = min(last_cycle, cycle + cycle // 2 + 2)  # a later hit may be cheaper
    for index in range(journal.length[0]):
        v = journal.vertices[index]
        relabel(graph, state, v, journal.labels[v])
    _forget(journal)
    while state.counters[LISTED]:
        delist(state, state.counters[LISTED] - 1)


@inner
def _one_pass(
    graph: Graph,
    state: State,
    journal: _Journal,
    free: Ints,
    district: int,
    temperature: float,
    best_miss: float,
    regret: float,
) -> tuple[float, float]:
    """`regret` is how much more the present state costs than the best, counting the other districts' penalties."""
    state.counters[WORK] += state.counters[LISTED]
    for _ in range(state.counters[LISTED]):
        index = below(state.random, state.counters[LISTED])
        v = state.boundary[index]
        source = state.labels[v]
        target = _partner(graph, state, free, district, v)
        if target < 0:
            delist(state, index)
            continue
        load = state.loads[district]
        sign = 1 if target == district else -1
        allowed = -temperature * math.log(uniform(state.random))
        estimate = lone_cost_change(graph, state, v, target) + penalty_change(state, source, target, graph.weights[v])
        miss = _miss(state, district, load + sign * graph.weights[v])
        if estimate > allowed and (miss, regret + estimate) >= (best_miss, 0.0):
            continue
        count = gather(graph, state, v)
        if count == 0:
            continue
        weight, change = measure(graph, state, count, target)
        energy = change + penalty_change(state, source, target, weight)
        own = penalty(state, district, load + sign * weight) - penalty(state, district, load)
        miss = _miss(state, district, load + sign * weight)
        if (miss, regret + energy - own) < (best_miss, -1e-6):
            best_miss = miss
            regret = 0.0
            _forget(journal)
        elif energy <= allowed:
            regret += energy - own
            _remember(state, journal, count)
        else:
            continue
        apply(graph, state, count, target)
    return best_miss, regret


@inner
def _partner(graph: Graph, state: State, free: Ints, district: int, v: int) -> int:
    """Where v can go in a move between this district and a free one, or -1."""
    chosen = -1
    seen = 0
    if free[state.labels[v]]:
        for arc in range(graph.first[v], graph.edge_end[v]):
            other = state.labels[graph.heads[arc]]
            if free[other] and other != chosen and (other == district) != (state.labels[v] == district):
                seen += 1
                if seen == 1 or below(state.random, seen) == 0:
                    chosen = other
    return chosen


@inner
def _miss(state: State, district: int, load: int) -> float:
    return max(state.low[district] - load, load - state.high[district], 0.0)


@inner
def _remember(state: State, journal: _Journal, count: int) -> None:
    for index in range(count):
        v = state.moving[index]
        if journal.labels[v] < 0:
            journal.labels[v] = state.labels[v]
            journal.vertices[journal.length[0]] = v
            journal.length[0] += 1


@inner
def _forget(journal: _Journal) -> None:
    for index in range(journal.length[0]):
        journal.labels[journal.vertices[index]] = -1
    journal.length[0] = 0
