"""The time limit, Ctrl-C and a request to cancel, as one flag that compiled code can read."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numba.core import event

_POLL_SECONDS = 0.02


class Stop:
    """Says when to hand back the best plan so far."""

    def __init__(self, time_limit: float, cancel: threading.Event | None = None) -> None:
        self.time_limit = time_limit
        self.flag = np.zeros(1, dtype=np.int64)
        """Set to 1, inside `watching`, once the stop is due."""
        self._clock = _Clock()
        self._cancel = cancel or threading.Event()
        self._pressed = False

    @property
    def interrupted(self) -> bool:
        return self._pressed or self._cancel.is_set()

    @property
    def elapsed(self) -> float:
        return self._clock.seconds

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.time_limit - self.elapsed)

    @property
    def due(self) -> bool:
        return self.remaining == 0

    def interrupt(self) -> None:
        self._pressed = True
        self.flag[0] = 1

    @contextmanager
    def watching(self) -> Iterator["Stop"]:
        """Raise the flag on time, turn Ctrl-C into an orderly stop, and leave compiling out of the time."""
        finished = threading.Event()
        on_main_thread = threading.current_thread() is threading.main_thread()
        previous = signal.signal(signal.SIGINT, lambda *_: self.interrupt()) if on_main_thread else None
        threading.Thread(target=self._watch, args=[finished], daemon=True).start()
        try:
            with event.install_listener("numba:compiler_lock", self._clock):
                yield self
        finally:
            finished.set()
            if previous is not None:
                signal.signal(signal.SIGINT, previous)

    def _watch(self, finished: threading.Event) -> None:
        while not self.due:
            if finished.wait(min(self.remaining, _POLL_SECONDS)):
                return
        self.flag[0] = 1


class _Clock(event.Listener):
    """Stands still while any thread compiles or loads a kernel, which each does on first use."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._compilers = 0
        self._counted = 0.0
        self._since = time.monotonic()

    @property
    def seconds(self) -> float:
        with self._lock:
            return self._counted + (0 if self._compilers else time.monotonic() - self._since)

    def on_start(self, event: event.Event) -> None:
        self._change(1)

    def on_end(self, event: event.Event) -> None:
        self._change(-1)

    def _change(self, compilers: int) -> None:
        with self._lock:
            now = time.monotonic()
            self._counted += 0 if self._compilers else now - self._since
            self._compilers = max(0, self._compilers + compilers)
            self._since = now
