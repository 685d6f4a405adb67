"""The column of speed limits, and its unit."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from districting._arrays import Floats
from districting.sources.layers.read import attribute_columns
from districting.sources.streets.columns.countries import country_of
from districting.sources.streets.columns.model import FLAG, Candidate, Column, Layer, fullness, joint_name
from districting.sources.streets.tags import KMH_PER_MPH, for_each

_SPEED = "speed|spd|mph|kph|kmh|veloc|vitesse|tempo(?!r)|geschw|snelh|vmax"
_HEADINGS = (
    rf".*((sp(ee)?d?|vel|vit).*(lim|max|post)|(lim|max|post|legal).*({_SPEED}|spe|vel|vit)).*|posted|vmax",
    rf"({_SPEED}|velocidade?)(mph|kph|kmh)?",
    rf".*({_SPEED}).*|limit",
)
_ANOTHER_SPEED = (
    r"school|\bschl?|truck|\btrk|hgv|bike|bicycle|\bbus\b|night|winter|advis|design|\bmin(imum)?\b|\bavg|average|mean|"
    r"median|\b85|observ|\bold\b|prev|former|propos|conditional"
)
_NO_SPEED = r"year|\byr\b|date|source|\bsrc|\btype|\bunits?\b|hump|bump|camera|\bord|\bid\b"
_MARKS = {"mph": r"mph|mi/h|miles", "km/h": r"kph|km|kilomet"}
_UNIT = r"mph|km?ph|kmh|(km|mi|miles|kilomet\w+) ?(/|per) ?h(r|our)?"
_SLOWEST = 5
_FASTEST = {"mph": 85, "km/h": 160}
_UNKNOWN = 99


def speed_candidates(layer: Layer) -> list[Candidate]:
    columns = [column for column in layer.columns if column.rank(_HEADINGS) or _is_marked(column)]
    units = _unit_columns(layer) if columns else []
    columns = [column for column in columns if column.is_given or column.name not in {each.name for each in units}]
    pairs = list(replace(layer, columns=columns).pairs(of_sides=True))
    singles = [(column,) for column in columns if not any(column in pair for pair in pairs)]
    found = [_candidate(group, layer, units) for group in (*singles, *pairs)]
    fullest = max((_share(each) for each in found if not each.fault), default=0)
    return [
        replace(each, merits={"it has fewer values": fullness(_share(each), fullest), **each.merits}) for each in found
    ]


def _share(candidate: Candidate) -> float:
    return float(np.isfinite(candidate.values).mean())


def _is_marked(column: Column) -> bool:
    return any(re.fullmatch(r"\d+ ?(mph|km/h|kph)", code) for code in column.vocabulary)


def _unit_columns(layer: Layer) -> list[Column]:
    """Columns that hold nothing but units of speed, such as SPEED_UNIT."""
    columns = (Column(name, layer.frame[name]) for name in attribute_columns(layer.frame))
    return [
        column
        for column in columns
        if (codes := column.vocabulary - {""}) and all(re.fullmatch(_UNIT, code) for code in codes)
    ]


def _marks(column: Column, units: Sequence[Column]) -> np.ndarray:
    """The unit that each cell names, or else that its row does, in the column of units with the likest heading."""
    marks = for_each(column.codes, _mark, object)
    if not units or _stated_unit(column):
        return marks
    beside = max(units, key=lambda each: SequenceMatcher(a=each.heading, b=column.heading).ratio())
    return np.where((marks == "") & column.filled, for_each(beside.codes, _mark, object), marks)


def _stated_unit(column: Column) -> str:
    return column.unit or _mark(column.heading.replace(" ", ""))


def _candidate(columns: Sequence[Column], layer: Layer, units: Sequence[Column]) -> Candidate:
    """One column, or one for each direction or side. A street then gets the mean of those that it has."""
    first = columns[0]
    codes = pd.concat([column.codes for column in columns], ignore_index=True)
    numbers = for_each(codes, _number, np.float64)
    marks = np.concatenate([_marks(column, units) for column in columns])
    stated = numbers[numbers > 0]
    plausible = stated[(stated >= _SLOWEST) & (stated <= _FASTEST["km/h"]) & (stated != _UNKNOWN)]
    unit, reason = _unit(first, marks, plausible, layer)
    in_miles = np.where(marks == "", unit, marks) == "mph"
    is_limit = (numbers >= _SLOWEST) & (numbers <= np.where(in_miles, _FASTEST["mph"], _FASTEST["km/h"]))
    is_limit &= numbers != _UNKNOWN
    limits = np.where(is_limit, numbers * np.where(in_miles, KMH_PER_MPH, 1), np.nan)
    kmh = pd.DataFrame(limits.reshape(len(columns), -1)).mean().to_numpy()
    is_unread = (codes != "") & ~is_limit & ~(numbers <= 0)  # 0 and -1 stand for no limit known
    name = joint_name(*columns)
    other = "mph" if unit == "km/h" else "kmh"
    unit = "mph" if is_limit.any() and in_miles[is_limit].all() else unit
    return Candidate(
        column=name,
        merits={
            "its values are less like posted limits": len(plausible) > 0 and np.mean(plausible % 5 == 0) > 0.9,
            "its heading is less likely": first.rank(_HEADINGS),
        },
        fault=_fault(first, stated, plausible, has_words=bool(is_unread.any())),
        has_unknown_codes=_are_codes(stated, plausible),
        unit=unit,
        reading=np.round(kmh / 5),  # the same limits may stand in both units, rounded
        is_likely=bool(len(stated) or is_unread.any()) and (first.rank(_HEADINGS) == 3 or not first.says(_NO_SPEED)),
        values=kmh,
        unread=dict(codes[is_unread].value_counts().items()),
        how=f"read as {unit}",
        notes=(f'Speed limits were taken for {unit}, {reason}. If not, give {FLAG} "speed={name}:{other}".',)
        if reason
        else (),
    )


def _number(code: str) -> float:
    """
    >>> [_number(code) for code in ("25 mph", "3e+01", "tempo 30", "30,5", "-1", "zone b")]
    [25.0, 30.0, 30.0, 30.0, -1.0, nan]
    """
    found = re.match(r"(?:[a-z ]{3,})?(-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]{1,2})?)", code)
    return float(found[1]) if found else np.nan


def _mark(text: str) -> str:
    return next((unit for unit, pattern in _MARKS.items() if re.search(pattern, text)), "")


def _are_codes(stated: Floats, plausible: Floats) -> bool:
    return bool(len(stated) and not _are_years(stated) and (not len(plausible) or np.median(stated) < 2 * _SLOWEST))


def _are_years(stated: Floats) -> bool:
    return bool(np.mean((stated >= 1900) & (stated <= 2100)) > 0.5)


def _fault(column: Column, stated: Floats, plausible: Floats, *, has_words: bool) -> str:
    if not len(stated):
        return "its values are not speeds" if has_words else "it is empty"
    if _are_years(stated):
        return "it holds years"
    if _are_codes(stated, plausible):
        return "its values are codes, or no speeds"
    if len(plausible) < np.sum(~np.isin(stated, (_UNKNOWN, 999, 9999))) / 2:
        return "most of its values are no speeds"
    if word := column.says(_ANOTHER_SPEED) or column.says(_NO_SPEED):
        return f"its heading says {word!r}"
    return ""


def _unit(column: Column, marks: np.ndarray, limits: Floats, layer: Layer) -> tuple[str, str]:
    """The unit of the cells that name none, and the reason if the layer does not state it."""
    if unit := _stated_unit(column):
        return unit, ""
    if column.heading == "maxspeed" and {"osmid", "osm_id", "@id"} & {str(name).lower() for name in layer.frame}:
        return "km/h", ""  # OpenStreetMap's rule
    marked = pd.Series(marks[marks != ""])
    if len(marked) > len(limits) / 4:
        return marked.mode()[0], ""
    country = country_of(layer.frame.geometry.to_numpy())
    if country is None:
        return "km/h", "as the streets' country is not known"
    place = f"the streets' country ({country.name})"
    if country.unit == "mph" and _are_kilometres(limits):
        return "km/h", f"as their values suggest, though {place} uses mph"
    if country.unit == "km/h" and len(limits) and np.mean(limits % 10 == 5) > 0.5:
        return "km/h", f"as in {place}, though most end in 5, as mph do"
    return country.unit, f"as in {place}"


def _are_kilometres(limits: Floats) -> bool:
    """Whether limits are too high for mph, or are round numbers of miles that were converted, as 48 and 56 are."""
    if not len(limits):
        return False
    miles = limits / KMH_PER_MPH
    is_converted = np.abs(miles - 5 * np.round(miles / 5)) < 0.5
    too_high = np.sum(limits > _FASTEST["mph"]) > max(2, 0.02 * len(limits))
    return bool(too_high or (is_converted.mean() > 0.9 and np.mean(limits % 5 != 0) > 0.1))
