"""Read a time of day that has columns of its own, and notice a 12-hour clock that has lost its marker."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from districting._arrays import Bools
from districting.sources.tables.model import is_blank
from districting.sources.tables.names import fold
from districting.sources.tables.numbers import plain_digits
from districting.sources.times import lexicon
from districting.sources.times.model import DAY_SECONDS
from districting.sources.times.stamps import Stamps, read_stamps

Seconds = NDArray[np.int32]
BLANK = -1
UNREAD = -2

_NOON = DAY_SECONDS // 2
_FRACTION = re.compile(r"0([.,]\d+)?|\d([.,]\d+)?[eE]-0?\d")
_BAND = re.compile(r"(\d\d?:\d\d) ?(?:-|\u2013|a|to) ?\d\d?:\d\d")
_TELLING_TIMES = 10  # so many different times, all from 1:00 to 12:59, are hardly chance
_TELLING_HOURS = 8  # if they are also too far apart for one shift


def read_clocks(texts: Sequence[str]) -> Stamps:
    """The times of day in the different texts of one column. What a bare number means is judged on all of them.

    >>> [read_clocks(texts).seconds[0].item() // 60 for texts in (["9", "23"], ["9", "2330"], ["0.25", "0.5"])]
    [540, 9, 360]
    """
    texts = [plain_digits(text).lstrip("'") for text in texts]
    numbers = [text for text in texts if re.fullmatch(r"\d+([.,]\d+)?([eE]-\d+)?", text)]
    lengths = sorted(len(text) for text in numbers if text.isdecimal())
    digits = lengths[len(lengths) * 9 // 10] if lengths else 4
    are_fractions = sum(bool(_FRACTION.fullmatch(text)) for text in numbers) > 0.9 * len(numbers) > len(lengths)
    are_decimal = sum(bool(re.fullmatch(r"\d\d?\.[6-9]\d+", text)) for text in numbers) > 0.1 * len(numbers)

    def with_colons(text: str) -> str:
        if are_fractions and _FRACTION.fullmatch(text):  # of a day, from a spreadsheet
            minutes, seconds = divmod(round(float(text.replace(",", ".")) * DAY_SECONDS), 60)
            return f"{minutes // 60}:{minutes % 60}:{seconds}"
        if re.fullmatch(r"[0-9]{1,6}", text):
            width = max(digits, len(text))
            return ":".join([*re.findall("..", text.zfill(width + width % 2)), "00"][:3])
        if are_decimal and re.fullmatch(r"\d\d?\.\d+", text):  # 13.25 is then not 13:25
            return "decimal hours"
        if re.fullmatch(r"\d\d?(\.\d\d){1,2}", text):
            return text.replace(".", ":")
        return band[1] if (band := _BAND.fullmatch(text)) else text

    stamps = read_stamps([with_colons(text) for text in texts])
    return replace(stamps, is_unread=stamps.is_unread | ((stamps.seconds < 0) & (stamps.date > 0)))


def is_band(text: str) -> bool:
    return bool(_BAND.fullmatch(text.strip()))


def read_minute(text: str) -> int:
    match = re.fullmatch(r"\s*([0-5]?\d)(\.0)?\s*", text)
    return int(match[1]) if match else BLANK if is_blank(text) else UNREAD


def read_half(text: str) -> int:
    """0 for a.m. and 1 for p.m."""
    for half, pattern in enumerate((lexicon.AM, lexicon.PM)):
        if re.fullmatch(pattern, fold(text)):
            return half
    return BLANK if is_blank(text) else UNREAD


def with_minutes(hours: Seconds, minute: Seconds) -> Seconds:
    seconds = hours + 60 * np.maximum(minute, 0)
    return np.where(hours < 0, hours, np.where((minute == UNREAD) | (seconds > DAY_SECONDS), UNREAD, seconds))


def in_half(seconds: Seconds, half: Seconds) -> Seconds:
    """Times with the a.m. or p.m. of another column, or UNREAD where the two disagree."""
    moved = np.where((half == 0) & (seconds >= _NOON + 3600), UNREAD, seconds % _NOON + half * _NOON)
    return np.where((seconds < 0) | (half == BLANK), seconds, np.where(half == UNREAD, UNREAD, moved))


def lost_half(seconds: Seconds, has_half: Bools) -> Bools:
    """The rows whose time is on a 12-hour clock with no a.m. or p.m. Exactly 0:00 may stand for no time."""
    unmarked = (seconds > 0) & ~has_half
    times = seconds[unmarked]
    if not len(times) or times.min() < 3600 or times.max() >= _NOON + 3600:
        return np.zeros_like(unmarked)
    is_telling = len(np.unique(times)) >= _TELLING_TIMES and np.ptp(times // 3600) >= _TELLING_HOURS
    return unmarked & (is_telling or np.count_nonzero(has_half) >= 3 * len(times))
