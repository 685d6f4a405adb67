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
        with self._lock, suppress(OSError), self.path.open("r+b") as file:
            with suppress(ValueError):
                for line in file:
                    entries.append(parse_json(line if line.endswith(b"\n") else b""))
                    size += len(line)
            file.truncate(size)
        return entries, size

    def append(self, entries: Sequence[Any], *, after: int) -> int:
        """Return the new size. `after` is the size that the page last saw, which tells if another has written since."""
        lines = "".join(json.dumps(entry, separators=(",", ":")) + "\n" for entry in entries).encode()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self._lock, self.path.open("ab") as file:
                if file.tell() != after:
                    raise InputError("This plan has been edited in another tab. Reload to carry on from those edits.")
                file.write(lines)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"The draft cannot be written in {self.path.parent}: {error.strerror}. Check the disk, or set "
                "DISTRICTING_CACHE_DIR to another folder and run districting edit again."
            ) from error
        return after + len(lines)
