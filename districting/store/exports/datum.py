"""Say how coordinates were moved from WGS 84 to another datum, and how far off that may leave them."""

import warnings
from contextlib import suppress
from typing import Any

from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from pyproj.transformer import AreaOfInterest, TransformerGroup

from districting._arrays import Floats
from districting._words import listing
from districting.sources.projection import DEGREES


def describe_shift(crs: CRS, lonlat: Floats) -> str:
    """A note on the datum shift at these places. For each, PROJ chooses the best that it has the files for."""
    used = _operations_at(crs, lonlat)
    steps = [step for operation in used for step in operation.operations or () if step.type_name == "Transformation"]
    accuracy = max(operation.accuracy for operation in used)
    if any(step.has_ballpark_transformation for step in steps):
        accuracy = float("inf")
        note = (
            f"No datum shift was applied from WGS 84 to {crs.name}, as none is at hand. This ballpark result has no "
            "known accuracy, and may lie tens or hundreds of metres off. Check it against a layer of your own."
        )
    elif steps:
        names = listing(dict.fromkeys(step.name.removeprefix("Inverse of ") for step in steps))
        good_to = f"good to {accuracy:g} m" if accuracy >= 0 else "of unknown accuracy"
        note = f"The datum shift to {crs.name} is {names}, {good_to}."
    else:
        return f"No datum shift is needed: {crs.name} is on WGS 84."
    if better := _missing_better(crs, lonlat, accuracy):
        grids = listing(grid.short_name for grid in better.grids if not grid.available)
        note += f" One good to {better.accuracy:g} m needs {grids}, which PROJ does not have here."
    return note


def _operations_at(crs: CRS, lonlat: Floats) -> list[Transformer]:
    transformer = Transformer.from_crs(DEGREES, crs, always_xy=True)
    used = {}
    for lon, lat in lonlat.tolist():
        transformer.transform(lon, lat)
        operation = transformer
        with suppress(ProjError):  # there is only the one
            operation = transformer.get_last_used_operation()
        used[operation.description] = operation
    return list(used.values())


def _missing_better(crs: CRS, lonlat: Floats, accuracy: float) -> Any:
    """A more accurate shift that lacks its grid. It is the most local one: Canada's box takes in Chicago."""
    lon, lat = lonlat.mean(axis=0).tolist()
    with warnings.catch_warnings(action="ignore"):  # that a grid is missing
        group = TransformerGroup(DEGREES, crs, always_xy=True, area_of_interest=AreaOfInterest(lon, lat, lon, lat))
    better = [other for other in group.unavailable_operations if 0 <= other.accuracy < accuracy and other.grids]
    return min(better, key=_extent, default=None)


def _extent(operation: Any) -> float:
    west, south, east, north = operation.area_of_use.bounds if operation.area_of_use else (-180, -90, 179, 90)
    return (east - west) % 360 * (north - south)
