"""From a file's x and y to longitude and latitude, refusing what cannot be placed."""

import re
from dataclasses import dataclass

import numpy as np

from districting._arrays import Bools, Floats
from districting.errors import InputError
from districting.sources import Bounds
from districting.sources.coordinates.crs import crs_advice, parse_crs, to_degrees
from districting.sources.coordinates.positions import in_bounds, on_earth, with_the_rest
from districting.sources.tables.location import Location
from districting.sources.tables.model import Table
from districting.sources.tables.names import words

_NEARBY_DEGREES = 0.3
_SAMPLE_POINTS = 20_000
_LARGEST_PROJECTED = 2.1e7  # half the equator, in metres


@dataclass(frozen=True, eq=False, kw_only=True)
class Coordinates:
    lon: Floats
    lat: Floats
    located: Bools
    strays: int  # possible points, but far from the rest
    crs: str
    notes: tuple[str, ...]


def place(
    x: Floats,
    y: Floats,
    *,
    table: Table,
    location: Location,
    given_crs: str | None,
    swap_xy: bool,
    bounds: Bounds | None,
) -> Coordinates:
    if swap_xy:
        x, y = y, x
    system, notes = _choose_crs(table, location, given_crs)
    step = len(x) // _SAMPLE_POINTS + 1
    if system is None:
        _check_decimal_point(x[::step], y[::step], bounds, table=table, location=location)
        raise InputError(
            f"{table.name} has projected coordinates in {location}, not longitude and latitude, and does not say in "
            f"which system. Give it with --crs. {crs_advice(x, y, bounds)}"
        )
    if _is_swapped(x[::step], y[::step], system, bounds):
        if location.is_order_known or swap_xy:
            raise InputError(_swapped_message(table, location, swap_xy))
        x, y = y, x
    elif bounds:
        _check_near(x[::step], y[::step], system, bounds, table=table, location=location)
    elif not location.is_order_known and len(location.columns) == 2:
        notes.append(f"{location} of {table.name} were taken for coordinates by their values alone.")
    lon, lat = to_degrees(x, y, system)
    located = with_the_rest(lon, lat, bounds)
    strays = int(np.count_nonzero(on_earth(lon, lat) & ~located))
    crs = system if len(system) < 30 else parse_crs(system).to_string()
    return Coordinates(lon=lon, lat=lat, located=located, strays=strays, crs=crs, notes=tuple(notes))


def _choose_crs(table: Table, location: Location, given_crs: str | None) -> tuple[str | None, list[str]]:
    """What the file declares, else --crs, as long as it suits the numbers. One --crs can so serve mixed files."""
    declared = table.crs if location.columns == (table.geometry,) else None
    given = parse_crs(given_crs) if given_crs else None
    if declared and "undefined" not in declared.lower():
        crs = parse_crs(declared, source=f"The coordinate system of {table.name},")
        if crs.is_geographic == location.is_degrees:
            is_overruled = given is not None and not given.equals(crs, ignore_axis_order=True)
            return declared, [f"--crs was not applied to {table.name}, which declares {crs.name}."] * is_overruled
    if given is not None and given.is_geographic == location.is_degrees:
        return given_crs, []
    if location.is_degrees:
        return "EPSG:4326", [f"--crs was not applied to {table.name}, which is in degrees."] * (given is not None)
    return None, []


def _count_near(x: Floats, y: Floats, system: str, bounds: Bounds) -> int:
    lon, lat = to_degrees(x, y, system)
    return int(np.count_nonzero(in_bounds(lon, lat, bounds, margin=_NEARBY_DEGREES) & on_earth(lon, lat)))


def _is_swapped(x: Floats, y: Floats, system: str, bounds: Bounds | None) -> bool:
    if bounds:
        return _count_near(y, x, system, bounds) > 10 * _count_near(x, y, system, bounds)
    as_given, swapped = (np.count_nonzero(on_earth(*to_degrees(a, b, system))) for a, b in ((x, y), (y, x)))
    return bool(swapped > 10 * as_given)


def _swapped_message(table: Table, location: Location, swap_xy: bool) -> str:
    remedy = "Leave out --swap-xy." if swap_xy else "Add --swap-xy to read them the other way round."
    axes = "Latitude and longitude" if location.is_degrees else "x and y"
    return f"{axes} look swapped in {location} of {table.name}: the points make sense only if exchanged. {remedy}"


def _check_near(x: Floats, y: Floats, system: str, bounds: Bounds, *, table: Table, location: Location) -> None:
    """Where no point is near the study area, refuse if the cause shows. The file may simply be for elsewhere."""
    if _count_near(x, y, system, bounds):
        return
    if not location.is_degrees:
        _check_decimal_point(x, y, bounds, table=table, location=location)
        raise InputError(
            f"Read as {parse_crs(system).name}, no point of {table.name} is near the study area, so that may be "
            f"the wrong --crs. {crs_advice(x, y, bounds)}"
        )
    for axes, signs in (("longitudes", (-1, 1)), ("latitudes", (1, -1)), ("longitudes and latitudes", (-1, -1))):
        if _count_near(signs[0] * x, signs[1] * y, system, bounds):
            raise InputError(
                f"No point of {table.name} is near the study area: its {axes} have the wrong sign. "
                "West and south are negative."
            )


def _check_decimal_point(x: Floats, y: Floats, bounds: Bounds | None, *, table: Table, location: Location) -> None:
    """Refuse degrees that were stored as whole numbers, or that lost their decimal point in a spreadsheet."""
    usable = np.isfinite(x) & np.isfinite(y) & (x != 0) & (y != 0)
    x = x[usable]
    y = y[usable]
    if not len(x) or np.mean((x % 1 == 0) & (y % 1 == 0)) < 0.9:
        return
    otherwise = ""
    if bounds:
        x_scale, y_scale = (
            10 ** np.round(np.log10(np.abs(values) / max(abs(low + high) / 2, 0.01)))
            for values, low, high in ((x, bounds[0], bounds[2]), (y, bounds[1], bounds[3]))
        )
        # Each number may have lost its own count of places; near 0 degrees only the other axis shows it.
        guesses = [(x / a, y / b) for a, b in ((y_scale, y_scale), (x_scale, x_scale), (x_scale, y_scale))]
        guesses = [guess for guess in guesses if in_bounds(*guess, bounds, margin=_NEARBY_DEGREES).mean() >= 0.5]
    else:
        size_x = np.median(np.abs(x))
        size_y = np.median(np.abs(y))
        is_named = any(re.search(r"\blat", words(column)) for column in location.columns)
        scale = 10 ** max(np.ceil(np.log10(max(size_x / 180, size_y / 90))), 3)
        guesses = [(x / scale, y / scale)] if is_named or size_y > 1.6 * _LARGEST_PROJECTED else []
        if max(size_x, size_y) <= _LARGEST_PROJECTED:
            otherwise = " If they are projected coordinates after all, give their system with --crs."
    for lon, lat in guesses[:1]:
        raise InputError(
            f"The decimal point seems to be missing in {location} of {table.name}: {x[0]:.0f} and {y[0]:.0f} may "
            f"stand for {lon[0]:.10g} and {lat[0]:.10g} degrees. Restore it, or export the file again.{otherwise}"
        )
