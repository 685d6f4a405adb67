"""Write a roster as a table that --cars reads."""

import csv
from pathlib import Path

from districting.sources.rosters.days import describe_days
from districting.sources.rosters.model import Roster
from districting.store.spreadsheets import inert


def write_roster(path: Path, roster: Roster) -> None:
    """A row for each district, shift and set of days with the same number of cars."""
    rows = []
    for name, duties in zip(inert(list(roster.by_district)), roster.by_district.values(), strict=True):
        for shift in sorted({duty.shift for duty in duties}):
            cars = [sum(duty.cars for duty in duties if duty.shift == shift and day in duty.days) for day in range(7)]
            for number in dict.fromkeys(cars):
                days = frozenset(day for day in range(7) if cars[day] == number)
                rows.append((name, describe_days(days), str(shift), number))
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([("district", "days", "shift", "cars"), *rows])
