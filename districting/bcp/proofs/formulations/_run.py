"""One run of SCIP, kept on a thread of its own so that the caller can always answer the clock and Ctrl-C."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from pyscipopt import Model

from districting._arrays import Ints
from districting.bcp.model.stop import Stop
from districting.bcp.proofs.formulations.answer import Answer

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.7
# Freeing a model cannot be interrupted. It takes up to this share of the time that building it took.
_FREEING_SHARE = 0.5

T = TypeVar("T")


class _OutOfTime(Exception):
    """The model cannot be built in the time that is left."""


class ScipRun:
    """What is known so far. `labels` and `upper_bound` are valid at every moment, so the run can end at any."""

    def __init__(self, stop: Stop, upper_bound: int) -> None:
        self.stop = stop
        self.labels: Ints | None = None
        self.objective = -1
        self.upper_bound = upper_bound
        self.nodes = 0
        self.cuts: Counter[str] = Counter()
        self.separation_seconds = 0.0
        self.notes: list[str] = []
        self.error: BaseException | None = None
        self._building_since = time.monotonic()
        self._solving: Any = None
        self._lock = threading.Lock()  # so that no model is freed while it is being halted

    @property
    def closed(self) -> bool:
        return self.objective >= self.upper_bound

    @property
    def over(self) -> bool:
        return self.closed or self.stop.due or self.error is not None

    def supervise(self, work: Callable[[], None]) -> Answer:
        """Do the work until it ends or time is up. Whatever it or a plug-in raised is raised here."""
        finished = threading.Event()

        def work_and_tell() -> None:
            with self.catching(), suppress(_OutOfTime):
                work()
            finished.set()

        threading.Thread(target=work_and_tell, name="SCIP", daemon=True).start()
        try:
            self._wait(finished)
        except KeyboardInterrupt:
            self.stop.interrupt()
            self._wait(finished)
        if self.error is not None:
            raise self.error
        return Answer(
            labels=self.labels,
            upper_bound=self.upper_bound,
            nodes=self.nodes,
            cuts=dict(self.cuts),
            separation_seconds=self.separation_seconds,
            notes=tuple(self.notes),
        )

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Keep an exception for the caller: PySCIPOpt would print it and let SCIP go on with a wrong answer."""
        try:
            yield
        except BaseException as error:
            self.error = self.error or error

    @contextmanager
    def new_model(self) -> Iterator[Any]:
        self._building_since = time.monotonic()
        model = Model()
        model.hideOutput()
        model.setParam("misc/catchctrlc", False)
        try:
            yield model
        finally:
            with self._lock:
                self._solving = None
            model.free()

    def in_time(self, items: Iterable[T]) -> Iterator[T]:
        """The items, for a loop that builds the model. It ends the run when time is up."""
        for count, item in enumerate(items):
            if count % 256 == 0:
                self._seconds_to_spend()
            yield item

    def optimize(self, model: Any) -> None:
        with self._lock:
            model.setParam("limits/time", min(self._seconds_to_spend(), model.infinity()))
            self._solving = model
        model.optimizeNogil()
        if model.getStatus() == "timelimit" and not self.over:
            self._use_up_time()

    def halt(self) -> None:
        """Ask SCIP to stop, from any thread. Unlike `interruptSolve`, this is allowed in each of its stages."""
        with self._lock:
            if self._solving is not None:
                self._solving.setParam("limits/time", 0.0)

    def _seconds_to_spend(self) -> float:
        """The time that is left once the model has been freed. If there is none, the run ends."""
        freeing = _FREEING_SHARE * (time.monotonic() - self._building_since)
        seconds = self.stop.remaining - max(0.0, freeing - _GRACE_SECONDS)
        if seconds <= 0:
            self._use_up_time()
            raise _OutOfTime
        return seconds

    def _use_up_time(self) -> None:
        """A large model stops early, to be freed in time. It is still the time limit that stopped it."""
        self.stop.time_limit = min(self.stop.time_limit, self.stop.elapsed)

    def _wait(self, finished: threading.Event) -> None:
        while not self.over:
            if finished.wait(_POLL_SECONDS):
                return
        self.halt()
        # SCIP is deaf inside some long steps on large models. It is then left to wind down alone.
        finished.wait(_GRACE_SECONDS)
