"""A department's rules, turned from geography into missing edges and arrays over the units."""

import logging

import numpy as np
import shapely

from districting._arrays import Bools, Geometries, Ints
from districting._words import count, listing
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.instance import components
from districting.errors import ConflictError
from districting.rules.barriers import Barriers, cut_at_barriers, trim_to_barriers
from districting.rules.divisions import assign_divisions, cut_at_divisions
from districting.rules.groups import Groups, assign_groups, connect_groups
from districting.rules.model import Rules
from districting.rules.stations import station_homes, station_units
from districting.rules.zones import or_nearest, zone_of, zone_polygons
from districting.sources.areas import Areas, Points
from districting.units.model import Units

logger = logging.getLogger(__name__)

FRAGMENT_SHARE = 0.1
"""A piece with under this share of an average district's units does not get a district to itself."""


def apply_rules(
    units: Units, k: int, rules: Rules, *, to_solve: bool = True
) -> tuple[Units, Constraints | None, tuple[str, ...]]:
    """The units under the rules, the rules that edges cannot express (if any), and notes on what was done.

    Cells may be trimmed, so weight the units afterwards. Rules that cannot hold together
    raise a ConflictError that names them. For a plan that is only measured, and not `to_solve`, they need not allow
    k districts.
    """
    if not rules.shape_cells:
        return units, None, ()
    barriers = rules.barriers
    keep_whole = rules.keep_whole
    stations = rules.stations
    within = rules.within
    current = rules.current if rules.min_change else None
    logger.info("Applying the rules")
    few = FRAGMENT_SHARE * units.n / max(k, 1)
    notes: list[str] = []
    lines = Barriers(units, np.empty(0, dtype=object) if barriers is None else np.asarray(barriers, dtype=object))
    units = trim_to_barriers(units, lines)
    groups = None
    if keep_whole is not None:
        units, groups, notes = assign_groups(units, keep_whole)
    division = np.zeros(units.n, dtype=np.int64)
    if within is not None:
        units, division, more = assign_divisions(units, within, few=few)
        notes += more
    division_names = np.array(within.names if within else [""], dtype=object)[division]
    if within is not None:
        units, more = cut_at_divisions(units, division, division_names, lines)
        notes += more
    if barriers is not None:
        units, more = cut_at_barriers(units, lines, division, few=few)
        notes += more
    piece = components(units.n, units.edges)
    if to_solve:
        _check_pieces(units, k, piece, division_names)
    if groups is not None:
        units, groups, more = connect_groups(units, groups, lines, division_names)
        if to_solve:
            _check_groups(k, groups)
        notes += more
    marked = None
    if stations is not None:
        marked, more = _place_stations(units, k, stations, groups, to_solve=to_solve)
        if to_solve:
            _check_each_piece_has_one(units, marked, piece, division_names)
        notes += more
    if current is not None and units.kind == "intersections":
        notes.append(
            "The ground around a junction straddles any of today's borders that runs along a street, so some of it "
            "changes hands in any plan. --units blocks can keep those borders as they are."
        )
    if groups is None and marked is None and current is None:
        return units, None, tuple(notes)
    constraints = Constraints(
        groups=None if groups is None else groups.of_unit,
        group_names=() if groups is None else groups.names,
        stations=marked,
        current=None if current is None else _current_districts(units, current, stations),
        move_costs=None if current is None else shapely.area(units.cells),
    )
    return units, constraints, tuple(notes)


def _check_pieces(units: Units, k: int, piece: Ints, division_names: Geometries) -> None:
    pieces = int(piece.max()) + 1
    divisions = list(dict.fromkeys(division_names))
    if pieces <= max(k, 1):
        return
    if pieces == len(divisions):
        raise ConflictError(
            f"Each of the {pieces} divisions of --within ({listing(divisions)}) needs a district, but k is {k}. "
            f"Raise -k to at least {pieces}, or merge divisions."
        )
    cause = "The barriers" if len(divisions) == 1 else "The barriers and the divisions"
    by_size = np.argsort(np.bincount(piece), kind="stable")
    raise ConflictError(
        f"{cause} part the study area into {pieces} pieces, which need a district each, but k is {k}. The smallest is "
        f"{_describe_piece(units, piece == by_size[0], division_names)}. Raise -k, or leave a gap in a barrier."
    )


