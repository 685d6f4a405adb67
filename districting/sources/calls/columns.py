"""Find the columns of a dispatch record: the call's id, the car, the priority, and its times or durations."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from statistics import median
from typing import Literal

import numpy as np
import pyarrow as pa

from districting.errors import InputError
from districting.sources import CALL_STAMPS
from districting.sources.tables.model import Sample, Table
from districting.sources.tables.names import quoted, words
from districting.sources.tables.numbers import parse_duration
from districting.sources.times.collector import TimeCollector
from districting.sources.times.columns import TimeColumns

CellKind = Literal["stamp", "date", "clock", "duration"]

# Ids, cars and priorities are matched against the whole name with its spaces removed. The best pattern is first.
_NUMBER = r"(id|no|nr|num|nbr|number|numero|nummer|key|ref|reference)"
_CALL = r"(cad|calls?|cfs|event|evnt|evt|einsatz|llamada|chamada)"
_CASE = (
    r"(incident|incidente|inci?|case|report|crime|offen[sc]e|complaint|cmplnt|occurrence|item|dr|bo|ocorrencia|record)"
)
_CAR = r"(unit|car|callsign|resource|apparatus|unidad|viatura|einheit)"
_NAMES = {
    "id": (
        rf"(master|police|cad)?{_CALL}(incident|unique)?{_NUMBER}|{_NUMBER}(de|da|do)?{_CALL}",
        rf"(master|police)?{_CASE}(report|unique)?{_NUMBER}|{_NUMBER}(de|da|do)?{_CASE}|boletim|folio",
        rf"id|uid|uuid|guid|uniqueid|(?!calls){_CALL}|incident|case|complaint",
    ),
    "unit": (
        rf"(responding|assigned|dispatched|patrol|radio|police|officer)?{_CAR}((dispatch)?{_NUMBER}|name|code|callsign|assigned)?",
        rf"(primary|first|prime){_CAR}({_NUMBER}|name|code)?|(patrol)?vehicleid|radioname",
    ),
    "priority": (
        r"(call|cad|event|incident|dispatch|response)?(priority|prio|pri|prioridade?|priorite|prioritat)"
        r"(code|level|number|num|no|id)?",
        r".*final.*priorit.*|.*priorit.*final.*",
        r"(?!.*(time|date|flag|chang)).*priori[td].*|urgency|(response|call)grade|cipjobs",
    ),
}
_OTHER_IDS = r"block|tract|street|addr|inters|parcel|loc|geo|zip|beat|grid|officer|badge|phone"
_ROW_ID = rf"(?!.*({_OTHER_IDS})).*{_NUMBER}|ccn|.*guid"
# Times are matched against the words of a name, in this order, so that "arrival_time_call" is no receipt.
_STAMPS = {
    "cleared": r"clear|\bclr|clos|avail|complet|finish|in ?service|(call|event|cfs) end|end (call|event)|cierre|encerr",
    "arrived": r"arriv|\barr\b|arrv|on ?scene|at ?scene|llegada|chegada|eintreff|ankunft",
    "dispatched": r"dispatch|disp\b|\bdsp|\bsent\b|assign|despach|alarmier",
    "received": r"receiv|\bre?c(v?d|v)\b|recib|rece[bp]|response date|"
    r"eingang|pick ?up|call|creat|queue|\badd\b|entry|enter|open",
}
_END = r"(date |time )*end(ed)?( date| time| datetime| ts)*"
_SECOND_BEST = r"last|creat|queue|entry|enter|open|assign|clos|complet"
_OTHER_MOMENTS = r"hospital|transport|updat|modif|\bload|\bcase\b|report|disposi|en ?route|backup|second"
_DURATIONS = {
    "wait": r"(dispatch|queue|hold|wait)\w* ?(time|delay|min|sec|dur)|(time|min\w*|sec\w*) (to dispatch|in queue)",
    "drive": r"travel|driv(e|ing) ?(time|min|sec)|dispatch\w* to arriv",
    "response": r"respon\w* ?(time|min|sec)|(time|min\w*|sec\w*) to (arriv|respon)",
    "scene": r"(on|at) ?scene|scene (time|min|sec|dur)|arriv\w* to cl",
    "total": r"^total ?(call )?(time|min\w*|sec\w*)\b(?! (on|spent))|(call|receiv\w*) to cl",
    "busy": r"service ?(time|min|sec)|duration|duracion|duracao|dauer|busy|commit\w* (time|min|sec)|time spent"
    r"|on call|time on task|handl\w* time|dispatch\w* to cl|(unit|officer|car) (min|hours)|^minutes$",
}
_UNITS = ((r"sec(ond)?s?\b|\bs$|segundos|sekunden", 1 / 60), (r"min", 1.0), (r"\b(hours|hrs?|horas)\b", 60.0))
_TIME_WORDS = r"time|date|hora|hour|zeit|dura|dauer|delay|min(ute)?s?\b|sec(ond)?s?\b|\b(ts|tm|dt|dttm|hrs?|at|to|s)\b"
_BARE_NUMBER = re.compile(r"[-+]?[\d.,]+")
_ENOUGH = 0.6


@dataclass(frozen=True, kw_only=True)
class CallColumns:
    named: dict[str, str] = field(default_factory=dict)  # by role; of a date and a time apart, the time
    dates: dict[str, str] = field(default_factory=dict)  # the column of dates that goes with a role's time of day
    clocks: frozenset[str] = frozenset()  # the roles whose column has only the time of day
    minutes: dict[str, float] = field(default_factory=dict)  # for each duration, the minutes in one of its numbers
    row_id: str = ""  # failing an id, a column that tells the rows apart, such as OBJECTID
    notes: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.named.values(), *self.dates.values(), self.row_id)

    @property
    def are_dispatches(self) -> bool:
        """Whether the table is of dispatch records.

        Crime files too have an id, and a time of the report or even of the dispatch.
        """
        return bool(self.named.keys() - {"id", "received", "dispatched"}) or {*CALL_STAMPS[:2]} <= self.named.keys()

    @property
    def has_durations(self) -> bool:
        return bool(self.named.keys() & {"cleared", "scene", "busy", "total"})


def find_call_columns(
    table: Table, sample: Sample, chosen: Mapping[str, str], *, id_only: bool, earlier_id: str | None
) -> CallColumns:
    """The columns that the user has `chosen` by role, and the likeliest for the other roles.

    `earlier_id` is an earlier table's column of ids, which is preferred so that like is compared with like.
    """
    given = {role: column and table.column(column, flag=f"--call-column {role}") for role, column in chosen.items()}
    free = [column for column in table.columns if sample.values[column] and column not in given.values()]
    roles = ["id"] if id_only else list(_NAMES)
    named = {role: given[role] if role in given else _by_name(role, free, sample) for role in roles}
    if earlier_id and "id" not in given:
        named["id"] = next((column for column in free if words(column) == words(earlier_id)), named["id"])
    row_id = "" if named["id"] or "id" in given else _row_id(free, sample)
    if id_only:
        return CallColumns(named=_found(named), row_id=row_id)
    timed = [column for column in free if _role(column, _STAMPS) or _role(column, _DURATIONS)]
    timed = [name for name in timed if _may_be_time(name, sample)]
    kinds = {column: _kind(sample.values[column]) for column in (*timed, *filter(None, given.values()))}
    dates = {}
    for role in CALL_STAMPS:
        fitting = [name for name in timed if _role(name, _STAMPS) == role and not _has(name, _OTHER_MOMENTS)]
        fitting.sort(key=lambda name: (_has(name, _SECOND_BEST), kinds[name] != "stamp"))
        named[role] = given.get(role, next((name for name in fitting if kinds[name] in ("stamp", "clock")), ""))
        if kinds.get(named[role]) == "clock":
            dates[role] = next((name for name in fitting if kinds[name] == "date"), "")
    if (named["dispatched"] or named["arrived"]) and not named["cleared"] and "cleared" not in given:
        # In a crime file this would be the latest time at which the offence could have happened.
        ends = (name for name in free if re.fullmatch(_END, words(name)) and _kind(sample.values[name]) == "stamp")
        named["cleared"] = next(ends, "")
    for role in _DURATIONS:
        fitting = [name for name in timed if _role(name, _DURATIONS) == role and kinds[name] == "duration"]
        named[role] = given.get(role, next(iter(fitting), ""))
    clocks = {role for role in CALL_STAMPS if kinds.get(named[role]) in ("clock", "duration")}
    for role, column in _found(given).items():
        _check_named(role, column, kinds[column], sample, table.name)
    minutes, notes = _units({role: named[role] for role in _DURATIONS if named[role]}, sample, table.name)
    return CallColumns(
        named=_found(named), dates=_found(dates), clocks=frozenset(clocks), minutes=minutes, row_id=row_id, notes=notes
    )


def receipt_column(table: Table, sample: Sample, chosen: Mapping[str, str], time: TimeColumns) -> str | None:
    """A column that dates a call better than `time`: the receipt that the user named, or any if `time` is later."""
    if given := chosen.get("received"):
        receipts = [table.column(given, flag="--call-column received")]
    elif _role(time.roles.get("date", ""), _STAMPS) in CALL_STAMPS[1:]:
        receipts = [name for name in table.columns if _role(name, _STAMPS) == "received"]
        receipts = [name for name in receipts if not _has(name, _OTHER_MOMENTS) and _may_be_time(name, sample)]
    else:
        return None
    receipts.sort(key=lambda name: _has(name, _SECOND_BEST))
    return next((name for name in receipts if _kind(sample.values[name]) == "stamp"), None)


def _may_be_time(column: str, sample: Sample) -> bool:
    """Whether a column may hold times.

    A bare number could be a code or a count, as in "call_type" and "units_on_scene".
    """
    return _has(column, _TIME_WORDS) or sample.share(column, _BARE_NUMBER.fullmatch) < 0.5


def _found(columns: Mapping[str, str]) -> dict[str, str]:
    return {role: column for role, column in columns.items() if column}


def _has(column: str, pattern: str) -> bool:
    return bool(re.search(pattern, words(column)))


def _role(column: str, patterns: Mapping[str, str]) -> str | None:
    return next((role for role, pattern in patterns.items() if _has(column, pattern)), None)


def _by_name(role: str, columns: Iterable[str], sample: Sample) -> str:
    squeezed = {column: _squeezed(column) for column in columns}
    fitting = [name for pattern in _NAMES[role] for name in squeezed if re.fullmatch(pattern, squeezed[name])]
    if role == "id":
        fitting = [name for name in fitting if _are_ids(sample.values[name])]
    most = max((sample.filled[name] for name in fitting), default=0)
    return next((name for name in fitting if sample.filled[name] >= 0.9 * most), "")


def _row_id(columns: Iterable[str], sample: Sample) -> str:
    fitting = [name for name in columns if re.fullmatch(_ROW_ID, _squeezed(name)) and _are_ids(sample.values[name])]
    fitting.sort(key=lambda name: bool(re.fullmatch(r"objectid|[of]id|row.*", _squeezed(name))))  # these may be renewed
    return next((name for name in fitting if len(set(sample.values[name])) >= len(sample.values[name]) / 2), "")


def _squeezed(column: str) -> str:
    return words(column.replace("#", " no")).replace(" ", "")


def _are_ids(values: list[str]) -> bool:
    """Whether the values could be ids: not words, a few codes, or numbers that a spreadsheet rounded to 2.02E+11."""
    whole = [value for value in values if re.search(r"\d", value) and not re.fullmatch(r"\d\.\d{1,5}E\+\d+", value)]
    return len(whole) >= _ENOUGH * len(values) and len(set(whole)) >= len(values) / 10


def _kind(values: list[str]) -> CellKind | None:
    sizes = [size for size in map(parse_duration, values) if np.isfinite(size)]
    if sizes and len(sizes) >= _ENOUGH * len(values) and median(sizes) < 20_000:  # above that, serial dates
        if sum(":" in value for value in values) >= len(values) / 2:
            return "clock" if np.quantile(sizes, 0.8) > 4 * 60 else "duration"
        is_military = all(size.is_integer() and 0 <= size < 2400 and size % 100 < 60 for size in sizes)
        return "clock" if is_military and median(sizes) > 400 else "duration"
    for role in ("date", "time"):
        collector = TimeCollector(TimeColumns({role: "cell"}))
        collector.add(pa.table({"cell": pa.array(values or [""])}))
        when = collector.finish(name="")
        is_timed = np.mean(when.minute >= 0) >= _ENOUGH
        if np.mean(~np.isnat(next(iter(when.readings.values())))) >= _ENOUGH:
            return "stamp" if is_timed else "date"
        if is_timed:
            return "clock"
    return None


def _check_named(role: str, column: str, kind: CellKind | None, sample: Sample, name: str) -> None:
    if role in _NAMES:
        return
    values = sample.values[column]
    is_clock = kind == "clock" or (kind == "duration" and any(":" in value for value in values))
    if not (kind == "stamp" or is_clock if role in CALL_STAMPS else kind in ("duration", "clock")):
        what = "a time of day" if role in CALL_STAMPS else "a duration"
        raise InputError(
            f"--call-column {role} needs {what}, but {column!r} of {name} holds {quoted(values[:3]) or 'nothing'}. "
            f"The roles of times are {', '.join(CALL_STAMPS)}; those of durations are {', '.join(_DURATIONS)}."
        )


def _units(durations: Mapping[str, str], sample: Sample, name: str) -> tuple[dict[str, float], tuple[str, ...]]:
    """The minutes in one number of each duration, and a note on any guess.

    A column's name may give its unit. The other columns share one: minutes, unless that makes any of them absurd.
    """
    stated = {
        role: next((size for pattern, size in _UNITS if _has(column, pattern)), None)
        for role, column in durations.items()
    }
    bare = {role: durations[role] for role, size in stated.items() if size is None}
    bare = {role: column for role, column in bare.items() if ":" not in "".join(sample.values[column])}

    def is_absurd(role: str) -> bool:
        typical = median([size for size in map(parse_duration, sample.values[bare[role]]) if size > 0] or [0])
        return typical > (120 if role in ("drive", "response") else 300)

    size, unit = (1 / 60, "seconds") if any(map(is_absurd, bare)) else (1.0, "minutes")
    note = f"{name} gives no unit for {quoted(list(bare.values()))}. By their size they were read as {unit}."
    return {role: given or size for role, given in stated.items()}, (note,) * bool(bare)
