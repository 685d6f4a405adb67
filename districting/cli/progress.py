"""Progress and warnings on standard error: a live bar in a terminal, and plain lines in a pipe or a log."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from districting.cli.console import printable, say


@contextmanager
def progress_on_stderr(*, quiet: bool) -> Iterator[None]:
    logger = logging.getLogger("districting")
    is_live = not quiet and sys.stderr.isatty()
    handler = _Bar() if is_live else _Lines()
    level = logger.level
    logger.setLevel(logging.DEBUG if is_live else logging.WARNING if quiet else logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        handler.close()
        logger.removeHandler(handler)
        logger.setLevel(level)


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        say(prefix + record.getMessage(), stream=sys.stderr)


class _Bar(_Lines):
    """Each INFO record starts a step. One with `progress` gives the share done, and the best balance so far."""

    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        super().__init__()
        step, balance = (TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[balance]}"))
        columns = step, BarColumn(20), TimeElapsedColumn(), balance
        self._bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            super().emit(record)
        elif record.levelno == logging.INFO:
            for step in self._bar.task_ids:
                self._bar.remove_task(step)
            self._bar.add_task(printable(record.getMessage(), sys.stderr), total=None, balance="")
            self._bar.start()
        elif (progress := getattr(record, "progress", None)) and self._bar.task_ids:
            done, furthest = progress
            self._bar.update(
                self._bar.task_ids[0], total=1, completed=done, balance=f"within {furthest:.2%} of the mean"
            )

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()
        super().close()
