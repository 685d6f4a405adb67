"""Work out what each digit of a timestamp means, from its shape: the text with every digit made 0.

A shape has a pattern only if every word, digit and mark in it is accounted for.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from districting.sources.tables.names import fold
from districting.sources.times import lexicon
from districting.sources.times.model import DAY_SECONDS

ANY_WEEKDAY = 0b1111111


class DateKind(IntEnum):
    """What the three parts of a date are."""

    NONE = 0
    YMD = 1
    OPEN = 2  # three numbers, in an order that the whole column must show
    NAMED = 3  # day, month and year, where the month had a name
    MONTH = 4  # year and month alone
    PACKED = 5  # eight digits, the year first or last
    SERIAL = 6  # days since 1970


class Digits(NamedTuple):
    """A number in a cell: `length` digits from its `start`th digit, or else the constant `value`."""

    start: int = 0
    length: int = 0
    value: int = 0


class Counter(NamedTuple):
    """How a bare number counts time: `seconds` a step, from `epoch` seconds after 1970 began."""

    seconds: float = 0
    epoch: int = 0
    is_utc: bool = False


_NO_DIGITS = Digits()
_NO_COUNTER = Counter()


@dataclass(frozen=True, kw_only=True)
class Pattern:
    kind: DateKind = DateKind.NONE
    date: tuple[Digits, ...] = (_NO_DIGITS,) * 3
    weekdays: int = ANY_WEEKDAY  # a bit for each day that its weekday could mean
    clock: tuple[Digits, ...] = (_NO_DIGITS,) * 3
    half: int = -1  # 0 for a.m., 1 for p.m.
    offset: tuple[Digits, ...] = (_NO_DIGITS,) * 2
    sign: int = 0  # of the offset from UTC; 0 if there is none
    zone: str = ""  # a name that gives no offset
    count: Digits = _NO_DIGITS
    counter: Counter = _NO_COUNTER


_LETTER = r"[^\W\d_]"
_HALF = rf"(?: ?(?:(?P<am>{lexicon.AM})|(?P<pm>{lexicon.PM}))(?![a-z]))?"
_AFTER_CLOCK = re.compile(rf"{_HALF}(?: ?(?P<unit>{lexicon.AFTER_CLOCK})(?!{_LETTER})\.?)?")
_BEFORE_CLOCK = re.compile(
    rf"(?:(?<![a-z])(?P<word>{lexicon.BEFORE_CLOCK})\.? ?)?"
    rf"(?:(?<![a-z])(?:(?P<am>{lexicon.AM_BEFORE})|(?P<pm>{lexicon.PM_BEFORE})) ?)?$"
)
_CLOCKS = [
    re.compile(rf"(?P<hour>{hour}){rest}(?!0)")
    for hour, rest in (
        ("00?", r":(?P<minute>00?)(?::(?P<second>00?)(?:[.,]0+|:000(?:0000)?)?)?"),
        ("00?", r"(?P<mark>[._-])(?P<minute>00)(?P=mark)(?P<second>00)(?:[.,]0+)?"),
        ("00?", r"\.(?P<minute>00)"),
        (
            "00?",
            r" ?(?:h(?![a-z])|uhr|[時时点點시])(?: ?(?P<minute>00?)(?: ?(?:min|m(?![a-z])|[分분:]))?)?"
            r"(?:(?<!0)(?: (?=00? ?[s秒초]))?(?P<second>00?)(?: ?[s秒초])?)?",
        ),
        ("00?", r"(?P<minute>00)(?:(?P<second>00)(?:[.,]0+)?)?"),
        ("00?", ""),
    )
]
_PACKED_CLOCK, _HOUR_ALONE = _CLOCKS[-2:]
_ZONE = (
    rf"(?:(?P<utc>{lexicon.UTC})? ?(?P<sign>[+-])(?P<hours>00?)(?::?(?P<minutes>00))?(?![./-]?0)"
    rf"(?: (?:{lexicon.UTC}|{lexicon.ZONES}|[+-]00(?:00)?))?(?: ?\([^()]*\))?"
    rf"|\(?(?:(?P<utc_alone>{lexicon.UTC})|(?P<name>{lexicon.ZONES}))\)?)"
    rf"(?!{_LETTER})(?:\[[a-z/_]+\])?(?: m=[+-]0+\.0+)?"  # Java adds the region, and Go its monotonic clock
)
_ZONE_FIRST = re.compile(f" ?{_ZONE}")
_ZONE_LAST = re.compile(f" {_ZONE}$")
_SEPARATORS = " ,./_()[]@|-\u060c"
_DATE_TOKEN = re.compile(rf"0+|[^0{re.escape(_SEPARATORS)}]+")
_DATE_MARKS = re.compile(
    rf"(?<=0)(?: ?[年년月월日일]|(?:st|nd|rd|th|er|o)(?!{_LETTER}))|\b(?:thg|thang|nam)\b|(?<= )'(?=00\b)|\bd['\u2019]"
)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u061c\u202a\u202b\u202c\ufeff"))
_DASHES = dict.fromkeys(map(ord, "\u2010\u2013\u2014\u2212"), "-")

_SPREADSHEET_EPOCH = -25_569 * DAY_SECONDS
_UNIX = Counter(1, is_utc=True)
# By the length of a whole number: how many of its digits count seconds, and since when.
_COUNTERS = {
    9: (9, _UNIX),
    10: (10, _UNIX),
    11: (11, Counter(1, -12_219_379_200)),  # SPSS, from 1582
    12: (9, _UNIX),
    13: (10, _UNIX),
    16: (10, _UNIX),
    18: (11, Counter(1, -62_135_596_800)),  # .NET ticks, from the year 1
    19: (10, _UNIX),
}


@lru_cache(maxsize=20_000)
def find_pattern(shape: str) -> Pattern | None:
    """
    >>> find_pattern("00MAR0000:00:00").clock[0], find_pattern("00MAR0000:00:00 or so")
    (Digits(start=6, length=2, value=0), None)
    """
    if len(shape) > 120 or "0" not in shape:
        return None
    text = fold(shape.translate(_INVISIBLE | _DASHES))
    if re.findall(r"\d", text) != ["0"] * shape.count("0"):  # digits of another script
        return None
    text = re.sub(r"""^(?:=?"|'|#|\{ts ')(.*?)(?:["'#]|'\}|'dt?)?$""", r"\1", text)
    if match := re.fullmatch(r"(0+)(?:[.,](0+))?|\\?/date\((0{12,13})(?:[+-]0000)?\)\\?/", text):
        return _number(len(match[1] or match[3]), len(match[2] or ""))
    if date := _date(text, text):
        return date
    starts = [run.start() for run in re.finditer("0+", text)]
    # From the right, since 05.03.24 13.30.00 begins with its date.
    clocks = (form.match(text, start) for form in _CLOCKS for start in reversed(starts))
    return next(filter(None, (_around(clock, text) for clock in clocks if clock)), None) if len(starts) < 14 else None


