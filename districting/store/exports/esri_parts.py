"""Check the parts of Esri's formats that GDAL reads rows without, and that ArcGIS needs: catalog, indexes, sidecars."""

import struct
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import pyogrio

from districting.store.read_back import DamagedError

_ROWS_IN_A_BLOCK = 1024
_PAGE_BYTES = 4096
_INDEX_TRAILER_BYTES = 22
_SIGNATURE_BYTES = 8


def check_geodatabase(folder: Path, layers: Sequence[str]) -> None:
    for part in folder.iterdir():
        if not _is_whole(part):
            raise DamagedError(f"{part.name} is cut short")
    if len(list(folder.glob("*.spx"))) < len(layers):
        raise DamagedError("a spatial index is missing")
    catalog = pyogrio.read_dataframe(folder, layer="GDB_Items", read_geometry=False, LIST_ALL_TABLES="YES")
    for text in catalog.set_index("Name").loc[list(layers), ["Definition", "Documentation"]].to_numpy().flat:
        ElementTree.fromstring(text)


def check_shapefile(file: Path) -> None:
    if file.with_suffix(".cpg").read_bytes() != b"UTF-8":
        raise DamagedError("its .cpg is cut short")


def _is_whole(part: Path) -> bool:
    """Whether a file of a geodatabase is as long as its header or its kind requires."""
    size = part.stat().st_size
    with part.open("rb") as file:
        header = file.read(32).ljust(32, b"\xff")
    if part.suffix == ".gdbtable":
        return size == struct.unpack_from("<Q", header, 24)[0]
    if part.suffix == ".gdbtablx":
        blocks, _, offset_bytes = struct.unpack_from("<III", header, 4)
        return size >= 16 + blocks * _ROWS_IN_A_BLOCK * offset_bytes + 16
    if part.suffix == ".spx":
        return size % _PAGE_BYTES == _INDEX_TRAILER_BYTES
    return size >= _SIGNATURE_BYTES
