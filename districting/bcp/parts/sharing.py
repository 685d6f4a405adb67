"""A territory for each separate part, and other ways to share the districts out when these fall short."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor

import numpy as np

from districting._arrays import Ints
from districting.bcp.model.folding import with_largest_current
from districting.bcp.model.graph import Graph
from districting.bcp.model.settings import Settings
from districting.bcp.model.stop import Stop
from districting.bcp.model.tolerance import Tolerance, within
from districting.bcp.parts.apportion import Apportionment
from districting.bcp.parts.part import Territory
from districting.bcp.proofs.bounds import Bound
from districting.bcp.proofs.enumeration import MOST_VERTICES
from districting.bcp.steps.annealing.join import TangledError
from districting.bcp.steps.annealing.target import Window
from districting.bcp.steps.enumerating import plan_within

LUCKY_SUM = 0.25
"""As a share of the mean unit's weight."""


class Sharing:
    """`territories` is the plan. `nearest` is the tolerated window, or the narrowest that no bound rules out."""

    def __init__(self, parts: Sequence[Graph], k: int, settings: Settings, stop: Stop, pool: Executor) -> None:
        self.settings, self.stop, self._pool = settings, stop, pool
        self._shares = Apportionment(parts, k)
        self.total = sum(self._shares.totals)
        self.tolerance = None if settings.tolerance is None else Tolerance(self.total, k, settings.tolerance)
        self._window = None if self.tolerance is None else self.tolerance.window
        self.tolerance_refuted = False
        self.nearest = Window(0, self.total)
        counts = self._shares.preferred(self._window)
        if self.tolerance is not None:
            self.nearest = self._nearest_window(self.tolerance, counts)
            counts = self._shares.fitting(self.nearest, counts)[0] or counts
        self._made: dict[tuple[int, int], Territory] = {}
        self._spare_work = 1.0  # other share-outs may take as much work again as the first
        self.territories = [self._make(*case) for case in enumerate(counts)]

    @property
    def loads(self) -> Ints:
        return np.concatenate([territory.loads for territory in self.territories])

    @property
    def bound(self) -> Bound:
        known = {case: territory.bound for case, territory in self._made.items()}
        return self._shares.bound([territory.k for territory in self.territories], known)

    @property
    def may_improve(self) -> bool:
        """A guess: the work ran out amid gains, or what is missing is so little that a lucky sum would supply it."""
        lightest = self.loads.min()
        for part in self.territories:
            if self._window is None:
                missing = (part.bound.value - lightest) * (part.loads.min() == lightest)
            else:
                low, high = part.tolerated or self.nearest
                missing = 0 if part.tolerable else max(low - part.loads.min(), part.loads.max() - high)
            typical = part.whole.weights.mean()
            if missing > 0 and (part.still_gaining or missing <= LUCKY_SUM * typical):
                return not self.tolerance_refuted
        return False

    def refit(self, window: Window, balance: Callable[[Territory], None], steps: int) -> tuple[bool, bool]:
        """Move to a plan within the window, at any share-out. Say whether there is one, and whether that is sure."""
        plans: dict[tuple[int, int], Ints | None] = {}
        doubts = []

        def fits(part: int, count: int) -> bool:
            if (part, count) not in plans:
                territory = self._made.get((part, count)) or self._try(part, count, balance)
                plans[part, count], sure = (None, False) if territory is None else plan_within(territory, window, steps)
                doubts.append(not sure)
            return plans[part, count] is not None

        counts, complete = self._shares.fitting(window, [territory.k for territory in self.territories], fits)
        if counts is None:
            return False, complete and not any(doubts)
        self.territories = [self._made[case] for case in enumerate(counts)]
        for case, territory in zip(enumerate(counts), self.territories, strict=True):
            if not within(territory.loads, window) and (labels := plans[case]) is not None:
                territory.adopt(labels, self._window)
        return True, True

    def _make(self, part: int, count: int) -> Territory:
        graph, share = with_largest_current(self._shares.parts[part], count), count / self._shares.k
        bound = self._shares.bound_at(part, count)
        made = Territory(graph, count, bound, share=share, settings=self.settings, stop=self.stop, pool=self._pool)
        if self.tolerance is not None:
            made.tolerate(self.tolerance, self.nearest)
        self._made[part, count] = made
        return made

    def _try(self, part: int, count: int, balance: Callable[[Territory], None]) -> Territory | None:
        is_large = len(self._shares.parts[part].weights) > MOST_VERTICES
        if self.stop.due or (is_large and self._spare_work <= 0):
            return None
        territory = self._make(part, count)
        self._spare_work -= territory.share * is_large
        try:
            territory.search(budget=0)
        except TangledError:
            del self._made[part, count]
            return None
        balance(territory)
        return territory

    def _nearest_window(self, tolerance: Tolerance, counts: list[int]) -> Window:
        def is_open(window: Window) -> bool:
            return self._shares.fitting(window, counts) != (None, True)

        if is_open(tolerance.window):
            return tolerance.window
        impossible, possible = -1, self.total * tolerance.k
        while possible - impossible > 1:
            middle = (impossible + possible) // 2
            impossible, possible = (impossible, middle) if is_open(tolerance.window_at(middle)) else (middle, possible)
        return tolerance.window_at(possible)
