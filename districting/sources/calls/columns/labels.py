"""Choose the columns that label a row: the call's id, the car's call sign and the priority."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from districting._arrays import Ints
from districting.sources.calls.columns.evidence import ENOUGH, Evidence, differs_by_car
from districting.sources.calls.siblings import first_of_each
from districting.sources.tables.names import words
from districting.sources.tables.roles import Contender, Role

# These are matched against the whole heading with its spaces removed. The best pattern is first.
_NUMBER = r"(id|no|nr|num|nbr|number|numero|nummer|key|ref|reference)"
_CALL = r"(cad|calls?|cfs|event|evnt|evt|einsatz|llamada|chamada)"
_CASE = (
    r"(incident|incidente|inci?|case|report|crime|offen[sc]e|complaint|cmplnt|occurrence|item|dr|bo|ocorrencia|record)"
)
_CAR = r"(unit|car|callsign|resource|apparatus|unidad|viatura|einheit)"
_IDS = (
    rf"(master|police|cad)?{_CALL}(incident|unique)?{_NUMBER}|{_NUMBER}(de|da|do)?{_CALL}",
    rf"(master|police)?{_CASE}(report|unique)?{_NUMBER}|{_NUMBER}(de|da|do)?{_CASE}|boletim|folio",
    rf"id|uid|uuid|guid|uniqueid|(?!calls){_CALL}|incident|case|complaint",
    rf"(?!.*(related|parent|linked|other|prior|dup)).*(call|incident|event){_NUMBER}(w.*)?",
)
_UNITS = (
    rf"(respon\w+|assigned|dispatched|patrol|radio|police|officer)?{_CAR}"
    rf"((dispatch)?{_NUMBER}|name|code|callsign|assigned|dispatched|sent|responding)?",
    rf"(primary|first|prime?){_CAR}({_NUMBER}|name|code|assigned|dispatched)?|(patrol)?vehicleid|radioname"
    rf"|.*(squad|element|engine|ambulance){_NUMBER}(assigned)?",
)
_PRIORITIES = (
    r"(call|cad|event|incident|dispatch|response)?(priority|prio|pri|prioridade?|priorite|prioritat)"
    r"(code|level|number|num|no|id)?",
    r".*final.*priorit.*|.*priorit.*final.*",
    r"(?!.*(time|date|flag|chang|init|orig|first)).*priori[td].*|urgency|(response|call)grade|cipjobs",
    r"(?!.*(time|date|flag|chang)).*priori[td].*",
)
_ANY_CAR = (
    r"(?!.*\b(type|kind|status|count|number of|sequence|seq|apt|apartment|address|beat)\b).*\b(units?|call ?sign)\b.*"
)
_OTHER_IDS = r"block|tract|street|addr|inters|parcel|loc|geo|zip|beat|grid|officer|badge|phone"
_ROW_ID = rf"(?!.*({_OTHER_IDS})).*{_NUMBER}|ccn|.*guid"
_CALL_SIGN = re.compile(r"(?=.*\d)(?=.*[A-Za-z])[A-Za-z\d -]{2,10}")
_TIME = re.compile(r"\d:\d\d|\d[/-]\d+[/-]\d|\d\.\d\d")
_MOST_PRIORITIES = 60
_FEWER_VALUES = "it has fewer values"
_WORSE_HEADING = "its heading fits less well"


def choose_id(evidence: Evidence, *, earlier: str | None) -> Role:
    """The column of the calls' ids. `earlier` is an earlier table's, preferred so that like is compared with like."""
    if "id" in evidence.given:
        return Role(name="id", column=evidence.given["id"].column)
    ranks = _ranks(evidence, _IDS)
    if earlier:
        ranks |= {column: 1 for column in evidence.free if words(column) == words(earlier)}
    ranks = {column: rank for column, rank in ranks.items() if rank > 0 or _are_ids(evidence.sample.values[column])}
    together = _at_one_place_and_time(evidence) if len(ranks) > 1 else None
    contenders = []
    for column, rank in ranks.items():
        alike = evidence.alike(column)
        merits = {
            "an earlier table has the other": rank > 0,
            _FEWER_VALUES: _is_full(evidence, column, among=list(ranks)),
            "it differs among the rows of one place and time": together is None or _joins(alike, together),
            _WORSE_HEADING: rank,
        }
        contenders.append(Contender(column=column, merits=merits, reading=alike))
    return _choose(evidence, "id", contenders)


def find_row_id(evidence: Evidence) -> str:
    """A column that tells the rows apart."""
    values = evidence.sample.values
    fitting = [name for name in _ranks(evidence, [_ROW_ID]) if _are_ids(values[name])]
    fitting.sort(key=lambda name: bool(re.fullmatch(r"objectid|[of]id|row.*", _squeezed(name))))  # these may be renewed
    return next((name for name in fitting if len(set(values[name])) >= len(values[name]) / 2), "")


def choose_unit(evidence: Evidence, call: Ints) -> Role:
    if "unit" in evidence.given:
        return Role(name="unit", column=evidence.given["unit"].column)
    return _choose(evidence, "unit", _unit_contenders(evidence, call))


def choose_priority(evidence: Evidence) -> Role:
    if "priority" in evidence.given:
        return Role(name="priority", column=evidence.given["priority"].column)
    ranks = _ranks(evidence, _PRIORITIES)
    contenders = []
    for column, rank in ranks.items():
        kinds = len(evidence.sample.coded(column).texts)
        fault = f"it has {kinds:,} different values" if kinds > _MOST_PRIORITIES else ""
        merits = {_FEWER_VALUES: _is_full(evidence, column, among=list(ranks)), _WORSE_HEADING: rank}
        contenders.append(Contender(column=column, merits=merits, fault=fault, reading=evidence.alike(column)))
    return _choose(evidence, "priority", contenders)


def _choose(evidence: Evidence, role: str, contenders: Iterable[Contender]) -> Role:
    """No car-hour depends on which of two equally good labels is read. So the other is named, and stops nothing."""
    return replace(evidence.chooser, asks=False).choose(role, contenders)


def _unit_contenders(evidence: Evidence, call: Ints) -> Iterator[Contender]:
    sample = evidence.sample
    # Any heading that speaks of a unit will do if the values look like call signs.
    loose = [name for name in evidence.free if re.fullmatch(_ANY_CAR, words(name))]
    ranks = {name: -len(_UNITS) for name in loose if sample.share(name, _CALL_SIGN.fullmatch) >= ENOUGH}
    ranks |= _ranks(evidence, _UNITS)
    ranks = {name: rank for name, rank in ranks.items() if sample.share(name, _TIME.search) < ENOUGH}
    for column, rank in ranks.items():
        alike = evidence.alike(column)
        merits = {
            "it is the same for all cars of a call": differs_by_car(alike, call),
            _FEWER_VALUES: _is_full(evidence, column, among=list(ranks)),
            "its values look less like call signs": len(set(sample.values[column])) < len(call) / 2 or len(call) < 50,
            _WORSE_HEADING: rank,
        }
        is_flag = sample.share(column, re.compile(r"(?i)y|n|yes|no|true|false").fullmatch) >= ENOUGH
        fault = "it holds only yes and no" if is_flag else ""
        yield Contender(column=column, merits=merits, fault=fault, reading=alike, is_likely=not is_flag)


def _ranks(evidence: Evidence, patterns: Sequence[str]) -> dict[str, int]:
    """The columns that have values and a fitting heading: 0 for the first pattern, -1 for the second and so on."""
    squeezed = {column: _squeezed(column) for column in evidence.free if evidence.sample.values[column]}
    ranks: dict[str, int] = {}
    for rank, pattern in enumerate(patterns):
        for column, heading in squeezed.items():
            if re.fullmatch(pattern, heading):
                ranks.setdefault(column, -rank)
    return ranks


def _squeezed(column: str) -> str:
    return words(column.replace("#", " no")).replace(" ", "")


def _is_full(evidence: Evidence, column: str, *, among: Sequence[str]) -> bool:
    filled = evidence.sample.filled
    return filled[column] >= 0.9 * max(filled[name] for name in among)


def _are_ids(values: list[str]) -> bool:
    """Whether the values could be ids: not words, a few codes, or numbers that a spreadsheet rounded to 2.02E+11."""
    whole = [value for value in values if re.search(r"\d", value) and not re.fullmatch(r"\d\.\d{1,5}E\+\d+", value)]
    return len(whole) >= ENOUGH * len(values) and len(set(whole)) >= len(values) / 10


def _at_one_place_and_time(evidence: Evidence) -> Ints | None:
    """For each row, the first at its very place and time. None if too few rows share one to tell anything."""
    rows = np.arange(len(evidence.start))
    first = first_of_each(np.where(np.isnan(evidence.start), -1 - rows, evidence.start * 60).astype(np.int64))
    for column in evidence.location.columns:
        first = first_of_each(first * len(rows) + evidence.alike(column))
    return first if np.count_nonzero(first != rows) >= max(3, len(rows) / 20) else None


def _joins(alike: Ints, together: Ints) -> bool:
    further = together != np.arange(len(together))
    return bool(np.mean(alike[further] == alike[together[further]]) >= 0.5)
