"""Notice a roster that no department is likely to work, since it is more likely misread."""

from collections.abc import Iterator

import numpy as np

from districting._arrays import Bools
from districting._words import listing
from districting.sources.rosters.days import EVERY_DAY, describe_days
from districting.sources.rosters.model import ANY, Duty, Roster, on_duty
from districting.sources.rosters.shifts import Shift
from districting.sources.tables.names import name_key
from districting.sources.times.model import DAY_MINUTES

_MANY_CARS = 40  # in one district at once


def doubts(roster: Roster) -> Iterator[str]:
    source = roster.source
    names = list(roster.by_district)
    most = {name: int(on_duty(roster.by_district[name]).max()) for name in names}
    if crowded := [f"{cars} in {_called(name)}" for name, cars in most.items() if cars >= _MANY_CARS]:
        yield (
            f"{source} has many cars on duty at once: {listing(crowded)}. "
            "If those numbers name cars, head their column 'call sign'."
        )
    if overlong := sorted({duty.shift for duty in roster.duties if duty.cars and duty.shift.is_overlong}):
        lengths = listing(f"{shift} lasts {shift.minutes / 60:.3g} hours" for shift in overlong)
        yield f"In {source}, {lengths}. If that is wrong, write the hours on a 24-hour clock, or add am and pm."
    if gaps := _spans(on_duty(roster.duties) == 0):
        yield f"{source} has no car on duty anywhere in the hours {listing(gaps)}, so calls then wait."
    elif idle := [f"{_called(name)} on {days}" for name in roster.districts if (days := _idle_days(roster, name))]:
        yield f"{source} starts no shift in {listing(idle)}. A district that has rows of its own takes none from *."
    if shared := _in_two_districts(roster):
        yield f"Counted as a car in each district for which {source} lists it at the same time: {listing(shared)}."


def _called(name: str) -> str:
    return "each district" if name == ANY else f"district {name}"


def _idle_days(roster: Roster, name: str) -> str:
    """The days for which a district has no row."""
    own = (duty.days for duty in roster.duties if name_key(duty.district) == name_key(name))
    return describe_days(idle) if (idle := EVERY_DAY.difference(*own)) else ""


def _spans(minutes: Bools) -> list[str]:
    """The runs of the week's minutes, as "Sat 00:00-06:00"; with no days if they are the same each day."""
    days = minutes.reshape(7, DAY_MINUTES)
    found: dict[Shift, set[int]] = {}
    for day, row in enumerate(days):
        for start, end in np.flatnonzero(np.diff(row, prepend=False, append=False)).reshape(-1, 2).tolist():
            found.setdefault(Shift(start, end - start), set()).add(day)
    return [
        f"{shift}" if own == EVERY_DAY else f"{describe_days(frozenset(own))} {shift}" for shift, own in found.items()
    ]


def _in_two_districts(roster: Roster) -> list[str]:
    cars: dict[str, list[Duty]] = {}
    for duty in roster.duties:
        cars.setdefault(duty.call_sign, []).append(duty)
    return [sign.upper() for sign, duties in cars.items() if sign and _are_at_once(duties)]


def _are_at_once(duties: list[Duty]) -> bool:
    districts = {name_key(duty.district) for duty in duties}
    busy = sum(on_duty(duty for duty in duties if name_key(duty.district) == name) > 0 for name in districts)
    return bool(np.max(busy) > 1)
