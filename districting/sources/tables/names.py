"""The names of columns, categories and areas: compared loosely, and quoted in messages."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

# An apostrophe is how a spreadsheet's user keeps leading zeros.
_WHOLE_NUMBER = re.compile(r"'?0*([0-9]+)(?:[.,]0*)?")
_THOUSANDS = re.compile(r"[1-9][0-9]?(?:,[0-9]{3})+(?:\.0*)?")  # but 101,102 is more likely a list
_EXPONENT = re.compile(r"([0-9])(?:[.,]([0-9]+))?e\+([0-9][0-9])")
_BOOKKEEPING = re.compile(
    r"^:|^shape|objectid|globalid|^(oid|fid|ogc_fid)_?\d*$|^(index|row|unnamed: 0|#)$|^(created|last_edited)_", re.I
)


def fold(text: str) -> str:
    """Text without case, accents or spare spaces, for comparing."""
    if text.isascii():
        return " ".join(text.lower().split())
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not "\u0300" <= letter <= "\u036f")
    return " ".join(unicodedata.normalize("NFC", "".join(letters)).casefold().split())


def name_key(name: str) -> str:
    """The form in which a name or a code is compared. Spreadsheets drop leading zeros, and databases add decimals.

    >>> [name_key(name) for name in ("011", "11.0", "11,00", "1.1E+01", "1,101", " North  End", "1.10", "1.7E+14")]
    ['11', '11', '11', '11', '1101', 'north end', '1.10', '1.7e+14']
    """
    name = fold(name)
    if _THOUSANDS.fullmatch(name):
        name = name.replace(",", "")
    elif (parts := _EXPONENT.fullmatch(name)) and len(decimals := parts[2] or "") >= (places := int(parts[3])):
        name = f"{parts[1]}{decimals[:places]}.{decimals[places:]}"  # no digit was rounded away
    return number[1] if (number := _WHOLE_NUMBER.fullmatch(name)) else name


class Spellings:
    """Some names, each to be found under any spelling. Names that differ only in spelling stay apart.

    >>> beats = Spellings(["007", "01", "1"])
    >>> beats.meant_by("7.0"), beats.meant_by("01"), beats.meant_by("001"), beats.meant_by("8"), beats.lookalikes
    (['007'], ['01'], ['01', '1'], [], [['01', '1']])
    """

    def __init__(self, names: Iterable[str]) -> None:
        self._by_key: dict[str, list[str]] = {}
        for name in dict.fromkeys(names):
            self._by_key.setdefault(name_key(name), []).append(name)

    def like(self, text: str) -> list[str]:
        """All the names that differ from `text` in spelling at most."""
        return self._by_key.get(name_key(text), [])

    def meant_by(self, text: str) -> list[str]:
        """The name that is spelled just so, or else all that are like it."""
        alike = self.like(text)
        return [text] if text in alike else alike

    @property
    def lookalikes(self) -> list[list[str]]:
        return [names for names in self._by_key.values() if len(names) > 1]


def unguarded(name: str) -> str:
    """A name without the apostrophes that our own tables put before whatever would start a formula."""
    return re.sub(r"""(^|[;\t\r\n])'(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])""", r"\1", name)


def is_bookkeeping(column: str) -> bool:
    """Whether a GIS or a database keeps this column for itself, as it does OBJECTID and Shape_Area."""
    return bool(_BOOKKEEPING.search(column))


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
