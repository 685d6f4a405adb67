"""The names of columns and categories: compared loosely, and quoted in messages."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence


def fold(text: str) -> str:
    """Text without case, accents or spare spaces, for comparing."""
    if text.isascii():
        return " ".join(text.lower().split())
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not "\u0300" <= letter <= "\u036f")
    return " ".join(unicodedata.normalize("NFC", "".join(letters)).casefold().split())


def words(name: str) -> str:
    """A column's name as plain words.

    >>> words("XCoord_WGS84"), words("Descrição")
    ('x coord wgs 84', 'descricao')
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", fold(spaced)))


def nearest_names(wanted: str, names: Iterable[str], *, count: int = 6) -> str:
    """The names most like `wanted`, quoted, for a message."""
    target = fold(wanted).strip("*")

    def likeness(name: str) -> float:
        return (target in fold(name)) + difflib.SequenceMatcher(None, target, fold(name)).ratio()

    return quoted(sorted(names, key=likeness, reverse=True)[:count])


def quoted(names: Sequence[str], *, limit: int = 40) -> str:
    listed = ", ".join(repr(name[:80]) for name in names[:limit])
    return listed + (f" and {len(names) - limit:,} more" if len(names) > limit else "")
