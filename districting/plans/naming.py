"""Names for new districts: today's where they match, and otherwise numbers in reading order."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
import shapely

from districting._arrays import Bools, Floats, Geometries, Ints
from districting.plans.comparison import Current
from districting.rules.model import Rules
from districting.rules.stations import station_homes
from districting.units.model import Units

REAL_SHARE = 0.1
"""A district can take the name of a current one only if it takes this share of its area."""


def numbered(polygons: Geometries, *, given: Sequence[str] = ()) -> tuple[str, ...]:
    """1, 2, 3 and so on, in rows from the north and from west to east within a row. Polygons are in metres.

    The first districts keep the names that they are `given`.
    """
    return _filled(dict(enumerate(given)), _reading_order(polygons).tolist(), map(str, count(1)))


def numbered_in_order(k: int, *, given: Sequence[str] = ()) -> tuple[str, ...]:
    """
    >>> numbered_in_order(3, given=["2"])
    ('2', '1', '3')
    """
    return _filled(dict(enumerate(given)), range(k), map(str, count(1)))


def carried_over(
    polygons: Geometries, current: Current, *, given: Sequence[str] = (), claims: Bools | None = None
) -> tuple[str, ...]:
    """Give out the current names, each at most once. The districts left over are "New 1" and so on.

    `claims` says which district (row) has first claim to which name (column). As many of them are met as can
    be, and after that the most area keeps its name.
    """
    from scipy.optimize import linear_sum_assignment  # slow to load, and most runs have no current districts

    shared = current.shared_areas(polygons)
    shared[shared < REAL_SHARE * shapely.area(current.shapes)] = 0
    if claims is not None:
        shared += claims * 2 * shapely.area(current.shapes).sum()
    shared[: len(given)] = shared[:, np.isin(current.names, given)] = 0
    pairs = zip(*linear_sum_assignment(shared, maximize=True), strict=True)
    names = dict(enumerate(given)) | {int(new): current.names[old] for new, old in pairs if shared[new, old]}
    spare = (name for number in count(1) if (name := f"New {number}") not in current.names)
    return _filled(names, _reading_order(polygons).tolist(), spare)


def heirs(polygons: Geometries, names: Sequence[str], current: Current) -> tuple[str, ...]:
    """What each current district is now called, or "" if none carries it on.

    One is taken to be renamed only if its name is gone, and only to a name that is not among today's.
    """
    from scipy.optimize import linear_sum_assignment

    shared = current.shared_areas(polygons)
    shared[shared < REAL_SHARE * shapely.area(current.shapes)] = 0
    shared[np.isin(names, current.names)] = shared[:, np.isin(current.names, names)] = 0
    pairs = zip(*linear_sum_assignment(shared, maximize=True), strict=True)
    renamed = {current.names[old]: names[new] for new, old in pairs if shared[new, old]}
    return tuple(name if name in names else renamed.get(name, "") for name in current.names)


def station_claims(polygons: Geometries, labels: Ints, units: Units, current: Current, rules: Rules) -> Bools | None:
    """Which new district (row) holds a station of which current one (column). None if there are no stations.

    With the least change, a beat that is still mostly itself keeps its name, even if it had to swap stations.
    """
    if rules.stations is None:
        return None
    claims = np.zeros((len(polygons), len(current.names)), dtype=np.bool_)
    unit, home = station_homes(units, rules.stations, current.names, current.shapes)
    claims[labels[unit], home] = True
    if rules.min_change:
        larger = np.maximum.outer(shapely.area(polygons), shapely.area(current.shapes))
        is_same = current.shared_areas(polygons) > larger / 2
        claims[is_same.any(axis=1)] = False
        claims[:, is_same.any(axis=0)] = False
        claims |= is_same
    return claims


def _filled(names: dict[int, str], order: Sequence[int], spare: Iterator[str]) -> tuple[str, ...]:
    taken = set(names.values())
    names = names | {i: next(name for name in spare if name not in taken) for i in order if i not in names}
    return tuple(names[i] for i in range(len(order)))


def _reading_order(polygons: Geometries) -> Ints:
    x, y = _centres(polygons).T
    height = np.sqrt(shapely.area(polygons))
    waiting = np.argsort(-y, kind="stable")
    order: list[int] = []
    while len(waiting):
        top = waiting[0]
        in_row = y[top] - y[waiting] <= (height[top] + height[waiting]) / 4
        order += sorted(waiting[in_row], key=lambda i: x[i])
        waiting = waiting[~in_row]
    return np.array(order, dtype=np.int64)


def _centres(polygons: Geometries) -> Floats:
    return shapely.get_coordinates(shapely.centroid(polygons))
