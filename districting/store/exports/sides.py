"""The district on the left and on the right of each street, as one faces the way that the line was drawn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from districting._arrays import Floats, Geometries, Ints
from districting.sources.projection import DEGREES, bounds_of, local_crs, project, project_xy
from districting.units.following import numbered_steps
from districting.units.locating import locate

KERB_M = 5.0
"""How far from the centreline a side is judged."""
FRONTAGE_M = 10.0
"""The same for a planner's own areas, whose borders were often drawn some metres off the centrelines."""
MIN_PART_M = 12.0
"""A shorter change of district is the corner of a junction, or a border that crosses at a slant."""
_STEP_M = 2.0
_OUTSIDE = -1


@dataclass(frozen=True)
class _Lines:
    """Lines laid end to end, a metre apart, so that one number says which line a place is on and how far along."""

    lonlat: Floats
    xy: Floats
    chainage: Floats
    """Of each vertex."""
    starts: Floats
    ends: Floats

    @classmethod
    def of(cls, lonlat: Floats, xy: Floats, line: Ints) -> "_Lines":
        is_first = np.diff(line, prepend=-1) != 0
        chainage = np.cumsum(np.where(is_first, 1.0, np.hypot(*np.diff(xy, axis=0, prepend=xy[:1]).T)))
        return cls(lonlat, xy, chainage, chainage[is_first], chainage[np.roll(is_first, -1)])

    def beside(self, at: Floats, offset_m: float) -> tuple[Floats, Floats]:
        """The points to the left and to the right."""
        vertex = np.searchsorted(self.chainage, at, side="right") - 1
        ahead = (self.xy[vertex + 1] - self.xy[vertex]) / np.diff(self.chainage)[vertex, None]
        centre = self.xy[vertex] + ahead * (at - self.chainage[vertex])[:, None]
        leftwards = offset_m * ahead[:, ::-1] * (-1, 1)
        return centre + leftwards, centre - leftwards

    def between(self, starts: Floats, ends: Floats) -> Geometries:
        """The parts from `starts` to `ends`, in degrees, with the lines' own vertices."""
        part = np.searchsorted(starts, self.chainage, side="left") - 1
        within = (part >= 0) & (self.chainage < ends[part])
        at = np.concatenate([starts, self.chainage[within], ends])
        part = np.concatenate([np.arange(len(starts)), part[within], np.arange(len(starts))])
        order = np.lexsort((at, part))
        lonlat = np.column_stack([np.interp(at[order], self.chainage, axis) for axis in self.lonlat.T])
        return shapely.linestrings(lonlat, indices=part[order])


def street_sides(
    streets: GeoDataFrame, districts: GeoDataFrame, *, offset_m: float = KERB_M
) -> tuple[GeoDataFrame, int]:
    """A row for each part of a street with one pair of districts, and the number of streets that have none.

    Both layers are in degrees. A side that is outside every district is null.
    """
    crs = local_crs(bounds_of(districts.geometry.to_numpy()))
    polygons = project(districts.geometry.to_numpy(), DEGREES, crs)
    shapes, row = shapely.get_parts(streets.geometry.to_numpy(), return_index=True)
    drawn = shapely.length(shapes) > 1e-9
    shapes = shapes[drawn]
    row = row[drawn]
    lonlat, line = shapely.get_coordinates(shapes, return_index=True)
    lines = _Lines.of(lonlat, project_xy(lonlat, DEGREES, crs), line)
    parts = _parts(
        lines, _near_a_border(shapely.linestrings(lines.xy, indices=line), polygons, offset_m), polygons, offset_m
    )
    parts["row"] = row[parts["line"]]
    parts["length"] = parts["end"] - parts["start"]
    by_row = parts.groupby("row")["length"]
    parts["to"] = 100 * by_row.cumsum() / by_row.transform("sum")
    parts["from"] = parts.groupby("row")["to"].shift(fill_value=0.0)
    parts = parts[(parts["left"] != _OUTSIDE) | (parts["right"] != _OUTSIDE)].reset_index(drop=True)

    identities = _identities(streets)
    longest = parts.groupby(identities[parts["row"]])["length"].idxmax()
    names = np.array([*districts["district"], None], dtype=object)
    table = streets[[column for column in ("street_id", "name") if column in streets]].iloc[parts["row"]]
    table = table.reset_index(drop=True).assign(
        left_beat=names[parts["left"]],
        right_beat=names[parts["right"]],
        from_pct=parts["from"].round(2),
        to_pct=parts["to"].round(2),
        main=parts.index.isin(longest).astype(np.int32),
    )
    geometry = lines.between(parts["start"].to_numpy(), parts["end"].to_numpy()) if len(parts) else shapes[:0]
    return GeoDataFrame(table, geometry=geometry, crs=DEGREES), len(np.unique(identities)) - len(longest)


def _identities(streets: GeoDataFrame) -> Ints:
    """A number for each row's street. Rows with one id are one street. A row with none is a street of its own."""
    own = np.arange(len(streets))
    if "street_id" not in streets:
        return own
    codes = pd.factorize(streets["street_id"].mask(streets["street_id"] == ""))[0]
    return np.where(codes < 0, len(streets) + own, codes)


def _near_a_border(lines: Geometries, polygons: Geometries, offset_m: float) -> Ints:
    margins = shapely.buffer(shapely.boundary(polygons), 2 * offset_m, quad_segs=1)
    return shapely.STRtree(lines).query(margins, predicate="intersects")[1]


def _parts(lines: _Lines, near: Ints, polygons: Geometries, offset_m: float) -> pd.DataFrame:
    """`line`, `start`, `end`, `left` and `right`. Lines `near` a border are tried in steps, and others once."""
    lengths = lines.ends - lines.starts
    steps = np.ones(len(lengths), dtype=np.int64)
    steps[near] = np.ceil(lengths[near] / _STEP_M)
    line, place = numbered_steps(steps)
    size = (lengths / steps)[line]
    start = lines.starts[line] + size * place
    left, right = (locate(polygons, points) for points in lines.beside(start + size / 2, offset_m))
    runs = _joined(pd.DataFrame({"line": line, "start": start, "left": left, "right": right}), lines)

    # A short run is shared between the long ones before and after it.
    length = runs["end"] - runs["start"]
    runs = runs[(length >= MIN_PART_M) | runs.index.isin(length.groupby(runs["line"]).idxmax())]
    halfway = (runs["start"] + runs.groupby("line")["end"].shift()) / 2
    return _joined(runs.assign(start=np.where(halfway.isna(), lines.starts[runs["line"]], halfway)), lines)


def _joined(runs: pd.DataFrame, lines: _Lines) -> pd.DataFrame:
    """Join each run to the one before if nothing changes, and end it where the next begins."""
    runs = runs[(runs[["line", "left", "right"]].diff() != 0).any(axis=1)].reset_index(drop=True)
    following = runs.groupby("line")["start"].shift(-1)
    return runs.assign(end=np.where(following.isna(), lines.ends[runs["line"]], following))
