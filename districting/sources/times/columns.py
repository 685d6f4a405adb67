"""Find the columns that say when an incident happened."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property

import numpy as np

from districting._words import listing
from districting.errors import InputError
from districting.sources.tables.model import Sample, Table
from districting.sources.tables.names import fold, quoted, words
from districting.sources.tables.numbers import plain_digits
from districting.sources.tables.roles import Role, RunnerUp
from districting.sources.times.clocks import read_clocks, read_half
from districting.sources.times.dates import Days, any_day, is_dummy
from districting.sources.times.lexicon import MONTHS
from districting.sources.times.stamps import Stamps, read_stamps

_DATE = r"date|\bdata|fecha|datum|dt\b|\bdt|\bwhen\b|tarih|дата|日|날짜|일시|\bdia\b|\bday\b|jour|month|\bmes\b|period"
_CLOCK = r"time|hora|hour|heure|zeit|\bora\b|\btijd|franja|godzina|saat|tm\b|\bhrs?\b|\bts\b|время|時|时|시간"
_HAPPENED = r"occ|oco?urr|ocorr|hecho|\bfato|\bfait|\btat|incid|event|offen[sc]e|crime|commit|delito"
_BEGAN = r"\bfr\b|from|start|begin|first|inici|debut|anfang|receiv|call"
_RECORDED = r"rep(or)?t|rpt|\brep\b|regist|comunic|denunc|elabor|creat|enter|entry|coded|dispatch|arriv|arrest|approv"
_ENDED = r"\bto\b|\bend|\bfin\b|\bfim\b|last|clos|clear|emit|disposi"
_UNRELATED = r"birth|\bdob\b|nasc|nacim|naiss|geburt|updat|modif|edited|\bload|upload|export|extract|as of|\bin db"
_NOT_A_CLOCK = (
    r"respon|elaps|durat|length|travel|wait|queue|spent|total|on scene|in service|(?<!for )service time|busy|delay"
    r"|minutes|seconds|hours|zone"
)
_SURELY_TIME = (
    r"\bdate|(?<!candi)(?<!vali)(?<!man)date\b|(?<!over)time\b|timestamp|\b(fecha|datum|dt|dttm|when|hora|heure)\b|"
    r"zeit\b|^occurred( at| on| from)?$|日時|日付|일시|дата"
)
_EVENT = r"^(occurred|reported|received|created)( at| on)?$"
_ID = r"\b(id|no|nr|num|number|code|key)\b"
_NOT_A_TIME = rf"{_ID}|\b(case|type|flag|year|month|week|weekday|dow|of day|shift|address)\b"
_PARTS = {
    "year": r"year|\b(yr|yyyy|ano|anio|annee|jahr|anno|jaar|rok|yil|год)\b|年|년",
    "month": r"month|\b(mo|mon|mes|mois|monat|mese|maand|miesiac|ay|месяц)\b|月|월",
    "day": r"^(?!.*(week|seman|semaine|woche|year)).*(day|\b(dia|jour|tag|giorno|dag|dzien|gun|день)\b|日|일)",
    "minute": r"\b(min|minute|minuto|minuut|minuta)\b",
}
_UTC = re.compile(r"\b(utc|gmt|zulu)\b")
_CODES = ("a", "p", "sa", "ch", "pg")
_ENOUGH = 0.6  # of a column's values must parse
_SMALL_HOURS = 3


@dataclass(frozen=True)
class TimeColumns:
    """Columns by role: "date", or "year", "month" and "day"; then "time", "minute" and "half" (a.m. or p.m.)."""

    roles: dict[str, str] = field(default_factory=dict)
    other_dates: tuple[int, ...] = ()  # keys from the file's other date columns, which may show the order
    remarks: tuple[str, ...] = ()  # on columns that were passed over
    is_said_utc: bool = False  # by the user
    borrows_day: bool = False  # the date is another time's, and this one may fall on the next day

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.roles.values()))

    @property
    def in_utc(self) -> bool:
        """Whether cells with no offset of their own are in UTC."""
        return self.is_said_utc or bool(_UTC.search(words(self.roles.get("time") or self.roles.get("date", ""))))


def read_month(text: str) -> int | None:
    text = fold(text).removesuffix(".0").rstrip(".月월")
    return int(text) if re.fullmatch(r"0?[1-9]|1[0-2]", text) else MONTHS.get(text)


def find_time_columns(table: Table, sample: Sample, given: Sequence[str], *, taken: Sequence[str]) -> TimeColumns:
    """The roles of the columns that the user has `given`, or else the likeliest of those not `taken`."""
    named = [table.column(column, flag="--time-column") for column in given]
    columns = named or [name for name in table.columns if name not in taken and not re.search(_UNRELATED, words(name))]
    values = {name: _Values(texts) for name, texts in sample.values.items()}
    finder = _Finder(sample, columns, values, is_named=bool(named))
    roles = finder.date_roles()
    roles |= finder.clock_roles(roles)
    if unused := [column for column in named if column not in roles.values()]:
        raise InputError(
            f"--time-column {unused[0]!r} in {table.name} is not a date or a time of day that goes with the others "
            f"named: it holds {quoted(sample.values[unused[0]][:3]) or 'nothing'}."
        )
    others = [name for name in table.columns if name not in roles.values() and re.search(_DATE, words(name))]
    witnesses = tuple(key for name in others for key in values[name].stamps.date.tolist())
    return TimeColumns(roles, witnesses, () if named else tuple(finder.passed_over(roles)))


def time_role(time: TimeColumns, sample: Sample, *, taken: Sequence[str]) -> Role:
    """The incidents' time, and the other columns of dates that are not `taken` for another role."""
    used = next(iter(time.columns), "")
    runners_up = []
    for column, texts in sample.values.items():
        is_free = column not in (*time.columns, *taken) and not re.search(_UNRELATED, words(column))
        if used and is_free and re.search(f"{_DATE}|{_CLOCK}", words(column)) and _Values(texts).are_days:
            why = "its heading fits less well" if _relevance(column) < _relevance(used) else "it is no fuller or finer"
            runners_up.append(RunnerUp(column, why, is_notable=False, flag=f'--time-column "{column}"'))
    return Role(name="time", column=used, runners_up=tuple(runners_up))


