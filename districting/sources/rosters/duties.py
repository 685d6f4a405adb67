"""Turn the rows of a table of cars into duties."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from districting._words import listing
from districting.errors import InputError
from districting.sources.rosters import headings
from districting.sources.rosters.cars import (
    are_signs,
    call_signs,
    is_count,
    is_doubtful_count,
    is_tick,
    look_like_signs,
    parse_count,
)
from districting.sources.rosters.columns import Layout
from districting.sources.rosters.days import (
    EVERY_DAY,
    Days,
    days_among,
    describe_days,
    is_negated,
    parse_days,
    unread_days,
)
from districting.sources.rosters.grid import Grid
from districting.sources.rosters.model import ANY, MOST_CARS, Duty
from districting.sources.rosters.shifts import (
    Hours,
    clock_text,
    has_hours,
    is_shift_name,
    parse_hours,
    plain_clock,
    settle,
    unread_shift,
    without_hours,
)
from districting.sources.tables.model import is_blank
from districting.sources.tables.names import fold, name_key, quoted, words
from districting.sources.tables.numbers import parse_duration

_ANY_OTHER = re.compile(r"((all|any|each|every|the) others?|others|remaining)( \w+)?|(all )?the rest|default")


@dataclass(frozen=True, kw_only=True)
class _Entry:
    """One cell that gives cars, with what its row and its heading say of it."""

    district: str
    days: Days
    hours: Hours
    cars: str
    column: str


def read_duties(grid: Grid, layout: Layout) -> tuple[list[Duty], list[str]]:
    """The duties, and notes on what had to be guessed."""
    notes: list[str] = []
    entries = list(_entries(grid, layout, notes))
    groups: dict[str, list[Hours]] = {}
    for entry in entries:
        groups.setdefault(name_key(entry.district), []).append(entry.hours)
    shifts, clock_notes = settle(groups.values(), grid.source)
    of_signs = _columns_of_signs(entries, layout, grid.source, notes)
    if unknown := sorted({entry.cars for entry in entries if entry.cars and _is_unknown(entry.cars)}):
        notes.append(f"In {grid.source}, {listing(map(repr, unknown))} is taken for no car.")
    duties = []
    for entry in entries:
        duty = Duty(district=entry.district, days=entry.days, shift=shifts[entry.hours], cars=0)
        if entry.column in of_signs:
            duties += [replace(duty, cars=1, call_sign=sign) for sign in call_signs(entry.cars)] or [duty]
        else:
            duties.append(replace(duty, cars=_count(entry, layout, grid.source)))
    return _each_car_once(duties, grid.source, notes) if of_signs else duties, [*notes, *clock_notes]


def _entries(grid: Grid, layout: Layout, notes: list[str]) -> Iterator[_Entry]:
    source = grid.source
    are_flags = _are_flags(grid, layout)
    days_in = _days_beside_hours(grid, layout, notes)
    rows = zip(
        _districts(grid, layout, notes),
        _days(grid, layout, notes),
        _hours(grid, layout),
        grid.column(layout.shift_name),
        grid.column(layout.cars, "1"),
        strict=True,
    )
    for at, (district, days, text, name, cars) in enumerate(rows):
        if (hours := parse_hours(text, name)) is None:
            raise unread_shift(text, source)
        days &= days_in.get(text, EVERY_DAY)
        entry = _Entry(district=district, days=days, hours=hours, cars=cars, column=layout.cars)
        for heading in layout.districts_across:
            yield replace(entry, district=heading, cars=grid.cells[heading][at], column=heading)
        for heading in layout.across:
            cell = grid.cells[heading][at]
            own_hours = parse_hours(heading, name) if has_hours(heading) else hours
            own_days = days & days_in[heading] & days_in.get(cell, EVERY_DAY)
            under = replace(entry, days=own_days, hours=own_hours or hours)
            if has_hours(cell) and not has_hours(heading):
                yield replace(under, hours=parse_hours(cell, name) or hours)
            elif is_tick(cell) or (are_flags and parse_count(cell)):
                yield under
            else:
                yield replace(under, cars=cell, column=heading)
        if not layout.across and not layout.districts_across:
            yield entry


def _days_beside_hours(grid: Grid, layout: Layout, notes: list[str]) -> dict[str, Days]:
    """The days for each heading across, and for each cell that gives hours, as "06-18 except Sun" does."""
    cells = (text for column in (layout.shift, *layout.across) for text in grid.column(column))
    found = {}
    guessed = []
    for text in dict.fromkeys((*layout.across, *filter(has_hours, cells))):
        rest = without_hours(text)
        days = days_among(rest)
        if days is not None and not days:
            raise InputError(
                f"{grid.source} has {text!r}, which leaves unclear on which days its cars work. "
                "Name only the days that they work, such as Mon-Sat."
            )
        found[text] = days or EVERY_DAY
        if is_negated(rest) or (days and not all(map(_is_plain_word, words(rest).split()))):
            guessed.append(f"{text!r} as {describe_days(found[text])}")
    if guessed:
        notes.append(f"In {grid.source}, read the days of {listing(guessed, most=12)}.")
    return found


def _is_plain_word(word: str) -> bool:
    """Whether a word that stands beside days surely does not turn their sense."""
    is_filler = len(word) < 3 or word in ("and", "only", "thru", "through", "week", "end", "ends")
    return bool(is_filler or parse_days(word) or is_shift_name(word) or headings.shift(word) or headings.cars(word))


def _are_flags(grid: Grid, layout: Layout) -> bool:
    """Whether the columns across hold 1 and 0 to say when a row's cars work, which are then not their sum."""
    if not (layout.across and layout.cars):
        return False
    rows = [list(map(parse_count, row)) for row in zip(*map(grid.column, layout.across), strict=True)]
    sums = [row.count(1) for row in rows]
    return all({0, 1} >= set(row) for row in rows) and sums != list(map(parse_count, grid.cells[layout.cars]))


