"""One plan among several of different k, cut down to what a comparison needs."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import shapely

from districting._arrays import Geometries
from districting.plans.claim import Claim
from districting.plans.measures import Spread
from districting.plans.report import Report
from districting.plans.scene import Quantity
from districting.response.replay import Response

# Outlines are drawn about this many pixels wide.
THUMBNAIL_PIXELS = 500


@dataclass(frozen=True, eq=False, kw_only=True)
class SweepRow:
    k: int
    link: str
    """The path from the sweep page to the plan's map."""
    measure: Quantity
    """What the workloads are counted in, under its name in plan.json."""
    sigma_m: float
    claim: Claim | None
    workload: Spread
    counted: Spread | None
    holdout: Spread | None
    area_km2: Spread
    street_km: Spread | None
    compactness: float
    outlines: Geometries
    """The districts, simplified, in degrees."""
    response: Response | None
    notes: tuple[str, ...]
    credits: tuple[str, ...]

    @classmethod
    def of(cls, report: Report, *, link: str) -> "SweepRow":
        card = report.scorecard
        west, south, east, north = shapely.total_bounds(card.polygons)
        street_km = [district.street_km for district in card.districts if district.street_km is not None]
        return cls(
            k=len(card.districts),
            link=link,
            measure=report.measure,
            sigma_m=report.sigma_m,
            claim=report.claim,
            workload=card.workload,
            counted=card.counted,
            holdout=card.holdout,
            area_km2=Spread.of(np.array([district.area_km2 for district in card.districts])),
            street_km=Spread.of(street_km) if street_km else None,
            compactness=card.compactness,
            outlines=shapely.coverage_simplify(card.polygons, max(east - west, north - south) / THUMBNAIL_PIXELS),
            response=report.response,
            notes=report.notes,
            credits=report.credits,
        )

    def as_dict(self) -> dict[str, Any]:
        """The figures, ready for JSON."""
        names = ("claim", "workload", "counted", "holdout", "area_km2", "street_km")
        parts = {name: getattr(self, name) for name in names}
        figures = {name: part and asdict(part) for name, part in parts.items()}
        figures |= {"response": self.response.as_dict()} if self.response else {}
        return {"k": self.k, "link": self.link, **figures, "mean_compactness": self.compactness}


def merged_notes(rows: Sequence[SweepRow]) -> tuple[str, ...]:
    """Those that every plan has, and then each plan's own."""
    shared = [note for note in rows[0].notes if all(note in row.notes for row in rows)]
    return (*shared, *(f"k = {row.k}: {note}" for row in rows for note in row.notes if note not in shared))
