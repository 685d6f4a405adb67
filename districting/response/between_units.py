"""Where on the roads the drives between units start and end."""

import numpy as np

from districting._arrays import Ints
from districting.response.roads import Roads
from districting.sources.incidents.model import Incidents
from districting.units.locating import totals
from districting.units.model import Units


def road_nodes(roads: Roads, units: Units, incidents: Incidents | None) -> Ints:
    """Each unit's node. A polygon stands at the centre of its calls, since they may all lie at one end."""
    xy = units.xy.copy()
    if incidents is not None and units.kind != "intersections":
        points = incidents.in_metres(units.crs)
        unit = units.locate(points)
        weight, x, y = (totals(unit, incidents.weight * each, units.n) for each in (1, *points.T))
        busy = weight > 0
        xy[busy] = np.column_stack([x, y])[busy] / weight[busy, None]
    return roads.nearest(xy)
