"""How long it takes to drive within each district, at the roads' own speeds."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from districting._arrays import Geometries, Ints
from districting.response.roads import Roads
from districting.response.sampling import spread_out
from districting.sources.incidents.model import Incidents
from districting.units.locating import members

ORIGINS = 32
LONGEST = 0.99
"""The very longest drive says more about one odd ramp than about the district."""
_MARGIN_M = 600.0
_MOST_CALLS = 2000


class DriveTimes(NamedTuple):
    """The drives from one of a district's incidents to another, or between its junctions if it has under two.

    None where the roads do not reach the district.
    """

    typical_min: float | None = None
    """The mean."""
    longest_min: float | None = None
    """99 in 100 are no longer."""


def district_drives(roads: Roads | None, shapes: Geometries, incidents: Incidents | None) -> list[DriveTimes]:
    """Each district's drive times.

    `shapes` are in the roads' projection. A drive may leave its district where that is quicker.
    """
    if roads is None:
        return [DriveTimes()] * len(shapes)
    xy = np.empty((0, 2)) if incidents is None else incidents.in_metres(roads.crs)
    stops = roads.xy[roads.stops]
    places = [
        xy[calls[:: len(calls) // _MOST_CALLS + 1]] if len(calls) > 1 else stops[junctions]
        for calls, junctions in zip(members(shapes, xy), members(shapes, stops), strict=True)
    ]
    # Of a district's few places, two or three in a park or a field are no sign that its streets are missing.
    return [_drive(roads, roads.nearest(own)) if roads.reaches(own, 0.7) else DriveTimes() for own in places]


def _drive(roads: Roads, calls: Ints) -> DriveTimes:
    nodes, counts = np.unique(calls, return_counts=True)
    origins, repeats = np.unique(calls[spread_out(roads.xy[calls], ORIGINS)], return_counts=True)
    graph, local = _surroundings(roads, nodes)
    minutes = dijkstra(graph, indices=local[np.searchsorted(nodes, origins)])[:, local].ravel()
    trips = np.outer(repeats, counts).ravel()
    longest = np.quantile(minutes, LONGEST, weights=trips, method="inverted_cdf")
    return DriveTimes(float(np.average(minutes, weights=trips)), float(longest))


def _surroundings(roads: Roads, nodes: Ints) -> tuple[csr_array, Ints]:
    """The roads around the nodes, widened until they join them all, and each node's position among them."""
    west, south = roads.xy[nodes].min(axis=0)
    east, north = roads.xy[nodes].max(axis=0)
    x, y = roads.xy.T
    margin = _MARGIN_M
    while True:
        near = np.flatnonzero(
            (x >= west - margin) & (x <= east + margin) & (y >= south - margin) & (y <= north + margin)
        )
        graph = roads.graph[near][:, near]
        local = np.searchsorted(near, nodes)
        if np.ptp(connected_components(graph, connection="strong")[1][local]) == 0:
            return graph, local
        margin *= 3
