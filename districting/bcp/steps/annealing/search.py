"""The search proper: redraw a few neighbouring districts at a time, and keep what is better."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from districting._arrays import Ints
from districting.bcp.cost.total import total_cost
from districting.bcp.effort import MOST_REDRAWN_WHOLE, may_redraw_all
from districting.bcp.model.graph import UNIT_COST, Graph, district_loads, edges_of, induced, renumbered
from districting.bcp.model.stop import Stop
from districting.bcp.steps.annealing.join import TangledError
from districting.bcp.steps.annealing.multilevel import shape
from districting.bcp.steps.annealing.neighbourhoods import neighbourhoods, worst_balanced
from districting.bcp.steps.annealing.pour import can_pour, pour
from districting.bcp.steps.annealing.settle import settle
from districting.bcp.steps.annealing.start import draw, from_current
from districting.bcp.steps.annealing.state import Task
from districting.bcp.steps.annealing.target import Rank, Window, rank

TASKS_PER_ROUND = 8
"""Fixed, so that the plan does not depend on the number of cores."""
VERTICES_PER_ROUND = 200_000
SMALL_PLAN = 12_000
"""In districts times vertices."""
PATIENCE = 0.25
"""Compacting ends once this share of its budget has gone by without a gain of a thousandth of the boundaries."""
DRIVE_EFFORT, QUICK_DRIVES = 3, 1000
"""Drives get this many times the work, on graphs of up to this many vertices."""
SHORT_LIMIT_SECONDS = 30
MOST_CYCLES = 300
POURS = 6
HEATS = (0.8, 2.5)
"""A hotter walk hits its weight more often, and leaves a rougher boundary."""
WORST = Rank(2**62, 0, 0)

_Argument = TypeVar("_Argument")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class _Group:
    """Some neighbouring districts, as a small problem of their own."""

    districts: Ints
    vertices: Ints
    graph: Graph
    labels: Ints
    window: Window
    rank: Rank


class Search:
    """Holds the best plan so far. Effort is counted in work, and each task has its own random numbers."""

    def __init__(
        self, graph: Graph, k: int, window: Window, *, start: Ints | None, seed: int, stop: Stop, pool: Executor
    ) -> None:
        self.graph, self.k, self.window = graph, k, window
        self._rng, self._stop, self._pool = np.random.default_rng(seed), stop, pool
        self._edges = edges_of(graph)
        self._most_tasks = int(np.clip(VERTICES_PER_ROUND // len(graph.weights), 2, TASKS_PER_ROUND))
        self.work = 0
        self.seconds_to_objective = 0.0
        self._lightest, self._best = -1, WORST
        if start is None:
            self._begin(seed)
        else:
            self.offer(start)

    @property
    def loads(self) -> Ints:
        return district_loads(self.graph, self.labels, self.k)

    def offer(self, labels: Ints) -> bool:
        """Keep these labels unless they are worse. Return whether they are better balanced."""
        old, new = self._best, rank(self.graph, labels, self.k, self.window)
        if new <= old:
            self.labels, self._best = labels, new
            if (lightest := int(self.loads.min())) != self._lightest:
                self._lightest, self.seconds_to_objective = lightest, self._stop.elapsed
        return new[:2] < old[:2]

    def balance(self, budget: int) -> Iterator[int]:
        """Work towards the window until the budget is spent or no longer pays. Yield the work so far."""
        labels, end, gained, poured = self.labels, self.work + budget, self.work, self.work
        pours = can_pour(self.graph, self.k)
        patience = budget // (4 if pours else 2)  # what pouring cannot mend, waiting seldom does
        while not self._best.balanced and self.work < min(end, gained + patience) and not self._stop.due:
            if pours and self.work > poured + budget // POURS:
                labels, poured = self._poured(labels), self.work
            labels = self._round(labels, self._balancing_window, worst_first=True)
            if self.offer(labels):
                gained = self.work
            yield self.work

    def compact(self, budget: int) -> Iterator[int]:
        """Shorten the boundaries at no loss of balance. Yield the work so far after each round."""
        patience = PATIENCE * budget
        if self.graph.terms.drive:  # drives gain in rare, large steps
            patience = budget = budget * (DRIVE_EFFORT if len(self.labels) <= QUICK_DRIVES else 1)
        end, gained, mark = self.work + budget, self.work, self._best.cost
        worthwhile = 2 * UNIT_COST * np.sqrt(len(self.labels) * self.k) / 1000
        while self.work < min(end, gained + patience) and not self._stop.due:
            if self.offer(self._round(self.labels, self._compacting_window, worst_first=False)) or (
                self._best.cost < mark - worthwhile
            ):
                gained, mark = self.work, self._best.cost
            yield self.work

    def _begin(self, seed: int) -> None:
        """A careful start takes seconds on a city. Under a short limit, a rough plan is kept in case time runs out."""
        rough = None
        if self.k > MOST_REDRAWN_WHOLE and 0 < self._stop.remaining < SHORT_LIMIT_SECONDS and not self.graph.has_fixed:
            task = Task(np.random.default_rng(seed), self._stop.flag)
            low, high = (np.full(self.k, float(end)) for end in self.window)
            rough = _settle(self.graph, shape(self.graph, low, high, task), self.k, self.window, task)
        if rough is None or not self._stop.due:
            plans = list(self._map(self._first_plan, [None] * self._tries(self.k)))
            if all(isinstance(plan, TangledError) for plan in plans):
                plans += self._map(self._first_plan, [None] * TASKS_PER_ROUND)
            for plan in plans:
                if not isinstance(plan, TangledError):
                    self.offer(plan)
            if self._best is WORST and isinstance(plans[0], TangledError):
                raise plans[0]
        if rough is not None and self._stop.due:
            self.offer(rough)

    def _tries(self, districts: int) -> int:
        is_quick = districts <= MOST_REDRAWN_WHOLE or districts * len(self.graph.weights) <= SMALL_PLAN
        return self._most_tasks if is_quick else 2

    def _balancing_window(self, loads: Ints) -> Window:
        even = Window.even(int(loads.sum()), len(loads))
        return self.window if self.window.low <= even.low and even.high <= self.window.high else even

    def _compacting_window(self, loads: Ints) -> Window:
        # The room that a hot spot leaves elsewhere is not for unbalancing these districts.
        overall, room = self.loads, self.window.low // 200
        near = Window(max(int(overall.min()), self.window.low - room), min(int(overall.max()), self.window.high + room))
        return Window(int(loads.min()), int(loads.max())).widened_to(near).widened_to(self.window)

    def _map(self, job: Callable[[_Argument, Task], _Result], arguments: list[_Argument]) -> Iterator[_Result]:
        tasks = [Task(rng, self._stop.flag) for rng in self._rng.spawn(len(arguments))]
        yield from self._pool.map(job, arguments, tasks)
        self.work += sum(task.work for task in tasks)

    def _first_plan(self, _: None, task: Task) -> Ints | TangledError:
        start = from_current(self.graph, self.k) if self.graph.move_costs.any() else None
        try:
            labels = draw(self.graph, self.k, self.window, task, start=start)
        except TangledError as error:
            return error
        return _settle(self.graph, labels, self.k, self.window, task)

    def _poured(self, labels: Ints) -> Ints:
        poured = pour(self.graph, labels, self.k)
        if (poured == labels).all():
            return labels
        settled = self._map(lambda plan, task: _settle(self.graph, plan, self.k, self.window, task), [poured] * 2)
        return min(settled, key=lambda plan: rank(self.graph, plan, self.k, self.window))

    def _round(self, labels: Ints, window_for: Callable[[Ints], Window], *, worst_first: bool) -> Ints:
        loads = district_loads(self.graph, labels, self.k)
        chosen = list(self._neighbourhoods(labels, loads, worst_first))
        windows = [window_for(loads[districts]) for districts in chosen]
        groups = list(self._pool.map(partial(self._group, labels), chosen, windows))
        tries = -(-self._tries(len(chosen[0])) // len(groups))
        results = list(self._map(_redraw, [group for group in groups for _ in range(tries)]))
        labels = labels.copy()
        for index, group in enumerate(groups):
            rivals = [*results[index * tries : (index + 1) * tries], (group.rank, group.labels)]
            labels[group.vertices] = group.districts[min(rivals, key=lambda rival: rival[0])[1]]
        return labels

    def _neighbourhoods(self, labels: Ints, loads: Ints, worst_first: bool) -> Iterator[Ints]:
        """Now and then all the districts, and otherwise a few at a time."""
        rng, terms = self._rng, self.graph.terms
        may_pay = worst_first or may_redraw_all(self.graph, self.k)
        if rng.random() < (0.4 if self.k <= MOST_REDRAWN_WHOLE else 0.15) and may_pay:
            return iter([np.arange(self.k)])
        pairs = labels[self._edges]
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        seeds = worst_balanced(pairs, loads, self.window, rng) if worst_first else rng.permutation(self.k)[:, None]
        if terms.measures and not worst_first:  # those that miss a measure choose their neighbours first
            meets = terms.measures.misses(labels).sum(axis=1) == 0
            seeds = seeds[np.argsort(meets[seeds[:, 0]], kind="stable")]
        return neighbourhoods(pairs, seeds, rng)

    def _group(self, labels: Ints, districts: Ints, window: Window) -> _Group:
        places = np.full(self.k, -1)
        places[districts] = np.arange(len(districts))
        vertices = np.flatnonzero(places[labels] >= 0)
        graph = self.graph if len(districts) == self.k else induced(self.graph, vertices)
        graph, local = renumbered(graph, districts), places[labels[vertices]]
        return _Group(districts, vertices, graph, local, window, rank(graph, local, len(districts), window))


def _redraw(group: _Group, task: Task) -> tuple[Rank, Ints]:
    """Draw the group afresh, reshape it, or only settle it again."""
    graph, k, window, labels = group.graph, len(group.districts), group.window, group.labels
    choice = task.rng.random()
    if choice < 0.5 and k <= MOST_REDRAWN_WHOLE and not graph.move_costs.any():
        with suppress(TangledError):
            labels = draw(graph, k, window, task)
    elif choice < 0.75 or group.rank.balanced:
        labels = draw(graph, k, window, task, start=labels, depth=int(task.rng.integers(6)))
    if group.rank.balanced and total_cost(graph, labels) >= group.rank.cost:
        return group.rank, group.labels  # settling seldom shortens a boundary
    labels = _settle(graph, labels, k, window, task)
    return rank(graph, labels, k, window), labels


def _settle(graph: Graph, labels: Ints, k: int, window: Window, task: Task) -> Ints:
    if task.stop[0]:
        return labels
    # Where there are many districts, those that stay out of balance are cheaper to mend in small groups.
    cycles = min(MOST_CYCLES if k <= MOST_REDRAWN_WHOLE else MOST_CYCLES // 5, 2 * len(labels))
    return settle(graph, labels, k, window, task, cycles=cycles, heat=task.rng.uniform(*HEATS))
