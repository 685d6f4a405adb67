"""One opened plan, and the work that the page asks for."""

import itertools
import re
import threading
from concurrent.futures import Future
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from districting._arrays import Ints
from districting.editor import page
from districting.editor.journal import Journal
from districting.editor.messages import LONGEST_NAME
from districting.errors import DistrictingError, InputError
from districting.pipeline import outputs, rebalancing, saving
from districting.pipeline.editing import Edit
from districting.pipeline.reopening import OpenPlan, open_plan, with_its_incidents
from districting.pipeline.results import Assignment
from districting.render import load_folium
from districting.store.folder import writing_to

# What Windows refuses or reads as a device, refused everywhere so that a folder can be handed on.
_UNFIT_NAME = re.compile(
    r'[<>:"/\\|?*\x00-\x1f\ud800-\udfff]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)', re.IGNORECASE
)
_LONGEST_NAME_BYTES = 240  # disks allow 255, and a plan that cannot be put in place gets an ending


class Session:
    def __init__(self, folder: Path) -> None:
        self.plan = open_plan(folder)
        self.journal = Journal(self.plan.path)
        self.saved_maps: dict[str, Path] = {}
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
        return rebalancing.rebalance(plan, edit, cancel=self._cancels.setdefault(job, threading.Event()))

    def cancel(self, job: str) -> None:
        """Stop a job, which may not have begun yet."""
        self._cancels.setdefault(job, threading.Event()).set()

    def close(self) -> None:
        for job in self._cancels.copy():
            self.cancel(job)
        with self._saving:  # let a Save finish
            pass

    def free_name(self) -> str:
        stem = re.sub(r"-edited(-\d+)?$", "", self.plan.path.name)[: LONGEST_NAME - 12]
        stem = stem.encode(errors="ignore")[: _LONGEST_NAME_BYTES - 12].decode(errors="ignore") + "-edited"
        names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        return next(name for name in names if not self.plan.path.with_name(name).exists())

    def save(self, edit: Edit, name: str, *, with_current: bool) -> tuple[Path, Assignment]:
        """Save an edit, only ever to a new folder beside the opened one."""
        if not name or _UNFIT_NAME.search(name):
            raise InputError('Give a plain folder name, with none of < > : " / \\ | ? * and no dot at either end.')
        if len(name) > LONGEST_NAME or len(name.encode()) > _LONGEST_NAME_BYTES:
            raise InputError(
                f"That name is too long for a folder. Give at most {LONGEST_NAME} letters, or "
                f"{_LONGEST_NAME_BYTES // 4} emoji."
            )
        path = self.plan.path.with_name(name)
        plan = self.complete_plan()
        with self._saving, writing_to(path):
            if path.is_symlink() or path.exists():
                raise InputError(f"{name} is already there, and is never overwritten. Give another name.")
            saved = saving.save(plan, edit, path, with_current=with_current)
        self.saved_maps[name] = path / outputs.MAP
        return path, saved

    def _warm_up(self) -> None:
        with suppress(DistrictingError, RuntimeError):  # the latter if the program is ending
            rebalancing.warm_up(self.plan, cancel=self._cancels.setdefault("warm-up", threading.Event()))

    def _read_incidents(self) -> None:
        try:
            self._complete.set_result(with_its_incidents(self.plan))
        except Exception as error:  # for the request that waits on it
            self._complete.set_exception(error)
