"""Today's districts beside a new plan: the same measures, and what changes hands."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from scipy.sparse import csr_array

from districting._arrays import Floats, Geometries, Ints
from districting.errors import InputError
from districting.plans.measures import Scorecard
from districting.sources.areas import Areas, polygonal
from districting.sources.incidents.model import Incidents
from districting.sources.projection import DEGREES, project
from districting.units.locating import locate
from districting.units.model import Units

# Two layers of one city never agree exactly. Less than this share of an area is put down to digitising.
SLIVER_SHARE = 0.02
NARROWEST_TRANSFER_M = 8.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Transfer:
    """Ground that passes from one of today's districts to a new one of another name."""

    source: str
    target: str
    polygon: shapely.Geometry
    """In degrees."""
    area_km2: float
    workload: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    current: Scorecard
    label: str
    workload_moved: float
    """The share of the workload in today's districts whose district's name changes."""
    area_moved: float
    transfers: tuple[Transfer, ...]

    def as_dict(self) -> dict[str, Any]:
        return {
            "workload_moved": self.workload_moved,
            "area_moved": self.area_moved,
            "transfers": [
                {"from": move.source, "to": move.target, "area_km2": move.area_km2, "workload": move.workload}
                for move in self.transfers
            ],
            "current": self.current.as_dict(),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Current:
    """Today's districts, as far as they lie in the study area."""

    names: tuple[str, ...]
    polygons: Geometries
    """In degrees."""
    shapes: Geometries
    """In metres."""
    shares: csr_array
    """The part of each unit (row) in each district (column), by area."""
    crs: CRS
    notes: tuple[str, ...]
    label: str = "Today"
    """What the pages call them: "Today", or "Before" for the plan that was edited."""
    heirs: tuple[str, ...] = ()
    """What each is called in the new plan, where a person may have renamed them. A new name moves no ground."""

    @classmethod
    def within(cls, units: Units, areas: Areas) -> "Current":
        polygons = areas.polygons.copy()
        shapes = polygonal(project(polygons, DEGREES, units.crs))
        clipped = polygonal(shapely.intersection(shapes, units.area))
        inside = shapely.area(clipped) / shapely.area(shapes)
        kept = (inside > SLIVER_SHARE) | (shapely.area(clipped) > SLIVER_SHARE * units.area.area)
        if not kept.any():
            raise InputError("None of today's districts lies in the study area. Check that they are of the same place.")
        cut = kept & (inside < 1 - SLIVER_SHARE)
        shapes[cut] = clipped[cut]
        polygons[cut] = polygonal(project(clipped[cut], units.crs, DEGREES))
        uncovered = 1 - shapely.union_all(clipped[kept]).area / units.area.area
        return cls(
            names=tuple(name for name, keep in zip(areas.names, kept, strict=True) if keep),
            polygons=polygons[kept],
            shapes=shapes[kept],
            shares=_shares(units.cells, shapes[kept]),
            crs=units.crs,
            notes=_fit_notes(int((~kept).sum()), int(cut.sum()), uncovered),
        )

    def shared_areas(self, shapes: Geometries) -> Floats:
        """The area common to each new district (row) and each of today's (column)."""
        new, old = shapely.STRtree(self.shapes).query(shapes, predicate="intersects")
        shared = np.zeros((len(shapes), len(self.shapes)))
        shared[new, old] = shapely.area(shapely.intersection(shapes[new], self.shapes[old]))
        return shared

    def shared_workload(self, labels: Ints, workload: Floats) -> Floats:
        """The workload common to each new district (row) and each of today's, taken as even over each unit."""
        return (csr_array((workload, (labels, np.arange(len(labels))))) @ self.shares).toarray()

    def shared_incidents(self, polygons: Geometries, incidents: Incidents) -> Floats:
        """The weight of the incidents in each of `polygons` (row), which are in degrees, and each of today's."""
        new, old = (locate(layer, incidents.lonlat) for layer in (polygons, self.polygons))
        shape = (len(polygons), len(self.names))
        both = (new >= 0) & (old >= 0)
        return csr_array((incidents.weight[both], (new[both], old[both])), shape=shape).toarray()


def compare(
    current: Current, before: Scorecard, *, names: Sequence[str], shapes: Geometries, work: Floats
) -> Comparison:
    """Compare new districts, in metres, with the current ones. `work` is the workload common to each pair."""
    area = current.shared_areas(shapes)
    moved = np.array(names, dtype=object)[:, None] != np.array(current.heirs or current.names, dtype=object)
    transfers = []
    for new, old in np.argwhere(moved & (area > 0)):
        parts = shapely.get_parts(polygonal(shapely.intersection(shapes[[new]], current.shapes[old])))
        wide = parts[~shapely.is_empty(shapely.buffer(parts, -NARROWEST_TRANSFER_M / 2, quad_segs=1))]
        if len(wide):
            transfers.append(
                Transfer(
                    source=current.names[old],
                    target=names[new],
                    polygon=project(shapely.multipolygons(wide), current.crs, DEGREES),
                    area_km2=float(area[new, old] / 1e6),
                    workload=float(work[new, old]),
                )
            )
    return Comparison(
        current=before,
        label=current.label,
        workload_moved=float(work[moved].sum() / work.sum()) if work.any() else 0.0,
        area_moved=float(area[moved].sum() / area.sum()),
        transfers=tuple(sorted(transfers, key=lambda move: -move.area_km2)),
    )


def _shares(cells: Geometries, shapes: Geometries) -> csr_array:
    shapely.prepare(shapes)
    district, unit = shapely.STRtree(cells).query(shapes, predicate="intersects")
    share = np.ones(len(unit))
    split = ~shapely.contains_properly(shapes[district], cells[unit]) & (shapely.area(cells[unit]) > 0)
    common = shapely.intersection(cells[unit[split]], shapes[district[split]])
    share[split] = shapely.area(common) / shapely.area(cells[unit[split]])
    # A unit that is mostly covered gives all its workload, once, whatever the gaps and overlaps.
    covered = np.bincount(unit, share, len(cells))[unit]
    share /= np.where(covered > 0.5, covered, 1)
    return csr_array((share, (unit, district)), shape=(len(cells), len(shapes)))


def _fit_notes(left_out: int, cut: int, uncovered: float) -> tuple[str, ...]:
    notes = []
    if left_out:
        notes.append(f"The comparison leaves out {left_out:,} of today's districts as outside the study area.")
    if cut:
        notes.append(
            f"The edge of the study area cuts {cut:,} of today's districts. Only the part inside is measured, "
            "so today's balance may look worse than it is."
        )
    if uncovered > SLIVER_SHARE:
        notes.append(f"{uncovered:.0%} of the study area is in none of today's districts, and does not count as moved.")
    return tuple(notes)