def _districts(grid: Grid, layout: Layout, notes: list[str]) -> list[str]:
    """Cells that were merged in a spreadsheet leave a district's name on the first of its rows only."""
    names = [ANY if _ANY_OTHER.fullmatch(fold(name)) else name for name in grid.column(layout.district, ANY)]
    if others := [name for name in grid.column(layout.district, ANY) if _ANY_OTHER.fullmatch(fold(name))]:
        notes.append(f"In {grid.source}, {others[0]!r} stands for any district that has no row of its own.")
    if not all(names):
        has_rows_for_each = layout.shift or layout.start or layout.days
        if not (names[0] and has_rows_for_each):
            row = ", ".join(filter(None, (texts[names.index("")] for texts in grid.cells.values())))
            raise InputError(f"{grid.source} has a row with no district: {row}. Name it, or write * for any district.")
        notes.append(f"In {grid.source}, each row with a blank district belongs to the one above it.")
    for at in range(1, len(names)):
        names[at] = names[at] or names[at - 1]
    return names


def _days(grid: Grid, layout: Layout, notes: list[str]) -> Iterator[Days]:
    are_off = headings.days_off(layout.days)
    texts = grid.column(layout.days, "daily")
    if are_off:
        notes.append(f"In {grid.source}, a row's cars work on all days but those under {layout.days!r}.")
    elif any(map(is_blank, texts)):
        notes.append(f"In {grid.source}, rows with nothing under {layout.days!r} count on every day.")
    for text in texts:
        if is_blank(text):
            yield EVERY_DAY
        elif days := parse_days(text):
            yield EVERY_DAY - days if are_off else days
        else:
            raise unread_days(text, layout.days, grid.source)


