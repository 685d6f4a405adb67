"""Find which columns of a table of cars give the districts, the days, the hours and the cars."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from districting._words import listing
from districting.errors import InputError
from districting.sources.rosters import contenders, headings
from districting.sources.rosters.days import days_among, unread_days
from districting.sources.rosters.grid import Grid
from districting.sources.rosters.shifts import DATE, has_hours, is_shift_name, unread_shift, without_hours
from districting.sources.tables.names import is_bookkeeping, quoted
from districting.sources.tables.roles import Chooser, Contender, Role

EXAMPLE = "Give it the columns district, shift and cars, with rows such as 12,07:00-15:00,2."


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The column for each role, or "" for none."""

    district: str
    days: str
    shift: str
    start: str
    end: str
    length: str
    cars: str
    shift_name: str
    across: tuple[str, ...]
    """Columns of cars that are headed by their hours, their days or both."""
    districts_across: tuple[str, ...]
    """Columns of cars that are headed by their district."""
    unread: tuple[str, ...]
    roles: tuple[Role, ...]


@dataclass
class _Columns:
    """Gives out the columns, each to one role at most."""

    source: str
    free: dict[str, list[str]]
    roles: list[Role] = field(default_factory=list)

    def take(self, names: Sequence[str]) -> tuple[str, ...]:
        self.free = {name: texts for name, texts in self.free.items() if name not in names}
        return tuple(names)

    def choose(self, role: str, among: Iterable[Contender]) -> str:
        self.roles.append(Chooser(self.source).choose(role, among))
        return self.take([self.roles[-1].column])[0]

    @property
    def unread(self) -> tuple[str, ...]:
        passed = {each.column for role in self.roles if role.column for each in role.runners_up}
        return tuple(name for name in self.free if name not in passed and not headings.total(name))


def find_layout(grid: Grid, districts: Sequence[str] = ()) -> Layout:
    """Choose the columns. `districts` are the names that the table is likely to use, as far as they are known."""
    columns = _Columns(grid.source, {name: texts for name, texts in grid.cells.items() if not is_bookkeeping(name)})
    across = columns.take(contenders.across(columns.free))
    days = columns.choose("days", contenders.days(columns.free))
    shift = columns.choose("shift", contenders.shifts(columns.free))
    start, end, length = ("", "", "") if shift else _clocks(columns)
    _check_shifts(grid, columns, across, rows_have_hours=bool(shift or start))
    _check_days(grid, columns, across, rows_have_days=bool(days))
    labels = columns.take(contenders.shift_labels(columns.free))
    times = [grid.cells[name] for name in (days, shift, start, *labels) if name]
    rows_are_shifts = next(iter(grid.cells), None) in (days, shift, start, *labels) and not across
    districts_across = columns.take(contenders.districts_across(columns.free) if rows_are_shifts else ())
    district = ""
    cars = ""
    if not districts_across:
        among = contenders.districts(columns.free, districts, times, are_cars_across=bool(across))
        district = columns.choose("district", among)
        if not (shift or start or across) and (parts := contenders.parts_of_a_total(columns.free)):
            raise _no_hours(parts, grid.source)
        cars = columns.choose("cars", contenders.cars(columns.free, are_needed=not across))
        if not (cars or across):
            raise _no_cars(grid)
    return Layout(
        district=district,
        days=days,
        shift=shift,
        start=start,
        end=end,
        length=length,
        cars=cars,
        shift_name=next((name for name in labels if any(map(is_shift_name, grid.cells[name]))), ""),
        across=across,
        districts_across=districts_across,
        unread=columns.unread,
        roles=tuple(role for role in columns.roles if role.column or role.runners_up),
    )


def _clocks(columns: _Columns) -> tuple[str, str, str]:
    """The columns of the start, the end and the length. Two of times under unknown headings are the first two."""
    start = columns.choose("start", contenders.clocks(columns.free, headings.start))
    if not start and len(clocks := contenders.unnamed_clocks(columns.free)) == 2:
        start = columns.choose("start", [Contender(column=clocks[0])])
        return start, columns.choose("end", [Contender(column=clocks[1])]), ""
    end = columns.choose("end", contenders.clocks(columns.free, headings.end))
    length = columns.choose("length", contenders.lengths(columns.free)) if start and not end else ""
    if bool(start) != bool(end or length):
        raise InputError(
            f"{columns.source} has times under {start or end!r}, but does not say when shifts "
            f"{'end' if start else 'start'}. Give it the columns 'start' and 'end', with times such as 07:00."
        )
    return start, end, length


def _check_shifts(grid: Grid, columns: _Columns, across: Sequence[str], *, rows_have_hours: bool) -> None:
    """Ask for the hours of shifts that are only named, whose cars would otherwise be on duty all day."""
    named = contenders.named_shifts(columns.free | {name: grid.cells[name] for name in across})
    if len(named) > 1 or (named and not rows_have_hours and not headings.only_days(named[0])):
        raise _no_hours(named, grid.source)
    if not rows_have_hours and not any(has_hours(text) for name in across for text in (name, *grid.cells[name])):
        for name in contenders.shift_labels(columns.free):
            raise unread_shift(next(filter(None, grid.cells[name])), grid.source)


def _check_days(grid: Grid, columns: _Columns, across: Sequence[str], *, rows_have_days: bool) -> None:
    """Ask about days that are not understood, whose cars would otherwise be on duty every day."""
    if len(across) == 1 and headings.only_days(across[0]):
        raise unread_days(grid.cells[across[0]][0], across[0], grid.source)
    if rows_have_days or any(days_among(without_hours(name)) for name in across):
        return
    for name, texts in columns.free.items():
        is_for_days = headings.days(name) and not (headings.cars(name) or headings.something_else(name))
        is_one_date = len(set(texts)) == 1 and DATE.search(texts[0])
        if is_for_days and not is_one_date and not any(map(is_shift_name, texts)):
            raise unread_days(next(filter(None, texts)), name, grid.source)


def _no_hours(shifts: Sequence[str], source: str) -> InputError:
    return InputError(
        f"{source} seems to give the cars of the shifts {listing(map(repr, shifts))}, but not their hours. "
        f"Add each shift's hours to its heading, as in '{shifts[0]} 07:00-15:00', or give one column 'cars'."
    )


def _no_cars(grid: Grid) -> InputError:
    if people := next(filter(headings.people, grid.cells), None):
        return InputError(
            f"{grid.source} has {people!r}, but no column of cars, and a car may hold two officers. "
            "Add a column 'cars' that counts them, or head that column so if it already does."
        )
    return InputError(f"{grid.source} has no cars that can be read in {quoted(list(grid.cells)) or 'it'}. {EXAMPLE}")
