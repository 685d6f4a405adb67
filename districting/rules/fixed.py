"""Units that must stay in named districts, from a table of unit and district."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from districting._arrays import Ints
from districting._words import count, listing, natural_key
from districting.bcp.model.instance import components
from districting.errors import ConflictError, InputError
from districting.sources.assignments import AssignmentTable
from districting.sources.tables.markers import (
    alike_but_for_zeros,
    is_doubtful,
    is_out_of_series,
    is_unassigned,
    misfits,
)
from districting.sources.tables.names import Spellings, name_key, unguarded

_ROUNDED = re.compile(r"\d[.,]\d+E\+?\d+", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Fixed:
    labels: Ints
    """Each unit's district, or -1 if it is free."""
    districts: tuple[str, ...]
    notes: tuple[str, ...]


def fix_units(
    table: AssignmentTable,
    names: Sequence[str],
    ids: Sequence[str],
    *,
    edges: Ints,
    k: int | None = None,
    known: Collection[str] = (),
    id_column: str | None = None,
) -> Fixed:
    """What the table fixes. A unit goes by its name in a plan, or its own id.

    `known` are names that surely are districts', as today's are, even if they look like markers or like each other.
    """
    units = _Units(names, ids)
    rows, notes = table.pairs(units.has, id_column=id_column)
    numbers = units.numbers([unit for unit, _ in rows], table.file)
    rows = [(unit, name if name in known else _tidy(name)) for unit, name in rows]
    written = [district for _, district in rows]
    distinct = set(written)
    markers = {name for name in distinct.difference(known) if is_unassigned(name) and not is_doubtful(name, distinct)}
    meant = _one_spelling_each([name for name in written if name not in markers], known)
    given = np.full(len(names), "", dtype=object)
    for (unit, name), number in zip(rows, numbers, strict=True):
        if name in meant and given[number] not in ("", meant[name]):
            raise ConflictError(f"{table.file} puts unit {unit} in both {given[number]} and {name}. Remove one row.")
        given[number] = meant.get(name, given[number])
    if respelled := [f"{name!r} as {own!r}" for name, own in meant.items() if name != own]:
        notes.append(f"In {table.file}, one district has several spellings. Read {listing(respelled)}.")
    if marked := Counter(name for name in written if name and name in markers):
        shown = listing(map(repr, marked))
        notes.append(f"Left free, as {table.file} has {shown} for no district: {count(marked.total(), 'unit')}.")
    notes += _free_doubtful(given, table.file, edges, k, known)
    districts = tuple(sorted(set(given) - {""}, key=natural_key))
    notes += _odd_names(districts, table.file, known)
    label_of = {name: label for label, name in enumerate(districts)}
    return Fixed(np.array([label_of.get(name, -1) for name in given]), districts, tuple(notes))


class _Units:
    """Finds a unit by its name or its id, as it is spelled or else as a spreadsheet would save it."""

    def __init__(self, names: Sequence[str], ids: Sequence[str]) -> None:
        self._examples = listing(names[:3])
        self._number = {unguarded(name): number for each in (ids, names) for number, name in enumerate(each)}
        self._spellings = Spellings(self._number)

    def has(self, text: str) -> bool:
        return bool(self._meant_by(text))

    def numbers(self, texts: Sequence[str], file: str) -> list[int]:
        found = [self._meant_by(text) for text in texts]
        if unknown := [text or "a blank" for text, numbers in zip(texts, found, strict=True) if not numbers]:
            remedy = "Use the same streets, area and --units as the table was made with, or remove those rows."
            if _ROUNDED.fullmatch(unknown[0]):
                remedy = "A spreadsheet has rounded the ids. Import them as text, and save the table again."
            raise InputError(
                f"{file} lists {count(len(unknown), 'unit')} that the study area lacks: {listing(unknown)}. "
                f"Its units are named like {self._examples}. {remedy}"
            )
        if unclear := [text for text, numbers in zip(texts, found, strict=True) if len(numbers) > 1]:
            alike = " or ".join(map(repr, self._spellings.like(unclear[0])))
            raise InputError(f"{file} lists the unit {unclear[0]!r}, which could be {alike}. Spell it as one of those.")
        return [numbers.pop() for numbers in found]

    def _meant_by(self, text: str) -> set[int]:
        return {self._number[name] for name in ([text] if text in self._number else self._spellings.like(text))}


def _tidy(name: str) -> str:
    """A column of numbers with blanks in it is often saved as 1.0 and 2.0."""
    return re.sub(r"^([0-9]+)\.0+$", r"\1", unicodedata.normalize("NFC", name))


def _one_spelling_each(written: Sequence[str], known: Collection[str]) -> dict[str, str]:
    """For each name, the known one that it means, or else its commonest spelling."""
    spellings = Spellings(known)
    commonest: dict[str, str] = {}
    meant = {}
    for name, _ in Counter(written).most_common():
        alike = spellings.meant_by(name)
        meant[name] = alike[0] if len(alike) == 1 else commonest.setdefault(name_key(name), name)
    return meant


def _free_doubtful(given: np.ndarray, file: str, edges: Ints, k: int | None, known: Collection[str]) -> list[str]:
    """Clear from `given` each doubtful name, such as 0, that proves to be no district. Either way it gets a note."""
    notes = []
    sizes = Counter(filter(None, given))
    for name in [name for name in sizes if name not in known and is_doubtful(name, sizes)]:
        units = count(sizes[name], "unit")
        if why := _why_no_district(name, given, edges, k, known):
            given[given == name] = ""
            notes.append(f"Left free: the {units} with {name!r} in {file}, as {why}. If it is a district, rename it.")
        else:
            notes.append(f"{name!r} in {file} is taken for a district, of {units}. If it means none, clear it there.")
    return notes


def _odd_names(districts: Sequence[str], file: str, known: Collection[str]) -> list[str]:
    """Notes on new names that may be a mark for no district, or a slip for another name."""
    notes = []
    names = list(dict.fromkeys((*districts, *known)))
    if odd := [name for name in misfits(names) if name not in known and not is_doubtful(name, districts)]:
        notes.append(
            f"Taken for a district of {file}, though unlike the others' names: {listing(map(repr, odd))}. "
            "If it means none, clear it there."
        )
    if alike := [group for group in alike_but_for_zeros(names) if not set(group) <= set(known)]:
        shown = "; ".join(listing(map(repr, group)) for group in alike)
        notes.append(
            f"Taken for different districts, though only leading zeros tell them apart: {shown}. "
            f"If they are one, spell them alike in {file}."
        )
    return notes


def _why_no_district(name: str, given: np.ndarray, edges: Ints, k: int | None, known: Collection[str]) -> str:
    """What shows that a doubtful name stands for no district. "" if nothing does."""
    sizes = Counter(filter(None, given))
    inside = given == name
    if k == len(sizes) - 1:
        return f"the other districts are already {k}"
    if known and set(sizes) - {name} <= set(known):
        return "no district has that name yet"
    if k != len(sizes) and is_out_of_series(name, sizes, districts=max(k or 0, len(sizes))):
        return "the other districts are not numbered like it"
    if k != len(sizes) and len(sizes) > 2 and sizes[name] > 0.6 * len(given):
        return "it would take most of the study area"
    if all(given) and len(set(components(len(given), edges[inside[edges].all(axis=1)])[inside])) > 1:
        return "they lie apart"
    return ""
