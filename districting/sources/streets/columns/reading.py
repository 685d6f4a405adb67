"""Choose a column for each role, and say what was chosen, passed over and not understood."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import PurePath

import geopandas as gpd
import pandas as pd

from districting._words import count, listing
from districting.errors import InputError
from districting.sources.layers.read import attribute_columns
from districting.sources.streets.columns.choices import given_columns, split_roles
from districting.sources.streets.columns.classes import class_candidates, class_of
from districting.sources.streets.columns.direction_codes import meaning_of
from districting.sources.streets.columns.directions import direction_candidates
from districting.sources.streets.columns.ids import id_candidates
from districting.sources.streets.columns.model import FLAG, NO, YES, Candidate, Column, Layer
from districting.sources.streets.columns.names import name_candidates
from districting.sources.streets.columns.speeds import speed_candidates
from districting.sources.streets.columns.tunnels import tunnel_candidates
from districting.sources.streets.model import UNKNOWN
from districting.sources.tables.names import quoted
from districting.sources.tables.roles import Chooser, Role


@dataclass(frozen=True)
class _Reader:
    candidates: Callable[[Layer], list[Candidate]]
    fills: str
    """A column of `Streets.lines`."""
    plural: str
    words: tuple[str, ...] = ()
    """Some of what a user may call a code."""
    knows: Callable[[str], object] = bool


_READERS = {
    "name": _Reader(name_candidates, "name", "names"),
    "class": _Reader(class_candidates, "highway", "classes", ("arterial", "collector", "local", "freeway"), class_of),
    "speed": _Reader(speed_candidates, "kmh", "speed limits", ("30", "50"), lambda word: word[0].isdigit()),
    "oneway": _Reader(direction_candidates, "oneway", "one-way streets", ("FT", "TF", "both"), meaning_of),
    "tunnel": _Reader(tunnel_candidates, "tunnel", "tunnels", ("yes", "no"), (*YES, *NO).__contains__),
    "id": _Reader(id_candidates, "street_id", "ids"),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class StreetColumns:
    table: pd.DataFrame
    """For each row of the layer, the columns of `UNKNOWN`."""
    roles: dict[str, Role]
    notes: tuple[str, ...]


def read_columns(
    frame: gpd.GeoDataFrame, source: str, street_columns: Iterable[str] = (), *, asks: bool = True
) -> StreetColumns:
    """`street_columns` are the user's choices, each as ROLE=COLUMN."""
    choices = split_roles(street_columns)
    chooser = Chooser(PurePath(source).name, FLAG, asks=asks)
    layer = Layer(frame, [Column(name, frame[name]) for name in attribute_columns(frame)])
    table = pd.DataFrame(UNKNOWN, index=range(len(frame)))
    roles = {}
    used = []
    notes: list[str] = []
    for name, reader in _READERS.items():
        candidates = _given(frame, name, choices[name], source) if name in choices else reader.candidates(layer)
        roles[name] = chooser.choose(name, candidates)
        notes += _passed_over(chooser, roles[name], candidates)
        if best := next((each for each in candidates if each.column == roles[name].column), None):
            table[reader.fills] = best.values
            if name != "name":  # names change no figure, and nearly every layer has them
                used.append(f"{reader.plural} from {best.column}" + (f" ({best.how})" if best.how else ""))
            notes += [*best.notes, *_unread(name, best)]
    took = [f"Took the streets' {listing(used)}."] if used else []
    return StreetColumns(table=table, roles=roles, notes=(*took, *notes))


def _given(frame: gpd.GeoDataFrame, role: str, choice: str, source: str) -> list[Candidate]:
    """The one candidate that the user's choice makes, or none if the role is to be left out."""
    if not choice:
        return []
    reader = _READERS[role]
    columns = given_columns(frame, role, choice, source)
    for word in columns[0].meanings.values():
        if word and not reader.knows(word):
            raise InputError(f"{FLAG} {role} does not know {word!r}. Call a code one of {', '.join(reader.words)}.")
    candidates = reader.candidates(Layer(frame, columns))
    best = max(candidates, key=lambda each: (not each.fault, each.score))
    if best.fault:
        advice = f"Say what its codes mean, {_example(role, best.column)}, or name" if reader.words else "Name"
        raise InputError(
            f"{FLAG} {role} cannot use {best.column!r} of {source}: {best.fault}. {advice} another column."
        )
    return [best]


def _passed_over(chooser: Chooser, role: Role, candidates: list[Candidate]) -> list[str]:
    coded = [each.column for each in candidates if each.is_likely and each.has_unknown_codes]
    advice = f" Add what its codes mean, {_example(role.name, coded[0])}." if coded else ""
    return [note + advice for note in chooser.notes([role])]


def _unread(role: str, candidate: Candidate) -> list[str]:
    if not candidate.unread:
        return []
    cells = count(sum(candidate.unread.values()), "cell")
    return [
        f"Not understood in {candidate.column!r}, and so left unknown: {cells} with "
        f"{quoted(list(candidate.unread), limit=5)}. You can say what they mean, {_example(role, candidate.column)}."
    ]


def _example(role: str, column: str) -> str:
    first, second, *_ = _READERS[role].words
    return f'as in {FLAG} "{role}={column}:CODE={first},CODE={second}"'