@dataclass(frozen=True)
class _Values:
    """A sample of one column, read as times."""

    texts: Sequence[str]

    @cached_property
    def stamps(self) -> Stamps:
        return read_stamps(self.texts)

    @cached_property
    def days(self) -> Days:
        return [any_day(key) for key in self.stamps.date.tolist()]

    @property
    def are_dates(self) -> bool:
        return _mostly(self.days)

    @property
    def are_days(self) -> bool:
        return _mostly([day and not day.is_month for day in self.days])

    @property
    def have_clock(self) -> bool:
        """Whether they have times of day. Midnight throughout is none, even in another zone, in winter and summer."""
        seconds = set(self.stamps.seconds.clip(min=0).tolist())
        return len(seconds) > 2 or any(second % 3600 for second in seconds)

    @property
    def are_early(self) -> bool:
        """Whether nearly all are in the small hours, as durations are when taken for times of day."""
        seconds = read_clocks(self.texts).seconds
        return bool(np.mean(seconds < _SMALL_HOURS * 3600) >= 0.85)

    @cached_property
    def are_clocks(self) -> bool:
        """Whether they are times of day with no real date."""
        clocks = read_clocks(self.texts)
        pairs = zip(clocks.seconds.tolist(), clocks.date.tolist(), strict=True)
        return _mostly([seconds >= 0 and (not key or is_dummy(key)) for seconds, key in pairs])


def _mostly(results: Sequence[object]) -> bool:
    return sum(map(bool, results)) >= _ENOUGH * max(1, len(results))


def _relevance(column: str) -> int:
    """How well a column's name suits the time of an incident.

    When it happened is better than when it was recorded, and its start is better than its end.
    """
    scores = ((_HAPPENED, 3), (_BEGAN, 1), (_RECORDED, -4), (_ENDED, -6))
    return sum(score for pattern, score in scores if re.search(pattern, words(column)))


