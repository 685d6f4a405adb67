"""What the solver is told of the ground, beyond the graph."""

import shapely

from districting.bcp.model.terrain import Outlines, Terrain
from districting.units.border_costs import border_costs
from districting.units.coverage import shared_borders
from districting.units.model import Units


def terrain_of(units: Units, *, guards_shapes: bool) -> Terrain:
    """`guards_shapes` is for a plan with an aim that could spoil them. Short borders alone do not."""
    return Terrain(**vars(border_costs(units)), outlines=_outlines(units) if guards_shapes else None)


def _outlines(units: Units) -> Outlines:
    pairs, lengths = shared_borders(units.cells)
    areas = shapely.area(units.cells)
    return Outlines(centres=units.xy, areas=areas, perimeters=shapely.length(units.cells), pairs=pairs, lengths=lengths)
