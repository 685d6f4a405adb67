"""The columns that the user names with --street-column ROLE=COLUMN."""

from collections.abc import Iterable

import pandas as pd

from districting._words import listing
from districting.errors import InputError
from districting.sources import STREET_ROLES
from districting.sources.layers.read import attribute_columns, find_column, first_column
from districting.sources.streets.columns.model import FLAG, Column
from districting.sources.tables.names import fold, nearest_names

_UNITS = {"mph": "mph", "kmh": "km/h", "km/h": "km/h", "kph": "km/h"}
_PAIRED_ROLES = ("speed", "oneway")
_CODED_ROLES = ("class", "speed", "oneway", "tunnel")


def split_roles(street_columns: Iterable[str]) -> dict[str, str]:
    """What follows each role. "" leaves the role out.

    >>> split_roles(["Speed=POSTED:mph", "oneway="])
    {'speed': 'POSTED:mph', 'oneway': ''}
    """
    choices: dict[str, str] = {}
    for text in street_columns:
        role, equals, choice = text.partition("=")
        role = role.strip().lower()
        if not equals or role not in STREET_ROLES:
            raise InputError(f"{FLAG} {text!r} is not ROLE=COLUMN. The roles are {listing(STREET_ROLES)}.")
        if role in choices:
            raise InputError(f"{FLAG} names two columns for {role}. Give one.")
        choices[role] = choice.strip()
    return choices


def given_columns(frame: pd.DataFrame, role: str, choice: str, source: str) -> list[Column]:
    """The one or two columns of a choice such as POSTED:mph, FT_SPEED+TF_SPEED or DIR:2=FT,3=TF."""
    names, details = _split(frame, choice, source)
    if len(names) > (2 if role in _PAIRED_ROLES else 1):
        raise InputError(f"{FLAG} {role} names too many columns. Only {listing(_PAIRED_ROLES)} take two.")
    unit = ""
    meanings = {}
    for detail in filter(None, map(fold, details.split(","))):
        code, equals, meaning = (part.strip() for part in detail.rpartition("="))
        if equals and role in _CODED_ROLES:
            meanings[code] = meaning
        elif role == "speed" and detail in _UNITS:
            unit = _UNITS[detail]
        else:
            raise InputError(
                f"{FLAG} {role} cannot take {detail!r} after its column. Write a unit as speed=COLUMN:mph or "
                "speed=COLUMN:kmh, and codes as oneway=COLUMN:2=FT,3=TF or class=COLUMN:A=arterial,B=local."
            )
    columns = [Column(name, frame[name], is_given=True, unit=unit, meanings=meanings) for name in names]
    if meanings:
        present = {fold(text): text for column in columns for text in column.texts.unique()}
        for code in sorted(meanings.keys() - present.keys()):
            nearest = nearest_names(code, filter(None, present.values())) or "blank"
            raise InputError(f"{FLAG} {role}: no row of {source} has {code!r}. The nearest values are {nearest}.")
    return columns


def _split(frame: pd.DataFrame, choice: str, source: str) -> tuple[list[str], str]:
    """The columns, and what follows their colon. A column's own name may hold a colon or a plus."""

    def find(name: str) -> str | None:
        return name if name in attribute_columns(frame) else first_column(frame, [name.strip().casefold()])

    pieces = choice.split(":")
    for length in range(len(pieces), 0, -1):
        head = ":".join(pieces[:length])
        for names in ([head], head.split("+")):
            if len(found := list(filter(None, map(find, names)))) == len(names):
                return found, ":".join(pieces[length:])
    return [find_column(frame, name, source) for name in pieces[0].split("+")], ""
