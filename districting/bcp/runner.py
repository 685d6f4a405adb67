"""Run the schedule on every part, and say how far that has got."""

import logging
import zlib
from concurrent.futures import Executor
from functools import partial

import numpy as np

from districting._arrays import Ints
from districting.bcp import schedule
from districting.bcp.model.settings import Settings
from districting.bcp.model.stop import Stop
from districting.bcp.parts.part import Part
from districting.bcp.parts.resharing import reshare
from districting.bcp.parts.sharing import Sharing
from districting.bcp.proofs.formulations.answer import Answer
from districting.bcp.steps.step import Context, Progress, Result, Step, no_progress

logger = logging.getLogger(__name__)

QUIET_VERTICES = 40
"""Up to this size, the search is over before its progress could be read."""


class Runner:
    def __init__(self, sharing: Sharing, settings: Settings, stop: Stop, pool: Executor) -> None:
        self.answers: list[Answer] = []
        """From each run of SCIP."""
        self._sharing = sharing
        self._settings = settings
        self._stop = stop
        self._pool = pool

    def search(self) -> None:
        """Stage by stage, so that a time limit leaves no part without a fair plan."""
        sharing = self._sharing
        tell = logger.info if sum(part.whole.n for part in sharing.parts) > QUIET_VERTICES else logger.debug
        for part in sharing.parts:
            self._run(schedule.START, part)
        tell("Balancing the districts. Ctrl-C keeps the best plan so far.")
        self._run_on_each(schedule.BALANCE)
        enumerating = self._settings.effort if self._settings.method == "auto" else 0
        reshare(sharing, partial(self._run, schedule.START + schedule.BALANCE), enumerating)
        tell("Shortening the boundaries")
        self._run_on_each(schedule.SHAPE)

    def rebalance(self) -> None:
        assert self._sharing.tolerance is not None
        for part in self._sharing.parts:
            part.view_whole(self._sharing.tolerance.window, None)
            self._run(schedule.REBALANCE, part)

    def formulate(self) -> None:
        """Give SCIP the parts that are not proven, first the one that is likeliest to hold the lightest district."""
        for part in sorted(self._sharing.parts, key=lambda part: part.bound.value):
            before = part.labels if part.has_plan else None
            self._run(schedule.formulation(self._settings), part)
            self._run(schedule.START, part)
            if before is not None and part.labels is not before:
                self._run(schedule.SHAPE, part)

    def _run_on_each(self, stage: schedule.Stage) -> None:
        for part in self._sharing.parts:
            self._run(stage, part, partial(self._tell_progress, part))
            self._tell_progress(part, 1.0, part.labels)  # a stage may end before its work is spent

    def _run(self, stage: schedule.Stage, part: Part, progress: Progress = no_progress) -> None:
        is_auto = self._settings.method == "auto"
        rows = [row for row in stage if (is_auto or not row.only_auto) and row.step.supports(part) and row.when(part)]
        planned = {type(row.step) for row in rows}
        for row in rows:
            if part.k == 1 or (part.has_plan and self._stop.due):
                return
            work = row.work(part, planned) * self._settings.effort
            context = Context(self._rng(row.step, part), self._stop, self._pool, progress)
            result = row.step.run(part, max(1, int(work)), context)
            self._take(part, row.step, result)
            if result.is_final:
                return

    def _rng(self, step: Step, part: Part) -> np.random.Generator:
        """Each step has numbers of its own, so that one which changes nothing has no effect on those after it.

        They come from the name of its class, so renaming one changes the plans.
        """
        name = zlib.crc32(type(step).__name__.encode())
        earlier_runs = sum(earlier is step for earlier, _ in part.history)
        return np.random.default_rng([self._settings.seed, name, earlier_runs])

    def _take(self, part: Part, step: Step, result: Result) -> None:
        found_at = self._stop.elapsed if result.found_at is None else result.found_at
        part.history.append((step, result.labels is not None and part.keep(result.labels, found_at)))
        if result.bound is not None:
            part.tighten(result.bound)
        if result.still_gaining is not None:
            part.still_gaining = result.still_gaining
        if result.answer is not None:
            self.answers.append(result.answer)

    def _tell_progress(self, part: Part, done: float, labels: Ints) -> None:
        if not logger.isEnabledFor(logging.DEBUG):
            return
        parts = self._sharing.parts
        done = min(1.0, sum(earlier.share for earlier in parts[: parts.index(part)]) + part.share * min(1.0, done))
        loads = np.concatenate([part.loads_of(labels) if other is part else other.loads for other in parts])
        furthest = float(np.abs(loads / loads.mean() - 1).max()) if loads.any() else 0.0
        logger.debug("%.0f%% done, within %.2f%%", 100 * done, 100 * furthest, extra={"progress": (done, furthest)})