def _describe_piece(units: Units, inside: Bools, division_names: Geometries) -> str:
    members = np.flatnonzero(inside)
    name = division_names[members[0]]
    if name and (division_names == name).sum() == len(members):
        return f"division {name}"
    middle = members[np.hypot(*(units.xy[members] - units.xy[members].mean(axis=0)).T).argmin()]
    place = f"the piece of {count(len(members), 'unit')} around {units.describe(np.array([middle]))}"
    return place + (f" in division {name}" if name else "")


def _check_groups(k: int, groups: Groups) -> None:
    present, sizes = np.unique(groups.of_unit[groups.of_unit >= 0], return_counts=True)
    free = int((groups.of_unit < 0).sum())
    if len(present) + free < k <= len(groups.of_unit):
        names = listing(groups.names[number] for number in present[np.argsort(-sizes, kind="stable")])
        raise ConflictError(
            f"Keeping {names} whole leaves room for at most {count(len(present) + free, 'district')}, but k is {k}. "
            "Lower -k, or take neighbourhoods out of --keep-whole."
        )


def _place_stations(
    units: Units, k: int, stations: Points, groups: Groups | None, *, to_solve: bool
) -> tuple[Bools, list[str]]:
    """Mark the units that hold stations."""
    names = np.array(stations.names, dtype=object)
    points, unit = station_units(units, stations)
    serving = unit >= 0
    unit = unit[serving]
    # Stations that no border can part count once.
    group = np.full(len(unit), -1) if groups is None else groups.of_unit[unit]
    site = np.where(group < 0, unit, units.n + group)
    sites, sizes = np.unique(site, return_counts=True)
    notes = (
        [f"Left out as lying outside the study area: the stations {listing(names[~serving])}."]
        if not serving.all()
        else []
    )
    if (beside := serving & ~shapely.intersects(units.area, points)).any():
        notes.append(f"Counted with the nearest unit, from just outside the study area: {listing(names[beside])}.")
    for shared in sites[sizes > 1]:
        place = (
            "one unit"
            if groups is None or shared < units.n
            else f"{groups.names[shared - units.n]}, which is kept whole"
        )
        notes.append(f"The stations {listing(names[serving][site == shared])} lie in {place}, and so share a district.")
    if len(sites) < k and (to_solve or not len(sites)):
        shortage = f"Each of the {k} districts needs a station, but --stations can serve only {len(sites)}."
        raise ConflictError(" ".join([shortage, *notes[:4], "Lower -k, or add stations."]))
    if len(sites) > k and to_solve:
        notes.append(f"There are {len(sites)} stations for {count(k, 'district')}: each district has at least one.")
    return np.isin(np.arange(units.n), unit), notes


def _check_each_piece_has_one(units: Units, marked: Bools, piece: Ints, division_names: Geometries) -> None:
    if len(bare := np.setdiff1d(piece, piece[marked])):
        places = listing(_describe_piece(units, piece == number, division_names) for number in bare)
        raise ConflictError(
            f"No station lies in {places}, and no district may cross a barrier or a division to reach one. "
            "Add a station there, or change the barriers or the divisions."
        )


def _current_districts(units: Units, current: Areas, stations: Points | None) -> Ints:
    zones = zone_polygons(units, current)
    zone = zone_of(units, zones)
    if (zone < 0).all():
        raise ConflictError("No unit lies in the beats of --current. Check that they are of the same place.")
    zone = or_nearest(zone, units, zones)
    if stations is not None:
        # The solver grows a district from its station, so each must start with its own.
        unit, home = station_homes(units, stations, current.names, zones)
        is_present = np.isin(home, zone)
        zone[unit[is_present]] = home[is_present]
    return zone
