"""Choose the columns of durations and their units, by the times that they span or else by their size."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from districting._arrays import Floats, Ints
from districting._words import listing
from districting.sources import CALL_SPANS
from districting.sources.calls.columns import headings
from districting.sources.calls.columns.evidence import Evidence, differs_by_car, typical
from districting.sources.calls.columns.model import ENDINGS, FLAG
from districting.sources.calls.columns.moments import ROLES_ADVICE, SHARED
from districting.sources.calls.durations import Durations, in_words
from districting.sources.tables.roles import Contender, Role

# In the order of choosing, so that each span is checked against those before it.
_USUAL_MIN = {"total": 40.0, "response": 10.0, "scene": 25.0, "drive": 6.0, "busy": 30.0, "wait": 3.0}
_SURE_FACTOR = 5.0
"""A unit is taken from size alone only if it brings the typical call within this factor of the usual."""
_ABSURD_FACTOR = 20.0
_ROUNDING = 0.02
_SAME = 0.15
"""A duration is the span of two times if it typically differs from it by less than this share."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Span:
    """A column of durations, and what it is taken for."""

    column: str
    durations: Durations
    role: str
    unit: str = ""
    is_given: bool = False
    is_proven: bool = False  # by the times at its ends
    is_unit_guessed: bool = False
    fault: str = ""
    needs_unit: bool = False  # from the user, to mend its fault

    @property
    def minutes(self) -> Floats:
        return self.durations.minutes(self.unit)

    def size(self, unit: str) -> float:
        """The typical minutes in that unit. Zeros say nothing of it."""
        minutes = self.durations.minutes(unit)
        return typical(minutes[minutes > 0])

    def oddness(self, unit: str) -> float:
        """The logarithm of the factor by which it is longer or shorter than is usual."""
        return float(np.nan_to_num(abs(np.log(self.size(unit) / _USUAL_MIN[self.role]))))


def named_spans(evidence: Evidence, taken: Sequence[str]) -> list[Span]:
    """The columns that hold durations and are named for one, by their headings or by the user."""
    spans = []
    for role in CALL_SPANS:
        if (given := evidence.given.get(role)) and given.column:
            if (durations := read_durations(evidence, given.column)) is None:
                raise evidence.refusal(role, "a duration", ROLES_ADVICE)
            unit = "".join(given.options)
            spans.append(Span(column=given.column, durations=durations, role=role, unit=unit, is_given=True))
    for column in evidence.free:
        named = None if column in taken or _is_count(column) else headings.span_of(column)
        if named and (durations := read_durations(evidence, column)):
            spans.append(Span(column=column, durations=durations, role=named))
    return spans


def read_durations(evidence: Evidence, column: str) -> Durations | None:
    durations = Durations.of(evidence.sample.coded(column), evidence.mark)
    return durations if evidence.mostly(column, ~durations.is_unread) else None


def choose_spans(
    evidence: Evidence, spans: Sequence[Span], stamps: Mapping[str, Floats], *, call: Ints
) -> tuple[list[Role], dict[str, Span]]:
    """The role of each duration. `stamps` are the minutes of the moments that have columns of their own."""
    known = {"received": evidence.start, **stamps}
    spans = _with_units([_against_stamps(span, known, call) for span in spans])
    has_given_ending = any(span.is_given and span.role in ENDINGS for span in spans)
    spans = [
        span
        for span in spans
        if span.is_given or not (span.role in evidence.given or (has_given_ending and span.role in ENDINGS))
    ]
    _, early = _choose(evidence, [span for span in spans if span.role not in ENDINGS], known, call)
    timeline = _extended(known, early)
    return _choose(evidence, [_with_start(span, timeline) for span in spans], known, call)


def guess_notes(source: str, chosen: Mapping[str, Span], *, has_wait: bool) -> Iterator[str]:
    """`has_wait` says that the records tell a car's time from the caller's."""
    guessed = [span for span in chosen.values() if span.is_unit_guessed]
    for unit in dict.fromkeys(span.unit for span in guessed):
        spans = [span for span in guessed if span.unit == unit]
        other = next(each for each in spans[0].durations.units if each != unit)
        yield (
            f"{source} gives no unit for {listing(repr(span.column) for span in spans)}. By size, it was taken to be "
            f'{unit}. To give another, write {FLAG} "{spans[0].role}={spans[0].column}:{other}".'
        )
    used = next((chosen[role] for role in ENDINGS if role in chosen), None)
    for role, span in chosen.items():
        is_guess = role != headings.span_of(span.column) or (has_wait and span is used and _may_begin_elsewhere(span))
        if is_guess and not span.is_given and not span.is_proven:
            start, end = CALL_SPANS[role]
            others = " or ".join(f'{FLAG} "{other}={span.column}"' for other in ENDINGS if other != role)
            yield f"In {source}, {span.column!r} was taken to run from {start} to {end}. If it does not, give {others}."


