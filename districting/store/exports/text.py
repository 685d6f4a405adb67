"""Fit text to what a format can hold. What changes is said, and two names never become one."""

import re
from dataclasses import dataclass

import pandas as pd
from geopandas import GeoDataFrame
from pandas.api.types import is_numeric_dtype

from districting._words import count
from districting.errors import InputError

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# What rows are joined on, or told apart by. Both sides of a street take their names from `district`.
_KEYS = ("district", "unit", "id", "street_id")
_SHOWN = 24


@dataclass(frozen=True, kw_only=True)
class TextLimit:
    holder: str
    """As in "a Shapefile"."""
    most_bytes: int | None = None
    is_xml: bool = False
    trims: bool = False
    """Whether space at either end is lost."""

    def fitted(self, name: str, layer: GeoDataFrame) -> tuple[GeoDataFrame, list[str]]:
        """The layer as the format can hold it, and notes on what had to change."""
        layer = layer.copy()
        notes = []
        for field in layer.columns.drop(layer.geometry.name):
            if is_numeric_dtype(layer[field]):
                continue
            fits = {text: self._fit(text) for text in layer[field].dropna().unique() if isinstance(text, str)}
            if not (changed := {text: fit for text, fit in fits.items() if fit != text}):
                continue
            if field in _KEYS:
                self._check_distinct(field, fits)
            notes += self._notes(f"{field} of {name}", layer[field], changed)
            layer[field] = layer[field].replace(changed)
        return layer, notes

    def _fit(self, text: str) -> str:
        text = for_xml(text) if self.is_xml else text
        text = text.strip(" \t\r\n") if self.trims else text
        if self.most_bytes and self._is_long(text):
            return text.encode()[: self.most_bytes - 3].decode(errors="ignore") + "..."
        return text

    def _is_long(self, text: str) -> bool:
        return self.most_bytes is not None and len(text.encode()) > self.most_bytes

    def _check_distinct(self, field: str, fits: dict[str, str]) -> None:
        first_of: dict[str, str] = {}
        for text, fit in fits.items():
            if (first := first_of.setdefault(fit, text)) != text:
                reason = f"stops at {self.most_bytes:,} bytes" if self._is_long(text) else "lacks what tells them apart"
                raise InputError(
                    f"Two values of {field}, {_shown(first)} and {_shown(text)}, would become one in {self.holder}, "
                    f"whose text {reason}. Rename one, or export a .gdb or a .gpkg, which hold them whole."
                )

    def _notes(self, where: str, values: pd.Series, changed: dict[str, str]) -> list[str]:
        notes = []
        if long := [text for text in changed if self._is_long(text)]:
            notes.append(
                f"In {self.holder}, text stops at {self.most_bytes:,} bytes, so {where} is cut short in "
                f"{count(int(values.isin(long).sum()), 'row')}. A .gdb or a .gpkg holds it whole."
            )
        if unfit := [text for text in changed if self.is_xml and _NOT_XML.search(text)]:
            notes.append(
                f"Characters that {self.holder} cannot hold became spaces in {where}, in "
                f"{count(int(values.isin(unfit).sum()), 'row')}, such as {_shown(unfit[0])}."
            )
        return notes


def for_xml(text: str) -> str:
    r"""The text with a space for each character that XML forbids, and one kind of line end, as XML reads it.

    >>> for_xml("North\uffffEnd\r\n")
    'North End\n'
    """
    return re.sub("\r\n?", "\n", _NOT_XML.sub(" ", text))


def _shown(text: str) -> str:
    return repr(text if len(text) <= 2 * _SHOWN else f"{text[:_SHOWN]}...{text[-_SHOWN:]}")
