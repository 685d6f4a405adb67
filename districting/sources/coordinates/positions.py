"""Judge points by where they lie: strays and hot spots."""

from dataclasses import dataclass

import numpy as np

from districting._arrays import Bools, Floats
from districting.sources import Bounds

STRAY_DEGREES = 1.5
HOTSPOT_SHARE = 0.02
_HOTSPOT_MIN_INCIDENTS = 20
_HOTSPOT_TIMES_USUAL = 10
_POPULATED_POINTS = 25
_SAMPLE_POINTS = 200_000


@dataclass(frozen=True)
class Hotspot:
    lon: float
    lat: float
    incidents: int
    share: float

    def __str__(self) -> str:
        return f"{self.lat:.5f}, {self.lon:.5f} ({self.incidents:,} incidents, {self.share:.1%})"


def in_bounds(lon: Floats, lat: Floats, bounds: Bounds, *, margin: float = 0.0) -> Bools:
    west, south, east, north = bounds
    return (lon >= west - margin) & (lon <= east + margin) & (lat >= south - margin) & (lat <= north + margin)


def on_earth(lon: Floats, lat: Floats) -> Bools:
    """False for NaN, for impossible degrees, and for placeholders such as 0,0 and -1,-1."""
    return in_bounds(lon, lat, (-180, -89.9, 180, 89.9)) & (lon != lat)


def with_the_rest(lon: Floats, lat: Floats, bounds: Bounds | None) -> Bools:
    """False for points that are not on Earth, or far from both the bulk of the file and the study area."""
    valid = on_earth(lon, lat)
    if not valid.any():
        return valid
    points, _ = _distinct(lon, lat, valid)
    cells = np.floor(points.real) + 1j * np.floor(points.imag)
    names, counts = np.unique(cells, return_counts=True)
    busiest = names[counts.argmax()]
    core = points[np.abs(cells - busiest) < 2]
    x = float(np.median(core.real))
    y = float(np.median(core.imag))
    near = in_bounds(lon, lat, (x, y, x, y), margin=STRAY_DEGREES)
    if bounds:
        near |= in_bounds(lon, lat, bounds, margin=STRAY_DEGREES / 3)
    # A file for a state or a country: follow its busy one-degree cells outwards.
    populated = set(names[counts >= _POPULATED_POINTS].tolist())
    frontier = [complex(busiest)]
    while frontier:
        cell = frontier.pop()
        neighbours = {other for other in populated if abs(other - cell) < 2}
        populated -= neighbours
        frontier += neighbours
        if max(abs(cell.real + 0.5 - x), abs(cell.imag + 0.5 - y)) > STRAY_DEGREES - 0.5:
            near |= in_bounds(lon, lat, (cell.real, cell.imag, cell.real + 1, cell.imag + 1), margin=1)
    return valid & near


def find_hotspots(lon: Floats, lat: Floats, bounds: Bounds | None) -> list[Hotspot]:
    """The exact points that hold an outsized share of the incidents in `bounds`, heaviest first."""
    inside = in_bounds(lon, lat, bounds) if bounds else np.ones(len(lon), dtype=np.bool_)
    total = int(np.count_nonzero(inside))
    if not total:
        return []
    points, counts = _distinct(lon, lat, inside)
    # Some publishers snap every incident to one of a few points, so compare with the other points too.
    usual = (counts.sum() - counts) / max(1, len(counts) - 1)
    suspects = points[(counts >= HOTSPOT_SHARE / 2 * counts.sum()) & (counts >= _HOTSPOT_TIMES_USUAL * usual)]
    hotspots = []
    for point in suspects.tolist():
        count = int(np.count_nonzero((lon == point.real) & (lat == point.imag)))
        if count >= max(_HOTSPOT_MIN_INCIDENTS, HOTSPOT_SHARE * total):
            hotspots.append(Hotspot(point.real, point.imag, count, count / total))
    return sorted(hotspots, key=lambda hotspot: -hotspot.incidents)


def hotspot_note(hotspots: list[Hotspot]) -> str:
    return (
        f"An outsized share of the incidents is at exactly {listed(hotspots)}. Reports with no known place are "
        "often put at a station house. If that is so here, leave them out with --drop-hotspots."
    )


def listed(hotspots: list[Hotspot]) -> str:
    return "; ".join(map(str, hotspots[:3])) + (f"; and {len(hotspots) - 3} more points" if len(hotspots) > 3 else "")


def _distinct(lon: Floats, lat: Floats, mask: Bools) -> tuple[np.ndarray, np.ndarray]:
    """The different points, as complex numbers, and their counts: in a sample if there are very many."""
    chosen = np.flatnonzero(mask)
    if len(chosen) > _SAMPLE_POINTS:
        chosen = chosen[np.random.default_rng(0).integers(len(chosen), size=_SAMPLE_POINTS)]
    return np.unique(lon[chosen] + 1j * lat[chosen], return_counts=True)
