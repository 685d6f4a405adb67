"""One opened plan, and the work that the page asks for."""

import threading
from concurrent.futures import Future
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from districting._arrays import Ints
from districting.editor import advice, folders, page
from districting.editor.journal import Journal
from districting.errors import DistrictingError, InputError
from districting.pipeline import rebalancing, saving
from districting.pipeline.editing import Edit
from districting.pipeline.reopening import OpenPlan, open_plan, with_its_incidents
from districting.pipeline.results import Assignment
from districting.render import load_folium


class Session:
    def __init__(self, folder: Path) -> None:
        self.plan = open_plan(folder)
        self.journal = Journal(self.plan.path)
        self._saved: set[str] = set()
        self._cancels: dict[str, threading.Event] = {}
        self._saving = threading.Lock()
        self._complete: Future[OpenPlan] = Future()
        load_folium()
        for task in (self._warm_up, self._read_incidents):
            threading.Thread(target=task, daemon=True).start()

    @cached_property
    def content(self) -> dict[str, Any]:
        return page.content(self.plan)

    def complete_plan(self) -> OpenPlan:
        """The plan with its incidents. It waits until they are read."""
        return self._complete.result()

    def rebalance(self, edit: Edit, *, job: str) -> tuple[Ints, tuple[str, ...]]:
        """Rebalance an edit. Any earlier job is cancelled, since a page that was reloaded no longer can."""
        for other in self._cancels.copy().keys() - {job}:
            self.cancel(other)
        plan = self.complete_plan() if self.plan.original.also else self.plan
        return advice.rebalance(plan, edit, cancel=self._cancels.setdefault(job, threading.Event()))

    def cancel(self, job: str) -> None:
        """Stop a job, which may not have begun yet."""
        self._cancels.setdefault(job, threading.Event()).set()

    def close(self) -> None:
        for job in self._cancels.copy():
            self.cancel(job)
        with self._saving:  # let a Save finish
            pass

    def prepare_save(self, edit: Edit, *, size: int) -> str:
        """Refuse what `save` would, before a name is asked for, and offer one."""
        self.journal.check_current(size)
        advice.check_savable(self.plan, edit)
        return folders.free_name(self.plan.path)

    def save(self, edit: Edit, name: str, *, size: int, with_current: bool) -> tuple[Path, Assignment]:
        """Save an edit, only ever to a new folder beside the opened one. `size` is that of the journal."""
        plan = self.complete_plan()
        with self._saving:
            self.journal.check_current(size)
            advice.check_savable(plan, edit)
            try:
                path = folders.new_folder(plan.path, name)
                saved = saving.save(plan, edit, path, with_current=with_current)
            except (InputError, OSError) as error:
                if not (cause := _disk_error(error)):
                    raise
                raise InputError(
                    f"Not saved. {name} cannot be written in {plan.path.parent}: {cause.strerror or cause}. Your edits "
                    "are kept. Check that the disk has room and can be written to, and press Save again."
                ) from error
        self._saved.add(name)
        return path, saved

    def saved_map(self, name: str) -> Path | None:
        """The map of a plan that was saved from this one, if it is still there."""
        return folders.saved_map(self.plan.path, name) if name in self._saved else None

    def draft(self) -> dict[str, Any]:
        """The journal, and which of the folders that it was saved as are still there."""
        entries, size = self.journal.read()
        self._saved.update(entry["saved"] for entry in entries if "saved" in entry and "do" not in entry)
        return {"journal": entries, "journalSize": size, "savedFolders": [*filter(self.saved_map, self._saved.copy())]}

    def _warm_up(self) -> None:
        with suppress(DistrictingError, RuntimeError):  # the latter if the program is ending
            rebalancing.warm_up(self.plan, cancel=self._cancels.setdefault("warm-up", threading.Event()))

    def _read_incidents(self) -> None:
        try:
            self._complete.set_result(with_its_incidents(self.plan))
        except Exception as error:  # for the request that waits on it
            self._complete.set_exception(error)


def _disk_error(error: BaseException | None) -> OSError | None:
    """The failure behind one of the store's messages, which advise flags that the page does not have."""
    while error and not isinstance(error, OSError):
        error = error.__cause__
    return error if isinstance(error, OSError) else None
