"""Decode text files, whichever way they were saved."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from districting.errors import InputError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "gb18030", "cp932", "cp949", "cp950"]
_USUAL_SIGNS = "\u2013\u2014\u2018\u2019\u201c\u201d\u2026\xa0°€£§·«»¿¡"
_SAMPLE_BYTES = 1 << 16
# Python keeps a byte that does not decode as a lone surrogate. In UTF-8 such a byte is nearly always Western.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}


def detect_encoding(path: Path, *, declared: str | None = None) -> str:
    """The encoding that the file marks, else `declared`, else the likeliest."""
    with path.open("rb") as file:
        head = file.read(4096)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if declared:
        return declared
    sample = _non_ascii_passages(path)
    text = sample.decode(errors="replace")
    faults = text.count("\ufffd") - sample.count("\ufffd".encode())
    return "utf-8" if faults <= len(re.findall(r"[^\x00-\x7f\ufffd]", text)) / 2 else code_page(sample)


def unless_utf8(path: str | Path, encoding: str | None) -> str | None:
    """The encoding for a table that the user wrote. --encoding is often meant only for a records system's export."""
    with suppress(OSError, UnicodeError):
        if encoding and _non_ascii_passages(Path(path)).decode():
            return None
    return encoding


def mend(text: str) -> str:
    """Clear text that was decoded with "surrogateescape" of stray bytes and NUL padding."""
    if not text.isascii():
        try:
            text.encode()
        except UnicodeEncodeError:
            text = text.translate(_STRAY_BYTES)
    return text.replace("\0", "").replace("\ufeff", "")


def decode_file(path: Path, *, encoding: str | None = None) -> str:
    """The whole of a plain text file, with line feeds for line ends."""
    try:
        return mend(path.read_text(detect_encoding(path, declared=encoding), errors="surrogateescape"))
    except UnicodeError as error:
        raise InputError(f"{path.name} is truncated or damaged: it breaks off within a character.") from error


def _non_ascii_passages(path: Path) -> bytes:
    sample = b""
    with path.open("rb") as file:
        while len(sample) < _SAMPLE_BYTES and (block := file.read(_SAMPLE_BYTES) + file.readline(_SAMPLE_BYTES)):
            if not block.isascii():
                sample += b" ".join(cell for cell in re.split(rb"[,;\t\r\n]", block) if not cell.isascii()) + b" "
    return sample


def code_page(sample: bytes) -> str:
    # Latin scripts have an accent here and there; in other scripts whole words lie outside ASCII.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(run for run in runs if run > 2) > sum(runs) / 2:
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=_OTHER_PAGES).best():
            return match.encoding
    return min(_LATIN_PAGES, key=lambda page: _oddities(sample.decode(page, errors="replace")))


def _oddities(text: str) -> int:
    return sum(not (character.isascii() or character.isalpha() or character in _USUAL_SIGNS) for character in text)
