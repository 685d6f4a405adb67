"""The paper's `.in` files: the sizes, a table of vertices and a table of edges, separated by whitespace."""

import codecs
import gzip
import io
import math
import zlib
from array import array
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.model.instance import Instance
from districting.errors import InputError

_SIZE_HEADER = "nnodes nedges type"
_VERTEX_HEADER = "nodename posx posy weight"
_EDGE_HEADER = "endpoint1 endpoint2"
_MAX_UNPACKED_BYTES = 2**30

_Rows = Iterator[tuple[int, list[str]]]
"""The number and the fields of each line that is not blank."""


def read_instance(path: str | PathLike[str]) -> Instance:
    """Read a `.in` file, plain or gzipped, in UTF-8, UTF-16 or UTF-32."""
    try:
        return _parse(_rows(_read_bytes(Path(path))))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def format_instance(instance: Instance) -> str:
    """The text of a `.in` file that reads back as the same graph. Missing positions are written as 0.

    >>> print(format_instance(Instance.from_edges([3, 1], [(0, 1)], xy=[(0, 0), (1.5, 0)])), end="")
    nnodes nedges type
    2 1 graph
    nodename posx posy weight
    0 0 0 3
    1 1.5 0 1
    endpoint1 endpoint2
    0 1
    """
    names = instance.names
    xs, ys = (np.zeros((instance.n, 2)) if instance.xy is None else instance.xy).T.tolist()
    text = io.StringIO()
    text.write(f"{_SIZE_HEADER}\n{instance.n} {len(instance.edges)} graph\n{_VERTEX_HEADER}\n")
    for name, x, y, weight in zip(names, xs, ys, instance.weights.tolist(), strict=True):
        text.write(f"{name} {repr(x).removesuffix('.0')} {repr(y).removesuffix('.0')} {weight}\n")
    text.write(f"{_EDGE_HEADER}\n")
    text.writelines(f"{names[u]} {names[v]}\n" for u, v in zip(*instance.edges.T.tolist(), strict=True))
    return text.getvalue()


def _read_bytes(path: Path) -> bytes:
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError("there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Give the path of a readable .in file.") from None
    if data.startswith(b"PK\x03\x04"):
        raise InputError("this is a zip archive. Unpack it and give the .in file.")
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_MAX_UNPACKED_BYTES)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip file is truncated or damaged. Fetch or pack it again.") from None
    if len(data) == _MAX_UNPACKED_BYTES:
        raise InputError("it unpacks to more than 1 GiB. If that is right, unpack it first.")
    return data


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # The file opens with an ASCII character, so a zero byte gives away UTF-16 that has no mark.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(0, 0, 2), "utf-8-sig")


def _rows(data: bytes) -> _Rows:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding=_encoding(data))
    try:
        for number, line in enumerate(lines, 1):
            if fields := line.split():
                yield number, fields
    except UnicodeError:
        raise InputError("it is not Unicode text, or is cut off inside a character. Save it as UTF-8.") from None


def _parse(rows: _Rows) -> Instance:
    _expect(rows, _SIZE_HEADER, "This does not look like a .in file.")
    n, m = _sizes(rows)
    _expect(rows, _VERTEX_HEADER, "Add or correct that line.")
    index, xy, weights = _vertices(rows, n)
    _expect(rows, _EDGE_HEADER, f"Check that there are {n} vertices, as the file declares.")
    edges = _edges(rows, m, index)
    if extra := next(rows, None):
        raise InputError(f"line {extra[0]} comes after the {m} edges that the file declares. Correct the count.")
    return Instance.from_edges(weights, edges, names=tuple(index), xy=xy if xy.any() else None)


def _expect(rows: _Rows, header: str, remedy: str) -> None:
    for number, fields in rows:
        if fields[0].startswith("#"):
            continue
        if " ".join(fields).lower() != header:
            raise InputError(f"line {number} should be '{header}', not {_quote(fields)}. {remedy}")
        return
    raise InputError(f"the file is empty or truncated: it ends before the line '{header}'. Fetch or write it again.")


def _sizes(rows: _Rows) -> tuple[int, int]:
    for number, fields in rows:
        counts = fields[:2]
        if " ".join(fields[2:]).lower() != "graph" or not all(c.isdecimal() and len(c) < 16 for c in counts):
            raise InputError(
                f"line {number} should give the numbers of vertices and edges, as in '25 40 graph', "
                f"not {_quote(fields)}."
            )
        return int(counts[0]), int(counts[1])
    raise InputError("the file is truncated: it ends after its first line. Fetch or write it again.")


def _vertices(rows: _Rows, n: int) -> tuple[dict[str, int], Floats, Floats]:
    index: dict[str, int] = {}
    values = array("d")
    for vertex, (number, fields) in zip(range(n), rows, strict=False):
        try:
            name, x, y, weight = fields[0], *map(float, fields[1:])
        except ValueError:
            raise _bad_row(number, fields, f"vertex {vertex + 1} of {n}", "a name, x, y and a weight") from None
        if not math.isfinite(x + y):
            raise InputError(f"line {number} has the position {_quote(fields[1:3])}. Give two finite numbers.")
        if weight < 0 or not weight.is_integer():
            raise InputError(
                f"line {number} has the weight {_quote(fields[3:])}. "
                "Weights must be whole numbers of 0 or more: scale and round them."
            )
        if index.setdefault(name, vertex) != vertex:
            raise InputError(f"line {number} repeats the vertex name {_quote([name])}. Give each vertex its own.")
        values.extend((x, y, weight))
    _require_all(len(index), n, "vertices")
    table = np.array(values).reshape(n, 3)
    return index, table[:, :2].copy(), table[:, 2]


def _edges(rows: _Rows, m: int, index: dict[str, int]) -> Ints:
    ends = array("q")
    for edge, (number, fields) in zip(range(m), rows, strict=False):
        try:
            u, v = fields
            ends.extend((index[u], index[v]))
        except ValueError:
            raise _bad_row(number, fields, f"edge {edge + 1} of {m}", "two vertex names") from None
        except KeyError as unknown:
            raise InputError(
                f"line {number} has an edge to {_quote([unknown.args[0]])}, which is not among the vertices. "
                "Add the vertex or remove the edge."
            ) from None
    _require_all(len(ends) // 2, m, "edges")
    return np.array(ends, dtype=np.int64).reshape(m, 2)


def _bad_row(number: int, fields: list[str], what: str, form: str) -> InputError:
    return InputError(
        f"line {number} should be {what} ({form}), not {_quote(fields)}. "
        "Correct it, and check that the file is not truncated and that its declared sizes are right."
    )


def _require_all(found: int, declared: int, things: str) -> None:
    if found < declared:
        raise InputError(
            f"the file is truncated: it ends after {found} of its {declared} {things}. Fetch or write it again."
        )


def _quote(fields: list[str]) -> str:
    text = " ".join(fields)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
