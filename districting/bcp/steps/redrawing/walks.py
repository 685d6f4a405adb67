"""Many moves: towards a window, or towards shorter boundaries within one."""

from collections.abc import Iterator

import numpy as np

from districting._arrays import Ints
from districting.bcp.graphs.graph import Graph
from districting.bcp.model.window import Window
from districting.bcp.steps.redrawing.move import Walk, redraw
from districting.bcp.steps.redrawing.nodes import Scratch
from districting.bcp.steps.redrawing.splits import NodeGroup
from districting.bcp.steps.redrawing.tuning import REDRAWING


class Redrawer:
    """`work` counts steps of enumeration, over all of its walks."""

    def __init__(self, graph: Graph, k: int, rng: np.random.Generator, stop: Ints) -> None:
        self.k = k
        self.work = 0
        self._rng = rng
        self._stop = stop
        self._scratch = Scratch.of_size(graph.n, rng)
        self._group = NodeGroup.empty(len(graph.terms.limits.low) if graph.terms.limits else 0)

    def mend(self, graph: Graph, labels: Ints, window: Window, *, patience: int, end: int) -> Ints:
        """The plan that came nearest to the window, by the `end` of the work or of the `patience` since a gain.

        A district that stays outside grows dearer, until it pays to hand its miss to a neighbour. So a shortfall
        travels away from where it has been, and in the end meets a surplus.
        """
        walk = Walk.of(graph, labels, self.k, window)
        rng = self._rng
        misses = walk.misses()
        nearest = (misses.max(), misses.sum())
        gained = self.work
        while nearest[0] and self.work < min(end, gained + patience) and not self._stop[0]:
            walk.prices[:] = walk.prices**REDRAWING.price_decay * np.where(misses, REDRAWING.price_rise, 1)
            for district in np.flatnonzero(misses).tolist():
                if misses[district] and self.work < end and not self._stop[0]:
                    is_kicked = rng.random() < REDRAWING.kick_chance
                    self._move(
                        graph,
                        walk,
                        district,
                        REDRAWING.kick_slack * walk.prices[district] * misses[district] * is_kicked,
                    )
                    misses = walk.misses()
                    if (misses.max(), misses.sum()) < nearest:
                        labels = walk.labels.copy()
                        nearest = (misses.max(), misses.sum())
                        gained = self.work
        return labels

    def shorten(self, graph: Graph, labels: Ints, window: Window) -> Iterator[Ints]:
        """The plan after each move for every district. No move lengthens the boundaries or leaves the window."""
        walk = Walk.of(graph, labels, self.k, window)
        while not self._stop[0]:
            for district in self._rng.permutation(self.k).tolist():
                if not self._stop[0]:
                    self._move(graph, walk, district, 0.0)
            yield walk.labels.copy()

    def _move(self, graph: Graph, walk: Walk, district: int, slack: float) -> None:
        size, singles = self._rng.random(2)
        k = min(self.k, REDRAWING.group_sizes[int(size * len(REDRAWING.group_sizes))])
        fewest, most = REDRAWING.singles
        singles = int(fewest + singles * (most - fewest))
        self.work += REDRAWING.move_work + redraw(graph, walk, self._scratch, self._group, district, k, singles, slack)
