"""The columns that might fill each role in a table of cars, weighed on their headings and their values."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from districting.sources.rosters import headings
from districting.sources.rosters.cars import is_count, is_tick, parse_count
from districting.sources.rosters.days import EVERY_DAY, days_among, parse_days
from districting.sources.rosters.shifts import has_hours, is_shift_name, parse_hours, plain_clock
from districting.sources.tables.model import is_blank
from districting.sources.tables.names import Spellings, name_key, words
from districting.sources.tables.roles import Contender

Cells = Mapping[str, Sequence[str]]


def across(cells: Cells) -> list[str]:
    """The columns of cars that are headed by their hours, their days or both."""

    def gives_cars(text: str) -> bool:
        return bool(re.search(r"\d", text)) or is_tick(text) or parse_count(text) == 0

    def is_for_some_days(name: str) -> bool:
        return days_among(name) not in (None, EVERY_DAY) and not (headings.total(name) or headings.districts(name))

    return [
        name
        for name, texts in cells.items()
        if not headings.something_else(name)
        and (has_hours(name) or (is_for_some_days(name) and _share(texts, gives_cars) > 0.5))
    ]


def named_shifts(cells: Cells) -> list[str]:
    """The columns that give the cars of a shift which they only name, as "Night" and "Watch 1" do."""
    return [
        name
        for name, texts in cells.items()
        if (is_shift_name(name) or headings.numbered_shift(name))
        and not (has_hours(name) or headings.something_else(name) or headings.no_one_shift(name))
        and _share(texts, lambda text: re.search(r"\d", text) and not has_hours(text)) > 0.5
    ]


def parts_of_a_total(cells: Cells) -> list[str]:
    """Columns of counts whose headings say nothing, if no column gives the cars or one gives only their sum."""
    counts = {name: texts for name, texts in cells.items() if all(map(is_count, texts))}
    parts = [name for name in counts if not (headings.cars(name) or headings.something_else(name))]
    sums = [sum(parse_count(text) or 0 for text in row) for row in zip(*map(counts.__getitem__, parts), strict=True)]
    is_sum = (list(map(parse_count, texts)) == sums for name, texts in cells.items() if headings.cars(name))
    return parts if len(parts) > 1 and all(is_sum) else []


def shift_labels(cells: Cells) -> list[str]:
    """The columns that name each row's shift."""
    return [
        name
        for name, texts in _neither_places_nor_cars(cells)
        if not headings.something_else(name)
        and (headings.shift(name) or _share(texts, lambda text: is_shift_name(text) and len(text.split()) <= 2) > 0.5)
    ]


def districts_across(cells: Cells) -> list[str]:
    """Where each row is a shift, and no column is headed for districts or for cars, the headings are districts."""

    def has_a_role(name: str) -> bool:
        is_one_district = re.search(r"\d|\b[a-z]\b", words(name))  # as "Beat 1" is
        is_for_districts = headings.districts(name) and not is_one_district
        return is_for_districts or headings.cars(name) or headings.people(name) or name.startswith("column ")

    names = [name for name in cells if not headings.total(name)]
    counts = [name for name in names if all(map(is_count, cells[name]))]
    return counts if len(counts) > 1 and counts[0] == names[0] and not any(map(has_a_role, names)) else []


def days(cells: Cells) -> Iterator[Contender]:
    for name, texts in _neither_places_nor_cars(cells):
        shortest = 1 if headings.days(name) else 3  # W and SW may as well be places
        are_days = [len(text) >= shortest and parse_days(text) for text in texts if not is_blank(text)]
        if sum(map(bool, are_days)) > len(are_days) / 2:
            merits = {
                "it is not headed 'days'": words(name) == "days",
                "it gives the days off": not headings.days_off(name),
                "its heading is less likely": headings.days(name),
            }
            yield _contender(name, texts, merits)


def shifts(cells: Cells) -> Iterator[Contender]:
    for name, texts in _neither_places_nor_cars(cells):
        is_named = headings.shift(name)
        share = _share(texts, parse_hours if is_named else has_hours)
        if share > 0 if is_named else share > 0.5 and not headings.days(name):
            merits = {
                "fewer of its rows give hours": share,
                "it is not headed 'shift'": words(name) == "shift",
                "its heading is less likely": is_named,
            }
            yield _contender(name, texts, merits)


