"""Recognise a log, which has a row for each change of a car's status, and tell what each status means."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from districting._arrays import Ints
from districting._words import listing
from districting.errors import InputError
from districting.sources import CALL_STAMPS
from districting.sources.calls.columns import headings
from districting.sources.calls.columns.evidence import ENOUGH, Evidence, differs_by_car
from districting.sources.calls.columns.model import FLAG
from districting.sources.calls.columns.moments import Moment, given_moment, read_moment
from districting.sources.tables.names import fold, nearest_names, words
from districting.sources.tables.roles import Contender, Role

_HEADING = re.compile(r"status|state|action|activity|transaction|estado|event$|code$")
_CODES = {
    "dispatched": r"d|dp|di|ds|dis|asn|asg\w*",
    "arrived": r"os|ons|onsc\w*|ar|arv\w*|10.?(23|97)",
    "cleared": r"c|cl|av|avl|is|ins|free|10.?(8|24|98)",
}
_MOST_STATUSES = 60


@dataclass(frozen=True, eq=False, kw_only=True)
class Log:
    roles: tuple[Role, Role]  # status and changed
    changed: Moment
    meanings: dict[str, str]  # of each status, folded: one of CALL_STAMPS, or "" if it marks none
    note: str


def find_log(evidence: Evidence, *, call: Ints, car: Ints) -> Log | None:
    """For each row, `call` is the first row of its call, and `car` the first of the same car at that call."""
    given = evidence.given.get("status")
    if (given and not given.column) or (not given and np.mean(car != np.arange(len(car))) < 0.25):
        return None
    changed, moments = _choose_changed(evidence, car)
    if not changed.column:
        if given:
            raise InputError(
                f"{FLAG} status needs several rows for each car at a call, with the time of each. {evidence.source} "
                f"shows none. Name the columns with {FLAG} id=COLUMN and {FLAG} changed=COLUMN."
            )
        return None
    moment = moments[changed.column]
    order = np.lexsort((moment.minutes, car))
    meanings = {name: _meanings(evidence, name, car, order) for name in ([given.column] if given else evidence.free)}
    status = evidence.chooser.choose("status", _status_contenders(evidence, meanings, call))
    if not status.column:
        if given:
            advice = f'List those of dispatch, arrival and clearing: {FLAG} "status={given.column}:DP,OS,CL".'
            raise evidence.refusal("status", "statuses of dispatch and of clearing", advice)
        return None
    found = meanings[status.column]
    return Log(roles=(status, changed), changed=moment, meanings=found, note=_note(evidence, status.column, found))


def _choose_changed(evidence: Evidence, car: Ints) -> tuple[Role, dict[str, Moment]]:
    if "changed" in evidence.given:
        moment = given_moment(evidence, "changed")
        return Role(name="changed", column=evidence.given["changed"].column), {moment.column: moment} if moment else {}
    varying = [name for name in evidence.free if differs_by_car(evidence.alike(name), car)]
    found = (read_moment(evidence, name) for name in varying if evidence.sample.values[name])
    moments = {each.column: each for each in found if each and differs_by_car(each.minutes, car)}
    if "status" not in evidence.given and "cleared" in map(headings.moment_of, moments):
        moments = {}  # each row is a car, with its own time of clearing and its present status
    contenders = []
    for column, moment in moments.items():
        merits = {
            "it has fewer values": round(moment.filled / len(car), 1),
            "its heading is another moment's": not headings.is_other_moment(column),
            "it is later": -round(float(np.nan_to_num(np.nanmean(moment.minutes - evidence.start)))),
        }
        contenders.append(Contender(column=column, merits=merits, reading=np.floor(moment.minutes)))
    return evidence.chooser.choose("changed", contenders), moments


def _meanings(evidence: Evidence, column: str, car: Ints, order: Ints) -> dict[str, str]:
    """By the user's list or each status's word. Failing those, a car's first row sends it, and its last clears it."""
    coded = evidence.sample.coded(column)
    if len(coded.texts) > _MOST_STATUSES:
        return {}
    statuses = [fold(text) for text in coded.texts]
    if (given := evidence.given.get("status")) and given.options:
        return dict.fromkeys(statuses, "") | _listed(given.options, statuses, coded.texts)
    meanings = {status: _by_word(status) for status in statuses}
    if given or _HEADING.search(words(column)):
        is_last = np.append(car[order][1:] != car[order][:-1], True)
        is_first = np.roll(is_last, 1)
        for role, rows in (("dispatched", is_first & ~is_last), ("cleared", is_last & ~is_first)):
            shares = np.bincount(coded.codes[order[rows]], minlength=len(statuses)) / max(1, rows.sum())
            usual = statuses[shares.argmax()]
            if role not in meanings.values() and shares.max() >= ENOUGH and usual and not meanings[usual]:
                meanings[usual] = role
    return meanings


def _listed(options: tuple[str, ...], statuses: list[str], texts: list[str]) -> dict[str, str]:
    roles = {2: ("dispatched", "cleared"), 3: CALL_STAMPS[1:]}.get(len(options))
    if roles is None:
        raise InputError(f"{FLAG} status takes the statuses of dispatch, arrival and clearing, as COLUMN:DP,OS,CL.")
    for option in options:
        if fold(option) not in statuses:
            raise InputError(f"{FLAG} status: no row has {option!r}. The nearest are {nearest_names(option, texts)}.")
    return dict(zip(map(fold, options), roles, strict=True))


def _by_word(status: str) -> str:
    if re.match(r"un-?assign|pre-?empt|cancel", status):
        return "cleared"
    if (
        headings.is_other_moment(status)
        or headings.is_stand_in(status)
        or re.search(r"\b(un|not |out of)", status.replace("unit", ""))
    ):
        return ""
    by_code = (role for role, pattern in _CODES.items() if re.fullmatch(pattern, status))
    return next(by_code, headings.moment_of(status) or "")


def _status_contenders(evidence: Evidence, meanings: dict[str, dict[str, str]], call: Ints) -> Iterator[Contender]:
    """The columns in which most calls have both a start and an end."""
    for column, meaning in meanings.items():
        if "cleared" not in meaning.values():
            continue
        coded = evidence.sample.coded(column)
        marks = np.array([meaning[fold(text)] for text in coded.texts])[coded.codes]
        starts = np.bincount(call, (marks == "dispatched") | (marks == "arrived")) > 0
        ends = np.bincount(call, marks == "cleared") > 0
        if starts.any() and (share := float(ends[starts].mean())) >= 0.5:
            merits = {
                "it clears fewer calls": round(share, 1),
                "it marks fewer moments": len(set(meaning.values()) - {""}),
                "it has more statuses that mean nothing": -list(meaning.values()).count(""),
            }
            yield Contender(column=column, merits=merits, reading=marks)


def _note(evidence: Evidence, column: str, meanings: dict[str, str]) -> str:
    texts = sorted(filter(None, evidence.sample.coded(column).texts))
    by_role = {role: [text for text in texts if meanings[fold(text)] == role] for role in (*CALL_STAMPS, "")}
    said = [f"{listing(map(repr, found))} as {role or 'none of those'}" for role, found in by_role.items() if found]
    return (
        f"{evidence.source} has a row for each change of status. In {column!r}, it was read with {'; '.join(said)}. "
        f'To choose the statuses of dispatch, arrival and clearing, give {FLAG} "status={column}:A,B,C".'
    )
