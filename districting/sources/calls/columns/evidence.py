"""The first rows of a table, on which a column is tried in a role."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from districting._arrays import Bools, Floats, Ints
from districting.errors import InputError
from districting.sources.calls.columns.model import FLAG, Given
from districting.sources.calls.elapsed import on_one_clock
from districting.sources.calls.siblings import first_of_each
from districting.sources.tables.location import Location
from districting.sources.tables.model import Sample
from districting.sources.tables.roles import Chooser
from districting.sources.times.collector import TimeCollector, When
from districting.sources.times.columns import TimeColumns
from districting.sources.times.model import epoch_minutes
from districting.sources.times.stamps import NO_OFFSET
from districting.sources.times.zones import zone_at

ENOUGH = 0.6
"""The share of a column's values that must suit a role."""
_SOME_CARS = 0.2


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    source: str
    sample: Sample
    location: Location
    time: TimeColumns
    """The incidents' own, which every other time is measured against."""
    given: Mapping[str, Given]
    date_order: str | None
    zone: str | None
    mark: str | None
    asks: bool

    @cached_property
    def chooser(self) -> Chooser:
        return Chooser(self.source, FLAG, asks=self.asks)

    @cached_property
    def free(self) -> list[str]:
        """The columns that the user has given no role."""
        taken = {given.column for given in self.given.values()}
        return [column for column in self.sample.values if column not in taken]

    @cached_property
    def start(self) -> Floats:
        """Each row's own time in minutes, or NaN."""
        return self.minutes(self.time)

    def minutes(self, time: TimeColumns) -> Floats:
        """Each row's time in minutes since 1970, on the clock of its own time."""
        clocks = ["other"] * time.borrows_day
        whens = {"own": self._own, "other": self.when(time, has_24_hours=self._own.has_times)}
        # The place's zone is slow to find, and matters here only where some times have an offset.
        is_marked = any((when.offset != NO_OFFSET).any() for when in whens.values())
        times = on_one_clock(
            whens, clocks=clocks, zone=self.zone, local_zone=self._local_zone if is_marked else None
        ).times
        return epoch_minutes(times["other"])

    def when(self, time: TimeColumns, date_order: str | None = None, *, has_24_hours: bool = False) -> When:
        collector = TimeCollector(time)
        collector.add(self.sample.head)
        return collector.finish(name=self.source, date_order=date_order, time_zone=self.zone, has_24_hours=has_24_hours)

    def is_filled(self, column: str) -> Bools:
        return self.sample.coded(column).map(bool, np.bool_)

    def mostly(self, column: str, passes: Bools) -> bool:
        """Whether enough of a column's values pass a test."""
        filled = self.is_filled(column)
        return bool(filled.any() and passes[filled].mean() >= ENOUGH)

    def alike(self, column: str) -> Ints:
        """For each row, the first row with the same value. A blank is like no other."""
        codes = self.sample.coded(column).codes
        return np.where(self.is_filled(column), first_of_each(codes), np.arange(len(codes)))

    def example(self, column: str) -> str:
        return repr(self.sample.values[column][0][:40]) if self.sample.values[column] else "nothing"

    def blank(self) -> str:
        return "it is blank" if self.sample.is_whole else "it is blank in the first rows"

    def refusal(self, role: str, needs: str, advice: str) -> InputError:
        column = self.given[role].column
        return InputError(
            f"{FLAG} {role} needs {needs}, but {column!r} of {self.source} holds {self.example(column)}. {advice}"
        )

    @cached_property
    def _local_zone(self) -> str | None:
        return zone_at(*self.location.read(self.sample.head)) if self.location.is_degrees and not self.zone else None

    @cached_property
    def _own(self) -> When:
        return self.when(self.time, self.date_order)


def differs_by_car(values: Floats | Ints, call: Ints) -> bool:
    """Whether the rows of one call have values of their own. `call` is the first row of each row's call."""
    further = (call != np.arange(len(call))) & np.isfinite(values) & np.isfinite(values[call])
    return bool(further.any() and np.mean(values[further] != values[call][further]) >= _SOME_CARS)


def typical(values: Floats) -> float:
    """The median of the values that are known, or NaN."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan
