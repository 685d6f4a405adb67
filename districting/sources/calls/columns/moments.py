"""Choose the columns that say when a call was received, and when its car was dispatched, arrived and cleared."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from districting._arrays import Floats, Ints
from districting._words import count
from districting.sources import CALL_SPANS, CALL_STAMPS
from districting.sources.calls.columns import headings
from districting.sources.calls.columns.evidence import ENOUGH, Evidence, differs_by_car, typical
from districting.sources.calls.columns.model import FLAG
from districting.sources.calls.durations import in_words
from districting.sources.calls.repairs import LONGEST_CALL_HOURS
from districting.sources.tables.names import words
from districting.sources.tables.roles import Contender, Role
from districting.sources.times.columns import TimeColumns
from districting.sources.times.model import DAY_MINUTES

SHARED = "it is the same for all cars of a call"
ROLES_ADVICE = f"The roles of times are {', '.join(CALL_STAMPS)}; those of durations are {', '.join(CALL_SPANS)}."

_LOOKS_LIKE_TIME = re.compile(r"\d:\d\d|\d[/.-]\w+[/.-]\d")
_DATE_OR_TIME = r"\b(date|time|dt|tm|fecha|data|hora|datum|zeit|of)\b"
_FEWEST_TO_TELL = 4
_SLACK_MIN = 1.0  # one column may have seconds, and another only minutes


@dataclass(frozen=True, eq=False)
class Moment:
    """A column that holds times, and its minutes since 1970 in each row of the evidence."""

    column: str
    time: TimeColumns
    minutes: Floats

    @property
    def filled(self) -> int:
        return int(np.isfinite(self.minutes).sum())


def read_moment(evidence: Evidence, column: str, *, is_given: bool = False, in_utc: bool = False) -> Moment | None:
    """The column as whole timestamps, or as times of day on the call's date. None if it holds neither.

    Any id could pass for a count of seconds, and any duration for a time of day. So those must lie near the call.
    """
    whole = TimeColumns({"date": column}, is_said_utc=in_utc)
    minutes = evidence.minutes(whole)
    if evidence.mostly(column, np.isfinite(minutes)):
        is_far = abs(typical(minutes - evidence.start)) > 7 * DAY_MINUTES
        is_doubtful = not headings.speaks_of_time(column) and not _looks_like_time(evidence, column)
        return None if is_far and is_doubtful and not is_given else Moment(column, whole, minutes)
    if headings.speaks_of_length(column) and not is_given:
        return None
    clock = replace(_with_day(evidence, column), is_said_utc=in_utc)
    minutes = evidence.minutes(clock)
    lag = minutes - evidence.start
    is_near = np.where(np.isnan(evidence.start), headings.span_of(column) is None, (lag > -60) & (lag < 6 * 60))
    if not _looks_like_time(evidence, column):
        is_near &= minutes % 60 != 0  # a small number would be read as a whole hour
    is_clock = np.isfinite(minutes) & (is_near | is_given)
    return Moment(column, clock, minutes) if evidence.mostly(column, is_clock) else None


def hours_ahead(moment: Moment, before: Moment, role: str) -> int:
    """The whole hours that seem to be added to every gap between two moments, as another time zone would add them."""
    gap = moment.minutes - before.minutes
    gap = gap[np.isfinite(gap)]
    if len(gap) < _FEWEST_TO_TELL:
        return 0
    hours = int(np.quantile(gap, 0.05, method="lower") // 60)
    is_usual = np.median(gap) - 60 * hours < (90 if role == "cleared" else 30)
    return hours if 0 < hours < 15 and is_usual else 0


def given_moment(evidence: Evidence, role: str) -> Moment | None:
    given = evidence.given[role]
    moment = read_moment(evidence, given.column, is_given=True, in_utc=bool(given.options)) if given.column else None
    if given.column and moment is None:
        raise evidence.refusal(role, "a time of day", ROLES_ADVICE)
    return moment


def named_moments(evidence: Evidence, taken: Sequence[str]) -> dict[str, Moment]:
    """The columns that hold times and are named for one of a call's moments."""
    named = [name for name in evidence.free if name not in taken and headings.moment_of(name)]
    found = (read_moment(evidence, name) for name in named if evidence.sample.values[name])
    return {moment.column: moment for moment in found if moment}


