"""Simulated annealing of all boundaries at once, with balance as an augmented Lagrangian."""

import math

from districting.bcp.compiled.kernels import inner, kernel
from districting.bcp.compiled.random import below, uniform
from districting.bcp.graphs.graph import Graph
from districting.bcp.steps.annealing.extras import likely_pattern_gain, pattern_change, update_extra_prices
from districting.bcp.steps.annealing.moves import apply, gather, lone_cost_change, measure
from districting.bcp.steps.annealing.state import LISTED, WORK, State, delist, enlist, penalty_change
from districting.bcp.steps.annealing.tuning import MOVES


@kernel
def anneal(graph: Graph, state: State, passes: int, hot: float, cold: float, stiffening: float) -> None:
    """Cool from `hot` to `cold`, while the penalties grow by the factor `stiffening`."""
    for v in range(len(state.labels)):
        enlist(state, v)
    for done in range(passes):
        if state.stop[0]:
            return
        _one_pass(graph, state, hot * (cold / hot) ** (done / passes))
        _update_prices(state, stiffening ** (1 / passes))


@inner
def _one_pass(graph: Graph, state: State, temperature: float) -> None:
    state.counters[WORK] += state.counters[LISTED]
    for _ in range(state.counters[LISTED]):
        index = below(state.random, state.counters[LISTED])
        v = state.boundary[index]
        source = state.labels[v]
        target = _district_beside(graph, state, v)
        if target < 0:
            delist(state, index)
            continue
        estimate = lone_cost_change(graph, state, v, target) + penalty_change(state, source, target, graph.weights[v])
        if estimate > MOVES.hopeless * temperature:
            continue
        allowed = -temperature * math.log(uniform(state.random))
        if estimate > allowed:
            continue
        patterns = pattern_change(state.extras, state.labels, v, target)
        if estimate + likely_pattern_gain(state.extras, v) + patterns > allowed:
            continue
        count = gather(graph, state, v)
        if count:
            weight, change = measure(graph, state, count, target)
            if change + penalty_change(state, source, target, weight) <= allowed:
                apply(graph, state, count, target)


@inner
def _district_beside(graph: Graph, state: State, v: int) -> int:
    """A random other district that v has an edge to, or -1."""
    chosen = -1
    seen = 0
    for arc in range(graph.first[v], graph.edge_end[v]):
        other = state.labels[graph.heads[arc]]
        if other != state.labels[v] and other != chosen:
            seen += 1
            if seen == 1 or below(state.random, seen) == 0:
                chosen = other
    return chosen


@inner
def _update_prices(state: State, stiffening: float) -> None:
    """A district that stays heavy is made to look heavier still, so that soft penalties reach balance."""
    for district in range(len(state.loads)):
        shifted = state.loads[district] + state.shift[district]
        excess = shifted - min(max(shifted, state.low[district]), state.high[district])
        state.shift[district] += MOVES.price_rate * (excess - state.shift[district])
        state.shift[district] /= stiffening
        state.stiffness[district] *= stiffening
        update_extra_prices(state.extras, district, MOVES.price_rate, stiffening)
