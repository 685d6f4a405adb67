"""Incidents as the rest of the package sees them."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS

from districting._arrays import Bools, Codes, Floats
from districting.sources.calls.dispatches import Dispatches
from districting.sources.projection import DEGREES, project_xy
from districting.sources.times.model import Minutes, Times, weekday_of

CAR_HOURS = "car-hours"
_ROW_FIELDS = ("lon", "lat", "weight", "time", "minute", "category")


@dataclass(frozen=True)
class Account:
    """Where the rows went. Each row is counted once, and `no_location` comes first."""

    rows: int
    no_location: int = 0
    filtered: int = 0

    @property
    def kept(self) -> int:
        return self.rows - self.no_location - self.filtered


@dataclass(frozen=True, eq=False, kw_only=True)
class Incidents:
    """The located rows that passed the filters, in the order of the files."""

    lon: Floats
    lat: Floats
    weight: Floats
    time: Times  # datetime64[s], local; NaT where the date is unknown, midnight where only the date is known
    minute: Minutes  # after midnight; -1 where the time of day is unknown
    has_days: bool  # false with no dates, or only months, for which `time` is the 1st
    category: Codes  # positions in `category_names`; -1 where there is none
    category_names: tuple[str, ...]
    account: Account
    weighted_by: str | None = None  # the column or table behind `weight`; None if each incident counts 1
    dispatches: Dispatches | None = None  # None for crime files, and where they were not asked for
    notes: tuple[str, ...] = ()
    credits: tuple[str, ...] = ()

    @classmethod
    def from_points(cls, lon: Floats, lat: Floats, *, weight: Floats | None = None) -> "Incidents":
        """Incidents with no times or categories."""
        count = len(lon)
        return cls(
            lon=np.asarray(lon, dtype=np.float64),
            lat=np.asarray(lat, dtype=np.float64),
            weight=np.ones(count) if weight is None else np.asarray(weight, dtype=np.float64),
            time=np.full(count, "NaT", dtype="datetime64[s]"),
            minute=np.full(count, -1, dtype=np.int16),
            has_days=False,
            category=np.full(count, -1, dtype=np.int32),
            category_names=(),
            account=Account(count),
        )

    def __len__(self) -> int:
        return len(self.lon)

    @property
    def lonlat(self) -> Floats:
        return np.column_stack([self.lon, self.lat])

    def in_metres(self, crs: CRS) -> Floats:
        return project_xy(self.lonlat, DEGREES, crs)

    @property
    def hour(self) -> NDArray[np.int8]:
        """0 to 23, or -1 where the time of day is unknown."""
        return (self.minute // 60).astype(np.int8)

    @property
    def weekday(self) -> NDArray[np.int8]:
        """0 for Monday to 6 for Sunday, or -1 where the day is unknown."""
        return np.where(self.has_days & ~np.isnat(self.time), weekday_of(self.time), -1).astype(np.int8)

    def noting(self, *notes: str) -> "Incidents":
        return replace(self, notes=(*self.notes, *notes))

    def subset(self, mask: Bools) -> "Incidents":
        """The incidents where `mask` is true. The others are counted as filtered out."""
        account = replace(self.account, filtered=self.account.filtered + int(np.count_nonzero(~mask)))
        rows = {name: getattr(self, name)[mask] for name in _ROW_FIELDS}
        dispatches = None if self.dispatches is None else self.dispatches.of_incidents(mask)
        return replace(self, account=account, dispatches=dispatches, **rows)


def joined(pieces: Sequence[Incidents]) -> Incidents:
    """The incidents of several tables, which share their `category_names`."""
    if len(pieces) == 1:
        return pieces[0]
    rows: dict[str, Any] = {name: np.concatenate([getattr(piece, name) for piece in pieces]) for name in _ROW_FIELDS}
    dated = [piece for piece in pieces if not np.isnat(piece.time).all()]
    return replace(
        pieces[0],
        has_days=bool(dated) and all(piece.has_days for piece in dated),
        account=Account(*map(sum, zip(*(astuple(piece.account) for piece in pieces), strict=True))),
        notes=tuple(note for piece in pieces for note in piece.notes),
        **rows,
    )
