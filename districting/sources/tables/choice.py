"""Name one layer, sheet or archive member of a file: `city.gdb:Crimes`, or as ArcGIS does, `city.gdb/Crimes`."""

import os.path
import re
from collections.abc import Sequence
from pathlib import Path


def split_part(text: str | Path) -> tuple[Path, str | None]:
    """The file that exists, and the name that follows it. A path that leads to no file is given back whole."""
    text = os.path.expanduser(text)  # noqa: PTH111
    if not os.path.exists(text):  # noqa: PTH110  (Path.exists raises on an over-long name)
        for mark in re.finditer(r"[:/\\]", text):
            file = text[: mark.start()]
            name = text[mark.end() :].lstrip(":/\\")
            if name and (os.path.isfile(file) or (file.lower().endswith(".gdb") and os.path.isdir(file))):  # noqa: PTH112, PTH113
                return Path(file), name
    return Path(text), None


def names_member(wanted: str, file: Path, folders: Sequence[Path]) -> bool:
    """Whether `wanted` means this file of an archive, or a folder above it. The archive's files lie in `folders`.

    >>> file, folders = Path("/unpacked/2024/calls.csv"), [Path("/unpacked/2023"), Path("/unpacked/2024")]
    >>> [names_member(name, file, folders) for name in ("Calls", "2024", "2024/calls.csv", "2023/calls", "unpacked")]
    [True, True, True, False, False]
    """
    *before, last = _steps(wanted)
    own = [folder.name for folder in file.parents if not all(other.is_relative_to(folder) for other in folders)]
    return last in map(str.casefold, (file.name, file.stem, *own)) and set(before) <= set(_steps(str(file)))


def names_part(wanted: str, file: Path, part: str) -> bool:
    """Whether `wanted` means this sheet or layer, perhaps after the name of its file.

    >>> [names_part(name, Path("city.gpkg"), "Crimes") for name in ("main.crimes", "city.gpkg:Crimes", "city")]
    [True, True, False]
    """
    *before, last = _steps(wanted)
    if file.suffix.lower() == ".gdb":  # a feature dataset may stand before the layer
        before = [step for step in before if step.endswith(".gdb")]
    part = part.casefold()
    own = (part, f"main.{part}", f"{part}$", file.name.casefold())  # as ArcGIS names a GeoPackage's layer and a sheet
    return wanted.casefold() == part or (last in own and set(before) <= {*_steps(str(file)), file.stem.casefold()})


def _steps(name: str) -> list[str]:
    return re.split(r"[:/\\]+", name.casefold().removesuffix(".gz").rstrip("/\\"))
