from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import shapely

from districting.response.between_units import road_nodes
from districting.response.roads import Roads


def test_an_area_stands_at_its_incidents_and_an_empty_one_at_its_own_point():
    street = gpd.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (6000, 0)])], crs=32616)
    roads = Roads.of(street, street.crs)
    units = SimpleNamespace(
        kind="areas",
        n=2,
        xy=np.array([[1500.0, 0], [4500, 0]]),
        crs=street.crs,
        locate=lambda xy: np.where(xy[:, 0] < 3000, 0, -1),
    )
    points = np.array([[0.0, 0], [1200, 0], [9000, 0]])
    incidents = SimpleNamespace(in_metres=lambda crs: points, weight=np.array([3.0, 1, 5]))
    assert roads.xy[road_nodes(roads, units, incidents), 0].tolist() == [300, 4500]
    assert roads.xy[road_nodes(roads, units, None), 0].tolist() == [1500, 4500]