def choose_moments(
    evidence: Evidence, moments: dict[str, Moment], *, call: Ints, roles: Sequence[str], taken: Sequence[str]
) -> tuple[list[Role], dict[str, Moment]]:
    """Each of `roles` in turn, judged against the moments before it. `taken` are the columns that hold no moment."""
    chosen_roles = []
    chosen: dict[str, Moment] = {}
    for role in roles:
        if role in evidence.given:
            choice = Role(name=role, column=evidence.given[role].column)
            moment = given_moment(evidence, role)
        else:
            weighing = _Weighing(evidence, role, moments, call, list(chosen.values()))
            fitting = weighing.fitting()
            unread = _unread(evidence, role, [*moments, *taken], is_likely=not fitting)
            choice = evidence.chooser.choose(role, [*weighing.contenders(fitting), *unread])
            moment = next((each for each in fitting if each.column == choice.column), None)
        chosen_roles.append(replace(choice, unit="UTC") if moment and moment.time.in_utc else choice)
        if moment:
            chosen[role] = moment
    return chosen_roles, chosen


@dataclass(frozen=True)
class _Weighing:
    """The evidence for one role."""

    evidence: Evidence
    role: str
    moments: dict[str, Moment]
    call: Ints
    earlier: list[Moment]

    def fitting(self) -> list[Moment]:
        """The moments that are named for the role. One that makes sense only in UTC is read so."""
        return [self._in_utc_if_needed(moment) for moment in self._named(self.role)]

    def contenders(self, fitting: Sequence[Moment]) -> Iterator[Contender]:
        most = max((moment.filled for moment in fitting), default=0)
        for moment in fitting:
            column = moment.column
            is_receipt = self.role == "received"
            gap = moment.minutes - self._before()
            merits = {
                "it is mostly blank": moment.filled >= most / 4,
                "it comes after the dispatch": self.role != "dispatched" or not headings.is_stand_in(column),
                SHARED: not is_receipt and differs_by_car(moment.minutes, self.call),
                "its heading only stands in for the role": not headings.is_stand_in(column),
                "it is often out of order": is_receipt or np.sum(gap < -_SLACK_MIN) <= moment.filled / 5,
                "its heading is less exact": not headings.is_second_best(column),
                "its heading is not the car's own": not is_receipt and headings.is_of_the_car(column),
                "it has fewer values": moment.filled >= 0.9 * most,
                "it is later": -self._lag(moment) * is_receipt,
                "it has no dates": "time" not in moment.time.roles,
            }
            other_clock = "" if is_receipt else self._other_clock(moment)
            is_step = headings.is_stand_in(column) or (is_receipt and headings.is_second_best(column))
            yield Contender(
                column=column,
                merits={why: float(score) for why, score in merits.items()},
                fault=self._too_late(moment) if is_receipt else other_clock or self._too_far(moment),
                reading=np.floor(moment.minutes),
                is_likely=not is_step or len(fitting) == 1,
                flag=f'{FLAG} "{self.role}={column}", with :UTC after whichever is in UTC, and --time-zone'
                * bool(other_clock),
            )

    def _in_utc_if_needed(self, moment: Moment) -> Moment:
        as_utc = read_moment(self.evidence, moment.column, in_utc=True) if self._is_shifted(moment) else None
        return as_utc if as_utc and not self._is_shifted(as_utc) else moment

    def _is_shifted(self, moment: Moment) -> bool:
        return bool(self.earlier and (self._other_clock(moment) or hours_ahead(moment, self.earlier[-1], self.role)))

    def _named(self, role: str) -> list[Moment]:
        named = [each for name, each in self.moments.items() if headings.moment_of(name) == role]
        return [each for each in named if not headings.is_other_moment(each.column)]

    def _before(self) -> Floats:
        """Each row's latest moment so far."""
        before = self.evidence.start
        for moment in self.earlier:
            before = np.where(np.isnan(moment.minutes), before, moment.minutes)
        return before

    def _lag(self, moment: Moment) -> float:
        """The mean minutes after the call's own time, with no stray date counting for much."""
        return float(np.mean(np.nan_to_num(np.clip(moment.minutes - self.evidence.start, -DAY_MINUTES, DAY_MINUTES))))

    def _other_clock(self, moment: Moment) -> str:
        """Why the moment seems to be in another time zone than the one before it, if it does."""
        if not self.earlier:
            return ""
        before = self.earlier[-1]
        if -15 * 60 < (gap := typical(moment.minutes - before.minutes)) < -15:
            return f"it is typically {in_words(-gap)} before {before.column!r}, as if in another time zone"
        # Every call may be held for an hour, or take two. But no car needs that long every time to get there.
        is_drive = self.role == "arrived" and headings.moment_of(before.column) == "dispatched"
        hours = hours_ahead(moment, before, self.role)
        if hours >= (1 if is_drive else 3 if self.role == "cleared" else math.inf):
            return (
                f"it is nearly always over {count(hours, 'hour')} after {before.column!r}, as if in another time zone"
            )
        return ""

    def _too_far(self, moment: Moment) -> str:
        if not self.earlier:
            return ""
        before = self.earlier[-1].column
        gap = typical(moment.minutes - self.earlier[-1].minutes)
        if gap < -_SLACK_MIN and self.role != "arrived":
            return f"it is typically {in_words(-gap)} before {before!r}"
        if abs(gap) > 60 * LONGEST_CALL_HOURS:
            return f"it is typically {in_words(abs(gap))} from {before!r}"
        return ""

    def _too_late(self, receipt: Moment) -> str:
        """A record's time of creation is no receipt if it follows the dispatch, where the call's own time does not."""
        for later in [*self._named("dispatched"), *self._named("arrived")][:1]:
            lead = typical(receipt.minutes - later.minutes)
            if lead > _SLACK_MIN >= typical(self.evidence.start - later.minutes):
                return f"it is typically {in_words(lead)} after {later.column!r}"
        return ""


