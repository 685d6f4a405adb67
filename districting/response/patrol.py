"""How the cars are staffed and sent."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from districting._arrays import Bools
from districting.response.calls import check_replayable
from districting.response.pace import Pace
from districting.sources.incidents.model import Incidents
from districting.sources.incidents.settings import Workload
from districting.sources.rosters.model import Roster
from districting.sources.times.model import DAY_MINUTES


@dataclass(frozen=True, eq=False, kw_only=True)
class Patrol:
    roster: Roster
    current_roster: Roster | None = None
    """For the current districts, where the new ones have a table under new names."""
    dispatch: str = "beat"
    """With "beat", a district's own car goes if one is free. With "nearest", the nearest free car always goes."""
    service_minutes: float | None = None
    seed: int = 0
    hours: str | None = None
    """As the calls were filtered, like `weekdays`. Other times are not replayed."""
    weekdays: Sequence[str] = ()
    pace: Pace | None = None
    """An earlier fit, so that several plans are replayed at one pace."""

    @property
    def chosen_minutes(self) -> Bools:
        """The minutes of the week that the filters keep."""
        filters = Workload(hours=self.hours, weekdays=tuple(self.weekdays))
        chosen = np.zeros((7, DAY_MINUTES), dtype=np.bool_)
        chosen[
            np.ix_(list(filters.weekday_numbers() or range(7)), list(filters.minutes_of_day() or range(DAY_MINUTES)))
        ] = True
        return chosen.ravel()

    def check(self, incidents: Incidents, names: Sequence[str]) -> None:
        """Refuse before the long work what the replay would refuse after it. `names` are all that may occur."""
        check_replayable(incidents, self.service_minutes)
        self.roster.check(names)
