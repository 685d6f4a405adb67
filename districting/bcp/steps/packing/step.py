"""Narrow the gap from both sides by set packing: lower the bound, and raise the lightest district."""

from functools import cache

from districting._arrays import Ints
from districting.bcp.graphs.graph import common_factor, district_loads
from districting.bcp.parts.part import Part
from districting.bcp.proofs.bounds import Bound
from districting.bcp.steps.packing.exhaust import exhaust
from districting.bcp.steps.packing.groups import lift
from districting.bcp.steps.packing.partial import lawful
from districting.bcp.steps.packing.prices import prices_for
from districting.bcp.steps.packing.tuning import GAP
from districting.bcp.steps.step import Context, Result


class Packing:
    def supports(self, part: Part) -> bool:
        is_small = part.graph.n <= min(GAP.most_units, GAP.most_units_per_district * part.k)
        return part.tolerated is None and is_small and part.k >= GAP.fewest_districts

    def run(self, part: Part, work: int, context: Context) -> Result:
        gap = _Gap(part, work, context)
        for share in GAP.rounds:
            before = gap.bound - gap.lightest
            gap.lower_bound(int(share * work * GAP.for_the_bound))
            gap.raise_plan(int(share * work))
            context.progress(share, gap.best)
        if gap.is_nearly_lifted:
            gap.raise_plan(work)
        bound = Bound(gap.bound * gap.unit, "set packing over connected districts")
        return Result(gap.best, bound, found_at=gap.found_at, still_gaining=gap.bound - gap.lightest < before)


class _Gap:
    """Weights are counted in their common factor.

    Bounds come from the graph without its constraints, and so hold under any. Plans are drawn with them.
    """

    def __init__(self, part: Part, work: int, context: Context) -> None:
        self.unit = common_factor(part.graph)
        self.bound = part.bound.value // self.unit
        self.best = part.labels
        self.found_at: float | None = None
        self._labels = part.labels
        self._k = part.k
        self._graph = part.graph._replace(weights=part.graph.weights // self.unit)
        self._relaxed = self._graph.unconstrained()
        self._rng = context.rng
        self._stop = context.stop
        self._prices = cache(lambda low: prices_for(self._relaxed, low, work=work, stop=self._stop.flag))

    @property
    def lightest(self) -> int:
        return int(district_loads(self._graph, self._labels, self._k).min())

    @property
    def is_nearly_lifted(self) -> bool:
        """Whether most of the districts that were lightest in the best plan have been lifted since."""
        before, now = (
            district_loads(self._graph, plan, self._k) == self.lightest for plan in (self.best, self._labels)
        )
        return bool(now.sum() < GAP.nearly_lifted * before.sum())

    def lower_bound(self, work: int) -> None:
        """Rule out weights from the top, in strides that grow while that succeeds."""
        stride = 1
        doubtful = self.lightest
        while doubtful < self.bound and not self._stop.due:
            low = max(doubtful + 1, self.bound + 1 - stride)
            allowed = work if low == self.bound else int(work * GAP.for_a_long_stride)
            plan, is_sure = exhaust(self._relaxed, self._k, low, self._prices(low), work=allowed, stop=self._stop.flag)
            if is_sure:
                self.bound = low - 1
                stride *= 2
                continue
            if plan is not None and (plan := lawful(self._graph, plan, self._labels)) is not None:
                self._take(plan)
            stride = 1
            doubtful = max(low, self.lightest)

    def raise_plan(self, work: int) -> None:
        """Ask for half of what is missing, and for less after a failure."""
        hope = self.bound
        stop = self._stop.flag
        while self.lightest < hope and work > 0 and not stop[0]:
            low = (self.lightest + hope + 1) // 2
            allowed = work if low == self.lightest + 1 else int(work * GAP.for_a_leap) + 1
            plan, spent = lift(
                self._graph, self._labels, low, self._prices(low), work=allowed, rng=self._rng, stop=stop
            )
            self._take(plan)
            work -= spent
            if self.lightest < low:
                hope = low - 1

    def _take(self, plan: Ints) -> None:
        """A plan with fewer light districts is a better start, even while its lightest is no heavier."""
        before = self.lightest
        self._labels = plan
        if self.lightest > before:
            self.best = plan
            self.found_at = self._stop.elapsed
