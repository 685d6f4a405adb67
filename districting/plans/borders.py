"""The streets in and around each district. All geometry is in metres."""

from dataclasses import dataclass

import numpy as np
import shapely
from geopandas import GeoDataFrame

from districting._arrays import Floats, Geometries, Ints
from districting._words import listing
from districting.units.following import followed, segments, steps
from districting.units.locating import locate, totals
from districting.units.streets import in_tunnel, is_major

SHORTEST_BORDER_M = 45.0
SIDES = ("north", "east", "south", "west")
_BEYOND_M = 5.0
_MOST_A_SIDE = 3
_LEAST_OF_SIDE = 0.1
_NEARLY_ALL = 0.85
_RAILWAY = "the railway"
_WATER = "the water"
_EDGE = "the edge of the area"
_UNNAMED = "a line off the named streets"


@dataclass(frozen=True)
class Border:
    """A stretch of a district's edge that follows one street."""

    street: str
    side: str
    metres: float


@dataclass(frozen=True)
class Outline:
    """What a district's edge follows."""

    streets: tuple[Border, ...] = ()
    major_share: float | None = None
    """Of its border with other districts, on major streets. None where streets have no classes."""
    sentence: str = ""


def street_names(streets: GeoDataFrame) -> list[str]:
    """Each street's name, or an empty string."""
    return [name.strip() if isinstance(name, str) else "" for name in streets["name"]]


def street_metres(polygons: Geometries, streets: GeoDataFrame) -> Floats:
    """The length of street in each polygon. Two districts that meet along a street get half of it each."""
    lines = streets.geometry.to_numpy()
    # Most streets are far from any border, and count whole.
    near = np.zeros(len(lines), dtype=np.bool_)
    edges = np.stack(segments(shapely.get_rings(shapely.get_parts(polygons)))[:2])
    near[shapely.STRtree(lines).query(shapely.box(*edges.min(axis=0).T - 2, *edges.max(axis=0).T + 2))[1]] = True
    xy, line = shapely.get_coordinates(lines[~near], return_index=True)
    drawn, first = np.unique(line, return_index=True)
    whole = totals(locate(polygons, xy[first]), shapely.length(lines[~near][drawn]), len(polygons))
    start, end, _ = steps(*segments(lines[near])[:2])
    middle = (start + end) / 2
    along = end - start
    length = np.hypot(*along.T)
    kerb = along[:, ::-1] * (-1, 1) / length[:, None]
    left, right = (locate(polygons, middle + side * kerb) for side in (1, -1))
    sides = np.concatenate([np.where(left < 0, right, left), np.where(right < 0, left, right)])
    return whole + totals(sides, np.tile(length / 2, 2), len(polygons))


def describe_borders(
    polygons: Geometries, streets: GeoDataFrame, landmarks: GeoDataFrame | None = None, *, name_streets: bool = True
) -> list[Outline]:
    """What the edge of each polygon follows. Borders that run between streets, not along them, are not worth naming."""
    parts, polygon = shapely.get_parts(shapely.orient_polygons(polygons, exterior_cw=True), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    start, end, ring = segments(rings)
    start, end, segment = steps(start, end)
    owner = polygon[part[ring[segment]]]
    along = end - start
    metres = np.hypot(*along.T)
    beyond = (start + end) / 2 + along[:, ::-1] * (-_BEYOND_M, _BEYOND_M) / metres[:, None]
    neighbour = locate(polygons, beyond)
    inner = (neighbour != owner) & (neighbour >= 0)
    lines = streets.geometry.to_numpy()
    k = len(polygons)

    shares: list[float | None] = [None] * k
    if "highway" in streets and (streets["highway"].fillna("") != "").any():
        on_major = followed(start, end, lines[is_major(streets)]) >= 0
        major, shared = (totals(owner, metres * counted, k).tolist() for counted in (inner & on_major, inner))
        shares = [part / whole if whole else None for part, whole in zip(major, shared, strict=True)]
    if not name_streets:
        return [Outline(major_share=share) for share in shares]
    seen = ~in_tunnel(streets)
    names = _names_along(start, end, lines[seen], street_names(streets[seen]))
    words = names.copy()
    if landmarks is not None:
        called = [_landmark(*row) for row in zip(street_names(landmarks), landmarks["kind"], strict=True)]
        words = np.where(words == "", _names_along(start, end, landmarks.geometry.to_numpy(), called), words)
    words = np.where(words == "", np.where(inner, _UNNAMED, _EDGE), words)
    return [
        Outline(_clockwise(names[mine], along[mine]), share, _sentence(words[mine], start[mine], along[mine]))
        for mine, share in ((owner == i, share) for i, share in enumerate(shares))
    ]


def _names_along(start: Floats, end: Floats, lines: Geometries, names: list[str]) -> Geometries:
    """The name of the nearest named line beside each step, or an empty string."""
    known = np.array(names, dtype=object)
    return np.append(known[known != ""], "")[followed(start, end, lines[known != ""])]


def _landmark(name: str, kind: str) -> str:
    return _RAILWAY if kind == "railway" else name or _WATER


def _side(along: Floats) -> Ints:
    """The side of a district that a clockwise step is on, as a position in `SIDES`: heading east, it is the north."""
    east, north = along.T
    return np.asarray(np.argmax([east, -north, -east, north], axis=0))


def _clockwise(names: Geometries, along: Floats) -> tuple[Border, ...]:
    """Each street once, in the order of the walk around the edge, which starts at the longest northern border."""
    borders = []
    for name in filter(None, dict.fromkeys(names)):
        steps_on_it = along[names == name]
        if (metres := float(np.hypot(*steps_on_it.T).sum())) >= SHORTEST_BORDER_M:
            borders.append(Border(name, SIDES[_side(steps_on_it.sum(axis=0))], metres))
    if not borders:
        return ()
    first = borders.index(max(borders, key=lambda border: (border.side == "north", border.metres)))
    return (*borders[first:], *borders[:first])


def _sentence(words: Geometries, xy: Floats, along: Floats) -> str:
    """What makes up most of each side. A street is on one side only, however it winds."""
    if np.isin(words, [_EDGE, _UNNAMED]).all():
        return ""
    # A jagged edge faces every way by turns, so all but streets go by where they lie.
    east, north = ((xy - xy.min(axis=0)) / np.maximum(np.ptp(xy, axis=0), 1) - 0.5).T
    side = np.argmax([north, east, -north, -east], axis=0)
    metres = np.hypot(*along.T)
    for word in set(words) - {_EDGE, _UNNAMED, _RAILWAY, _WATER}:
        side[words == word] = _side(along[words == word].sum(axis=0))
    sides_of: dict[str, list[str]] = {}
    for number in np.unique(side):
        sides_of.setdefault(_made_of(words[side == number], metres[side == number]), []).append(SIDES[number])
    return f"Bounded {'; '.join(f'on the {listing(sides)} {what}' for what, sides in sides_of.items())}."


def _made_of(words: Geometries, metres: Floats) -> str:
    """The few longest parts of one side."""
    shares = {word: metres[words == word].sum() / metres.sum() for word in dict.fromkeys(words)}
    first, *others = sorted(shares, key=lambda word: -round(shares[word], 3))[:_MOST_A_SIDE]
    told = [first, *(word for word in others if shares[word] >= _LEAST_OF_SIDE)]
    return f"{'by' if sum(shares[word] for word in told) >= _NEARLY_ALL else 'mostly by'} {listing(told)}"
