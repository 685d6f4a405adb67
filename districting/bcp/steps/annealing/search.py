"""The search proper: redraw a few neighbouring districts at a time, and keep what is better."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from districting._arrays import Ints
from districting.bcp.cost.rank import Rank, rank
from districting.bcp.graphs.current import from_current
from districting.bcp.graphs.fixed import TangledError
from districting.bcp.graphs.graph import UNIT_COST, Graph, cut_pairs, district_loads, edges_of
from districting.bcp.model.window import Window
from districting.bcp.steps.annealing.groups import Group
from districting.bcp.steps.annealing.multilevel import shape
from districting.bcp.steps.annealing.neighbourhoods import neighbourhoods, worst_balanced
from districting.bcp.steps.annealing.settle import settle
from districting.bcp.steps.annealing.start import draw
from districting.bcp.steps.annealing.state import Task
from districting.bcp.steps.annealing.tuning import GROUPS, ROUNDS, STARTS
from districting.bcp.steps.step import Context

_WORST = Rank(2**62, 0, 0)

_Argument = TypeVar("_Argument")
_Result = TypeVar("_Result")


class Search:
    """Holds the best plan so far. Effort is counted in work, and each task has its own random numbers.

    It needs a plan to begin with, from `draw` or from `offer`.
    """

    def __init__(self, graph: Graph, k: int, window: Window, context: Context) -> None:
        self.graph = graph
        self.k = k
        self.window = window
        self.work = 0
        self.seconds_to_objective = 0.0
        self._context = context
        self._stop = context.stop
        self._rng = context.rng
        self._edges = edges_of(graph)
        self._lightest = -1
        self._best = _WORST

    @property
    def loads(self) -> Ints:
        return district_loads(self.graph, self.labels, self.k)

    @property
    def is_balanced(self) -> bool:
        return self._best.balanced

    def draw(self, work: int) -> None:
        """A careful start takes seconds on a city. Under a short limit, a rough plan is kept in case time runs out."""
        spare_rng = self._rng.spawn(1)[0]  # in any case, so that a limit that does not cut in changes nothing
        is_hurried = self.k > STARTS.hurried_districts and 0 < self._stop.remaining < STARTS.hurried_seconds
        rough = self._rough_plan(Task(spare_rng, self._stop.flag)) if is_hurried and not self.graph.has_fixed else None
        if rough is None or not self._stop.due:
            plans = self._map(self._first_plan, [None] * self._tries(self.k, work), work)
            if all(isinstance(plan, TangledError) for plan in plans):
                plans += self._map(self._first_plan, [None] * ROUNDS.tasks, work)
            for plan in plans:
                if not isinstance(plan, TangledError):
                    self.offer(plan)
            if self._best is _WORST and isinstance(plans[0], TangledError):
                raise plans[0]
        if rough is not None and self._stop.due:
            self.offer(rough)

    def balance(self, work: int) -> None:
        """Go towards the window, until the work is spent or no longer pays."""
        self._balance(self.labels, work, ROUNDS.balancing_patience * work)

    def mend(self, rough: Ints, work: int) -> Ints:
        """Balance a plan that may be worse than the best, with all of this work. Return what becomes of it."""
        labels = self._settled(rough)
        self.offer(labels)
        return self._balance(labels, work, work)

    def compact(self, work: int) -> None:
        """Lower the cost at no loss of balance."""
        begun = gained = self.work
        mark = self._best.cost
        patience = work * (
            1 if any(term.gains_rarely for term in self.graph.terms.each) else ROUNDS.compacting_patience
        )
        worthwhile = ROUNDS.worthwhile_gain * 2 * UNIT_COST * np.sqrt(self.graph.n * self.k)
        while self.work < min(begun + work, gained + patience) and not self._stop.due:
            is_fairer = self.offer(self._round(self.labels, self._compacting_window, work, worst_first=False))
            if is_fairer or self._best.cost < mark - worthwhile:
                gained = self.work
                mark = self._best.cost
            self._context.progress((self.work - begun) / work, self.labels)

    def offer(self, labels: Ints) -> bool:
        """Keep these labels unless they are worse. Return whether they are better balanced."""
        old = self._best
        new = rank(self.graph, labels, self.k, self.window)
        if new <= old:
            self.labels = labels
            self._best = new
            if (lightest := int(self.loads.min())) != self._lightest:
                self._lightest = lightest
                self.seconds_to_objective = self._stop.elapsed
        return new[:2] < old[:2]

    def _balance(self, labels: Ints, work: int, patience: float) -> Ints:
        begun = gained = self.work
        while not self.is_balanced and self.work < min(begun + work, gained + patience) and not self._stop.due:
            labels = self._round(labels, self._balancing_window, work, worst_first=True)
            if self.offer(labels):
                gained = self.work
            self._context.progress((self.work - begun) / work, self.labels)
        return labels

    def _rough_plan(self, task: Task) -> Ints:
        low, high = (np.full(self.k, float(end)) for end in self.window)
        return settle(self.graph, shape(self.graph, low, high, task), self.k, self.window, task)

    def _first_plan(self, _: None, task: Task) -> Ints | TangledError:
        try:
            start = from_current(self.graph, self.k, task.rng) if self.graph.has_current else None
            labels = draw(self.graph, self.k, self.window, task, start=start)
        except TangledError as error:
            return error
        return settle(self.graph, labels, self.k, self.window, task)

    def _settled(self, labels: Ints) -> Ints:
        def job(plan: Ints, task: Task) -> Ints:
            return settle(self.graph, plan, self.k, self.window, task)

        plans = self._map(job, [labels] * ROUNDS.fewest_tasks)
        return min(plans, key=lambda plan: rank(self.graph, plan, self.k, self.window))

    def _round(self, labels: Ints, window_for: Callable[[Ints], Window], work: int, *, worst_first: bool) -> Ints:
        loads = district_loads(self.graph, labels, self.k)
        chosen = self._neighbourhoods(labels, loads, worst_first)
        windows = [window_for(loads[districts]) for districts in chosen]
        groups = list(self._context.pool.map(partial(Group.of, self.graph, labels), chosen, windows))
        tries = -(-self._tries(len(chosen[0]), work) // len(groups))
        results = self._map(Group.redrawn, [group for group in groups for _ in range(tries)], work)
        labels = labels.copy()
        for index, group in enumerate(groups):
            rivals = [*results[index * tries : (index + 1) * tries], (group.rank, group.labels)]
            labels[group.vertices] = group.districts[min(rivals, key=lambda rival: rival[0])[1]]
        return labels

    def _neighbourhoods(self, labels: Ints, loads: Ints, worst_first: bool) -> list[Ints]:
        """A few at a time, or now and then all of them, if they are few."""
        rng = self._rng
        terms = self.graph.terms
        if self.k <= GROUPS.few_districts and rng.random() < GROUPS.all_at_once:
            return [np.arange(self.k)]
        pairs = cut_pairs(self._edges, labels)
        seeds = worst_balanced(loads, self.window, rng) if worst_first else rng.permutation(self.k)
        if terms.limits and not worst_first:  # those that miss a limit choose their neighbours first
            meets = terms.limits.misses(labels).sum(axis=1) == 0
            seeds = seeds[np.argsort(meets[seeds], kind="stable")]
        if terms.forms and not worst_first and rng.random() < GROUPS.at_flaws:
            is_flawed = self.graph.flaws(labels)[seeds] > GROUPS.notable_flaw
            seeds = seeds[is_flawed] if is_flawed.any() else seeds
        return list(neighbourhoods(pairs, seeds, rng))

    def _balancing_window(self, loads: Ints) -> Window:
        even = Window.even(int(loads.sum()), len(loads))
        return self.window if self.window.holds(np.array(even)) else even

    def _compacting_window(self, loads: Ints) -> Window:
        # The room that a hot spot leaves elsewhere is not for unbalancing these districts.
        overall = Window.around(self.loads)
        room = int(ROUNDS.room * self.window.low)
        near = Window(max(overall.low, self.window.low - room), min(overall.high, self.window.high + room))
        return Window.around(loads).widened_to(near).widened_to(self.window)

    def _tries(self, districts: int, work: int) -> int:
        if districts > ROUNDS.many_districts and districts * self.graph.n > ROUNDS.small_plan:
            return ROUNDS.fewest_tasks
        most = ROUNDS.quick_tasks if work < ROUNDS.quick_work else ROUNDS.tasks
        return min(max(ROUNDS.most_vertices // self.graph.n, ROUNDS.fewest_tasks), most)

    def _map(
        self, job: Callable[[_Argument, Task], _Result], arguments: list[_Argument], work: int = 0
    ) -> list[_Result]:
        allowance = work // len(arguments)
        is_quick = work < ROUNDS.quick_work
        tasks = [Task(rng, self._stop.flag, allowance, is_quick=is_quick) for rng in self._rng.spawn(len(arguments))]
        results = list(self._context.pool.map(job, arguments, tasks))
        self.work += sum(task.work for task in tasks)
        return results