def _unread(evidence: Evidence, role: str, understood: Sequence[str], *, is_likely: bool) -> Iterator[Contender]:
    """The columns that are named for a moment, and seem meant for times, but give none."""
    for column in evidence.free:
        if column in understood or headings.moment_of(column) != role or headings.is_other_moment(column):
            continue
        if not evidence.sample.values[column]:
            if headings.speaks_of_time(column) or len(words(column).split()) == 1:
                yield Contender(column=column, fault=evidence.blank(), is_likely=is_likely and role != "received")
        elif _are_dates(evidence, column):
            if is_likely and role != "received":
                yield Contender(column=column, fault="it has no times of day that can be read")
        elif _looks_like_time(evidence, column):
            fault = f"cells such as {evidence.example(column)} could not be read as times of these calls"
            yield Contender(column=column, fault=fault)


def _looks_like_time(evidence: Evidence, column: str) -> bool:
    return evidence.sample.share(column, lambda text: len(text) < 60 and _LOOKS_LIKE_TIME.search(text)) >= ENOUGH


def _are_dates(evidence: Evidence, column: str) -> bool:
    days = next(iter(evidence.when(TimeColumns({"date": column})).readings.values()))
    return _looks_like_time(evidence, column) and evidence.mostly(column, ~np.isnat(days))


def _with_day(evidence: Evidence, clock: str) -> TimeColumns:
    """A time of day with the column of dates that is named like it, or else with the call's own date."""

    def stem(column: str) -> list[str]:
        return re.sub(_DATE_OR_TIME, "", words(column)).split()

    partners = (name for name in evidence.sample.values if name != clock and stem(name) == stem(clock))
    if partner := next((name for name in partners if _are_dates(evidence, name)), None):
        return TimeColumns({"date": partner, "time": clock})
    day = {role: name for role, name in evidence.time.roles.items() if role in ("date", "year", "month", "day")}
    return TimeColumns(day | {"time": clock}, borrows_day=True)
