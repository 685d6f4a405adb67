"""Every edit so far, a line each, so that work outlives the page and the server.

It holds unit numbers and districts' names, and no workload.
"""

import hashlib
import json
import os
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from districting._nesting import parse_json
from districting.errors import InputError
from districting.sources.http import default_cache_dir
from districting.store.folder import sha256


class BehindError(InputError):
    def __init__(self) -> None:
        super().__init__("This plan has been edited in another tab. Reload to carry on from those edits.")


class Journal:
    def __init__(self, folder: Path) -> None:
        """The journal of a plan folder. A folder that is planned again starts a new one."""
        identity = [str(folder), sha256(folder / "instance.in"), sha256(folder / "assignment.csv")]
        name = hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:32]
        self.path = default_cache_dir() / "drafts" / f"{name}.jsonl"
        self._lock = threading.Lock()

    def read(self) -> tuple[list[Any], int]:
        """The entries, and their size in bytes. A line that a crash cut short is dropped."""
        entries = []
        size = 0
        with self._lock, suppress(OSError):
            with self.path.open("rb") as file, suppress(ValueError):
                for line in file:
                    entries.append(parse_json(line if line.endswith(b"\n") else b""))
                    size += len(line)
            os.truncate(self.path, size)
        return entries, size

    def check_current(self, size: int) -> None:
        """Refuse a page that has not seen every entry. `size` is what it last saw."""
        with self._lock:
            if (self.path.stat().st_size if self.path.is_file() else 0) != size:
                raise BehindError

    def append(self, entries: Sequence[Any], *, after: int) -> int:
        """Return the new size. `after` is the size that the page last saw, which tells if another has written since.

        A page sends its entries again until they are kept, so their start may be there already.
        """
        lines = "".join(json.dumps(entry, separators=(",", ":")) + "\n" for entry in entries).encode()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self._lock, self.path.open("a+b") as file:
                size = file.seek(0, os.SEEK_END)
                file.seek(after)
                if size < after or not lines.startswith(file.read()):
                    raise BehindError
                file.write(lines[size - after :])
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"The draft cannot be written in {self.path.parent}: {error.strerror}. Leave this page open, and make "
                "room on that disk or let it be written to. The change is then kept by itself."
            ) from error
        return after + len(lines)
