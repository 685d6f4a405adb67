"""Put an export's files in place all at once, over none but an earlier export's.

Each export comes with a README that lists its files' hashes. Only a file that is listed, and unchanged, is replaced.
"""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from districting._words import count, listing
from districting.errors import InputError
from districting.sources.scratch import is_there, move_all, scratch_in
from districting.store.exports.readme import Readme
from districting.store.folder import (
    check_closed,
    check_writable,
    edited_name,
    joint_sha256,
    sha256,
    write_text,
    writing_to,
)

# A GIS adds these to a Shapefile on opening it. Beside new shapes they would be wrong.
_SPATIAL_INDEXES = (".sbn", ".sbx", ".qix")
# ArcGIS may rewrite this on opening a Shapefile, but it is also where a user's own description goes.
_METADATA = ".shp.xml"
# A geodatabase's own files, and those that ArcGIS or a file browser leaves when it only looks.
_OF_A_GEODATABASE = re.compile(
    r"a[0-9a-f]{8}\.(gdbtable|gdbtablx|gdbindexes|spx|freelist|horizon|.+\.atx)|gdb|timestamps|.+\.lock"
    r"|thumbs\.db|desktop\.ini|\.ds_store",
    re.IGNORECASE,
)


class Destination:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.readme = path.with_name(f"README-{path.name}.txt")
        self.files: tuple[Path, ...] = ()
        self.notes: list[str] = []

    @contextmanager
    def replacing(self, description: Sequence[str]) -> Iterator[Path]:
        """Give a scratch path to write, with any other files beside it. If the block ends well, all move into place."""
        with writing_to(self.path):
            check_writable(self.path.parent)
            with scratch_in(self.path.parent) as scratch:
                (new := scratch / "new").mkdir()
                yield new / self.path.name
                self._swap(new, scratch, description)

    def _swap(self, new: Path, scratch: Path, description: Sequence[str]) -> None:
        folder = self.path.parent
        earlier = Readme.read(self.readme)
        written = {file.name: _digest(file) for file in sorted(new.iterdir())}
        old, kept = self._making_way(earlier, written)
        readme = Readme(written, earlier.added)
        write_text(new / self.readme.name, readme.text(description), newline=os.linesep)
        names = list(dict.fromkeys([self.path.name, *written, self.readme.name]))
        changed = [file for file in old if file != self.readme and _digest(file) != written.get(file.name)]
        leaving = [(file, scratch / "old" / file.name) for file in old]
        move_all([*leaving, *kept.items(), *((new / name, folder / name) for name in names)], scratch)
        self.files = tuple(folder / name for name in names)
        self.notes += [f"{file.name} is not as it was exported, so it is kept as {kept[file].name}." for file in kept]
        if added := readme.added_to(description):
            self.notes.append(f"Kept at the end of {self.readme.name}: {count(len(added), 'line')} added to it before.")
        if changed:
            self.notes.append(f"Replaced {count(len(changed), 'file')} of an earlier export.")

    def _making_way(self, earlier: Readme, written: Mapping[str, str]) -> tuple[list[Path], dict[Path, Path]]:
        """The files to remove, and those to keep under another name.

        They are those with a new file's name, and the rest of the earlier export.
        """
        folder = self.path.parent
        # Exports that differ only in format share their table of units.
        own = {entry for readme in folder.glob("README-*.txt") for entry in Readme.read(readme).files.items()}
        own |= set(written.items())
        old = []
        kept = {}
        for name in sorted({*written, *earlier.files}):
            if not is_there(file := folder / name):
                continue
            check_closed(file)
            if (name, _digest(file)) in own:
                _check_nothing_added(file)
                old.append(file)
            elif name.lower().endswith(_METADATA) and name in earlier.files:
                kept[file] = edited_name(file)
            else:
                reason = "has changed since it was exported" if name in earlier.files else "is not from an export"
                raise InputError(f"{file} is in the way, and {reason}. Move it or give another --out.")
        if is_there(self.readme) and not earlier.files:
            raise InputError(f"{self.readme} is in the way, and is not from an export. Move it or give another --out.")
        indexes = [file.with_suffix(end) for file in old if file.suffix.lower() == ".shp" for end in _SPATIAL_INDEXES]
        return [file for file in (*old, *indexes, self.readme) if is_there(file)], kept


def _check_nothing_added(path: Path) -> None:
    """Refuse a geodatabase that has files of the user's in it. It is a folder, and is replaced whole."""
    inside = sorted(path.iterdir()) if path.is_dir() else []
    if added := [file.name for file in inside if file.is_dir() or not _OF_A_GEODATABASE.fullmatch(file.name)]:
        raise InputError(
            f"{path} also holds {listing(added)}, which would be lost with it. Move that out, or give another --out."
        )


def _digest(path: Path) -> str:
    """The hash of a file, or of a geodatabase's tables.

    A geodatabase is a folder, in which ArcGIS leaves locks and time stamps when it only looks.
    """
    if not path.is_dir():
        return sha256(path)
    return joint_sha256(path.glob("*.gdbtable"))
