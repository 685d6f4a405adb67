"""A `Part` for each connected graph, and other ways to share the districts out when these fall short."""

from collections.abc import Callable, Sequence

import numpy as np

from districting._arrays import Ints
from districting.bcp.graphs.fixed import TangledError
from districting.bcp.graphs.folding import with_largest_current
from districting.bcp.graphs.graph import Graph, district_loads
from districting.bcp.model.stop import Stop
from districting.bcp.model.tolerance import Tolerance
from districting.bcp.model.window import Window
from districting.bcp.parts.apportion import Apportionment
from districting.bcp.parts.outliers import tolerate
from districting.bcp.parts.part import Part
from districting.bcp.parts.tuning import PARTS
from districting.bcp.proofs.bounds import Bound
from districting.bcp.proofs.enumeration import MOST_VERTICES, Enumerated, enumerate_within

Balance = Callable[[Part], None]
"""Draws and balances a part."""


class Sharing:
    """`parts` hold the plan. `nearest` is the tolerated window, or the narrowest that no bound rules out.

    On the ground, that is widened by some `room`: the last of a missed tolerance is not worth any district's shape.
    """

    def __init__(self, graphs: Sequence[Graph], k: int, percent: float | None, stop: Stop) -> None:
        self._stop = stop
        self._shares = Apportionment(graphs, k)
        self.total = sum(self._shares.totals)
        self.tolerance = None if percent is None else Tolerance(self.total, k, percent)
        self._window = None if self.tolerance is None else self.tolerance.window
        self.tolerance_refuted = False
        self.room = int(PARTS.room * self.total * (percent or 0) / 100) if graphs[0].is_on_ground else 0
        self.nearest = Window(0, self.total)
        counts = self._shares.preferred(self._window)
        if self.tolerance is not None:
            self.nearest = self._nearest_window(self.tolerance, counts)
            counts = self._shares.fitting(self.nearest, counts)[0] or counts
        self._made: dict[tuple[int, int], Part] = {}
        self._spare_work = 1.0  # other share-outs may take as much work again as the first
        self.parts = [self._make(*case) for case in enumerate(counts)]

    @property
    def loads(self) -> Ints:
        return np.concatenate([part.loads for part in self.parts])

    @property
    def bound(self) -> Bound:
        known = {case: part.bound for case, part in self._made.items()}
        return self._shares.bound([part.k for part in self.parts], known)

    @property
    def may_improve(self) -> bool:
        """A guess: the work ran out amid gains, or what is missing is so little that a lucky sum would supply it."""
        lightest = self.loads.min()
        for part in self.parts:
            if self._window is None:
                missing = (part.bound.value - lightest) * (part.loads.min() == lightest)
            else:
                missing = 0 if part.is_within_tolerance else (part.tolerated or self.nearest).misses(part.loads).max()
            typical = part.whole.weights.mean()
            if missing > 0 and (part.still_gaining or missing <= PARTS.lucky_sum * typical):
                return not self.tolerance_refuted
        return False

    def refit(self, window: Window, balance: Balance, steps: int) -> tuple[bool, bool]:
        """Move to a plan within the window, at any share-out. Say whether there is one, and whether that is sure."""
        plans: dict[tuple[int, int], Enumerated] = {}

        def fits(index: int, count: int) -> bool:
            if (index, count) not in plans:
                part = self._made.get((index, count)) or self._try(index, count, balance)
                plans[index, count] = self._plan_within(part, window, steps) if part else Enumerated(None, False)
            return plans[index, count].labels is not None

        counts, complete = self._shares.fitting(window, [part.k for part in self.parts], fits)
        if counts is None:
            return False, complete and all(plan.complete for plan in plans.values())
        self.parts = [self._made[case] for case in enumerate(counts)]
        for case, part in zip(enumerate(counts), self.parts, strict=True):
            if not window.holds(part.loads) and (labels := plans[case].labels) is not None:
                part.view_whole(self._window or Window.around(district_loads(part.whole, labels, part.k)), labels)
                part.seconds_to_objective = self._stop.elapsed
        return True, True

    def _plan_within(self, part: Part, window: Window, steps: int) -> Enumerated:
        """Any plan of the whole graph within the window: the part's own, if that will do."""
        if window.holds(part.loads):
            return Enumerated(part.whole_labels, True)
        if part.k == 1 or part.bound.value < window.low:
            return Enumerated(None, True)
        return enumerate_within(part.whole, part.k, window, raise_lightest=True, steps=steps, stop=self._stop.flag)

    def _make(self, index: int, count: int) -> Part:
        graph = with_largest_current(self._shares.parts[index], count)
        part = Part(graph, count, self._shares.bound_at(index, count), share=count / self._shares.k)
        if self.tolerance is not None:
            tolerate(part, self.tolerance, self.nearest)
        self._made[index, count] = part
        return part

    def _try(self, index: int, count: int, balance: Balance) -> Part | None:
        is_large = self._shares.parts[index].n > MOST_VERTICES
        if self._stop.due or (is_large and self._spare_work <= 0):
            return None
        part = self._make(index, count)
        self._spare_work -= part.share * is_large
        try:
            balance(part)
        except TangledError:
            del self._made[index, count]
            return None
        return part

    def _nearest_window(self, tolerance: Tolerance, counts: list[int]) -> Window:
        def is_open(window: Window) -> bool:
            return self._shares.fitting(window, counts) != (None, True)

        if is_open(tolerance.window):
            return tolerance.window
        impossible = -1
        possible = self.total * tolerance.k
        while possible - impossible > 1:
            middle = (impossible + possible) // 2
            impossible, possible = (impossible, middle) if is_open(tolerance.window_at(middle)) else (middle, possible)
        return tolerance.window_at(possible + self.room)
