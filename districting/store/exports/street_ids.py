"""What a plan's street ids are, so that no export invites a join that would be wrong."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from geopandas import GeoDataFrame

from districting._words import count
from districting.sources.streets.model import OSM_CREDIT, OSM_WAY

_BY_LOCATION = "Use the exported lines themselves, or join them to yours by location."
_AGAIN = "To get ids, make the plan again from its recipe.toml."


@dataclass(frozen=True)
class StreetIds:
    lines: GeoDataFrame
    """The plan's lines, without any ids that are known to be no segment's own."""
    source: str = ""
    """What to join them to, if that is known."""
    notes: tuple[str, ...] = ()


def checked_ids(lines: GeoDataFrame, *, notes: Sequence[str], credits: Sequence[str]) -> StreetIds:
    """`notes` and `credits` are the plan's. For release 0.2.0 only they tell where the ids came from."""
    if "street_id" not in lines:
        note = (
            "This plan does not hold your street ids, so left and right follow the exported lines, which may run the "
            f"other way from yours. {_AGAIN}"
        )
        return StreetIds(lines, notes=(note,))
    ids = lines["street_id"].fillna("")
    if (ids == "").all():
        note = (
            "The streets have no ids: no column of their file tells each line apart, and it has no feature ids. "
            f"{_BY_LOCATION} Or name a column with --street-column id=COLUMN, and make the plan again."
        )
        return StreetIds(lines, notes=(note,))
    if "id_source" in lines:
        source = str(lines["id_source"].iloc[0])
        return StreetIds(lines, source, _gaps(ids, source))
    source = _earlier_source(notes, credits)
    if fault := _earlier_fault(ids, source):
        note = (
            f"The streets are exported with no ids. This plan is from an earlier release, {fault}, so a join on them "
            f"would give streets the wrong beats. {_AGAIN}"
        )
        return StreetIds(lines.assign(street_id=""), notes=(note,))
    return StreetIds(lines, source, _gaps(ids, source))


def _gaps(ids: pd.Series, source: str) -> tuple[str, ...]:
    notes = []
    if blank := int((ids == "").sum()):
        notes.append(f"A join on street_id will miss {count(blank, 'street line')} with no id.")
    if source != OSM_WAY and (shared := _shared(ids)):
        notes.append(
            f"{count(shared, 'street line')} share their street_id with others, and a join on it gives them all the "
            f"beats of the longest. {_BY_LOCATION}"
        )
    return tuple(notes)


def _shared(ids: pd.Series) -> int:
    return int(ids[ids != ""].duplicated(keep=False).sum())


def _earlier_source(notes: Sequence[str], credits: Sequence[str]) -> str:
    for note in notes:
        if found := re.fullmatch(r"Took the streets' (?:.* )?ids from (.+)\.", note):
            return found[1]
    return OSM_WAY if OSM_CREDIT in credits else ""


def _earlier_fault(ids: pd.Series, source: str) -> str:
    """Release 0.2.0 took ids that many lines share, and with no column it counted the chosen rows from 1."""
    if source != OSM_WAY and (shared := _shared(ids)):
        return f"and {count(shared, 'line')} share theirs with others"
    if not source and ids.str.fullmatch("[1-9][0-9]{0,8}").all() and ids.astype(int).is_monotonic_increasing:
        return "which numbered the lines itself where it found no column of ids"
    return ""