def _may_begin_elsewhere(span: Span) -> bool:
    """Headings such as "Duration" and "Total time" are used for the car's time as well as the call's."""
    return headings.is_vague_span(span.column) or (span.role == "total" and not headings.moment_of(span.column))


def _is_count(column: str) -> bool:
    """A bare number under "Units on scene" is no duration."""
    return (
        headings.is_of_the_car(column) and not headings.speaks_of_time(column) and not headings.speaks_of_length(column)
    )


def outranking(spans: Mapping[str, Span], stamps: Mapping[str, Floats], call: Ints) -> dict[str, Span]:
    """The stamps that give way to a duration: one that the user named, or a car's own where the stamp is the call's."""
    found = {}
    for role, span in spans.items():
        start, end = CALL_SPANS[role]
        if role in ENDINGS and span.is_given and end in stamps:
            found[end] = span
        elif not _says_no_more(span, stamps):
            shared = _shared_ends(span, role, stamps, call)
            if end in shared:
                found.setdefault(end, span)
            elif start in shared and end in stamps:
                found.setdefault(start, span)
    return found


def _says_no_more(span: Span, stamps: Mapping[str, Floats]) -> bool:
    """Whether nearly every duration is within a minute of the time between its stamps."""
    start, end = CALL_SPANS[span.role]
    if start not in stamps or end not in stamps:
        return False
    return bool(np.mean(np.abs(stamps[end] - stamps[start] - span.minutes) > 1) < 0.02)


def _shared_ends(span: Span, role: str, stamps: Mapping[str, Floats], call: Ints) -> list[str]:
    """The ends of a role whose stamps are the same for all cars of a call, though the span is each car's own."""
    if not differs_by_car(span.durations.minutes(span.durations.units[0]), call):
        return []
    ends = [moment for moment in CALL_SPANS[role] if moment in stamps and moment != "received"]
    return [moment for moment in ends if not differs_by_car(stamps[moment], call)]


def _against_stamps(span: Span, stamps: Mapping[str, Floats], call: Ints) -> Span:
    """The span in the role and the unit in which it equals the time between two stamps, or with a fault if in none."""
    units = [span.unit] if span.unit else span.durations.units
    is_own = bool(_shared_ends(span, span.role, stamps, call))
    is_open = not span.is_given and (not is_own or headings.is_vague_span(span.column))
    kin = [role for role in CALL_SPANS if (role in ENDINGS) == (span.role in ENDINGS)]
    quantile = 0.25 if is_own else 0.5  # a car's own duration equals the call's stamps for only some cars
    misses = [
        (_miss(span.durations.minutes(unit), role, stamps, quantile=quantile), role, unit)
        for role in [span.role, *(kin if is_open else ())]
        for unit in units
    ]
    # If its own role cannot be tried, it takes another only on a close fit: a car's time is not far from the call's.
    limit = _ROUNDING if np.isnan(misses[0][0]) else _SAME
    if fits := [(miss - _ROUNDING * (role == span.role), role, unit) for miss, role, unit in misses if miss <= limit]:
        _, role, unit = min(fits)
        return replace(span, role=role, unit=unit, is_proven=True)
    if span.is_given or is_own or np.isnan(misses[0][0]):
        return span
    start, end = CALL_SPANS[span.role]
    return replace(span, fault=f"it disagrees with the time from {start} to {end}")


def _miss(minutes: Floats, role: str, stamps: Mapping[str, Floats], *, quantile: float = 0.5) -> float:
    """The share by which durations differ from a role's span. NaN if its ends are unknown."""
    start, end = CALL_SPANS[role]
    if start not in stamps or end not in stamps:
        return np.nan
    spanned = stamps[end] - stamps[start]
    rows = (spanned >= 1) & np.isfinite(minutes)
    return float(np.quantile(np.abs(minutes[rows] / spanned[rows] - 1), quantile)) if rows.any() else np.nan


def _with_units(spans: Sequence[Span]) -> list[Span]:
    """Give each span the unit of its heading. Those with none share the one that makes them most like real calls."""
    spans = [replace(span, unit=span.unit or span.durations.stated_unit(span.column) or "") for span in spans]
    settled = []
    for span in spans:
        if not span.unit:
            peers = [each for each in spans if each.durations.units == span.durations.units and not each.fault]
            settled.append(_guessed(span, [each for each in peers if not each.unit or each.is_proven]))
        elif span.role in ENDINGS and not span.is_proven and span.oddness(span.unit) > np.log(_ABSURD_FACTOR):
            fault = f"in the unit of its heading the typical call would last {in_words(span.size(span.unit))}"
            settled.append(
                span if span.is_given else replace(span, fault=span.fault or fault, needs_unit=not span.fault)
            )
        else:
            settled.append(span)
    return settled


