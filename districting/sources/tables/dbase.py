"""The encoding of a dBASE table, whatever its sidecar files say or lack."""

import codecs
import re
import struct
from pathlib import Path

from districting.errors import InputError
from districting.sources.encoding import code_page
from districting.sources.files import first_bytes

_SAMPLE_BYTES = 1 << 22
# By the header's language byte. Programs write the Western ones whatever the text, so those are left out.
_LANGUAGES = {
    0x02: "cp850",
    0x13: "cp932",
    0x26: "cp866",
    0x4D: "gbk",
    0x4E: "cp949",
    0x4F: "cp950",
    0x50: "cp874",
    0x64: "cp852",
    0x65: "cp866",
    0x78: "cp950",
    0x79: "cp949",
    0x7A: "gbk",
    0x7B: "cp932",
    0x7C: "cp874",
    0x7D: "cp1255",
    0x7E: "cp1256",
    0xC8: "cp1250",
    0xC9: "cp1251",
    0xCA: "cp1254",
    0xCB: "cp1253",
    0xCC: "cp1257",
}


def dbf_encoding(path: Path, declared: str | None) -> tuple[str, bool]:
    """The encoding of a .dbf, and whether that is a guess.

    Text that is valid UTF-8 is hardly ever anything else. Next come the user, the sidecars and the header.
    """
    language, passages = _non_ascii(path)
    if _fits(passages, "utf-8") and not all(_is_cut(text) for text in passages):
        return "utf-8", False
    if declared and not _is_encoding(declared):
        raise InputError(f"--encoding {declared!r} is not known. Try utf-8, cp1252 or cp1251.")
    sidecars = [_named_in(file) for suffix in (".cpg", ".cst") if (file := sidecar_of(path, suffix))]
    for page in (declared, *sidecars, _LANGUAGES.get(language)):
        if page and codecs.lookup(page).name not in ("utf-8", "utf-8-sig", "utf-16") and _fits(passages, page):
            return page, False
    return code_page(b" ".join(passages)[: 1 << 16]) if passages else "utf-8", bool(passages)


def _non_ascii(path: Path) -> tuple[int, list[bytes]]:
    """The language byte, and the different cells and column names that are not plain ASCII."""
    with path.open("rb") as file:
        head = file.read(32).ljust(32, b"\0")
        start, width = struct.unpack_from("<HH", head, 8)
        columns = file.read(max(0, start - 33))
        fields = [columns[at : at + 32] for at in range(0, len(columns) - 31, 32)]
        found = dict.fromkeys(field[:11].split(b"\0")[0] for field in fields)
        spans = []
        at = 1
        for field in fields:
            spans += [slice(at, at + field[16])] * (field[11:12] == b"C")
            at += field[16]
        file.seek(start)
        sampled = 0
        while sampled < _SAMPLE_BYTES and (row := file.read(width)):
            if not row.isascii():
                found |= dict.fromkeys(row[span].strip(b" \0") for span in spans)
                sampled += width
    return head[29], [text for text in found if not text.isascii()]


def _fits(passages: list[bytes], page: str) -> bool:
    """Whether all decode, but for a last character that is cut off."""
    try:
        for text in passages:
            codecs.getincrementaldecoder(page)().decode(text)
    except UnicodeError:
        return False
    return True


def _is_cut(text: bytes) -> bool:
    """Whether the text could be UTF-8 only by being cut off, as a Western "Sé" could."""
    return codecs.getincrementaldecoder("utf-8")().decode(text).isascii()


def sidecar_of(path: Path, suffix: str) -> Path | None:
    return next((file for file in path.parent.iterdir() if file.name.lower() == path.stem.lower() + suffix), None)


def _named_in(sidecar: Path) -> str | None:
    """The encoding that a sidecar names. ArcGIS writes "1252", "ANSI 1251", "OEM 850" or "88591"."""
    name = first_bytes(sidecar, 40).decode("ascii", errors="ignore").strip()
    name = re.sub(r"(?i)^(?:ansi|oem)? ?(\d+)$", r"cp\1", re.sub(r"^8859-?", "iso8859-", name))
    return name if _is_encoding(name) else None


def _is_encoding(name: str) -> bool:
    try:
        return bool("a".encode(name))
    except (LookupError, ValueError):
        return False


def recoded(text: str, page: str) -> str:
    """Text that was read as Latin-1, in its true encoding. A last character that is cut off is dropped."""
    return codecs.getincrementaldecoder(page)(errors="replace").decode(text.encode("latin-1"))
