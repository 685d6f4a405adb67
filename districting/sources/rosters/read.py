"""Read a table of cars, or say what is understood of one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from districting._words import listing
from districting.errors import InputError
from districting.sources.encoding import unless_utf8
from districting.sources.rosters import headings
from districting.sources.rosters.columns import EXAMPLE, Layout, find_layout
from districting.sources.rosters.duties import read_duties
from districting.sources.rosters.grid import Grid
from districting.sources.rosters.model import Roster, check_once
from districting.sources.rosters.recognition import is_of_cars
from districting.sources.rosters.sense import doubts
from districting.sources.tables.formats import open_tables
from districting.sources.tables.names import quoted
from districting.sources.tables.roles import Chooser


@dataclass(frozen=True, eq=False)
class CarTable:
    """A table, what its columns were taken for, and the roster that follows."""

    grid: Grid
    layout: Layout
    roster: Roster


def read_roster(cars: int | str | Path, *, encoding: str | None = None, districts: Sequence[str] = ()) -> Roster:
    """From a number for each district, or a table. The names of `districts` help to find the table's column of them."""
    if isinstance(cars, int):
        return Roster.of(cars)
    return read_car_table(cars, encoding=encoding, districts=districts).roster


def read_car_table(path: str | Path, *, encoding: str | None = None, districts: Sequence[str] = ()) -> CarTable:
    grid = _open(path, encoding)
    layout = find_layout(grid, districts)
    duties, guesses = read_duties(grid, layout)
    if not any(duty.cars and duty.days for duty in duties):
        raise InputError(f"{grid.source} puts no car on duty. {EXAMPLE}")
    roster = Roster(duties=tuple(duty for duty in duties if duty.days), source=grid.source)
    advice = f"Not understood: {quoted(layout.unread)}." if layout.unread else ""
    if not (advice or layout.district or layout.districts_across):
        advice = "No column names the districts."
    for own in roster.by_district.values():
        check_once(own, grid.source, advice=advice)
    notes = (*grid.notes, *_column_notes(layout, grid.source), *guesses, *doubts(roster))
    return CarTable(grid, layout, replace(roster, reading_notes=notes))


def _open(path: str | Path, encoding: str | None) -> Grid:
    with open_tables(path, encoding=unless_utf8(path, encoding)) as (tables, _):
        if not tables:
            raise InputError(f"{path} holds no table of cars. {EXAMPLE}")
        table = tables[0] if len(tables) == 1 else next(filter(is_of_cars, tables), tables[0])
        grid = Grid.of(table)
    if others := [other.part for other in tables if other is not table]:
        note = f"The cars are read from {table.name}, and not from {listing(map(repr, others))}."
        return replace(grid, notes=(note, *grid.notes))
    return grid


def _column_notes(layout: Layout, source: str) -> list[str]:
    notes = Chooser(source).notes(role for role in layout.roles if role.column)
    if layout.districts_across:
        notes.append(f"In {source}, the headings {quoted(layout.districts_across, limit=6)} are taken for districts.")
    is_named: dict[str, Callable[[str], bool]] = {"start": headings.start, "end": headings.end, "cars": headings.cars}
    chosen = [role for role in layout.roles if role.column and role.name in is_named]
    if guessed := [f"{role.name} from {role.column!r}" for role in chosen if not is_named[role.name](role.column)]:
        notes.append(f"In {source}, going by the values and not the headings, read {listing(guessed)}.")
    if layout.unread:
        notes.append(f"Not understood in {source}, and not used: {quoted(layout.unread, limit=12)}.")
    return notes