def _guessed(span: Span, peers: Sequence[Span]) -> Span:
    telling = [each for each in peers if each.role != "wait"] or [span]  # a wait may be of any length
    units = span.durations.units
    shared = next((each.unit for each in peers if each.is_proven), None)
    shared = shared or min(units, key=lambda unit: sum(each.oddness(unit) ** 2 for each in telling))
    is_shared = span.oddness(shared) <= np.log(_ABSURD_FACTOR) or span.role == "wait"
    unit = shared if is_shared else min(units, key=span.oddness)
    span = replace(span, unit=unit, is_unit_guessed=True)
    is_alone = len(telling) == 1 and span.role in ENDINGS and not span.is_given
    if is_alone and span.oddness(unit) > np.log(_SURE_FACTOR) and not span.fault:
        sizes = (f"{in_words(span.size(each))} if it is in {each}" for each in sorted(units, key=span.oddness)[:2])
        return replace(
            span, fault=f"its unit is in doubt: the typical call lasts {', or '.join(sizes)}", needs_unit=True
        )
    return span


def _with_start(span: Span, timeline: Mapping[str, Floats]) -> Span:
    """Where no stamp shows when an ending's span begins, its size beside the wait and the drive may."""
    if span.role not in ENDINGS or span.is_given or span.is_proven or span.fault:
        return span
    if "cleared" in timeline and typical(span.minutes - (timeline["cleared"] - timeline["received"])) > 1:
        return replace(span, fault="it is longer than the call itself")
    reached = timeline.get("arrived", timeline.get("dispatched"))
    if reached is None:
        return span

    def too_short(role: str, shift: int = 0) -> int:
        """The rows that would be over before the car got there."""
        passed = reached - timeline.get(CALL_SPANS[role][0], reached)
        return int(np.count_nonzero(np.roll(span.minutes, shift) + 1 < passed))

    # If it began at the dispatch, it would be shorter than its own row's wait as often as than the next row's.
    by_chance = too_short("total", shift=len(reached) // 2)
    if headings.is_vague_span(span.column) and by_chance >= 5 and too_short("total") <= by_chance / 10:
        return replace(span, role="total")
    later = ("total", "busy", "scene")
    few = max(1, np.isfinite(span.minutes).sum() / 10)
    return replace(span, role=next(role for role in later[later.index(span.role) :] if too_short(role) <= few))


def _choose(
    evidence: Evidence, spans: Sequence[Span], stamps: Mapping[str, Floats], call: Ints
) -> tuple[list[Role], dict[str, Span]]:
    roles = {}
    chosen: dict[str, Span] = {}
    for role in _USUAL_MIN:
        fitting = [span for span in spans if span.role == role]
        timeline = _extended(stamps, chosen)
        # The stamps say all that such a duration does, so a doubt about it need stop nothing.
        chooser = replace(evidence.chooser, asks=evidence.asks and role in ENDINGS and "cleared" not in stamps)
        roles[role] = chooser.choose(role, _contenders(fitting, timeline, call))
        if roles[role].column:
            chosen[role] = next(span for span in fitting if span.column == roles[role].column)
    return [roles[role] for role in CALL_SPANS], chosen


def _contenders(spans: Sequence[Span], timeline: Mapping[str, Floats], call: Ints) -> Iterator[Contender]:
    most = max((np.isfinite(span.minutes).sum() for span in spans), default=0)
    for span in spans:
        filled = np.isfinite(span.minutes).sum()
        merits = {
            "another was named": span.is_given,
            "it is mostly blank": filled >= most / 4,
            SHARED: differs_by_car(span.minutes, call),
            "it agrees less with the other times": -round(np.nan_to_num(_miss(span.minutes, span.role, timeline)), 1),
            "its heading is less exact": not headings.is_vague_span(span.column),
            "its heading is not the car's own": headings.is_of_the_car(span.column),
            "it has fewer values": filled >= 0.9 * most,
            "its unit is not stated": not span.is_unit_guessed,
            "it is rounded more": -float(span.unit in ("hours", "days")),
        }
        yield Contender(
            column=span.column,
            merits={why: float(score) for why, score in merits.items()},
            fault=span.fault,
            unit=span.unit,
            reading=_reading(span, spans[0]),
            flag=f'{FLAG} "{span.role}={span.column}:UNIT", such as :minutes' if span.needs_unit else "",
        )


def _reading(span: Span, first: Span) -> Floats:
    """Its minutes, made equal to the first contender's where they differ only by rounding."""
    return np.where(np.abs(span.minutes - first.minutes) <= 1, first.minutes, span.minutes)


def _extended(stamps: Mapping[str, Floats], spans: Mapping[str, Span]) -> dict[str, Floats]:
    """The moments that have stamps, and those that follow from them by the durations."""
    timeline = dict(stamps)
    for role, span in [*spans.items(), *spans.items()]:
        start, end = CALL_SPANS[role]
        if start in timeline:
            timeline.setdefault(end, timeline[start] + span.minutes)
        elif end in timeline:
            timeline[start] = timeline[end] - span.minutes
    return timeline
