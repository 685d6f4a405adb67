"""Notes on the guesses made about a dispatch record's times, and on times that were not understood."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from districting._arrays import Ints
from districting._words import count, listing
from districting.sources.calls.columns import headings
from districting.sources.calls.columns.evidence import Evidence, differs_by_car, typical
from districting.sources.calls.columns.model import ENDINGS, FLAG
from districting.sources.calls.columns.moments import Moment, hours_ahead, read_moment
from districting.sources.calls.columns.spans import Span, read_durations
from districting.sources.calls.repairs import LONGEST_CALL_HOURS
from districting.sources.tables.roles import Role

_FEWEST_TO_TELL = 3


def moment_notes(evidence: Evidence, stamps: dict[str, Moment], outranked: dict[str, Span]) -> Iterator[str]:
    source = evidence.source
    for (_, before), (role, moment) in pairwise(stamps.items()):
        if role not in evidence.given and (hours := hours_ahead(moment, before, role)):
            yield (
                f"In {source}, {moment.column!r} is nearly always over {count(hours, 'hour')} after {before.column!r}. "
                f'If it is in UTC, give {FLAG} "{role}={moment.column}:UTC" and --time-zone.'
            )
    for role, moment in stamps.items():
        if role in evidence.given:
            continue
        if moment.time.is_said_utc:
            yield f"In {source}, {moment.column!r} fits the other times only if it is in UTC, and was read so."
        if role != "received" and headings.is_stand_in(moment.column):
            yield f"In {source}, {moment.column!r} was taken for {role}. To leave it out, give {FLAG} {role}=."
        if (span := outranked.get(role)) and not span.is_given:
            yield (
                f"In {source}, {moment.column!r} is the same for all cars of a call, so each car's time is from "
                f'{span.column!r}. To use it all the same, give {FLAG} "{role}={moment.column}".'
            )


def shared_notes(
    evidence: Evidence,
    stamps: dict[str, Moment],
    spans: dict[str, Span],
    *,
    call: Ints,
    car: Ints,
    taken: Sequence[str],
) -> Iterator[str]:
    """A note where a call's further cars have the first car's start or end, which names the times that are their own.

    For each row, `call` is the first row of its call, and `car` the first of the same car at that call.
    """
    further = np.where(car != call, call, np.arange(len(call)))
    if np.count_nonzero(car != call) < _FEWEST_TO_TELL:
        return
    ends = {span.column: span.minutes for role, span in spans.items() if role in ENDINGS}
    ends |= {stamps["cleared"].column: stamps["cleared"].minutes} if "cleared" in stamps else {}
    start = stamps.get("dispatched")
    used = {*taken, *(moment.column for moment in stamps.values())}
    own = [name for name in _timed(evidence, used) if differs_by_car(evidence.alike(name), further)]
    own = [name for name in own if _is_soon_after(evidence, name)]
    if ends and not any(differs_by_car(minutes, further) for minutes in ends.values()):
        yield _shared_note(evidence, list(ends)[-1], "cleared", own)
    # Cars are often sent together, so only a column that says otherwise is worth a note.
    starts = [name for name in own if headings.moment_of(name) == "dispatched"]
    if start and starts and not spans and not differs_by_car(start.minutes, further):
        yield _shared_note(evidence, start.column, "dispatched", starts)


def _shared_note(evidence: Evidence, column: str, role: str, own: Sequence[str]) -> str:
    flags = " or ".join(f'{FLAG} "{role}={name}"' for name in own)
    return (
        f"In {evidence.source}, {column!r} is the same for all cars of a call. If it is the call's and not each car's, "
        "the car-hours are too high." + (f" To use a time that differs by car, give {flags}." if own else "")
    )


def _timed(evidence: Evidence, used: Collection[str]) -> list[str]:
    """The other columns that might hold a time of the call."""
    rest = [name for name in evidence.free if name not in used and not headings.is_other_moment(name)]
    return [name for name in rest if evidence.sample.values[name]]


def not_understood(evidence: Evidence, roles: Sequence[Role], understood: Sequence[str]) -> Iterator[str]:
    """A note on times and durations whose headings say nothing, if the start or the end of a car's work is lacking."""
    found = {role.name for role in roles if role.column} | evidence.given.keys()
    has_end = bool(found & {"cleared", *ENDINGS})
    if has_end and found & {"dispatched", "wait", "drive", "busy"}:
        return
    named = {*understood, *evidence.time.columns, *(each.column for role in roles for each in role.runners_up)}
    rest = _timed(evidence, named)
    if unknown := [name for name in rest if _is_soon_after(evidence, name) or _is_length(evidence, name)]:
        roles_lacking = "dispatched or wait" if has_end else "cleared or busy"
        yield (
            f"In {evidence.source}, the times in {listing(map(repr, unknown))} were not understood. "
            f"If one has the role {roles_lacking}, name it with {FLAG} ROLE=COLUMN."
        )


def _is_soon_after(evidence: Evidence, column: str) -> bool:
    if not headings.speaks_of_time(column) and ":" not in evidence.sample.values[column][0]:
        return False
    moment = read_moment(evidence, column)
    return moment is not None and 0 < typical(moment.minutes - evidence.start) < 60 * LONGEST_CALL_HOURS


def _is_length(evidence: Evidence, column: str) -> bool:
    return headings.speaks_of_length(column) and read_durations(evidence, column) is not None
