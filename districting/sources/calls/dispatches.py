"""The cars that were sent to calls, and how long each was busy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from districting._arrays import Bools, Codes, Floats, Ints
from districting.sources import CALL_STAMPS
from districting.sources.times.model import Times, minutes_between

if TYPE_CHECKING:
    import pandas as pd

_ROW_FIELDS = ("incident", "call", "unit", "priority", *CALL_STAMPS, "offset_min", "busy_min", "repair")


class Repair(IntEnum):
    """Why a car's `busy_min` is not the recorded one."""

    NONE = 0
    MISSING = 1
    NEGATIVE = 2
    NEVER_CLOSED = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Dispatches:
    """A row for each car sent, in the order of the files. Times are local datetime64[s], and NaT where unknown.

    All times of a row are on the clock of its first, so that their differences are elapsed time.
    """

    incident: Ints  # the position in `Incidents`, which has the place
    call: Ints  # the same for all cars of one call; the numbers have gaps
    unit: Codes  # positions in `unit_names`, the cars' call signs; -1 where there is none
    unit_names: tuple[str, ...]
    priority: Codes  # positions in `priority_names`; -1 where there is none
    priority_names: tuple[str, ...]  # the most urgent first
    received: Times
    dispatched: Times
    arrived: Times
    cleared: Times  # NaT also where the record was repaired
    offset_min: NDArray[np.int16]  # how far the row's clock is ahead of UTC; 0 throughout if that is unknown
    busy_min: Floats  # from dispatch to clearing, repaired; NaN only if neither the file nor the user gives any
    repair: NDArray[np.int8]  # values of `Repair`

    def __len__(self) -> int:
        return len(self.incident)

    @property
    def drive_min(self) -> Floats:
        """From dispatch to arrival as recorded, or NaN."""
        return minutes_between(self.dispatched, self.arrived)

    @property
    def scene_min(self) -> Floats:
        """The part of `busy_min` after arrival, or NaN for a car with no time of arrival."""
        return np.where(np.isnat(self.arrived), np.nan, np.maximum(self.busy_min - np.nan_to_num(self.drive_min), 0))

    def take(self, rows: Bools | Ints) -> "Dispatches":
        return replace(self, **{name: getattr(self, name)[rows] for name in _ROW_FIELDS})

    def of_incidents(self, mask: Bools) -> "Dispatches":
        """The cars sent to the incidents where `mask` is true, which are numbered anew."""
        kept = self.take(mask[self.incident])
        return replace(kept, incident=(np.cumsum(mask) - 1)[kept.incident])

    def to_frame(self) -> "pd.DataFrame":
        """Numbers and text only, which any format stores exactly. Times are seconds since 1970."""
        import pandas as pd

        columns: dict[str, Any] = {name: getattr(self, name) for name in _ROW_FIELDS}
        columns |= {name: (columns[name] - np.datetime64(0, "s")) / np.timedelta64(1, "s") for name in CALL_STAMPS}
        columns["unit"] = np.array([*self.unit_names, ""], dtype=object)[self.unit]
        columns["priority"] = np.array([*self.priority_names, ""], dtype=object)[self.priority]
        return pd.DataFrame(columns | {"priority_rank": self.priority})

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame") -> "Dispatches":
        """The reverse of `to_frame`, less any names that no row has."""
        units = frame["unit"].fillna("")
        priorities = frame["priority"].fillna("")
        unit_names = tuple(sorted(set(units) - {""}))
        priority_names = tuple(filter(None, priorities.iloc[np.argsort(frame["priority_rank"].to_numpy())].unique()))
        stamps = {name: frame[name].to_numpy(np.float64).astype("datetime64[s]") for name in CALL_STAMPS}
        offset = frame["offset_min"] if "offset_min" in frame else np.zeros(len(frame))  # earlier releases had none
        return cls(
            incident=frame["incident"].to_numpy(np.int64),
            call=frame["call"].to_numpy(np.int64),
            unit=_codes(units, unit_names),
            unit_names=unit_names,
            priority=_codes(priorities, priority_names),
            priority_names=priority_names,
            offset_min=np.asarray(offset, dtype=np.int16),
            busy_min=frame["busy_min"].to_numpy(np.float64),
            repair=frame["repair"].to_numpy(np.int8),
            **stamps,
        )


def _codes(texts: "pd.Series", names: Sequence[str]) -> Codes:
    return texts.map({name: code for code, name in enumerate(("", *names), start=-1)}).to_numpy(np.int32)
