"""Which column of a dispatch record has which role, and how each is read."""

from dataclasses import dataclass, field

from districting.sources import CALL_SPANS, CALL_STAMPS
from districting.sources.calls.durations import DURATION_UNITS
from districting.sources.tables.roles import Role
from districting.sources.times.columns import TimeColumns

FLAG = "--call-column"
ENDINGS = ("busy", "scene", "total")
"""The durations that end when the car clears, the most telling first."""


@dataclass(frozen=True)
class Given:
    """One --call-column. `column` is "" to leave the role out, and `options` are what follows its colon."""

    column: str
    options: tuple[str, ...] = ()

    @classmethod
    def parse(cls, role: str, text: str) -> "Given":
        """A list may follow a column of priorities or statuses, a unit one of durations, and UTC one of times.

        >>> Given.parse("busy", "Time (mm:ss)").options, Given.parse("busy", "Time:mm:ss").options
        ((), ('mm:ss',))
        """
        if role in ("priority", "status"):
            column, _, names = text.partition(":")
            return cls(column.strip(), tuple(name.strip() for name in names.split(",") if name.strip()))
        for option in DURATION_UNITS if role in CALL_SPANS else ("utc",):
            if text.lower().endswith(f":{option}"):
                return cls(text[: -len(option) - 1].strip(), (option,))
        return cls(text)

    def __str__(self) -> str:
        return f"{self.column}:{','.join(self.options)}" if self.options else self.column


@dataclass(frozen=True, kw_only=True)
class CallColumns:
    roles: tuple[Role, ...] = ()
    times: dict[str, TimeColumns] = field(default_factory=dict)  # how to read each role that is a time
    units: dict[str, str] = field(default_factory=dict)  # of each role that is a duration
    priority_order: tuple[str, ...] = ()  # as the user gave it
    outranked: frozenset[str] = frozenset()  # the times that serve only in rows whose durations do not give them
    statuses: dict[str, str] = field(default_factory=dict)  # in a log of changes, the moment that each status marks
    row_id: str = ""  # failing an id, a column that tells the rows apart, such as OBJECTID
    notes: tuple[str, ...] = ()  # on guesses, and on likely columns that were passed over

    @property
    def named(self) -> dict[str, str]:
        """The column of each role that has one. Of a date and a time apart, it is the time."""
        return {role.name: role.column for role in self.roles if role.column}

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.named.values(), *(name for time in self.times.values() for name in time.columns), self.row_id)

    @property
    def are_dispatches(self) -> bool:
        """Whether the table is of dispatch records.

        Crime files too have an id, and a time of the report or even of the dispatch.
        """
        return bool(self.named.keys() - {"id", "received", "dispatched"}) or {*CALL_STAMPS[:2]} <= self.named.keys()

    @property
    def has_durations(self) -> bool:
        return bool(self.named.keys() & {"cleared", "status", *ENDINGS})
