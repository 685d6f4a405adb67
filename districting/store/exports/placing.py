"""Put an export's files in place all at once, over none but an earlier export's.

Each export comes with a README that lists its files' hashes. Only a file that is listed, and unchanged, is replaced.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from districting._words import count
from districting.errors import InputError
from districting.sources.scratch import is_there, move_all, scratch_in
from districting.store.folder import check_closed, check_writable, joint_sha256, sha256, writing_to

_HEADING = "Exported by districting. The SHA-256 of each file:"
_LISTED = re.compile(r"^([0-9a-f]{64})  ([^/\\\n]+)$", re.MULTILINE)
# A GIS adds these to a Shapefile, or rewrites them, on opening it. Beside new shapes they would be wrong.
_SHAPEFILE_EXTRAS = (".sbn", ".sbx", ".qix", ".shp.xml")


class Destination:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.readme = path.with_name(f"README-{path.name}.txt")
        self.files: tuple[Path, ...] = ()
        self.notes: tuple[str, ...] = ()

    @contextmanager
    def replacing(self, description: Sequence[str]) -> Iterator[Path]:
        """Give a scratch path to write, with any other files beside it. If the block ends well, all move into place."""
        folder = self.path.parent
        with writing_to(self.path):
            check_writable(folder)
            with scratch_in(folder) as scratch:
                (new := scratch / "new").mkdir()
                yield new / self.path.name
                written = {file.name: _digest(file) for file in sorted(new.iterdir())}
                lines = [*description, "", _HEADING, *(f"{digest}  {name}" for name, digest in written.items()), ""]
                (new / self.readme.name).write_text("\n".join(lines), encoding="utf-8", errors="replace")
                names = list(dict.fromkeys([self.path.name, *written, self.readme.name]))
                old = self._replaced(written)
                changed = [file for file in old if file != self.readme and _digest(file) != written.get(file.name)]
                leaving = [(file, scratch / "old" / file.name) for file in old]
                move_all([*leaving, *((new / name, folder / name) for name in names)], scratch)
        self.files = tuple(folder / name for name in names)
        self.notes = (f"Replaced {count(len(changed), 'file')} of an earlier export.",) if changed else ()

    def _replaced(self, written: dict[str, str]) -> list[Path]:
        """The files that must make way: those with a new file's name, and the rest of the earlier export."""
        folder = self.path.parent
        # Exports that differ only in format share their table of units.
        own = {entry for readme in folder.glob("README-*.txt") for entry in _listed(readme)} | set(written.items())
        earlier = {name for name, _ in _listed(self.readme)}
        files = [folder / name for name in sorted({*written, *earlier}) if is_there(folder / name)]
        shapefiles = [file for file in files if file.suffix.lower() == ".shp"]
        extras = [file.with_name(file.stem + end) for file in shapefiles for end in _SHAPEFILE_EXTRAS]
        files = [file for file in files if file not in extras]
        for file in files:
            check_closed(file)
            if (file.name, _digest(file)) not in own:
                reason = "has changed since it was exported" if file.name in earlier else "is not from an export"
                raise InputError(f"{file} is in the way, and {reason}. Move it or give another --out.")
        if is_there(self.readme) and not earlier:
            raise InputError(f"{self.readme} is in the way, and is not from an export. Move it or give another --out.")
        return [file for file in (*files, *extras, self.readme) if is_there(file)]


def _listed(readme: Path) -> list[tuple[str, str]]:
    text = readme.read_text(encoding="utf-8", errors="replace") if readme.is_file() else ""
    _, heading, hashes = text.rpartition(_HEADING)
    return [(name, digest) for digest, name in _LISTED.findall(hashes) if heading and name.strip(".")]


def _digest(path: Path) -> str:
    """The hash of a file, or of a geodatabase's tables.

    A geodatabase is a folder, in which ArcGIS leaves locks and time stamps when it only looks.
    """
    if not path.is_dir():
        return sha256(path)
    return joint_sha256(path.glob("*.gdbtable"))
