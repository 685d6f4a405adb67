"""Durations as records systems and spreadsheets write them, and the units that they may be in."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from districting._arrays import Bools, Floats
from districting.sources.tables.model import is_blank
from districting.sources.tables.names import words
from districting.sources.tables.numbers import decimal_mark, parse_duration, parse_number
from districting.sources.tables.vocabulary import Coded

NUMBER_UNITS = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0, "days": 1440.0, "milliseconds": 1 / 60_000}
"""The minutes in each."""
PAIR_UNITS = ("h:mm", "mm:ss")
"""What 10:24 may mean."""
SPELT_OUT = "h:mm:ss"
DURATION_UNITS = (*NUMBER_UNITS, *PAIR_UNITS)

_STATED = {
    "mm:ss": r"^(?!.*\bhh?\b).*\b(mm?|min\w*) (ss?|sec\w*)\b|\bmmss\b",
    "h:mm": r"\bhh? ?mm\b",
    "milliseconds": r"millis|msec|\bms$",
    "seconds": r"sec(ond)?s?\b|\bs$|segundos|sekunden",
    "minutes": r"min(ute[ns]?|utos|s)?\b",
    "hours": r"\b(hours|hrs?|horas|h$)",
    "days": r"\bdays\b",
}
_PAIR = re.compile(r"(-?)(\d+):([0-5]\d(?:[.,]\d+)?)")
_WHOLE_MINUTE = re.compile(r"(-?\d+:[0-5]\d):00")
_DAY_ZERO = re.compile(r"^(1899-12-3[01]|1900-01-0[01]|1970-01-01|12/3[01]/1899|3[01]/12/1899|0?[01]/0?[01]/1900)[ T]")
_TWELVE_HOUR = re.compile(r"(\d\d?)(:\d\d(?::\d\d)?) ?([ap])m", re.IGNORECASE)
_WORDED = re.compile(r"P[\dDTHMS.]+|(\d+(\.\d+)? ?(d|h|m|s|days?|h(ou)?rs?|min(ute)?s?|sec(ond)?s?)[ ,]*)+")
_LONGEST_USUAL_MIN = 240


@dataclass(frozen=True, eq=False, kw_only=True)
class Durations:
    """A column of durations, before its unit is known. Each cell is of one form, or is blank or unread."""

    number: Floats
    pair: Floats  # a cell such as 10:24, counted in its first part
    spelt_out: Floats  # in minutes
    is_unread: Bools

    @classmethod
    def of(cls, column: Coded, mark: str | None) -> "Durations":
        texts = _without_false_seconds([_tidy(text) for text in column.texts])
        mark = decimal_mark(texts[:1000]) or mark
        forms = np.array([_parse(text, mark) for text in texts]).reshape(-1, 3)
        is_unread = np.isnan(forms).all(axis=1) & np.array([not is_blank(text) for text in texts], dtype=np.bool_)
        number, pair, spelt_out = forms[column.codes].T
        return cls(number=number, pair=pair, spelt_out=spelt_out, is_unread=is_unread[column.codes])

    @property
    def units(self) -> tuple[str, ...]:
        """Those that the cells leave open."""
        numbers, pairs, spelt_out = (np.isfinite(form).sum() for form in (self.number, self.pair, self.spelt_out))
        if numbers > pairs + spelt_out:
            return tuple(NUMBER_UNITS)
        return PAIR_UNITS if pairs else (SPELT_OUT,)

    def minutes(self, unit: str) -> Floats:
        """Each cell's minutes, or NaN. Among cells with colons a bare number is a spreadsheet's, in days."""
        number = self.number * NUMBER_UNITS.get(unit, NUMBER_UNITS["days"])
        pair = self.pair * (1 if unit in ("mm:ss", "minutes", "seconds") else 60)
        return np.fmax(np.fmax(number, pair), self.spelt_out)

    def stated_unit(self, heading: str) -> str | None:
        """The unit that the cells show, or that the heading names."""
        if len(self.units) == 1:
            return self.units[0]
        unit = next((unit for unit, pattern in _STATED.items() if re.search(pattern, words(heading))), None)
        if self.units == PAIR_UNITS:
            unit = {"minutes": "mm:ss", "hours": "h:mm"}.get(unit or "", unit)
        return unit if unit in self.units else None


def in_words(minutes: float) -> str:
    """
    >>> in_words(0.5), in_words(41.2), in_words(600), in_words(6000)
    ('30 seconds', '41 minutes', '10 hours', '4.2 days')
    """
    unit = "seconds" if minutes < 2 else "minutes" if minutes < 99 else "hours" if minutes < 2880 else "days"
    size = minutes / NUMBER_UNITS[unit]
    return f"{size:.2g} {unit}" if size < 10 else f"{size:,.0f} {unit}"


def _tidy(text: str) -> str:
    """Undo a database's or a spreadsheet's way of showing a duration as a time on its first day."""
    text = _DAY_ZERO.sub("", text.strip().lstrip("'"))
    if clock := _TWELVE_HOUR.fullmatch(text):
        return f"{int(clock[1]) % 12 + 12 * (clock[3] in 'pP')}{clock[2]}"
    return text


def _without_false_seconds(texts: Sequence[str]) -> Sequence[str]:
    """A spreadsheet takes 41:39 for hours and minutes, and saves it as 41:39:00."""
    padded = [_WHOLE_MINUTE.fullmatch(text) for text in texts if text.count(":") == 2]
    if not padded or not all(padded):
        return texts
    if np.median([parse_duration(match[0]) for match in padded if match]) <= _LONGEST_USUAL_MIN:
        return texts
    return [text.removesuffix(":00") if text.count(":") == 2 else text for text in texts]


def _parse(text: str, mark: str | None) -> tuple[float, float, float]:
    """The cell as a number, as a pair and in minutes. Two of the three are NaN."""
    if pair := _PAIR.fullmatch(text):
        size = int(pair[2]) + float(pair[3].replace(",", ".")) / 60
        return math.nan, -size if pair[1] else size, math.nan
    if ":" in text:
        return math.nan, math.nan, parse_duration(text)
    if _WORDED.fullmatch(text):
        return math.nan, math.nan, _worded_minutes(text)
    return parse_number(text, mark), math.nan, math.nan


def _worded_minutes(text: str) -> float:
    """
    >>> [_worded_minutes(text) for text in ("1 hr 5 mins", "41m 30s", "PT1H30M")]
    [65.0, 41.5, 90.0]
    """
    import pandas as pd

    plain = re.sub(r"(hr|min|sec)s", r"\1", re.sub("[PT]", "", text).lower())
    try:
        return pd.Timedelta(re.sub(r"(?<=\d) ?d(?!a)", "D", plain)).total_seconds() / 60
    except (ValueError, OverflowError):
        return math.nan
