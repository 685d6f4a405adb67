"""Open a user's file, whether it is plain, compressed or a zip archive."""

import bz2
import gzip
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from districting.errors import InputError
from districting.sources.encoding import decode_file
from districting.sources.paths import gdal_path

MAX_UNPACKED_BYTES = 16 * 10**9
# Tables shrink 5 to 50 times. Beyond this ratio the file is refused early, long before it fills a disk.
MAX_RATIO = 500
_ALWAYS_ALLOWED_BYTES = 200 * 10**6
_MAX_MEMBERS = 20_000
_MAX_NESTING = 3

_COMPRESSIONS: dict[bytes, Callable[[Path], BufferedIOBase]] = {
    b"\x1f\x8b": gzip.GzipFile,
    b"BZh91AY&SY": bz2.BZ2File,
    b"\xfd7zXZ\x00": lzma.LZMAFile,
}
_COMPRESSED_SUFFIXES = {".gz", ".gzip", ".bz2", ".xz"}
_SIDECARS = {".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".fix", ".xml"}
_DOCUMENTS = {".pdf", ".doc", ".docx", ".htm", ".html", ".md", ".rtf", ".png", ".jpg", ".lyr", ".qml"}
_DAMAGE = (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile, lzma.LZMAError)


@contextmanager
def unpacked(path: str | Path) -> Iterator[list[Path]]:
    """Give the plain data files behind `path`: at least one, sorted by name.

    Compression is recognised by content. Unpacked files keep their names, less ".gz", and last until the
    block ends. A Shapefile is listed once, as its .shp, and a file geodatabase as its folder. Workbooks
    are zip archives too, but are given as they are.
    """
    path = existing(path)
    with tempfile.TemporaryDirectory(prefix="districting-", ignore_cleanup_errors=True) as folder:
        try:
            files = _Unpacker(path, Path(folder)).unpack(path, depth=0)
        except _DAMAGE as error:
            raise InputError(f"{path} is truncated or damaged ({error}). Download or copy it again.") from error
        except OSError as error:
            raise InputError(f"{path} cannot be unpacked: {error.strerror or error}.") from error
        if not files:
            raise InputError(f"{path} is empty: it holds no data file.")
        with ExitStack() as names:
            yield [names.enter_context(gdal_path(file)) for file in files]


def read_text(path: str | Path) -> str:
    """The text of one file, in whatever encoding and packing it was saved, with line feeds for line ends."""
    with unpacked(path) as files:
        if len(files) > 1 or files[0].is_dir():
            raise InputError(f"{path} holds several files. Unpack it and name one.")
        return decode_file(files[0])


def existing(path: str | Path) -> Path:
    """Return `path` once it is known to be a readable file with something in it."""
    path = Path(path).expanduser()
    try:
        if _is_geodatabase(path):
            return path
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it, or zip it.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file. Save the data to a file first.")
        if not first_bytes(path, 1):
            raise InputError(f"{path} is empty.")
    except FileNotFoundError as error:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from error
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from error
    return path


def first_bytes(path: Path, count: int = 4096) -> bytes:
    """The start of a file, by which its format is known. A folder has none."""
    if path.is_dir():
        return b""
    with path.open("rb") as file:
        return file.read(count)


class _Unpacker:
    """Unpacks one user's file, and any archives in it, against one budget of bytes."""

    def __init__(self, source: Path, folder: Path) -> None:
        self._source = source
        self._folder = folder
        self._limit = min(MAX_UNPACKED_BYTES, max(_ALWAYS_ALLOWED_BYTES, MAX_RATIO * source.stat().st_size))
        self._written = 0

    def unpack(self, path: Path, *, depth: int) -> list[Path]:
        if depth > _MAX_NESTING:
            raise InputError(f"{self._source} has archives nested more than {_MAX_NESTING} deep. Unpack it first.")
        head = first_bytes(path, 16)
        if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return self._unzip(path, depth)
        for magic, open_compressed in _COMPRESSIONS.items():
            if head.startswith(magic):
                name = path.stem if path.suffix.lower() in _COMPRESSED_SUFFIXES else path.name
                target = Path(tempfile.mkdtemp(dir=self._folder)) / name
                with open_compressed(path) as stream:
                    self._copy(stream, target)
                return self.unpack(target, depth=depth + 1)
        return [path] if head or path.is_dir() else []

    def _unzip(self, path: Path, depth: int) -> list[Path]:
        folder = Path(tempfile.mkdtemp(dir=self._folder))
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if len(members) > _MAX_MEMBERS:
                raise InputError(f"{self._source} holds over {_MAX_MEMBERS:,} files. Zip only those you need.")
            self._check_size(self._written + sum(member.file_size for member in members))
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                return [path]
            for member in members:
                parts = [part for part in PurePosixPath(member.filename.replace("\\", "/")).parts if part.strip("./")]
                if parts and not any(part.startswith((".", "__MACOSX")) or ":" in part[:2] for part in parts):
                    self._extract(archive, member, folder.joinpath(*parts))
        return [plain for file in _data_files(folder) for plain in self.unpack(file, depth=depth + 1)]

    def _extract(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> None:
        if target.exists():
            raise InputError(f"{self._source} holds two files named {member.filename}. Unpack it first.")
        try:
            stream = archive.open(member)
        except (RuntimeError, NotImplementedError) as error:
            raise InputError(
                f"{self._source} has a password or an unusual compression method. Unzip it first."
            ) from error
        target.parent.mkdir(parents=True, exist_ok=True)
        with stream:
            self._copy(stream, target)

    def _copy(self, stream: IO[bytes] | BufferedIOBase, target: Path) -> None:
        with target.open("wb") as file:
            while block := stream.read(1 << 20):
                self._written += len(block)
                self._check_size(self._written)
                file.write(block)

    def _check_size(self, size: int) -> None:
        if size > self._limit:
            raise InputError(
                f"{self._source} unpacks to more than the limit for a file of its size, {self._limit // 10**6:,} MB "
                f"({MAX_RATIO} times the packed size, and {MAX_UNPACKED_BYTES // 10**9} GB at most). "
                "If it is what you expect, unpack it yourself and name the plain file."
            )


def _is_geodatabase(path: Path) -> bool:
    return path.suffix.lower() == ".gdb" and path.is_dir()


def _data_files(folder: Path) -> Iterator[Path]:
    """The files under `folder`, without documents and the companions of Shapefiles."""
    entries = sorted(folder.iterdir())
    shapefiles = tuple(f"{entry.stem.lower()}." for entry in entries if entry.suffix.lower() == ".shp")
    for entry in entries:
        name = entry.name.lower()
        suffix = entry.suffix.lower()
        is_companion = suffix in _SIDECARS and name.startswith(shapefiles)
        is_document = suffix in _DOCUMENTS or name.startswith(("readme", "license", "licence"))
        if entry.is_dir() and not _is_geodatabase(entry):
            yield from _data_files(entry)
        elif not is_companion and not is_document:
            yield entry
