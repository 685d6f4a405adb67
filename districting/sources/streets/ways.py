"""OpenStreetMap's ways in flat arrays, since a city has millions of nodes, and the streets that they make."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from districting._arrays import Bools, Floats, Ints
from districting._words import count
from districting.errors import InputError
from districting.sources.projection import DEGREES
from districting.sources.streets.model import OSM_CREDIT, OSM_WAY, Streets
from districting.sources.streets.segments import segments_of_paths, stretches
from districting.sources.streets.tags import WayFilter, landmark_kinds, street_columns


@dataclass(frozen=True, eq=False)
class Ways:
    tags: pd.DataFrame
    """A row a way: its `id` as text, and the tags of `WayFilter.keys`."""
    way: Ints
    """For each node of each way in turn, the row of that way."""
    node_ids: Ints
    lonlat: Floats
    """NaN for a node that the data leaves out."""

    @classmethod
    def joined(cls, batches: Sequence["Ways"]) -> "Ways":
        firsts = np.cumsum([0, *(len(batch.tags) for batch in batches)])
        return cls(
            pd.concat([batch.tags for batch in batches], ignore_index=True),
            np.concatenate([batch.way + first for batch, first in zip(batches, firsts, strict=False)]),
            np.concatenate([batch.node_ids for batch in batches]),
            np.concatenate([batch.lonlat for batch in batches]),
        )

    def subset(self, kept: Bools) -> "Ways":
        nodes = kept[self.way]
        way = (np.cumsum(kept) - 1)[self.way[nodes]]
        return Ways(self.tags[kept].reset_index(drop=True), way, self.node_ids[nodes], self.lonlat[nodes])

    @property
    def placed(self) -> Bools:
        return np.asarray((np.abs(self.lonlat) <= (180, 90)).all(axis=1))

    def lines(self, **columns: object) -> gpd.GeoDataFrame:
        """Each way as it was drawn, with these columns. One that lacks nodes gives a row for each run that is there."""
        placed = self.placed
        run = np.cumsum((np.diff(self.way, prepend=-1) != 0) | ~placed)[placed]
        long = np.bincount(run)[run] > 1
        _, first, line = np.unique(run[long], return_index=True, return_inverse=True)
        geometry = shapely.linestrings(self.lonlat[placed][long], indices=line) if len(line) else []
        table = pd.DataFrame(columns).iloc[self.way[placed][long][first]].reset_index(drop=True)
        return gpd.GeoDataFrame(table, geometry=geometry, crs=DEGREES)


def streets_of(ways: Ways, way_filter: WayFilter, source: str, *, where: str = "") -> Streets:
    """The network that the ways make. `where` says which ways were looked at, should there be no street among them."""
    marks = ways.subset(landmark_kinds(ways.tags) != "")
    ways = ways.subset(way_filter.accepts(ways.tags))
    tags = street_columns(ways.tags).assign(street_id=ways.tags["id"])
    placed = ways.placed
    ids, first, which = np.unique(ways.node_ids[placed], return_index=True, return_inverse=True)
    nodes = np.full(len(placed), -1)
    nodes[placed] = which
    segments = segments_of_paths(ways.lonlat[placed][first], nodes, ways.way, tags["oneway"].to_numpy())
    if len(nodes) and not len(segments.ends):
        raise InputError(f"{source} has ways but not their nodes.")
    if not len(nodes):
        kind = way_filter.network_type
        raise InputError(f"{source} has no streets of type {kind}{where}. Check the area and --network-type.")
    junctions, lines = stretches(segments, tags, np.empty(0, dtype=np.int64))
    clipped = len(np.unique(ways.way[~placed]))
    note = f"The street data stops part of the way along {count(clipped, 'street')}; the parts that it has are used."
    centrelines = ways.lines(street_id=tags["street_id"], name=tags["name"], id_source=OSM_WAY)
    return Streets(
        junction_ids=tuple(map(str, ids[junctions].tolist())),
        lonlat=segments.xy[junctions],
        lines=lines,
        centrelines=centrelines,
        landmarks=marks.lines(name=marks.tags["name"], kind=landmark_kinds(marks.tags)),
        notes=(note,) if clipped else (),
        credits=(OSM_CREDIT,),
    )
