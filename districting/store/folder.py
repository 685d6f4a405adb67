"""Replace a folder's results all at once, and touch nothing else in it.

A folder's index (plan.json, evaluation.json or sweep.json) lists the hash of every file written with it. Only those
files are ever replaced or removed, and one that has been edited since is kept under another name.
"""

import hashlib
import itertools
import json
import logging
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from districting._formats import FORMAT_VERSION, check_version
from districting._nesting import parse_json
from districting.errors import InputError
from districting.sources.scratch import clear_abandoned, is_there, move_all, new_folder, rename, scratch_in

logger = logging.getLogger(__name__)

FolderKind = Literal["plan", "evaluation", "sweep"]
_KINDS: tuple[FolderKind, ...] = ("plan", "evaluation", "sweep")
_GENERATOR = "districting"


@dataclass(frozen=True)
class Folder:
    path: Path
    kind: FolderKind
    names: Sequence[str]
    """The files that will be written, besides the index."""
    inputs: Sequence[Path] = ()
    """Files that the run reads, and so must not replace."""
    rewritten: Path | None = None
    """An input that may be replaced all the same, since it is written again as it was read."""

    @property
    def index(self) -> Path:
        return self.path / f"{self.kind}.json"

    def check(self) -> None:
        """Refuse now, before the long work, whatever would stop the results from being written."""
        with writing_to(self.path):
            check_writable(self.path)
            for kind in _KINDS:
                if kind != self.kind and _listed_files(self.path / f"{kind}.json") is not None:
                    raise InputError(f"{self.path} holds the results of another command ({kind}). Give another --out.")
            listed = _listed_files(self.index)
            own = {*listed, self.index.name} if listed is not None else set()
            for name in sorted({*self.names, self.index.name, *own}):
                self._check_replaceable(self.path / name, is_own=name in own)

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """Give a scratch folder to fill, index included. If the block ends well, its files replace the old ones.

        If they cannot, they are kept in another folder, which the error names.
        """
        with writing_to(self.path), ExitStack() as stack:
            try:
                scratch = stack.enter_context(scratch_in(self.path))
            except OSError:  # the drive has gone since the check, say
                scratch = stack.enter_context(scratch_in(Path(tempfile.gettempdir())))
            (new := scratch / "new").mkdir()
            yield new
            try:
                self.check()
                if scratch.parent != self.path:
                    raise OSError("it could not be reached")
                self._swap(new, scratch)
            except (InputError, OSError) as error:
                cause = str(error) if isinstance(error, InputError) else _cannot_write(self.path, error)
                raise InputError(f"{cause} The new {self.kind} is not lost: it is in {self._rescue(new)}.") from error

    def _rescue(self, new: Path) -> Path:
        """Keep new results that could not be put in place, and return where.

        They go beside the folder if that can be, since the recipe's relative paths then still hold.
        """
        folder = self.path.resolve()
        for parent in (folder.parent, folder):
            with suppress(OSError):
                rename(new, target := _free_name(parent, f"{folder.name}-new-"))
                return target
        target = _free_name(Path(tempfile.gettempdir()), f"{folder.name}-new-")
        return shutil.copytree(new, target)

    def _check_replaceable(self, path: Path, *, is_own: bool) -> None:
        if not is_there(path) or (self.rewritten and path.resolve() == self.rewritten.resolve()):
            return
        if any(path.resolve() == file.resolve() for file in self.inputs):
            raise InputError(f"{path} is an input of this run, and would be replaced by it. Give another --out.")
        if not is_own:
            raise InputError(
                f"{path} is in the way, and was not written with an earlier {self.kind}. Move it or give another --out."
            )
        check_closed(path)

    def _swap(self, new: Path, scratch: Path) -> None:
        """Put the new files in place of the old.

        The old index leaves first and the new one comes last, so an index never stands beside others' files.
        """
        listed = _listed_files(self.index) or {}
        written = _listed_files(new / self.index.name) or {}
        old = scratch / "old"
        moves = [(self.index, old / self.index.name)] if self.index.exists() else []
        kept = []
        for name in sorted({*listed, *written}):
            if (path := self.path / name).is_file() and sha256(path) in (listed.get(name), written.get(name)):
                moves.append((path, old / name))
            elif is_there(path):
                kept.append((path, edited_name(path)))
        arrivals = [(new / name, self.path / name) for name in (*written, self.index.name)]
        move_all([*moves, *kept, *arrivals], scratch)
        for path, other in kept:
            logger.warning("%s is not as districting wrote it, so it is kept as %s.", path, other.name)
        for emptied in {(self.path / name).parent for name in listed} - {self.path}:
            with suppress(OSError):
                emptied.rmdir()