def _says_when(column: str) -> bool:
    return bool(re.search(_CLOCK, words(column)) or _relevance(column))


def _in_range(low: int, high: int) -> Callable[[str], bool]:
    return lambda text: bool(re.fullmatch(r"\d{1,4}", digits := plain_digits(text))) and low <= int(digits) <= high


@dataclass(frozen=True)
class _Finder:
    sample: Sample
    columns: list[str]
    values: dict[str, _Values]
    is_named: bool  # by the user, so that the values alone decide

    def date_roles(self) -> dict[str, str]:
        date = max(filter(self._is_date, self.columns), key=self._date_merit, default=None)
        parts = self._date_parts()
        if date is None:
            return parts
        if "day" in parts and (not self.values[date].are_days or _relevance(parts["day"]) > max(0, _relevance(date))):
            return parts
        return {"date": date}

    def clock_roles(self, dates: dict[str, str]) -> dict[str, str]:
        anchor = dates.get("date") or dates.get("year", "")
        if "date" in dates and self.values[anchor].have_clock and not self.is_named:
            return {}
        free = [column for column in self.columns if column not in dates.values()]
        clocks = [column for column in free if self._is_clock(column)]
        clocks = [name for name in clocks if not self.values[name].are_early] or clocks
        if any(map(_says_when, clocks)):
            clock = self._closest(anchor, clocks)
        else:  # exports list a call's times in their order, and its first is never blank
            clock = max(clocks, key=self.sample.filled.__getitem__, default=None)
        if clock is None:
            return {}
        free.remove(clock)
        halves = [column for column in free if self._is_half(column)]
        roles = {"time": clock, "half": self._closest(clock, halves)}
        if self._holds(clock, _in_range(0, 24)):
            roles["minute"] = self._part("minute", _in_range(0, 59), clock, free)
        return {role: column for role, column in roles.items() if column}

    def passed_over(self, roles: dict[str, str]) -> Iterator[str]:
        """Remarks on the columns that would have been used, had their cells been as good as their names."""
        used = roles.get("date") or roles.get("day") or roles.get("month")
        has_clock = "time" in roles or ("date" in roles and self.values[roles["date"]].have_clock)
        instead = f"{listing(map(repr, roles.values()))} served instead" if roles else "no other column has the time"
        if used and "time" in roles and _relevance(roles["time"]) < 0 < _relevance(used):
            yield f"the date is from {used!r} and the time of day from {roles['time']!r}, which may not go together."
        if "time" in roles and not _says_when(roles["time"]):
            others = [name for name in self.columns if name not in roles.values() and self._is_clock(name)]
            if others:
                passed = quoted(others, limit=8)
                yield f"the time of day is from {roles['time']!r}, and not from {passed}. See --time-column."
        for column in self.columns:
            lead = _relevance(column) - (_relevance(used) if used else -99)
            if column in roles.values() or not self._is_called_time(column):
                continue
            is_clock = bool(re.search(_CLOCK, words(column))) and not re.search(_DATE, words(column))
            is_rival = not has_clock or (not is_clock and not self._is_called_time(used or ""))
            if "time" in roles and is_clock:
                lead = _relevance(column) - _relevance(roles["time"])
            if (lead > 0 or (lead == 0 and is_rival) or (is_clock and not has_clock)) and (
                fault := self._fault(column, is_better=lead > 0 and bool(used))
            ):
                yield f"the column {column!r} was passed over, as {fault}; {instead}. See --time-column."

    def _is_called_time(self, column: str) -> bool:
        name = words(column)
        if re.search(f"{_NOT_A_CLOCK}|{_NOT_A_TIME}", name):
            return False
        if re.search(_SURELY_TIME, name):
            return True
        looks_like_time = re.compile(r".*\d(:\d\d|[/.-]\w+[/.-]\d).*|.*\b\d\d? \w+.* (19|20)\d\d\b.*").fullmatch
        is_suggestive = bool(re.search(f"{_DATE}|{_CLOCK}|{_HAPPENED}|{_BEGAN}", name))
        return is_suggestive and self._holds(column, lambda text: len(text) < 80 and looks_like_time(text))

    def _fault(self, column: str, *, is_better: bool) -> str | None:
        values = self.values[column]
        if not values.texts:
            return f"it is blank{'' if self.sample.is_whole else ' in the first rows'}" if is_better else None
        if not values.are_dates and not self._is_clock(column):
            unread = (text for text, day in zip(values.texts, values.days, strict=True) if not day)
            return f"cells such as {next(unread)[:60]!r} could not be read"
        if not is_better:
            return None
        if not values.are_dates:
            return "it has times of day and no dates"
        return "it is mostly blank" if values.are_days else "it gives only the month"

    def _is_filled(self, column: str) -> bool:
        return self.sample.filled[column] >= max(self.sample.filled.values()) / 2

    def _date_parts(self) -> dict[str, str]:
        year = self._part("year", _in_range(1950, 2099), "", self.columns)
        month = year and self._part("month", read_month, year, self.columns)
        if not year or not month:
            return {}
        day = self._part("day", _in_range(1, 31), month, [name for name in self.columns if name not in (year, month)])
        return {"year": year, "month": month} | ({"day": day} if day else {})

    def _part(self, role: str, test: Callable[[str], object], anchor: str, columns: list[str]) -> str | None:
        fitting = [column for column in columns if column != anchor and self._holds(column, test)]
        by_name = self._closest(anchor, [column for column in fitting if re.search(_PARTS[role], words(column))])
        return by_name or (next(iter(fitting), None) if self.is_named else None)

    def _closest(self, anchor: str, columns: list[str]) -> str | None:
        """The column that belongs with `anchor`, as CMPLNT_FR_TM does with CMPLNT_FR_DT."""

        def kinship(column: str) -> float:
            distance = abs(_relevance(column) - _relevance(anchor)) if anchor else -_relevance(column)
            return SequenceMatcher(None, words(anchor), words(column)).ratio() - distance

        return max(columns, key=kinship, default=None)

    def _holds(self, column: str, test: Callable[[str], object]) -> bool:
        return self.sample.share(column, test) >= _ENOUGH

    def _is_date(self, column: str) -> bool:
        # Any case number could pass for a spreadsheet's date, so a bare number needs a fitting name.
        is_number = self._holds(column, re.compile(r"\d+([.,]\d+)?|\d+[-/]\d{4,}").fullmatch)
        is_called_date = re.search(f"{_DATE}|time ?stamp|^time$|{_EVENT}", words(column)) or (
            # Seconds after midnight have five digits too, but no fraction.
            re.search(f"{_CLOCK}|receiv|dispatch|arriv", words(column))
            and not re.search(_ID, words(column))
            and self._holds(column, re.compile(r"\d{9,}.*|\d{5}[.,]\d\d+").fullmatch)
        )
        return bool(self.is_named or is_called_date or not is_number) and self.values[column].are_dates

    def _date_merit(self, column: str) -> tuple[bool, bool, int, bool, bool]:
        is_called_date = bool(re.search(f"{_DATE}|{_CLOCK}", words(column)))
        values = self.values[column]
        return values.are_days, self._is_filled(column), _relevance(column), values.have_clock, is_called_date

    def _is_clock(self, column: str) -> bool:
        name = words(column)
        if re.search(_NOT_A_CLOCK, name) and not self.is_named:
            return False
        values = self.values[column]
        is_plain = self._holds(column, re.compile(r"(?:[^\x00-\x7f]+ ?)?\d{1,2}(?:[:h]\d\d|[時时시]).*").fullmatch)
        return (self.is_named or is_plain or bool(re.search(_CLOCK, name))) and values.are_clocks

    def _is_half(self, column: str) -> bool:
        """Whether a column holds a.m. or p.m.

        A or P alone is more often some other code, so then the name must fit too.
        """
        is_called_half = self.is_named or re.search(r"\b(am|pm|ampm|ap|a p|half)\b|merid", words(column))
        return self._holds(column, lambda text: read_half(text) >= 0 and (is_called_half or text.lower() not in _CODES))
