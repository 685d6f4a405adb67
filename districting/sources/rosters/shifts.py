"""A shift's hours, as people write them: 07:00-15:00, 0700 to 1500, 7a-3p, or 7-3."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from districting._words import listing
from districting.errors import InputError
from districting.sources.tables.names import fold, words
from districting.sources.times.model import DAY_MINUTES

LONGEST_MINUTES = 16 * 60
"""Of a shift that anyone works, but for one of a whole day."""

_NOON = DAY_MINUTES // 2
_CLOCK = r"(\d\d?)(?:[:.h]?([0-5]\d)(?::[0-5]\d)?)?(?: ?(?:hours|hrs?|hs?|uhr)\b)? ?(?:([ap])\.?(?: ?m\.?)?(?![a-z]))?"
_THROUGH = r"[-\u2010-\u2015\u2212_~/]{1,2}|to|till?|until|thru|as?|bis|x"
_HOURS = re.compile(rf"(?<![\d:]){_CLOCK} ?(?:{_THROUGH}) ?{_CLOCK}(?![\d:]| ?[-/] ?\d)")
_ALL_DAY = re.compile(r"all( day| hours| shifts)?|any|\*|24 ?(h|hrs?|hours?|[/x]7)")
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
DATE = re.compile(rf"\d{{4}}-\d\d-\d\d|\d\d?([/.-])\d\d?\1\d{{4}}|\d-({_MONTH})\b|\b({_MONTH})-\d", re.IGNORECASE)
# The hours from which, and before which, a shift of each name starts.
_STARTS = {
    r"night|nite|grave|\bmids\b|midnights": (17, 25),
    r"swing|evening|\beves?\b|afternoon|\blates?\b|\bpm\b": (12, 21),
    r"(?<!all )\bdays?\b|morning|\bearl(y|ies)\b|\bam\b": (4, 12),
}
_SMALL_HOURS = range(60, 5 * 60 + 30)  # in which hardly any shift starts
_MOST_IN_DOUBT = 10


@dataclass(frozen=True, order=True)
class Shift:
    start: int
    """Minutes after midnight."""
    minutes: int

    @classmethod
    def between(cls, start: int, end: int) -> "Shift":
        """A shift that ends when it starts lasts all day. 00:01-07:59 is how some write 00:00-08:00."""
        start -= start % 30 == 1
        end += end % 30 == 29
        return cls(start % DAY_MINUTES, (end - start) % DAY_MINUTES or DAY_MINUTES)

    @property
    def is_overlong(self) -> bool:
        return LONGEST_MINUTES < self.minutes < DAY_MINUTES

    def __str__(self) -> str:
        end = (self.start + self.minutes) % DAY_MINUTES or DAY_MINUTES
        return f"{clock_text(self.start)}-{clock_text(end)}"


ALL_DAY = Shift(0, DAY_MINUTES)


@dataclass(frozen=True)
class Hours:
    """A shift as it is written. Which half of the day it is in may depend on the other shifts."""

    text: str
    name: str
    literal: Shift
    """On a 24-hour clock, or by its a.m. and p.m."""
    is_open: bool = False
    """Whether it could as well be on a 12-hour clock."""
    is_padded: bool = False
    """Whether it has a leading zero, as a 12-hour clock seldom does."""
    shows_24_hours: bool = False

    @property
    def on_12_hours(self) -> list[Shift]:
        """What it could be on a 12-hour clock: one reading if its name tells, and else two."""
        minutes = self.literal.minutes % _NOON or _NOON
        both = [Shift(self.literal.start % _NOON + half, minutes) for half in (0, _NOON)]
        first, last = _named_start(self.name) or (0, 0)
        return [shift for shift in both if (shift.start / 60 - first) % 24 < last - first] or both


def parse_hours(text: str, name: str = "") -> Hours | None:
    """The one span of hours in a text, which may also name the shift.

    >>> [str(parse_hours(text).literal) for text in ("Night 2230-0700", "6am to 4:30 PM", "3-11pm", "noon-midnight")]
    ['22:30-07:00', '06:00-16:30', '15:00-23:00', '12:00-24:00']
    >>> parse_hours("07-25"), parse_hours("2024-07-03")
    (None, None)
    """
    plain = _plain(text)
    if _ALL_DAY.fullmatch(plain):
        return Hours(text, name, ALL_DAY)
    found = list(_HOURS.finditer(plain))
    if len(found) != 1 or DATE.search(plain):
        return None
    clocks = (found[0].groups()[:3], found[0].groups()[3:])
    if any(int(hour) > (12 if half else 24) for hour, _, half in clocks):
        return None
    start, end = (_minutes(*clock) for clock in clocks)
    start_is_open, end_is_open = (not half and 1 <= int(hour) <= 12 for hour, _, half in clocks)
    if start_is_open and clocks[1][2]:
        start = end - ((end - start) % _NOON or _NOON)
    elif end_is_open and clocks[0][2]:
        end = start + ((end - start) % _NOON or _NOON)
    return Hours(
        text,
        f"{name} {without_hours(text)}".strip(),
        Shift.between(start, end),
        is_open=start_is_open and end_is_open,
        is_padded=any(hour.startswith("0") for hour, _, _ in clocks),
        shows_24_hours=any(not half and not 1 <= int(hour) <= 12 for hour, _, half in clocks),
    )


def has_hours(text: str) -> bool:
    """Whether the text gives a start and an end."""
    return bool(_HOURS.search(_plain(text))) and parse_hours(text) is not None


def without_hours(text: str) -> str:
    return _HOURS.sub(" ", _plain(text))


def is_shift_name(text: str) -> bool:
    return _named_start(text) is not None


def plain_clock(text: str) -> str | None:
    """One time of day, without what a spreadsheet or a database adds to it; or None.

    >>> [plain_clock(text) for text in ("1899-12-30 07:00:00", "0.625", "700.0", "1 day, 0:00:00", "7 AM", "Day")]
    ['07:00:00', '15:00', '700', '0:00:00', '7 am', None]
    """
    text = _plain(text).lstrip("'")
    if re.fullmatch(r"0[.,](\d*[1-9]\d*)", text) and not re.fullmatch(r"0\.[03]0", text):
        return clock_text(round(float(text.replace(",", ".")) * DAY_MINUTES))
    text = re.sub(
        r"^(1 day,|(1899|190[04])-\d\d-\d\d|\d\d?/\d\d?/(1899|190[04]))[ t]|(?<=\d{3})[.,]0+$|[.,]0$", "", text
    )
    text = text.removesuffix(".000")
    return text if re.fullmatch(_CLOCK, text) else None


def clock_text(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def settle(groups: Iterable[Sequence[Hours]], source: str) -> tuple[dict[Hours, Shift], list[str]]:
    """What each text means, and notes. A group is the shifts of one district, which likely cover the day."""
    groups = list(groups)
    every = list(dict.fromkeys(hours for group in groups for hours in group))
    literal = {hours: hours.literal for hours in every}
    doubtful = [hours for hours in every if hours.is_open]
    if any(hours.shows_24_hours for hours in every):
        _ask([hours for hours in doubtful if hours.literal.is_overlong and not hours.is_padded], source)
        return literal, []
    is_padded = any(hours.is_padded for hours in doubtful)
    if is_padded and not any(hours.literal.is_overlong or len(hours.on_12_hours) == 1 for hours in doubtful):
        return literal, []
    settled = {hours: hours.literal for hours in every if not hours.is_open}
    settled |= {hours: hours.on_12_hours[0] for hours in doubtful if len(hours.on_12_hours) == 1}
    for group in (*groups, every):
        settled |= _covering_the_day(group, settled)
    unsettled = [hours for hours in doubtful if hours not in settled]
    _ask([hours for hours in unsettled if not is_padded and hours.literal.minutes < DAY_MINUTES], source)
    shifts = literal | settled
    read = [f"{hours.text!r} as {shifts[hours]}" for hours in doubtful if hours in settled]
    read += [f"{hours.text!r} as 24 hours" for hours in unsettled if not is_padded]
    note = f"{source} has hours with no am or pm. Read {listing(dict.fromkeys(read), most=12)}."
    return shifts, [note] if read else []


def unread_shift(text: str, source: str) -> InputError:
    cause = " A spreadsheet turns hours such as 7-3 into a date." if DATE.search(text) else ""
    return InputError(f"{source} has the shift {text!r}.{cause} Give each shift's hours, such as 07:00-15:00.")


def _covering_the_day(group: Sequence[Hours], settled: Mapping[Hours, Shift]) -> dict[Hours, Shift]:
    """The one reading of the doubtful shifts that leaves no hour uncovered and starts none in the small hours."""
    doubtful = [hours for hours in dict.fromkeys(group) if hours not in settled]
    if not 0 < len(doubtful) <= _MOST_IN_DOUBT:
        return {}
    known = [settled[hours] for hours in group if hours in settled]
    choices = [[shift for shift in hours.on_12_hours if shift.start not in _SMALL_HOURS] for hours in doubtful]
    covers = [shifts for shifts in product(*choices) if _covers_the_day([*known, *shifts])]
    return dict(zip(doubtful, covers[0], strict=True)) if len(covers) == 1 else {}


def _covers_the_day(shifts: Sequence[Shift]) -> bool:
    minute = np.arange(DAY_MINUTES)
    return bool(np.any([(minute - shift.start) % DAY_MINUTES < shift.minutes for shift in shifts], axis=0).all())


def _ask(unclear: Sequence[Hours], source: str) -> None:
    if unclear:
        texts = listing(dict.fromkeys(repr(hours.text) for hours in unclear))
        early, late = Hours("", "", unclear[0].literal).on_12_hours
        raise InputError(
            f"{source} has no am or pm in {texts}: {unclear[0].text!r} could be {early} or {late}. "
            "Write the hours in that way, on a 24-hour clock, or add am and pm."
        )


def _plain(text: str) -> str:
    return re.sub(r"(?:12(?::00)? ?)?\b(noon|midnight)\b(?= ?(?:-|\u2013|to\b) ?[\dnm]|$)", _twelve, fold(text))


def _twelve(word: re.Match[str]) -> str:
    """Midnight is also the name of a shift, as in "23-07 Midnight"."""
    is_name = word.end() == len(word.string) and re.search(r"[\dm)] $", word.string[: word.start()])
    return word[0] if is_name else "12pm" if word[1] == "noon" else "12am"


def _minutes(hour: str, minute: str | None, half: str | None) -> int:
    return 60 * (int(hour) % 12 + 12 * (half == "p") if half else int(hour)) + int(minute or 0)


def _named_start(name: str) -> tuple[int, int] | None:
    return next((hours for pattern, hours in _STARTS.items() if re.search(pattern, words(name))), None)
