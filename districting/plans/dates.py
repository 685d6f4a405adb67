"""The dates that a set of incidents covers, as a heading states them."""

from dataclasses import dataclass

import numpy as np

from districting._arrays import Bools, Floats
from districting._words import count
from districting.response.timeline import words
from districting.response.timeline.clock import Clock, minutes_of
from districting.response.timeline.period import Period
from districting.sources.incidents.model import Incidents

_GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True, kw_only=True)
class Dates:
    first_and_last: tuple[str, str]
    """Days, or months if days are not known, in ISO form. Stray dates are not among them."""
    has_gaps: bool = False
    has_strays: bool = False
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, incidents: Incidents | None) -> "Dates | None":
        if incidents is None or not (dated := ~np.isnat(incidents.time)).any():
            return None
        minutes = _spread_out(incidents, dated)
        period = Period.of(minutes, Clock.steady())
        times = incidents.time[dated].astype("datetime64[D]" if incidents.has_days else "datetime64[M]")
        covered = np.isin(times, np.unique(times[period.covers(minutes)]))
        # Single days far apart are how totals by month or week are dated.
        has_gaps = incidents.has_days and 1 < len(period.starts) < period.days
        notes = [f"There are no incidents, or next to none, {words.gaps(period)}."] * has_gaps
        if not covered.all():
            notes.append(
                f"Dated outside the period that the records cover, but counted in the workload: "
                f"{count(int((~covered).sum()), 'incident')}, of {words.dates(times[~covered])}. "
                "--since and --until choose the period."
            )
        ends = (str(times[covered].min()), str(times[covered].max()))
        return cls(first_and_last=ends, has_gaps=has_gaps, has_strays=not covered.all(), notes=tuple(notes))


def _spread_out(incidents: Incidents, dated: Bools) -> Floats:
    """The incidents' times. Those with only a day or a month are spread evenly over it."""
    times = incidents.time[dated]
    whole = times.astype("datetime64[D]" if incidents.has_days else "datetime64[M]")
    start = minutes_of(whole)
    spread = start + (minutes_of(whole + 1) - start) * (np.arange(len(times)) * _GOLDEN_RATIO % 1)
    return np.where(incidents.has_days & (incidents.minute[dated] >= 0), minutes_of(times), spread)
