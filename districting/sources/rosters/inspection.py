"""Say what is understood of a table of cars."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from districting._words import listing
from districting.sources.rosters.days import EVERY_DAY, describe_days
from districting.sources.rosters.model import ANY, Duty, Roster, on_duty
from districting.sources.rosters.read import read_car_table
from districting.sources.rosters.shifts import Shift
from districting.sources.tables.names import quoted
from districting.sources.tables.roles import TableInspection


def inspect_cars(path: str | Path, *, encoding: str | None = None) -> TableInspection:
    table = read_car_table(path, encoding=encoding)
    roster = table.roster
    layout = table.layout
    unit = "call signs, one car each" if any(duty.call_sign for duty in roster.duties) else "numbers of cars"
    facts = (
        {"Cars under": f"{quoted(across)}, in {unit}"} if (across := layout.across or layout.districts_across) else {}
    )
    return TableInspection(
        kind="cars",
        rows=len(table.grid),
        columns=tuple(table.grid.cells),
        roles=tuple(replace(role, unit=unit) if role.name == "cars" and role.column else role for role in layout.roles),
        facts=facts | _facts(roster),
        notes=roster.reading_notes,
    )


def _facts(roster: Roster) -> dict[str, str]:
    named = [duty for duty in roster.duties if duty.district != ANY]
    groups = {f"in {_together(roster.districts)}": named} if named else {}
    if ANY in roster.by_district:
        groups["in each other district" if named else "in each district"] = roster.by_district[ANY]
    districts = [listing(roster.districts, most=12)] * bool(named) + ["* for any other"] * (ANY in roster.by_district)
    days: dict[Shift, frozenset[int]] = {}
    for duty in roster.duties:
        if duty.cars:
            days[duty.shift] = days.get(duty.shift, frozenset()) | duty.days
    shifts = [
        f"{shift}" if own == EVERY_DAY else f"{shift} {describe_days(own)}" for shift, own in sorted(days.items())
    ]
    return {
        "Districts": "; ".join(districts) if named else "all alike",
        "Shifts": listing(shifts, most=12),
        "Cars on duty": "; ".join(f"{_range(duties)} {where}" for where, duties in groups.items()),
        "Car-hours a day": "; ".join(f"{_car_hours(duties)} {where}" for where, duties in groups.items()),
    }


def _together(districts: Sequence[str]) -> str:
    return f"district {districts[0]}" if len(districts) == 1 else f"the {len(districts):,} districts together"


def _range(duties: list[Duty]) -> str:
    week = on_duty(duties)
    return " to ".join(f"{cars:,}" for cars in dict.fromkeys((week.min(), week.max())))


def _car_hours(duties: list[Duty]) -> str:
    return f"{24 * on_duty(duties).mean():,.1f}".removesuffix(".0")
