"""The one move: a boundary vertex changes district, and takes along whatever it alone kept attached."""

from districting.bcp.compiled.kernels import inner
from districting.bcp.graphs.graph import Graph
from districting.bcp.steps.annealing.extras import (
    extra_change,
    form_change,
    likely_pattern_gain,
    move_amounts,
    pattern_change,
)
from districting.bcp.steps.annealing.state import STAMP, WORK, State, enlist
from districting.bcp.steps.annealing.tuning import MOVES


@inner
def lone_cost_change(graph: Graph, state: State, v: int, target: int) -> float:
    """The change in cost if v moved by itself, taking a hopeful view of patterns, which are slow to match."""
    state.moving[0] = v
    extra = extra_change(state.extras, state.moving, 1, state.labels[v], target) - likely_pattern_gain(state.extras, v)
    return (
        _plain_change(graph, state, v, target)
        + extra
        + form_change(state.extras, graph, state.labels, state.moving, 1, target)
    )


@inner
def _plain_change(graph: Graph, state: State, v: int, target: int) -> int:
    source = state.labels[v]
    change = graph.move_costs[v] * (int(graph.current[v] == source) - int(graph.current[v] == target))
    for arc in range(graph.first[v], graph.first[v + 1]):
        other = state.labels[graph.heads[arc]]
        change += graph.costs[arc] * (int(other == source) - int(other == target))
    return change


@inner
def gather(graph: Graph, state: State, v: int) -> int:
    """Put v and the pieces that its leaving cuts off in `state.moving`. Return their number, or 0 to refuse."""
    reached = _search_around(graph, state, v) if graph.fixed[v] < 0 else 0
    if reached == 0:
        return 0
    state.moving[0] = v
    count = 1
    stations = graph.stations[v]
    for index in range(reached):
        u = state.queue[index]
        if state.pending[_leader(state, u)] == 0:
            if graph.fixed[u] >= 0:
                return 0
            state.moving[count] = u
            count += 1
            stations += graph.stations[u]
    return count if stations < state.stations[state.labels[v]] else 0


@inner
def measure(graph: Graph, state: State, count: int, target: int) -> tuple[int, float]:
    """The weight of the gathered vertices, and the change in cost if they moved."""
    source = state.labels[state.moving[0]]
    weight = change = 0
    for index in range(count):
        v = state.moving[index]
        weight += graph.weights[v]
        change += _plain_change(graph, state, v, target) + pattern_change(state.extras, state.labels, v, target)
        state.labels[v] = target
    for index in range(count):
        state.labels[state.moving[index]] = source
    extra = extra_change(state.extras, state.moving, count, source, target)
    return weight, change + extra + form_change(state.extras, graph, state.labels, state.moving, count, target)


@inner
def apply(graph: Graph, state: State, count: int, target: int) -> None:
    for index in range(count):
        relabel(graph, state, state.moving[index], target)
    v = state.moving[0]
    for arc in range(graph.first[v], graph.edge_end[v]):
        enlist(state, graph.heads[arc])
    for index in range(1, count):
        enlist(state, state.moving[index])


@inner
def relabel(graph: Graph, state: State, v: int, target: int) -> None:
    source = state.labels[v]
    state.labels[v] = target
    state.loads[source] -= graph.weights[v]
    state.loads[target] += graph.weights[v]
    state.stations[source] -= graph.stations[v]
    state.stations[target] += graph.stations[v]
    move_amounts(state.extras, graph, state.labels, v, source, target)


@inner
def _search_around(graph: Graph, state: State, v: int) -> int:
    """Search v's district from all of v's neighbours at once, until one search is left open.

    Searches that meet merge. One that runs dry has found a piece that hangs off v, and is left with nothing
    pending. Return the number of vertices queued, or 0 if v is alone or the limit is passed.
    """
    state.counters[STAMP] += 1
    stamp = state.counters[STAMP]
    district = state.labels[v]
    end = 0
    for arc in range(graph.first[v], graph.edge_end[v]):
        u = graph.heads[arc]
        if state.labels[u] == district:
            state.stamps[u] = stamp
            state.leaders[u] = u
            state.pending[u] = 1
            state.queue[end] = u
            end += 1
    searches = end
    done = 0
    limit = MOVES.search_limit + end
    while searches > 1 and done < limit:
        u = state.queue[done]
        done += 1
        leader = _leader(state, u)
        for arc in range(graph.first[u], graph.edge_end[u]):
            x = graph.heads[arc]
            if state.labels[x] != district or x == v:
                continue
            if state.stamps[x] != stamp:
                state.stamps[x] = stamp
                state.leaders[x] = leader
                state.queue[end] = x
                state.pending[leader] += 1
                end += 1
                continue
            met = _leader(state, x)
            if met != leader:
                state.leaders[met] = leader
                state.pending[leader] += state.pending[met]
                searches -= 1
                if searches == 1:
                    state.counters[WORK] += done
                    return end
        state.pending[leader] -= 1
        searches -= state.pending[leader] == 0
    state.counters[WORK] += done
    return end if searches == 1 else 0


@inner
def _leader(state: State, u: int) -> int:
    while state.leaders[u] != u:
        state.leaders[u] = state.leaders[state.leaders[u]]
        u = state.leaders[u]
    return u
