"""Units for a bare instance whose vertices have longitudes and latitudes."""

import numpy as np
import shapely

from districting.bcp.model.instance import Instance
from districting.errors import InputError
from districting.sources.projection import DEGREES, bounds_of, project_xy
from districting.units.cells import junction_cells
from districting.units.intersections import MARGIN_M
from districting.units.model import Units
from districting.units.outline import outline
from districting.units.streets import street_table
from districting.units.study_area import metric_crs


def point_units(instance: Instance) -> Units:
    """The instance's own vertices and edges, in their order. Straight edges stand in for the streets."""
    if instance.xy is None or not instance.is_geographic:
        raise InputError("The instance has no longitudes and latitudes, so it cannot be put on a map.")
    crs = metric_crs(bounds_of(shapely.points(instance.xy)))
    xy = project_xy(instance.xy, DEGREES, crs)
    lines = shapely.linestrings(xy[instance.edges])
    alone = np.setdiff1d(np.arange(instance.n), instance.edges)
    area = outline(np.append(lines, shapely.linestrings(np.stack([xy[alone], xy[alone] + 1], axis=1))), MARGIN_M)
    # A straight edge need not follow its street, so the cells do not bend to it.
    drawn_cells, drawn, area = junction_cells(xy, area, lines[:0], instance.edges[:0])
    cells = np.full(instance.n, shapely.Polygon(), dtype=object)
    cells[drawn] = drawn_cells
    return Units(
        kind="intersections",
        crs=crs,
        names=instance.names,
        ids=instance.names,
        xy=xy,
        edges=instance.edges,
        border_lengths=instance.border_lengths,
        links=np.empty((0, 2), dtype=np.int64),
        cells=cells,
        area=area,
        streets=street_table(lines, crs),
    )