def _number(length: int, decimals: int) -> Pattern | None:
    if length == 5:  # a spreadsheet's days
        decimals = min(decimals, 9)
        return Pattern(count=Digits(0, 5 + decimals), counter=Counter(DAY_SECONDS / 10**decimals, _SPREADSHEET_EPOCH))
    pattern = Pattern()
    if length in _COUNTERS:
        pattern = Pattern(count=Digits(0, _COUNTERS[length][0]), counter=_COUNTERS[length][1])
    if length in (12, 14, 17):
        clock = (Digits(8, 2), Digits(10, 2), Digits(12, 2 * (length > 12)))
        return replace(pattern, kind=DateKind.PACKED, date=_packed(Digits(0, 8)), clock=clock)
    if length in (7, 8) and not decimals:
        return Pattern(kind=DateKind.PACKED, date=_packed(Digits(0, length)))
    if length == 6 and not decimals:
        return Pattern(kind=DateKind.MONTH, date=(Digits(0, 4), Digits(4, 2), Digits()))
    return pattern if pattern.count.length else None


def _packed(digits: Digits) -> tuple[Digits, ...]:
    start = digits.start
    lead = digits.length - 4
    return Digits(start, lead), Digits(start + lead, 2), Digits(start + lead + 2, 2)


def _digits(match: re.Match[str], group: str | int, text: str) -> Digits:
    start, end = match.span(group) if group == 0 or group in match.re.groupindex else (0, 0)
    return Digits(text.count("0", 0, start), end - start) if end > start else Digits()


def _around(clock: re.Match[str], text: str) -> Pattern | None:
    """The pattern in which `clock` is the time of day, if the rest is then its markers and a date or nothing."""
    lead = _BEFORE_CLOCK.search(text, 0, clock.start())
    tail = _AFTER_CLOCK.match(text, clock.end())
    assert lead and tail  # both can be empty
    halves = [half for side in (lead, tail) for half, name in enumerate(("am", "pm")) if side[name]]
    if len(halves) > 1 or (clock.re is _HOUR_ALONE and not (halves or tail["unit"] or lead["word"] == "t")):
        return None
    zone = _ZONE_FIRST.match(text, tail.end()) or _ZONE_LAST.search(text, tail.end())
    rest = _blanked(text, lead.start(), tail.end())
    rest = _blanked(rest, *zone.span()) if zone else rest
    before = rest[: lead.start()]
    after = rest[tail.end() :]
    if not _is_joined(before, clock, after):
        return None
    if before.endswith(":"):
        rest = _blanked(rest, len(before) - 1, len(before))
    date = _date(rest, text) if rest.strip() else Pattern()
    if not date or date.kind == DateKind.MONTH:
        return None
    parts = tuple(_digits(clock, part, text) for part in ("hour", "minute", "second"))
    pattern = replace(date, clock=parts, half=halves[0] if halves else -1)
    if not zone:
        return pattern
    offset = (_digits(zone, "hours", text), _digits(zone, "minutes", text))
    sign = 0 if zone["name"] else -1 if zone["sign"] == "-" else 1
    return replace(pattern, offset=offset, sign=sign, zone=zone["name"] or "")


