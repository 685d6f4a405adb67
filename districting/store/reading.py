"""Read a plan folder back. Its own files are the truth for the units, the edges and the weights."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError
from scipy.spatial import KDTree

from districting._arrays import Floats, Geometries, Ints
from districting._words import count
from districting.bcp.instances.in_format import read_instance
from districting.bcp.model.instance import Instance
from districting.errors import InputError
from districting.plans.study import PlaceStudy, RowAccount
from districting.recipe.model import Recipe
from districting.recipe.setting import flag
from districting.recipe.values import UNIT_KINDS
from districting.rules.fixed import fix_units
from districting.sources.assignments import read_assignment
from districting.sources.paths import gdal_path
from districting.sources.projection import DEGREES, bounds_of, local_crs, project_xy
from districting.sources.tables.names import unguarded
from districting.store.geopackage import single_where_possible
from districting.store.index import colours_in, read_plan_index
from districting.store.spreadsheets import inert
from districting.units.coverage import pair_keys, shared_borders, union
from districting.units.following import line_ends
from districting.units.model import FURTHER_LAYERS, UnitKind, Units
from districting.units.streets import with_all_columns
from districting.workload.weights import Weights

ALSO_PREFIX = "also_"
"""Of the columns of `units` that hold the further measures."""
# instance.in has positions to about a centimetre.
_SAME_PLACE_M = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredPlan:
    path: Path
    study: PlaceStudy
    """With the folder's recipe, but without the incidents and the rules' layers, which the folder does not hold."""
    labels: Ints
    names: tuple[str, ...]
    colours: tuple[str, ...]
    """Of each label, if the editor saved the plan."""


def read_plan(folder: Path) -> StoredPlan:
    by_name = colours_in(read_plan_index(folder))
    study = read_plan_study(folder, Recipe.load(folder / "recipe.toml"))
    units = study.units
    table = read_assignment(folder / "assignment.csv")
    fixed = fix_units(table, units.names, units.ids, edges=units.edges, known=district_names(folder))
    if unplaced := int((fixed.labels < 0).sum()):
        raise InputError(f"{folder / 'assignment.csv'} gives no district for {count(unplaced, 'unit')}. Restore it.")
    names = fixed.districts
    colours = tuple(by_name[name] for name in names) if by_name.keys() >= set(names) else ()
    return StoredPlan(path=folder, study=study, labels=fixed.labels, names=names, colours=colours)


def district_names(folder: Path) -> tuple[str, ...]:
    """The names of a plan folder's districts as its assignment.csv is read, or none if it is no plan folder."""
    try:
        names = [str(row["district"]) for row in read_plan_index(folder)["districts"]]
    except (InputError, LookupError, TypeError):
        return ()
    return tuple(unguarded(name.strip()) for name in inert(names))


def read_plan_study(folder: Path, recipe: Recipe) -> PlaceStudy:
    index = read_plan_index(folder)
    for name in recipe.given(("barriers", "within")):
        if name not in index["settings"]:
            raise InputError(f"{flag(name)} cannot be added to a plan's own units. Plan again from the streets.")
    instance = read_instance(folder / "instance.in")
    try:
        with warnings.catch_warnings(action="ignore"), gdal_path(folder / "plan.gpkg") as file:  # GDAL warns of damage
            layers = _layers(file)
        table = layers["units"].set_index("unit").loc[list(instance.names)]
        if len(table) != len(layers["units"]) or table.geometry.isna().any():
            raise ValueError("its units are not those of instance.in")
        units = _units(instance, table, layers, index)
        weights = replace(
            Weights.given(instance.weights),
            workload=table["workload"].to_numpy(np.float64, copy=True),
            per_incident=index.get("weight_per_incident") or 1.0,
            sigma_m=index.get("sigma_m", index["settings"].get("sigma")) or 0.0,
        )
        account = RowAccount(**index["incident_rows"]) if index["incident_rows"] else None
    except (DataLayerError, DataSourceError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"{folder / 'plan.gpkg'} is damaged, edited or from another plan ({str(error)[:200]}). "
            "Restore it, or run the plan's recipe again."
        ) from error
    return PlaceStudy(
        recipe=recipe,
        instance=replace(instance, border_lengths=units.border_lengths),
        account=account,
        units=units,
        weights=weights,
        columns={
            column.removeprefix(ALSO_PREFIX): table[column].to_numpy(np.float64, copy=True)
            for column in table
            if column.startswith(ALSO_PREFIX)
        },
        bare_quantity=index.get("measure", "weight"),
        is_from_a_plan=True,
    )


