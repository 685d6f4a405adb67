"""One connected graph, with the best plan and the best bound so far."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.graphs.contraction import coarse_labels, contract
from districting.bcp.graphs.cut_vertices import absorb_hanging, search_tree
from districting.bcp.graphs.graph import Graph, district_loads
from districting.bcp.model.window import Window
from districting.bcp.parts.tuning import PARTS
from districting.bcp.proofs.bounds import Bound, tightest


class Part:
    """`share` is its part of the whole instance's work. Steps only read it; the schedule gives it their results.

    Steps see `graph`, which `labels` are for. That is the `whole` graph, unless districts that cannot meet a tolerance
    are set aside: then each of those is one vertex that fills a district.
    """

    def __init__(self, graph: Graph, k: int, bound: Bound, *, share: float = 1.0) -> None:
        self.whole = graph
        self.k = k
        self.bound = bound
        self.share = share
        self.tolerated: Window | None = None
        self.seconds_to_objective = 0.0
        self.still_gaining = False
        """Whether the work on balance ran out before its gains did."""
        self.history: list[tuple[object, bool]] = []
        """Each step that has run, and whether it changed the plan."""
        self._labels: Ints | None
        self.view_whole(None, None)

    @property
    def has_plan(self) -> bool:
        return self._labels is not None

    @property
    def labels(self) -> Ints:
        assert self._labels is not None
        return self._labels

    @property
    def whole_labels(self) -> Ints:
        return self.labels[self._merged]

    @property
    def loads(self) -> Ints:
        return self.loads_of(self.labels)

    @property
    def proven(self) -> bool:
        return int(self.loads.min()) >= self.bound.value

    @property
    def is_within_tolerance(self) -> bool:
        return self.tolerated is not None and self.tolerated.holds(district_loads(self.graph, self.labels, self.k))

    @property
    def has_few_units(self) -> bool:
        return self.graph.n < PARTS.few_units * self.k

    def loads_of(self, labels: Ints) -> Ints:
        """The true weights of a plan's districts, with those that are set aside."""
        return district_loads(self.whole, labels[self._merged], self.k)

    def imbalance(self, labels: Ints) -> tuple[int, ...]:
        """Lower is better. A plan that misses the tolerated window is better the nearer it comes, from either side."""
        loads = district_loads(self.graph, labels, self.k)
        if self.tolerated is None:
            return -int(loads.min()), int(loads.max())
        low, high = self.tolerated
        misses = self.tolerated.misses(loads)
        return int(misses.max()), int(misses.sum()), max(0, low - int(loads.min())), max(0, int(loads.max()) - high)

    def better(self, old: Ints, new: Ints) -> Ints:
        """The better balanced of two plans, or else the cheaper, or else the old one."""
        return min(old, new, key=lambda plan: (*self.imbalance(plan), self.graph.cost(plan)))

    def clusters(self, lightest: int) -> Ints:
        """Sets of vertices that no plan splits, if all its districts weigh `lightest`."""
        if self.graph.has_fixed and not self.has_plan:  # a dead end may have to be a district, however light
            return np.arange(self.graph.n)
        return absorb_hanging(self.graph, self._tree, lightest)

    def keep(self, labels: Ints, found_at: float) -> bool:
        """Take this plan unless it is less balanced. Say whether the plan has changed."""
        old = self._labels
        if old is not None and (np.array_equal(old, labels) or self.imbalance(old) < self.imbalance(labels)):
            return False
        if old is None or self.loads_of(old).min() != self.loads_of(labels).min():
            self.seconds_to_objective = found_at
        self._labels = labels
        return True

    def tighten(self, bound: Bound) -> None:
        self.bound = tightest(self.bound, bound)

    def view_whole(self, tolerated: Window | None, labels: Ints | None) -> None:
        """Set nothing aside, and start again from this plan of the whole graph, or from none."""
        self._view(self.whole, np.arange(self.whole.n), tolerated, labels)

    def set_aside(self, sets: Ints, tolerated: Window, labels: Ints | None) -> None:
        """Make each set a full district. `sets` numbers connected sets of the whole graph, and is -1 elsewhere."""
        merged = np.unique(np.where(sets < 0, np.arange(len(sets)), len(sets) + sets), return_inverse=True)[1]
        graph = contract(self.whole, merged)
        tolerated = Window(tolerated.low, max(1, tolerated.high))
        graph.weights[merged[sets >= 0]] = tolerated.high
        self._view(graph, merged, tolerated, None if labels is None else coarse_labels(labels, merged))

    def _view(self, graph: Graph, merged: Ints, tolerated: Window | None, labels: Ints | None) -> None:
        self.graph = graph
        self.tolerated = tolerated
        self._merged = merged
        self._tree = search_tree(graph)
        self._labels = np.zeros_like(graph.weights) if self.k == 1 else labels
