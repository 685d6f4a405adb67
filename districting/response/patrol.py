"""How the cars are staffed and sent."""

from collections.abc import Sequence
from dataclasses import dataclass

from districting.response.calls import check_replayable
from districting.response.pace import Pace
from districting.sources.incidents.model import Incidents
from districting.sources.rosters.model import Roster


@dataclass(frozen=True, eq=False, kw_only=True)
class Patrol:
    roster: Roster
    dispatch: str = "beat"
    """With "beat", a district's own car goes if one is free. With "nearest", the nearest free car always goes."""
    service_minutes: float | None = None
    seed: int = 0
    pace: Pace | None = None
    """An earlier fit, so that several plans are replayed at one pace."""

    def check(self, incidents: Incidents, names: Sequence[str]) -> None:
        """Refuse before the long work what the replay would refuse after it. `names` are all that may occur."""
        check_replayable(incidents, self.service_minutes)
        self.roster.check(names)
