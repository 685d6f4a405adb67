"""The README of an export. It lists the files' hashes, and tells its own lines from any that a user adds."""

import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from districting.errors import InputError
from districting.sources.files import read_text
from districting.store.exports.text import for_xml

_HEADING = "Exported by districting. The SHA-256 of each file:"
_CHECKSUMS = "Checksums of the description's lines:"
_ADDED = "Added to the README of an earlier export, and kept:"
_LISTED = re.compile(r"([0-9a-f]{64})  ([^/\\]+)")
# Release 0.2.0 wrote no checksums. These are its sentences, but for the credits, which could be anyone's.
_UNCHECKED = re.compile(
    r".*: [\d,]+ districts? of [\d,]+ units?\."
    r"|Coordinate system: [^.]*\."
    r"|Streets: left_beat and right_beat .* on its longest part\."
    r"|Streets are cut where .* with main = 1\."
    r"|Left out: [\d,]+ streets? with no district on either side\."
    r"|This plan does not hold your street ids, .* from its recipe\.toml\."
    r"|The plan was made without --streets, so the export has none\."
    r"|plan\.gpkg has changed since .* with the old figures\."
)


@dataclass(frozen=True)
class Readme:
    files: Mapping[str, str] = field(default_factory=dict)
    """The hash of each file of the export, by its name. There are none if the README is not an export's."""
    added: Sequence[str] = ()
    """The lines that someone added or rewrote."""

    @classmethod
    def read(cls, path: Path) -> "Readme":
        try:
            lines = read_text(path).splitlines()
        except InputError:
            return cls()
        if not any(line.startswith(_HEADING) for line in lines):
            return cls()
        stem = Path(path.stem.removeprefix("README-")).stem
        is_of_export = re.compile(re.escape(stem) + r"(_streets|_units)?\.\w+(\.xml)?").fullmatch
        checksums = {word for line in lines if line.startswith(_CHECKSUMS) for word in line.split()}
        files = {}
        added = []
        for line in lines:
            if (listed := _LISTED.fullmatch(line.rstrip())) and is_of_export(listed[2]):
                files[listed[2]] = listed[1]
            elif not _is_own(line, checksums):
                added.append(line)
        return cls(files, added)

    def text(self, description: Sequence[str]) -> str:
        described = _lines(description)
        listed = [f"{digest}  {name}" for name, digest in self.files.items()]
        checksums = " ".join([_CHECKSUMS, *map(_checksum, described)])
        kept = self.added_to(description)
        return "\n".join([*described, "", _HEADING, *listed, checksums, *(["", _ADDED, *kept] if kept else []), ""])

    def added_to(self, description: Sequence[str]) -> list[str]:
        """The added lines that this description does not have anyway."""
        described = _lines(description)
        return [line for line in self.added if line not in described]


def _lines(description: Sequence[str]) -> list[str]:
    return for_xml("\n".join(description)).lstrip("\ufeff").splitlines()


def _is_own(line: str, checksums: set[str]) -> bool:
    if line.strip() in ("", _HEADING, _ADDED) or re.fullmatch(_CHECKSUMS + r"( [0-9a-f]{8})*\s*", line):
        return True
    return _checksum(line) in checksums if checksums else _UNCHECKED.fullmatch(line) is not None


def _checksum(line: str) -> str:
    return f"{zlib.crc32(line.strip().encode(errors='replace')):08x}"
