"""GraphML as OSMnx saves it. It is read as a stream: NetworkX would need gigabytes for a large city."""

from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from districting._arrays import Floats, Geometries, Ints
from districting.errors import InputError
from districting.sources.layers.read import source_crs
from districting.sources.projection import DEGREES, project, project_xy
from districting.sources.streets.model import OSM_CREDIT, OSM_WAY, Streets
from districting.sources.streets.segments import shared_direction
from districting.sources.streets.tags import for_each, one_value, street_columns

_AXES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))
_TAGS = ("highway", "junction", "maxspeed", "name", "oneway", "osmid", "ref", "tunnel")
_WANTED = {"crs", "from", "geometry", *_TAGS, *(axis for axes in _AXES for axis in axes)}


def read_graphml(file: Path, source: str, *, crs: str | None) -> Streets:
    tables = _parse(file, source)
    nodes = pd.DataFrame(tables["node"])
    edges = pd.DataFrame(tables["edge"], columns=["source", "target", *sorted(_WANTED)])
    if nodes.empty or edges.empty:
        raise InputError(f"{source} has no streets: its graph has {len(nodes)} nodes and {len(edges)} edges.")
    if "id" not in nodes or nodes["id"].isna().any() or not nodes["id"].is_unique:
        raise InputError(f"{source} does not give each node an id of its own.")
    nodes = nodes.iloc[np.lexsort((nodes["id"].to_numpy(dtype=str), nodes["id"].str.len()))]
    xy = _positions(nodes, source)
    ends = np.column_stack([pd.Index(nodes["id"]).get_indexer(edges[end]) for end in ("source", "target")])
    if (ends < 0).any():
        raise InputError(f"{source} has edges to nodes that it does not list. Save it again.")
    # An undirected graph keeps each edge's direction in "from".
    tails = edges["from"].where(edges["from"].notna(), edges["source"])
    drawn_backward = pd.Index(nodes["id"]).get_indexer(tails) > ends.min(axis=1)
    ends.sort(axis=1)
    system = source_crs(tables["graph"][-1].get("crs"), crs, xy, source)
    geometry = _geometries(edges["geometry"], xy, ends)
    tags = pd.DataFrame(
        {key: for_each(edges[key].astype(object).fillna(""), one_value, object) for key in _TAGS}, dtype=object
    )
    table = street_columns(tags).assign(street_id=tags["osmid"], u=ends[:, 0], v=ends[:, 1])
    # A two-way street is saved once in each direction.
    copy_of = table.groupby([*ends.T, shapely.to_wkb(shapely.normalize(geometry))], sort=False).ngroup().to_numpy()
    oneway = tags["oneway"].str.casefold().isin(["true", "yes", "1"]).to_numpy() * np.where(drawn_backward, -1, 1)
    table["oneway"] = shared_direction(oneway, copy_of)[copy_of]
    geometry = project(geometry, system, DEGREES)
    as_drawn = np.where(drawn_backward, shapely.reverse(geometry), geometry)
    once = np.unique(copy_of, return_index=True)[1]
    lines = gpd.GeoDataFrame(table, geometry=geometry, crs=DEGREES).iloc[once]
    centrelines = gpd.GeoDataFrame(table[["street_id", "name"]], geometry=as_drawn, crs=DEGREES).iloc[once]
    lonlat = project_xy(xy, system, DEGREES)
    if not np.isfinite(lonlat).all():
        raise InputError(f"The coordinates of {source} do not fit its coordinate system, {system.name}.")
    return Streets(
        junction_ids=tuple(nodes["id"]),
        lonlat=lonlat,
        lines=lines.sort_values(["u", "v"], kind="stable", ignore_index=True),
        centrelines=centrelines.reset_index(drop=True).assign(id_source=OSM_WAY),
        credits=(OSM_CREDIT,) if edges[["osmid", "highway"]].notna().any(axis=None) else (),
    )


def _parse(file: Path, source: str) -> dict[str, list[dict[str, str]]]:
    """A row of attributes for each node, edge and graph."""
    names: dict[str | None, str] = {}
    tables: dict[str, list[dict[str, str]]] = defaultdict(list)
    try:
        with file.open("rb") as stream:
            for _, element in ElementTree.iterparse(stream):
                tag = element.tag.rpartition("}")[2]
                if tag == "key" and (name := element.get("attr.name", "").lower()) in _WANTED:
                    names[element.get("id")] = name
                elif tag in ("node", "edge", "graph"):
                    row = {names[data.get("key")]: data.text or "" for data in element if data.get("key") in names}
                    tables[tag].append(row | element.attrib)
                    element.clear()
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{source} is truncated or damaged ({error}). Download or copy it again.") from error
    return tables


def _positions(nodes: pd.DataFrame, source: str) -> Floats:
    for axes in _AXES:
        xy = nodes.reindex(columns=axes).apply(pd.to_numeric, errors="coerce").to_numpy(dtype=np.float64)
        if np.isfinite(xy).all():
            return xy
    raise InputError(f"{source} does not give every node a position. Each needs numbers named x and y.")


def _geometries(wkt: pd.Series, xy: Floats, ends: Ints) -> Geometries:
    """Each edge's line from its first end to its second: as saved, or else straight."""
    lines = shapely.force_2d(shapely.from_wkt(wkt.astype(object).fillna("").to_numpy(), on_invalid="ignore"))
    straight = (shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING) | shapely.is_empty(lines)
    lines[straight] = shapely.linestrings(xy[ends[straight]])
    start = shapely.get_coordinates(shapely.get_point(lines, 0))
    to_first, to_second = (np.hypot(*(start - xy[end]).T) for end in ends.T)
    return np.where(to_second < to_first, shapely.reverse(lines), lines)
