"""Many steps: towards a window, or towards shorter boundaries within one."""

from collections.abc import Iterator

import numpy as np

from districting._arrays import Ints
from districting.bcp.model.graph import Graph
from districting.bcp.steps.annealing.target import Window
from districting.bcp.steps.redrawing.move import Walk, redraw
from districting.bcp.steps.redrawing.nodes import Scratch
from districting.bcp.steps.redrawing.splits import Group

GROUP_SIZES = (2, 2, 3, 3, 4)
SINGLES = (14, 45)
"""The range of the number of vertices that may move by themselves in a step."""
CALL_WORK = 500
PRICE_RISE, PRICE_DECAY = 1.1, 0.98
# A kick forces a change, at up to this many times the miss. A stir redraws districts that miss nothing.
KICK_CHANCE, KICK_SLACK, STIR_CHANCE = 0.04, 20, 0.2


class Redrawer:
    """`work` counts steps of enumeration, over all of its walks."""

    def __init__(self, k: int, n: int, rng: np.random.Generator, stop: Ints) -> None:
        self.k, self.work = k, 0
        self._rng, self._stop, self._scratch, self._group = rng, stop, Scratch.of_size(n, rng), Group.empty()

    def mend(self, graph: Graph, labels: Ints, window: Window, *, patience: int, end: int) -> Ints:
        """The plan that came nearest to the window, by the `end` of the work or of the `patience` since a gain.

        A district that stays outside grows dearer, until it pays to hand its miss to a neighbour. So a shortfall
        travels away from where it has been, and in the end meets a surplus.
        """
        walk, rng = Walk.of(graph, labels, self.k, window), self._rng
        misses = walk.misses()
        nearest, gained = (misses.max(), misses.sum()), self.work
        while nearest[0] and self.work < min(end, gained + patience) and not self._stop[0]:
            walk.prices[:] = walk.prices**PRICE_DECAY * np.where(misses, PRICE_RISE, 1)
            for district in np.flatnonzero(misses).tolist():
                if misses[district] and self.work < end and not self._stop[0]:
                    is_kicked = rng.random() < KICK_CHANCE
                    self._step(graph, walk, district, KICK_SLACK * walk.prices[district] * misses[district] * is_kicked)
                    if rng.random() < STIR_CHANCE and not graph.move_costs.any():
                        self._step(graph, walk, int(rng.integers(self.k)), 0.0)
                    misses = walk.misses()
                    if (misses.max(), misses.sum()) < nearest:
                        labels, nearest, gained = walk.labels.copy(), (misses.max(), misses.sum()), self.work
        return labels

    def shorten(self, graph: Graph, labels: Ints, window: Window) -> Iterator[Ints]:
        """The plan after each step for every district. No step lengthens the boundaries or leaves the window."""
        walk = Walk.of(graph, labels, self.k, window)
        while not self._stop[0]:
            for district in self._rng.permutation(self.k).tolist():
                if not self._stop[0]:
                    self._step(graph, walk, district, 0.0)
            yield walk.labels.copy()

    def _step(self, graph: Graph, walk: Walk, district: int, slack: float) -> None:
        size, singles = self._rng.random(2)
        k = min(self.k, GROUP_SIZES[int(size * len(GROUP_SIZES))])
        singles = int(SINGLES[0] + singles * (SINGLES[1] - SINGLES[0]))
        self.work += CALL_WORK + redraw(graph, walk, self._scratch, self._group, district, k, singles, slack)