def _hours(grid: Grid, layout: Layout) -> list[str]:
    """Each row's hours as one text."""
    if not layout.start:
        return grid.column(layout.shift, "all day")
    starts = [plain_clock(text) or text for text in grid.cells[layout.start]]
    if layout.end:
        return [f"{start}-{plain_clock(end) or end}" for start, end in zip(starts, grid.cells[layout.end], strict=True)]
    return [_lasting(start, length) for start, length in zip(starts, grid.cells[layout.length], strict=True)]


def _lasting(start: str, length: str) -> str:
    """
    >>> _lasting("10 pm", "8.5"), _lasting("0700", "10:00"), _lasting("7", "long")
    ('22:00-06:30', '07:00-17:00', '7 for long')
    """
    hours = parse_hours(f"{start}-{start}")
    minutes = parse_duration(re.sub(r"(?i) ?h\w*$", "", length)) * (1 if ":" in length else 60)
    if hours is None or not math.isfinite(minutes) or not 0 < minutes <= 24 * 60:
        return f"{start} for {length}"
    return f"{clock_text(hours.literal.start)}-{clock_text(round(hours.literal.start + minutes) % (24 * 60))}"


def _columns_of_signs(entries: Sequence[_Entry], layout: Layout, source: str, notes: list[str]) -> list[str]:
    """The columns that name cars. Those that stand across are judged together."""

    def evidence(columns: Sequence[str]) -> tuple[list[str], list[str], list[tuple[Days, str]]]:
        own = [entry for entry in entries if entry.column in columns]
        return (
            [each.cars for each in own],
            [each.district for each in own],
            [(each.days, each.hours.text) for each in own],
        )

    across = [*layout.across, *layout.districts_across]
    found = across if look_like_signs(*evidence(across)) else []
    texts, districts, times = evidence([layout.cars])
    if layout.cars and not texts:
        notes.append(f"In {source}, the cars are read from {quoted(across, limit=7)}, and not from {layout.cars!r}.")
    elif layout.cars and are_signs(layout.cars, texts, districts, times, source):
        if not (layout.district or layout.districts_across):
            raise InputError(
                f"{source} lists cars under {layout.cars!r}, but not their districts. Add a column 'district'."
            )
        found.append(layout.cars)
    elif layout.cars and is_doubtful_count(layout.cars, texts, districts):
        notes.append(f"In {source}, {layout.cars!r} is taken to count cars. If it names them, head it 'call sign'.")
    signs = evidence(found)[0]
    if found and all(map(is_count, signs)) and not all(map(headings.call_signs, found)):
        notes.append(
            f"In {source}, the numbers under {listing(map(repr, found))} are taken for call signs, so "
            f"{next(filter(parse_count, signs), '')} is one car. If they count cars, give them in a column 'cars'."
        )
    return found


def _is_unknown(text: str) -> bool:
    return is_blank(text) and not text.startswith("-")


def _count(entry: _Entry, layout: Layout, source: str) -> int:
    """A blank is no car under a heading of hours or days. In the column of cars, it is more likely a slip."""
    cars = parse_count(entry.cars)
    if cars is None or cars > MOST_CARS or (_is_unknown(entry.cars) and entry.column == layout.cars):
        raise InputError(
            f"{source} gives {entry.district} {entry.cars!r} cars, under {entry.column!r}. "
            f"Write a whole number from 0 to {MOST_CARS:,}."
        )
    return cars


def _each_car_once(duties: Sequence[Duty], source: str, notes: list[str]) -> list[Duty]:
    """A car with two officers may have a row for each."""
    days: dict[Duty, Days] = {}
    repeated = []
    for duty in duties:
        car = replace(duty, days=EVERY_DAY)
        if duty.call_sign and duty.days & days.get(car, frozenset()):
            repeated.append(duty.call_sign.upper())
        days[car] = days.get(car, frozenset()) | duty.days
    if repeated:
        notes.append(f"Counted once, though {source} has each twice in a shift: {listing(dict.fromkeys(repeated))}.")
    return [replace(car, days=own) for car, own in days.items()]