def _blanked(text: str, start: int, end: int) -> str:
    return text[:start] + " " * (end - start) + text[end:]


def _is_joined(before: str, clock: re.Match[str], after: str) -> bool:
    """Whether the time of day stands where one does, and is not a piece of the date or an offset from UTC."""
    if "0" in before and "0" in after:  # only C, Java and their kin put it before the year
        return bool(re.fullmatch(r"[ ,]+0000 *", after)) and before.endswith((" ", ","))
    if before.endswith(":"):  # SAS and web servers
        return bool(re.fullmatch(r"\[?[^ :]+:", before))
    if before.endswith("-"):
        is_offset = before in ("-", "0000-00-00-") or before.endswith(" -")
        return not is_offset or bool(clock.groupdict().get("second")) or "." in clock[0]
    return not before.endswith(("0.", "/")) and not re.match(r"[./-]0", after)


def _date(rest: str, text: str) -> Pattern | None:
    """The date that `rest` holds and no more. It is `text` with the time of day blanked out."""
    if "0000:00:00" in rest:  # cameras
        rest = rest.replace(":", "-", 2)
    if re.search(r"\b(lip|srp|lis)\w* 0000\.", rest):  # Croatian, where Polish and Czech names mean other months
        return None
    is_year_first = bool(re.search("0 ?[年년]", rest))
    rest = _DATE_MARKS.sub(lambda mark: " " * len(mark[0]), rest)
    tokens = [token for token in _DATE_TOKEN.finditer(rest) if token[0] not in lexicon.DATE_FILLERS]
    for weekdays, others in _without_weekday(tokens, rest):
        parts = [
            _digits(token, 0, text) if "0" in token[0] else Digits(value=lexicon.MONTHS.get(token[0], 0))
            for token in others
        ]
        if all(map(any, parts)) and _is_even(others, rest) and (date := _arranged(parts, is_year_first)):
            return Pattern(kind=date[0], date=date[1], weekdays=weekdays)
    return None


def _without_weekday(tokens: list[re.Match[str]], rest: str) -> Iterator[tuple[int, list[re.Match[str]]]]:
    yield ANY_WEEKDAY, tokens
    for token in tokens[:1] + tokens[-1:]:
        # "mar" is also Tuesday, but not in "Mar 5 12 24".
        is_month = token[0] in lexicon.MONTHS and re.fullmatch(r"[0 ,]*", rest.replace(token[0], "", 1))
        if token[0] in lexicon.WEEKDAYS and not is_month:
            yield sum(1 << day for day in lexicon.WEEKDAYS[token[0]]), [t for t in tokens if t is not token]


def _is_even(tokens: list[re.Match[str]], rest: str) -> bool:
    """Whether three numbers are one date by their separators, unlike "3/5 13" or "2024-03 7"."""
    if len(tokens) != 3 or not all("0" in token[0] for token in tokens) or len(tokens[2][0]) == 4:
        return True
    return len({rest[left.end() : right.start()].strip() for left, right in pairwise(tokens)}) == 1


def _arranged(parts: list[Digits], is_year_first: bool) -> tuple[DateKind, tuple[Digits, ...]] | None:
    sizes = "".join({0: "M", 1: "d", 2: "n", 4: "Y", 8: "P"}.get(part.length, "?") for part in parts)
    if sizes == "P":
        return DateKind.PACKED, _packed(parts[0])
    for form, kind, order in (
        ("[Yn][dn][dn]" if is_year_first else "Y[dnM][dn]", DateKind.YMD, (0, 1, 2)),
        ("[dn][dn][Yn]|n[dn]d", DateKind.OPEN, (0, 1, 2)),
        ("nMn", DateKind.NAMED, (0, 1, 2)),
        ("[dn]M[Yn]", DateKind.YMD, (2, 1, 0)),
        ("M[dn][Yn]", DateKind.YMD, (2, 0, 1)),
        ("Y[dnM]", DateKind.MONTH, (0, 1, 2)),
        ("[dnM]Y", DateKind.MONTH, (1, 0, 2)),
    ):
        if re.fullmatch(form, sizes):
            return kind, tuple([*parts, Digits()][place] for place in order)
    return None