def clocks(cells: Cells, is_named: headings.Heading) -> Iterator[Contender]:
    for name, texts in _neither_places_nor_cars(cells):
        if is_named(name):
            share = _share(texts, plain_clock)
            merits = {"fewer of its rows give a time": share, "its heading is less likely": " " not in words(name)}
            yield _contender(name, texts, merits, fault="" if share > 0.5 else "it holds no times of day")


def unnamed_clocks(cells: Cells) -> list[str]:
    return [name for name, texts in cells.items() if all(":" in (plain_clock(text) or "") for text in texts)]


def lengths(cells: Cells) -> Iterator[Contender]:
    for name, texts in _neither_places_nor_cars(cells):
        if headings.length(name) and _share(texts, lambda text: text[0].isdecimal()) > 0.5:
            yield Contender(column=name, unit="hours", reading=np.array(texts))


def districts(
    cells: Cells, known: Sequence[str], times: Sequence[Sequence[str]], *, are_cars_across: bool
) -> Iterator[Contender]:
    """`known` are the districts' names, if any, and `times` the columns that give each row's days and shift."""
    spellings = Spellings(known)
    has_counts = are_cars_across or any(map(headings.many_cars, cells))
    for place, (name, texts) in enumerate(cells.items()):
        matches = _share(list(set(texts) - {"*"}), spellings.like)
        is_wordy = _share(texts, is_count) < 0.5
        is_likely = headings.districts(name) or (matches == 1 and is_wordy)
        is_for_cars = headings.cars(name) and not (has_counts and words(name) in ("unit", "patrol"))
        is_spare = not (is_for_cars or headings.something_else(name)) and (are_cars_across or len(cells) > 1)
        could_be = is_spare and (place == 0 or is_wordy or matches > 0.5) and not any(map(headings.districts, cells))
        if is_likely or could_be:
            rows = list(zip(texts, *times, strict=True))
            merits: dict[str, float] = {
                "its heading is less likely": is_likely,
                "fewer of its names are the districts'": round(matches, 1),
                "it does not tell the rows apart": len(set(rows)) == len(rows),
                "it is not headed 'district'": words(name) == "district",
                "it has fewer names": len(set(texts)),
                "it stands further right": 0 if is_likely else -place,
            }
            yield Contender(column=name, merits=merits, reading=pd.factorize(np.array(texts))[0])


def cars(cells: Cells, *, are_needed: bool) -> Iterator[Contender]:
    """A count is preferred to call signs. Numbers under any heading serve only if cars `are_needed` from one."""
    for name, texts in cells.items():
        plain = words(name)
        counts = _share(texts, is_count)
        has_letters = bool(re.search("[^0-9 ]", plain)) and not name.startswith("column ")
        if headings.people(name) and counts > 0.5:
            is_likely = not any(map(headings.many_cars, cells))
            yield Contender(column=name, fault="it counts officers, and a car may hold two", is_likely=is_likely)
        elif headings.something_else(name) or headings.districts(name) or (headings.total(name) and not are_needed):
            continue
        elif headings.cars(name) or (are_needed and counts == 1 and has_letters):
            merits = {
                "its heading is less likely": headings.cars(name),
                "it holds no numbers of cars": counts > 0.5 and not headings.call_signs(name),
                "its heading does not say that it counts": headings.many_cars(name) or headings.amount(name),
                "it is not headed 'cars'": plain in ("cars", "call sign"),
                "its heading does not speak of cars": headings.many_cars(name) or headings.one_car(name),
                "its heading does not say 'cars'": bool(re.search(r"\bcars?\b", plain)),
            }
            yield _contender(name, texts, merits)


def _neither_places_nor_cars(cells: Cells) -> list[tuple[str, Sequence[str]]]:
    return [(name, texts) for name, texts in cells.items() if not (headings.districts(name) or headings.cars(name))]


def _contender(name: str, texts: Sequence[str], merits: Mapping[str, float], *, fault: str = "") -> Contender:
    return Contender(column=name, merits=dict(merits), fault=fault, reading=np.array(list(map(name_key, texts))))


def _share(texts: Sequence[str], test: Callable[[str], object]) -> float:
    filled = [text for text in texts if not is_blank(text)]
    return sum(bool(test(text)) for text in filled) / max(1, len(filled))
