"""Turn projected coordinates into degrees, and suggest a system when the file names none."""

import re

import numpy as np
from pyproj import CRS, Proj
from pyproj.aoi import AreaOfInterest
from pyproj.database import CRSInfo, query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from districting._arrays import Floats
from districting.errors import InputError
from districting.sources import Bounds
from districting.sources.coordinates.positions import in_bounds
from districting.sources.projection import DEGREES, project_xy

_CITY_DEGREES = 0.3  # a file may cover the whole city around the streets
_SAME_PLACE_DEGREES = 0.003
_USUAL_DATUM = re.compile(r"(WGS 84|NAD83|ETRS89|SIRGAS 2000|GDA94|GDA2020|OSGB36) /|NAD_1983_StatePlane")


def parse_crs(text: str, *, source: str = "--crs") -> CRS:
    code = text.strip()
    if code.isdecimal() and int(code) > 32767:
        code = f"ESRI:{code}"
    try:
        crs = CRS.from_user_input(code)
    except ProjError:
        raise InputError(f"{source} {text[:80]!r} is not a known coordinate system. Write it as EPSG:3435.") from None
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(f"{source} {text[:80]!r} ({crs.name}) does not place points on a map.")
    return crs


def to_degrees(x: Floats, y: Floats, system: str) -> tuple[Floats, Floats]:
    """Longitude and latitude. Projected coordinates of 0, or with x equal to y, are placeholders and give NaN."""
    if system in ("EPSG:4326", "OGC:CRS84"):
        return x, y
    crs = parse_crs(system)
    is_placeholder = (x == y) | (crs.is_projected & ((x == 0) | (y == 0)))
    try:
        lon, lat = project_xy(np.column_stack([np.where(is_placeholder, np.nan, x), y]), crs, DEGREES).T
    except ProjError as error:
        raise InputError(f"Coordinates in {crs.name} cannot be turned into longitude and latitude.") from error
    return lon, lat


def crs_advice(x: Floats, y: Floats, bounds: Bounds | None) -> str:
    """A sentence on which --crs to give."""
    if bounds is None:
        return "The publisher's notes should name it; `plan` suggests the systems that fit your streets."
    if suggestions := suggest_crs(x, y, bounds):
        return "These put the points on the study area, likeliest first:\n" + "\n".join(
            f"  --crs {code}  ({name})" for code, name in suggestions
        )
    return "No registered system puts the points on the study area, so check that the file is for this city."


def suggest_crs(x: Floats, y: Floats, bounds: Bounds, *, limit: int = 6) -> list[tuple[str, str]]:
    """Codes and names of the systems in use around `bounds` that would put the points there."""
    usable = np.flatnonzero(np.isfinite(x) & np.isfinite(y) & (x != 0) & (y != 0))
    usable = usable[:: len(usable) // 2000 + 1]
    fits = []
    for system in _systems_around(bounds) if len(usable) else []:
        try:
            lon, lat = map(np.asarray, Proj(_code(system))(x[usable].tolist(), y[usable].tolist(), inverse=True))
        except ProjError:
            continue
        nearby = in_bounds(lon, lat, bounds, margin=_CITY_DEGREES)
        if nearby.mean() >= 0.5:
            place = np.array([np.median(lon[nearby]), np.median(lat[nearby])])
            fits.append((float(in_bounds(lon, lat, bounds).mean()), place, system))
    # Editions of one system differ by metres. They share a rank, and the best known two stand for them all.
    groups: list[tuple[Floats, list[CRSInfo]]] = []
    for _, place, system in sorted(fits, key=lambda fit: -fit[0]):
        same = next((group for at, group in groups if np.abs(at - place).max() < _SAME_PLACE_DEGREES), None)
        if same is None:
            groups.append((place, [system]))
        else:
            same.append(system)
    ranked = [system for _, group in groups for system in sorted(group, key=_obscurity)[:2]]
    return [(_code(system), system.name) for system in ranked[:limit]]


def _systems_around(bounds: Bounds) -> list[CRSInfo]:
    """Local and national systems. Of those for the whole world, only Web Mercator is met in incident files."""
    systems = query_crs_info(pj_types=PJType.PROJECTED_CRS, area_of_interest=AreaOfInterest(*bounds))
    return [
        system
        for system in systems
        if system.auth_name in ("EPSG", "ESRI")
        and system.area_of_use
        and (system.area_of_use.east - system.area_of_use.west < 180 or _code(system) == "EPSG:3857")
    ]


def _code(system: CRSInfo) -> str:
    return f"{system.auth_name}:{system.code}"


def _obscurity(system: CRSInfo) -> tuple[bool, str, int]:
    return not _USUAL_DATUM.match(system.name), system.auth_name, int(system.code)