def write_index(folder: Path, kind: FolderKind, content: Mapping[str, Any]) -> None:
    """Write the index of a scratch folder, once every other file is in it."""
    files = {path.relative_to(folder).as_posix(): sha256(path) for path in sorted(folder.rglob("*")) if path.is_file()}
    index = {"format_version": FORMAT_VERSION, "generator": _GENERATOR, **content, "files": files}
    write_text(folder / f"{kind}.json", json.dumps(index, indent=2, ensure_ascii=False, default=str) + "\n")


def write_text(path: Path, text: str, *, newline: str = "\n") -> None:
    write_bytes(path, text.replace("\n", newline).encode(errors="replace"))


def write_bytes(path: Path, content: bytes) -> None:
    """Write a file through to the disk, and read it back. A network drive may find that it is full only then."""
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if path.read_bytes() != content:
        raise OSError(f"the new {path.name} did not read back as it was written")


@contextmanager
def replacing_file(path: Path) -> Iterator[Path]:
    """Give a scratch path to write. If the block ends well, that file becomes `path`."""
    with writing_to(path), scratch_in(path.parent) as scratch:
        (new := scratch / "new").mkdir()
        yield new / path.name
        (new / path.name).replace(path)


def check_writable(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if is_there(path))
    if not nearest.is_dir():
        raise InputError(f"Cannot write to {folder}: {nearest} is not a folder. Give another --out.")
    new_folder(nearest).rmdir()
    clear_abandoned(folder)


def check_closed(path: Path) -> None:
    """Refuse a file that another program holds. Windows lets nobody rename such a file, even to its own name."""
    try:
        for file in path.iterdir() if path.is_dir() else [path]:
            rename(file, file)
    except PermissionError as error:
        raise InputError(
            f"{path} is open in another program, such as ArcGIS, QGIS or Excel, or is protected, so it cannot be "
            "replaced. Close it there, or give another --out."
        ) from error
    # SQLite would apply the old file's log to the new file, and ruin it.
    if (log := path.with_name(f"{path.name}-wal")).is_file() and log.stat().st_size:
        raise InputError(f"{path} is being edited in a GIS, which keeps {log.name}. Close it, or give another --out.")


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from error


def _cannot_write(path: Path, error: OSError) -> str:
    held = f" ({Path(error.filename).name})" if isinstance(error, PermissionError) and error.filename2 else ""
    return (
        f"Cannot write to {path}: {error.strerror or error}{held}. Any earlier results are as they were. "
        "Close programs that have them open, check the disk, or give another --out."
    )


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def joint_sha256(files: Iterable[Path]) -> str:
    """One hash for data in several files: that of their hashes, in the order of their names."""
    return hashlib.sha256("".join(map(sha256, sorted(files))).encode()).hexdigest()


def _listed_files(index: Path) -> dict[str, str] | None:
    """The files that an index lists inside its own folder, or None if there is no index of this product's."""
    try:
        content = parse_json(index.read_bytes())
    except (OSError, ValueError):
        return None
    if not isinstance(content, dict) or content.get("generator") != _GENERATOR:
        return None
    check_version(content.get("format_version"), str(index))
    if not isinstance(files := content.get("files"), dict):
        return None
    folder = index.parent.resolve()
    return {
        name: digest
        for name, digest in files.items()
        if PurePosixPath(name).name not in ("", "..") and (folder / name).parent.resolve().is_relative_to(folder)
    }


def edited_name(path: Path) -> Path:
    """Where to keep a result that has been edited since it was written."""
    return _free_name(path.parent, f"{path.stem}.edited-", path.suffix)


def _free_name(folder: Path, start: str, end: str = "") -> Path:
    paths = (folder / f"{start}{number}{end}" for number in itertools.count(1))
    return next(path for path in paths if not is_there(path))
