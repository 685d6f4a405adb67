"""A partition under change, with the scratch space that the compiled moves need."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import inner
from districting.bcp.compiled.random import Random, seeded
from districting.bcp.graphs.graph import Graph, district_loads
from districting.bcp.steps.annealing.extras import Extras, extras_for
from districting.bcp.steps.annealing.scales import grain
from districting.bcp.steps.annealing.tuning import MOVES

# Places in State.counters.
STAMP, LISTED, WORK = range(3)


class State(NamedTuple):
    """Invariant: every district is connected by edges and holds a station, and `loads` and `stations` are its sums."""

    labels: Ints
    loads: Ints
    stations: Ints

    # A district pays stiffness * d^2, where d is how far load + shift lies outside [low, high].
    low: Floats
    high: Floats
    stiffness: Floats
    shift: Floats

    # The vertices that may lie on a boundary, and a flag for each vertex that is among them.
    boundary: Ints
    listed: Ints

    # The vertices of the move at hand, and the breadth-first searches that find them.
    moving: Ints
    stamps: Ints
    queue: Ints
    leaders: Ints
    pending: Ints

    counters: Ints
    random: Random
    stop: Ints
    extras: Extras | None


class Task:
    """The random numbers, the stop flag and the work count of one task. Its `allowance` is the work it aims at."""

    def __init__(self, rng: np.random.Generator, stop: Ints, allowance: int = 0, *, is_quick: bool = False) -> None:
        self.rng = rng
        self.stop = stop
        self.allowance = allowance
        self.is_quick = is_quick
        self.work = 0
        self._random = seeded(rng)

    @cached_property
    def _insistence(self) -> float:
        return float(np.exp(self.rng.uniform(*np.log(MOVES.insistence))))

    @cached_property
    def _firmness(self) -> float:
        return float(np.exp(self.rng.uniform(*np.log(MOVES.firmness))))

    def state(self, graph: Graph, labels: Ints, low: Floats, high: Floats, stiffness: float = 0.0) -> State:
        """`stiffness` is the penalty for being one typical vertex out of balance."""
        k = len(low)
        boundary, listed, moving, stamps, queue, leaders, pending = np.zeros((7, len(labels)), dtype=np.int64)
        insistence = self._insistence if graph.terms.limits else 0
        firmness = self._firmness if graph.terms.forms else 0
        return State(
            labels=labels.copy(),
            loads=district_loads(graph, labels, k),
            stations=np.bincount(labels, graph.stations, k).astype(np.int64),
            low=low.copy(),
            high=high.copy(),
            stiffness=stiffness / grain(graph, labels, k) ** 2,
            shift=np.zeros(k),
            boundary=boundary,
            listed=listed,
            moving=moving,
            stamps=stamps,
            queue=queue,
            leaders=leaders,
            pending=pending,
            counters=np.zeros(3, dtype=np.int64),
            random=self._random,
            stop=self.stop,
            extras=extras_for(graph, labels, k, stiffness, insistence, firmness),
        )

    def count(self, graph: Graph, state: State) -> None:
        """Add the vertices looked at in a state, by their degree, and an allowance for setting it up."""
        n = len(state.labels)
        work = (int(state.counters[WORK]) + 3 * n) * (len(graph.heads) + 5 * n) // (10 * n) + 2000
        self.work += work * 3 // 2 if graph.terms.guides else work
        self.work += sum(guide.work for guide in graph.terms.pulls)


@inner
def penalty(state: State, district: int, load: int) -> float:
    shifted = load + state.shift[district]
    outside = max(state.low[district] - shifted, shifted - state.high[district], 0.0)
    return state.stiffness[district] * outside * outside


@inner
def penalty_change(state: State, source: int, target: int, weight: int) -> float:
    before = penalty(state, source, state.loads[source]) + penalty(state, target, state.loads[target])
    after = penalty(state, source, state.loads[source] - weight) + penalty(state, target, state.loads[target] + weight)
    return after - before


@inner
def enlist(state: State, v: int) -> None:
    if not state.listed[v]:
        state.listed[v] = 1
        state.boundary[state.counters[LISTED]] = v
        state.counters[LISTED] += 1


@inner
def delist(state: State, index: int) -> None:
    state.counters[LISTED] -= 1
    state.listed[state.boundary[index]] = 0
    state.boundary[index] = state.boundary[state.counters[LISTED]]
