"""Choose the column for a role on its name and its values, and name the ones that were passed over."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from districting._formats import FORMAT_VERSION
from districting._words import listing
from districting.errors import InputError

_NEARLY_ALL = 0.98


@dataclass(frozen=True, eq=False, kw_only=True)
class Contender:
    """A column that might fill a role, and what its name and its values say for it."""

    column: str
    merits: Mapping[str, float] = field(default_factory=dict)
    """The weightiest first, and higher is better. A key says why a lower score loses, as "it has fewer values"."""
    fault: str = ""
    """Why it cannot serve at all, as "it holds years"."""
    unit: str = ""
    reading: np.ndarray | None = None
    """What it says of each row, if that is known. Two columns that say the same are no rivals."""
    is_likely: bool = True
    """Whether its name would lead a user to expect it in this role. Only then does passing it over earn a note."""
    flag: str = ""
    """What would choose it, where that is not the chooser's flag with ROLE=COLUMN."""

    @property
    def score(self) -> tuple[float, ...]:
        return tuple(self.merits.values())

    def agrees_with(self, other: "Contender") -> bool:
        if self.reading is None or other.reading is None:
            return False
        both_blank = (self.reading != self.reading) & (other.reading != other.reading)
        return bool(np.mean((self.reading == other.reading) | both_blank) >= _NEARLY_ALL)


@dataclass(frozen=True)
class RunnerUp:
    column: str
    why: str
    is_notable: bool
    flag: str = ""


@dataclass(frozen=True, kw_only=True)
class Role:
    """What was chosen for one role. `column` is "" if none could serve."""

    name: str
    column: str = ""
    unit: str = ""
    runners_up: tuple[RunnerUp, ...] = ()

    def lines(self) -> list[tuple[str, str]]:
        """Labelled lines for a terminal."""
        chosen = repr(self.column) if self.column else "none"
        unit = f", in {self.unit}" if self.unit else ""
        return [(self.name, chosen + unit), *(("", f"not {each.column!r}: {each.why}") for each in self.runners_up)]


@dataclass(frozen=True)
class Chooser:
    """Chooses among the columns of the table `source`. `flag` takes ROLE=COLUMN, where there is such a flag."""

    source: str
    flag: str | None = None
    asks: bool = True
    """False to take the first of columns that fit equally well, as when they are only to be shown."""

    def choose(self, role: str, contenders: Iterable[Contender]) -> Role:
        """The sound contender with the best merits. Refuses if another is as good and says something else.

        >>> posted = Contender(column="POSTED", merits={"it has fewer values": 0.9}, unit="mph")
        >>> school = Contender(column="SCHOOL", merits={"it has fewer values": 0.1})
        >>> Chooser("streets.shp").choose("speed", [school, posted]).lines()
        [('speed', "'POSTED', in mph"), ('', "not 'SCHOOL': it has fewer values")]
        """
        ranked = sorted(contenders, key=lambda each: (not each.fault, each.score), reverse=True)
        if not ranked or ranked[0].fault:
            return Role(name=role, runners_up=tuple(_runner_up(each, None) for each in ranked))
        best, *others = ranked
        if self.asks:
            self._check_clear(role, best, others)
        runners_up = tuple(_runner_up(each, best) for each in others)
        return Role(name=role, column=best.column, unit=best.unit, runners_up=runners_up)

    def notes(self, roles: Iterable[Role]) -> list[str]:
        """A note for each role in which a likely column was passed over or not understood."""
        notes = []
        for role in roles:
            if passed := [each for each in role.runners_up if each.is_notable]:
                chosen = f"{role.name} was read from {role.column!r}" if role.column else f"no {role.name} was read"
                reasons = "; ".join(f"{each.column!r}, as {each.why}" for each in passed)
                remedy = self._remedy(role.name, passed)
                notes.append(f"In {self.source}, {chosen}. Passed over: {reasons}. To choose, {remedy}.")
        return notes

    def _remedy(self, role: str, choices: Sequence[Contender | RunnerUp]) -> str:
        if self.flag is None and not choices[0].flag:
            return f"head the right column {role!r}"
        return "give " + " or ".join(each.flag or f'{self.flag} "{role}={each.column}"' for each in choices)

    def _check_clear(self, role: str, best: Contender, others: Sequence[Contender]) -> None:
        if rivals := [
            each for each in others if not each.fault and each.score == best.score and not each.agrees_with(best)
        ]:
            columns = listing(repr(each.column) for each in (best, *rivals))
            raise InputError(
                f"In {self.source}, {columns} fit the role {role} equally well, and they differ. "
                f"To choose, {self._remedy(role, [best, *rivals])}."
            )


@dataclass(frozen=True, kw_only=True)
class TableInspection:
    """What was understood of a layer of streets or a table of cars."""

    kind: str  # "streets" or "cars"
    rows: int
    columns: tuple[str, ...]
    roles: tuple[Role, ...]
    facts: dict[str, str]  # what the roles add up to, by label, as "One-way": "937 of 2,642 streets"
    notes: tuple[str, ...]

    def as_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **asdict(self)}

    def summary(self) -> list[tuple[str, str]]:
        """Labelled lines for a terminal. The notes are not among them."""
        roles = [line for role in self.roles for line in role.lines()]
        return [("Read as", self.kind), ("Rows", f"{self.rows:,}"), *roles, *self.facts.items()]


def _runner_up(contender: Contender, best: Contender | None) -> RunnerUp:
    if contender.fault or best is None:
        return RunnerUp(contender.column, contender.fault, contender.is_likely, contender.flag)
    if contender.agrees_with(best):
        return RunnerUp(contender.column, "it says the same", is_notable=False)
    why = next((why for why, score in contender.merits.items() if score != best.merits[why]), "it fits only as well")
    return RunnerUp(contender.column, why, contender.is_likely, contender.flag)
