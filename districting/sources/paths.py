"""Other names for a file, for libraries that cannot open it under its own."""

import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from districting.errors import InputError
from districting.sources.scratch import scratch_in

_URL_MARKS = re.compile(r"[!;]")
_NOT_PLAIN = re.compile(r"[^ -~]|[!;]")


@contextmanager
def gdal_path(path: Path) -> Iterator[Path]:
    """A name to read by. Pyogrio takes a path for a URL, in which "!" names an archive's member and ";" ends it."""
    if _URL_MARKS.search(str(path)) and path.absolute().drive.endswith(":"):
        yield path.absolute()  # it leaves alone a path that begins with a drive's letter
    else:
        with _alias(path, _URL_MARKS) as alias:
            yield alias


@contextmanager
def plain_path(path: Path) -> Iterator[Path]:
    """A name to read by that is all ASCII on Windows, where libosmium can open no other."""
    if sys.platform == "win32":
        with _alias(path, _NOT_PLAIN) as alias:
            yield alias
    else:
        yield path


@contextmanager
def _alias(path: Path, refused: re.Pattern[str]) -> Iterator[Path]:
    if not refused.search(str(path)):
        yield path
        return
    # The temporary folder has the user's name in it, which may be the very trouble.
    homes = (tempfile.gettempdir(), os.environ.get("PROGRAMDATA"), os.environ.get("PUBLIC"))
    home = next((home for home in homes if home and not refused.search(home)), None)
    advice = f"{path} cannot be opened under that name. Copy it to a path of plain letters and digits."
    if home is None:
        raise InputError(advice)
    with scratch_in(Path(home)) as scratch:
        folder = scratch / "named"
        try:
            folder.mkdir()
            for file in _with_companions(path):
                _link(file.absolute(), folder / refused.sub("_", file.name))
        except OSError as error:
            raise InputError(advice) from error
        yield folder / refused.sub("_", path.name)


def _with_companions(path: Path) -> list[Path]:
    """The file and those that belong with it. A Shapefile is several files of one name, as are MapInfo's layers."""
    if path.suffix.lower() in (".shp", ".dbf", ".tab", ".mif", ".gml"):
        return [file for file in path.parent.iterdir() if file.stem.lower() == path.stem.lower() and file.is_file()]
    return [path]


def _link(source: Path, alias: Path) -> None:
    """Make `alias` a link to `source`, or else a copy.

    Windows grants symbolic links to few users, and a hard link cannot leave its disk.
    """
    for make in (alias.symlink_to, alias.hardlink_to):
        with suppress(OSError):
            return make(source)
    if source.is_dir():
        shutil.copytree(source, alias)
    else:
        shutil.copyfile(source, alias)
