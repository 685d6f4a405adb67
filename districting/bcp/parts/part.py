"""One connected graph, with the best plan and the best bound so far."""

from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from districting._arrays import Ints
from districting.bcp.effort import compacting_work
from districting.bcp.model.cut_vertices import absorb_hanging, search_tree
from districting.bcp.model.fixed import aligned
from districting.bcp.model.graph import Graph, coarse_labels, contract, district_loads
from districting.bcp.model.settings import Settings
from districting.bcp.model.stop import Stop
from districting.bcp.model.tolerance import Tolerance
from districting.bcp.proofs.bounds import Bound, tightest
from districting.bcp.steps.annealing.aim import aim, true_rank, with_full_hot_spot
from districting.bcp.steps.annealing.search import Search
from districting.bcp.steps.annealing.target import Window
from districting.bcp.steps.rebalancing import rebalance
from districting.bcp.steps.restoring import restore


class Territory:
    """`share` is its part of the whole instance's work. `on_round` hears the share of a search done, and its loads.

    The search sees `graph`. That is the `whole` graph, unless districts that cannot meet a tolerance are set aside:
    then each of those is one vertex that fills a district. `offer` and `seen_labels` speak of `graph`.
    """

    def __init__(
        self, graph: Graph, k: int, bound: Bound, *, share: float, settings: Settings, stop: Stop, pool: Executor
    ) -> None:
        self.whole, self.k, self.bound = graph, k, bound
        self.share, self.settings, self.stop = share, settings, stop
        self._seed, self._pool = settings.seed, pool
        self.tolerated: Window | None = None
        self.seconds_to_objective = 0.0
        self.is_polished = False
        self.still_gaining = False
        """Whether the work on balance ran out before its gains did."""
        self.on_round: Callable[[float, Ints], None] = lambda done, loads: None
        self._labels: Ints | None
        self._view(graph, np.arange(len(graph.weights)), np.zeros_like(graph.weights) if k == 1 else None)

    @property
    def seen_labels(self) -> Ints:
        if self._labels is None:
            self.search(budget=0)
        assert self._labels is not None
        return self._labels

    @property
    def labels(self) -> Ints:
        return self.seen_labels[self._merged]

    @property
    def loads(self) -> Ints:
        return district_loads(self.whole, self.labels, self.k)

    @property
    def proven(self) -> bool:
        return int(self.loads.min()) >= self.bound.value

    @property
    def tolerable(self) -> bool:
        return true_rank(self.graph, self.seen_labels, self.k, self.tolerated).balanced

    def offer(self, labels: Ints, *, found_at: float | None = None, whatever_the_cost: bool = False) -> bool:
        """Keep these labels if they are better, or as well balanced `whatever_the_cost`. Say whether they were kept."""
        plan = aligned(self.graph, labels, self.k)
        if plan is None:
            return False
        if self._labels is not None:
            old, new = self._rank(self._labels), self._rank(plan)
            if old[:-1] < new[:-1] if whatever_the_cost else old <= new:
                return False
        lightest = None if self._labels is None else self.loads.min()
        self._labels = plan
        if self.loads.min() != lightest:
            self.seconds_to_objective = self.stop.elapsed if found_at is None else found_at
        return True

    def adopt(self, labels: Ints, tolerated: Window | None) -> None:
        """Take a plan of the whole graph that is better for all parts together. With no window, keep to its range."""
        self._view(self.whole, np.arange(len(labels)), labels)
        self.tolerated = tolerated or Window(int(self.loads.min()), int(self.loads.max()))
        self.seconds_to_objective = self.stop.elapsed

    def tighten(self, bound: Bound) -> None:
        self.bound = tightest(self.bound, bound)

    def tolerate(self, tolerance: Tolerance, nearest: Window) -> None:
        """Aim at the tolerance, or at what is left of it once each unit that is too heavy has a district."""
        clusters, window, total = self.clusters(nearest.low), tolerance.window, int(self.whole.weights.sum())
        weights = np.bincount(clusters, self.whole.weights).astype(np.int64)
        heavy = np.zeros(len(weights), dtype=np.bool_)
        if not window.low * self.k <= total <= window.high * self.k:
            window = tolerance.for_the_rest(total, self.k, nearest)
        while (more := heavy | (weights > window.high)).sum() in range(heavy.sum() + 1, self.k):
            heavy = more
            window = tolerance.for_the_rest(int(weights[~heavy].sum()), self.k - int(heavy.sum()), nearest)
        if window.low > self.bound.value:
            return  # a district is bound to be light, and which one shows only in a plan of exact balance
        self.tolerated = window
        if heavy.any() and np.count_nonzero(np.bincount(clusters, self.whole.stations)) >= self.k:
            self._set_aside(np.where(heavy[clusters], clusters, -1), window, None)

    def spare_outliers(self, tolerance: Tolerance, nearest: Window) -> None:
        """Leave the districts that miss the tolerance as they are, and let the others use it for their shape."""
        labels, outliers = self.labels, tolerance.outliers(self.loads)
        rest = self.loads[~outliers]
        window = tolerance.for_the_rest(int(rest.sum()), len(rest), nearest)
        window = window.widened_to(Window(int(rest.min()), int(rest.max())))
        self._set_aside(np.where(outliers[labels], labels, -1), window, labels)

    def compact(self) -> None:
        self.search(int(compacting_work(self.graph, self.k, self.share) * self.settings.effort), compacting=True)
        if self.graph.move_costs.any() and self.tolerated is not None and self.tolerable:
            self._labels = restore(self.graph, self.seen_labels, self.k, self.tolerated)

    def rebalance(self, window: Window) -> None:
        self.adopt(rebalance(self.whole, self.k, window, seed=self._seed, stop=self.stop, pool=self._pool), window)

    def clusters(self, lightest: int) -> Ints:
        if self.graph.has_fixed:  # a dead end may have to be a district, however light
            return np.arange(len(self.graph.weights))
        return absorb_hanging(self.graph, self._tree, lightest)

    def search(self, budget: int, *, compacting: bool = False) -> None:
        if self.k == 1 or (self._labels is not None and self.stop.due):
            return
        # Dead ends only slow the search down. The plan at hand must survive their removal, and so must the stations.
        lightest = self.bound.value if self.tolerated is None else self.tolerated.low
        if self._labels is not None:
            lightest = min(lightest, int(district_loads(self.graph, self._labels, self.k).min()))
        clusters = self.clusters(lightest if self.graph.stations.all() else 0)
        if clusters.max() + 1 < self.k:
            clusters = self.clusters(0)
        graph, window = aim(contract(self.graph, clusters), self.k, self.tolerated)
        start = None if self._labels is None else coarse_labels(self._labels, clusters)
        if compacting and start is not None and self.tolerated is None:
            graph = with_full_hot_spot(graph, start, self.k, hot_spot=int(clusters[self.graph.weights.argmax()]))
        search = Search(graph, self.k, window, start=start, seed=self._seed, stop=self.stop, pool=self._pool)
        self._seed += 1
        for work in search.compact(budget) if compacting else search.balance(budget):
            loads = district_loads(self.whole, search.labels[clusters][self._merged], self.k)
            self.on_round(min(1.0, work / budget), loads)
            self.still_gaining = self.still_gaining if compacting else work >= budget
        self.offer(search.labels[clusters], found_at=search.seconds_to_objective)

    def _rank(self, labels: Ints) -> tuple[int, ...]:
        """A plan that misses the tolerated window is better the nearer it comes, from either side."""
        low, high = self.tolerated or (0, int(self.graph.weights.sum()))
        loads = district_loads(self.graph, labels, self.k)
        misses = np.maximum(0, np.maximum(low - loads, loads - high))
        return int(misses.max()), int(misses.sum()), *true_rank(self.graph, labels, self.k, self.tolerated)

    def _set_aside(self, sets: Ints, window: Window, labels: Ints | None) -> None:
        """`sets` numbers connected sets of vertices, and is -1 elsewhere."""
        merged = np.unique(np.where(sets < 0, np.arange(len(sets)), len(sets) + sets), return_inverse=True)[1]
        graph, self.tolerated = contract(self.whole, merged), Window(window.low, max(1, window.high))
        graph.weights[merged[sets >= 0]] = self.tolerated.high
        self._view(graph, merged, None if labels is None else coarse_labels(labels, merged))

    def _view(self, graph: Graph, merged: Ints, labels: Ints | None) -> None:
        self.graph, self._merged, self._tree, self._labels = graph, merged, search_tree(graph), labels