def _layers(path: Path) -> dict[str, GeoDataFrame]:
    """The layers of a plan.gpkg, in local metres."""
    names = {"units", "streets", "edges", *FURTHER_LAYERS}.intersection(pyogrio.list_layers(path)[:, 0])
    layers = {name: pyogrio.read_dataframe(path, layer=name) for name in names}
    crs = local_crs(bounds_of(layers["units"].to_crs(DEGREES).geometry.to_numpy()))
    return {name: layer.to_crs(crs) if isinstance(layer, GeoDataFrame) else layer for name, layer in layers.items()}


def _units(instance: Instance, table: GeoDataFrame, layers: dict[str, GeoDataFrame], index: dict[str, Any]) -> Units:
    if instance.xy is None:
        raise ValueError("instance.in has no positions")
    xy = project_xy(instance.xy, DEGREES, table.crs)
    cells = single_where_possible(table.geometry.to_numpy())
    streets = with_all_columns(layers["streets"])
    ends = _units_at_ends(streets.geometry.to_numpy(), xy)
    kind = index.get("unit_kind") or _kind(index["settings"], instance, ends)
    edges = instance.edges
    lengths = None
    if kind == "intersections":
        is_link = ~np.isin(pair_keys(edges), pair_keys(ends))
    else:
        lengths = _values_of(edges, *shared_borders(cells))
        is_link = lengths == 0
    if "edges" in layers:
        stored = layers["edges"]
        pairs = stored[["u", "v"]].to_numpy(np.int64)
        is_link = _values_of(edges, pairs, stored["link"].to_numpy(np.float64)) > 0
        lengths = _values_of(edges, pairs, stored["border_m"].to_numpy(np.float64)) if "border_m" in stored else None
    return Units(
        kind=kind,
        crs=table.crs,
        names=instance.names,
        ids=tuple(table["id"]),
        xy=xy,
        edges=edges,
        border_lengths=lengths,
        links=edges[is_link],
        cells=cells,
        area=union(cells[~shapely.is_empty(cells)]),
        streets=streets.drop(columns=["u", "v"], errors="ignore"),
        street_ends=ends if kind == "intersections" else None,
        credits=tuple(index["credits"]),
        **{name: layers[name] for name in FURTHER_LAYERS if name in layers},
    )


def _kind(settings: dict[str, Any], instance: Instance, street_ends: Ints) -> UnitKind:
    """The kind of units of a plan from the first release, which did not write it down."""
    if "instance" not in settings:
        return settings["units"] if settings["units"] in UNIT_KINDS else "areas"
    if len(np.unique(street_ends)) > instance.n / 2 + 1:
        return "intersections"
    return "blocks" if instance.names == tuple(f"b{number + 1}" for number in range(instance.n)) else "areas"


def _units_at_ends(lines: Geometries, xy: Floats) -> Ints:
    """The unit at each end of each line, or -1."""
    drawn, tips = line_ends(lines)
    distance, unit = KDTree(xy).query(tips)
    ends = np.full((len(lines), 2), -1)
    ends[drawn] = np.where(distance < _SAME_PLACE_M, unit, -1)
    return ends


def _values_of(edges: Ints, pairs: Ints, values: Floats) -> Floats:
    """For each edge, the value of the same pair, or 0."""
    _, edge, pair = np.intersect1d(pair_keys(edges), pair_keys(pairs), return_indices=True)
    found = np.zeros(len(edges))
    found[edge] = values[pair]
    return found
