"""Find all the columns of a dispatch record, and the time that dates a call best."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from districting._arrays import Ints
from districting.sources import CALL_STAMPS
from districting.sources.calls.columns import headings
from districting.sources.calls.columns.evidence import Evidence
from districting.sources.calls.columns.labels import choose_id, choose_priority, choose_unit, find_row_id
from districting.sources.calls.columns.log import Log, find_log
from districting.sources.calls.columns.model import ENDINGS, CallColumns, Given
from districting.sources.calls.columns.moments import choose_moments, named_moments, read_moment
from districting.sources.calls.columns.notes import moment_notes, not_understood, shared_notes
from districting.sources.calls.columns.spans import (
    choose_spans,
    guess_notes,
    named_spans,
    outranking,
)
from districting.sources.calls.siblings import first_of_each
from districting.sources.times.columns import TimeColumns


def find_call_columns(evidence: Evidence, *, labels_only: bool, earlier_id: str | None) -> CallColumns:
    """The columns that the user has given by role, and the likeliest for the other roles.

    `labels_only` reads just the id and the unit, which tell a call's rows.
    """
    ids = choose_id(evidence, earlier=earlier_id)
    call = evidence.alike(ids.column) if ids.column else np.arange(evidence.sample.head.num_rows)
    unit = choose_unit(evidence, call)
    columns = CallColumns(
        roles=(ids, unit), row_id="" if ids.column or "id" in evidence.given else find_row_id(evidence)
    )
    if labels_only:
        return replace(columns, notes=tuple(evidence.chooser.notes([ids])))
    columns = replace(columns, roles=(*columns.roles, choose_priority(evidence)))
    taken = [*evidence.location.columns, *columns.named.values()]
    car = first_of_each(call * len(call) + evidence.sample.coded(unit.column).codes) if unit.column else call
    log = find_log(evidence, call=call, car=car)
    timed = (
        _from_log(evidence, log, call, taken)
        if log
        else _from_times(evidence, call, car, taken, has_unit=bool(unit.column))
    )
    roles = tuple(role for role in (*columns.roles, *timed.roles) if role.column or role.runners_up)
    return replace(
        timed,
        roles=roles,
        row_id=columns.row_id,
        priority_order=evidence.given.get("priority", Given("")).options,
        notes=(*evidence.chooser.notes(roles), *timed.notes),
    )


def earliest_time(evidence: Evidence) -> TimeColumns | None:
    """Columns that date a call better than its own time: the receipt that the user named, or an earlier moment."""
    if (given := evidence.given.get("received")) and given.column:
        moment = read_moment(evidence, given.column, is_given=True, in_utc=bool(given.options))
        return moment.time if moment else None
    own = headings.moment_of(evidence.time.roles.get("time") or evidence.time.roles.get("date", ""))
    earlier = CALL_STAMPS[: CALL_STAMPS.index(own)] if own else ()
    for role in earlier:
        named = [name for name in evidence.free if headings.moment_of(name) == role]
        for column in sorted(named, key=headings.is_second_best):
            moment = None if headings.is_other_moment(column) else read_moment(evidence, column)
            if moment and moment.filled >= np.isfinite(evidence.start).sum() / 2:
                return moment.time
    return None


def _from_log(evidence: Evidence, log: Log, call: Ints, taken: Sequence[str]) -> CallColumns:
    moments = named_moments(evidence, [*taken, log.changed.column])
    roles, chosen = choose_moments(evidence, moments, call=call, roles=["received"], taken=[*taken, log.changed.column])
    times = {role: moment.time for role, moment in (chosen | {"changed": log.changed}).items()}
    return CallColumns(roles=(*roles, *log.roles), times=times, statuses=log.meanings, notes=(log.note,))


def _from_times(evidence: Evidence, call: Ints, car: Ints, taken: Sequence[str], *, has_unit: bool) -> CallColumns:
    moments = named_moments(evidence, taken)
    spans = named_spans(evidence, [*taken, *moments])
    taken = [*taken, *(span.column for span in spans)]
    if not (has_unit or spans or {"dispatched", "arrived"} & {*map(headings.moment_of, moments), *evidence.given}):
        taken += filter(headings.is_bare_end, evidence.free)
        moments = {column: moment for column, moment in moments.items() if column not in taken}
    moment_roles, stamps = choose_moments(evidence, moments, call=call, roles=CALL_STAMPS, taken=taken)
    minutes = {role: moment.minutes for role, moment in stamps.items()}
    span_roles, durations = choose_spans(evidence, spans, minutes, call=call)
    outranked = {
        role: span
        for role, span in outranking(durations, {"received": evidence.start, **minutes}, call).items()
        if span.is_given or role not in evidence.given
    }
    if "cleared" in outranked:
        durations = {
            role: span for role, span in durations.items() if role not in ENDINGS or span is outranked["cleared"]
        }
    roles = [*moment_roles, *span_roles]
    has_wait = bool({"dispatched", "arrived", "wait", "drive", "response"} & {*stamps, *durations})
    notes = [
        *guess_notes(evidence.source, durations, has_wait=has_wait),
        *moment_notes(evidence, stamps, outranked),
        *shared_notes(evidence, stamps, durations, call=call, car=car, taken=taken),
        *not_understood(evidence, roles, [*taken, *moments]),
    ]
    return CallColumns(
        roles=tuple(roles),
        times={role: moment.time for role, moment in stamps.items()},
        units={role: span.unit for role, span in durations.items()},
        outranked=frozenset(outranked),
        notes=tuple(notes),
    )
