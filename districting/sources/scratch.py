"""A hidden folder in which files are made before they move into place, and which a killed run does not leave for good.

`tempfile` is no use here. On Windows its folders admit only their owner, which the files keep when they move, and it
tries for hours in a folder that it may not write to.
"""

import json
import os
import secrets
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from districting._nesting import parse_json
from districting.errors import InputError

Moves = Sequence[tuple[Path, Path]]

_PREFIX = ".districting-"
_LOCK = "lock"  # held for as long as the run lives: the system lets go of it when the process dies
_JOURNAL = "moves.json"  # present only while files are half moved
_UNLOCKED_SECONDS = 86_400  # a folder with no lock may be an earlier release's, still at work
_CANNOT_LOCK = (OSError, NotImplementedError)
_WINDOWS_BUSY = (5, 32)
_BUSY_WAITS = (0.1, 0.3, 1.0)
_in_use: set[str] = set()  # by this process, which some network drives let take its own lock twice


def new_folder(parent: Path) -> Path:
    """A hidden folder that inherits its parent's permissions."""
    folder = parent / f"{_PREFIX}{secrets.token_hex(4)}"
    folder.mkdir()
    return folder


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    """A hidden folder on the same disk, so that files arrive by renaming. A failure leaves no new folder behind."""
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    clear_abandoned(folder)
    scratch = new_folder(folder)
    _in_use.add(scratch.name)
    try:
        with ExitStack() as held:
            with suppress(*_CANNOT_LOCK):  # some network drives have no locks
                held.enter_context(FileLock(scratch / _LOCK, timeout=5))
            yield scratch
    finally:
        _in_use.discard(scratch.name)
        if not (scratch / _JOURNAL).exists():
            shutil.rmtree(scratch, ignore_errors=True)
        for path in missing:
            with suppress(OSError):
                path.rmdir()


def move_all(moves: Moves, scratch: Path) -> None:
    """Make every move or none, within the folder that holds `scratch`. If the run is killed, the next undoes them."""
    names = [[path.relative_to(scratch.parent).as_posix() for path in move] for move in moves]
    try:
        (scratch / _JOURNAL).write_text(json.dumps(names))
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            rename(source, target)
    except BaseException:
        try:
            _undo(scratch)
        except OSError as error:
            raise InputError(
                f"The files in {scratch.parent} are half replaced, as {Path(error.filename or scratch).name} cannot be "
                f"moved: {error.strerror}. The earlier ones are safe in {scratch.name}. Close the program that has "
                "them open, and run again."
            ) from error
        raise
    (scratch / _JOURNAL).unlink()


def clear_abandoned(folder: Path) -> None:
    """Remove the hidden folders of runs that were killed, and put back any files that those had half replaced."""
    for scratch in folder.glob(f"{_PREFIX}{'?' * 8}"):
        with suppress(*_CANNOT_LOCK):
            if scratch.name not in _in_use and _is_own(scratch) and _is_abandoned(scratch):
                _undo(scratch)
                shutil.rmtree(scratch)


def rename(source: Path, target: Path) -> None:
    """Rename a file, trying again while it is busy.

    On Windows a virus scanner or an indexer holds a new file for a moment.
    """
    for wait in _BUSY_WAITS:
        try:
            source.rename(target)
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in _WINDOWS_BUSY:
                raise
            time.sleep(wait)
    source.rename(target)


def is_there(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _is_own(scratch: Path) -> bool:
    """Whether the folder is this user's.

    In a folder that is open to all, another user's list of moves is not to be followed.
    """
    return not scratch.is_symlink() and (not hasattr(os, "getuid") or scratch.stat().st_uid == os.getuid())


def _is_abandoned(scratch: Path) -> bool:
    if (scratch / _LOCK).exists():
        with FileLock(scratch / _LOCK, timeout=0):  # raises an OSError while its run lives
            return True
    return (scratch / _JOURNAL).exists() or time.time() - scratch.stat().st_mtime > _UNLOCKED_SECONDS


def _undo(scratch: Path) -> None:
    folder = scratch.parent.resolve()
    try:
        moves = [(folder / source, folder / target) for source, target in parse_json((scratch / _JOURNAL).read_text())]
    except (FileNotFoundError, TypeError, ValueError):  # no move was begun
        moves = []
    for source, target in reversed(moves):
        is_inside = all(path.parent.resolve().is_relative_to(folder) for path in (source, target))
        if is_inside and is_there(target) and not is_there(source):
            source.parent.mkdir(parents=True, exist_ok=True)
            rename(target, source)
    (scratch / _JOURNAL).unlink(missing_ok=True)
