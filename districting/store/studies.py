"""A study as a GeoPackage: what `build` writes and `solve` reads. docs/formats.md describes the tables."""

import json
import warnings
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError

from districting._formats import FORMAT_VERSION, check_version
from districting._nesting import parse_json
from districting.errors import InputError
from districting.plans.study import IncidentStudy, RowAccount, to_instance
from districting.recipe.model import Recipe
from districting.sources.calls.dispatches import Dispatches
from districting.sources.files import first_bytes
from districting.sources.incidents import Incidents
from districting.sources.paths import gdal_path
from districting.store.geopackage import single_where_possible, write_layers
from districting.units.coverage import pair_keys
from districting.units.model import FURTHER_LAYERS, Units
from districting.units.streets import with_all_columns
from districting.workload.weights import Weights

_ABOUT = "districting"


def is_geopackage(path: Path) -> bool:
    return first_bytes(path, 16) == b"SQLite format 3\0"


def is_stored_study(path: Path) -> bool:
    try:
        return is_geopackage(path) and _ABOUT in _layers(path)
    except DataSourceError:
        return False


def write_study(study: IncidentStudy, path: Path) -> None:
    units = study.units
    weights = study.weights
    incidents = study.incidents
    credits = [*study.recipe.credit, *units.credits, *incidents.credits]
    about = {
        "format_version": FORMAT_VERSION,
        "kind": units.kind,
        "sigma_m": weights.sigma_m,
        "weight_per_incident": weights.per_incident,
        "weighted_by": incidents.weighted_by,
        "columns": {
            name: [None if np.isnan(x) else x for x in values.tolist()] for name, values in study.columns.items()
        },
        "has_days": incidents.has_days,
        "incident_rows": asdict(study.account),
        "notes": [*study.notes, *units.notes, *incidents.notes, *weights.notes],
        "credits": credits,
    }
    columns = {"number": np.arange(units.n), "unit": units.names, "id": units.ids}
    values = {"x": units.xy[:, 0], "y": units.xy[:, 1], "weight": weights.integers, "workload": weights.workload}
    layers = {
        "units": GeoDataFrame({**columns, **values}, geometry=units.cells, crs=units.crs),
        "edges": GeoDataFrame(edge_table(units), geometry=shapely.linestrings(units.xy[units.edges]), crs=units.crs),
        "streets": streets_with_ends(units),
        **units.further_layers,
        "area": GeoDataFrame(geometry=[units.area], crs=units.crs),
        "incidents": _incident_table(incidents),
        _ABOUT: pd.DataFrame({"key": list(about), "value": [json.dumps(value) for value in about.values()]}),
    }
    if incidents.dispatches is not None:
        layers["dispatches"] = incidents.dispatches.to_frame()
    write_layers(path, layers, credits=credits)


def read_study(path: Path, recipe: Recipe) -> IncidentStudy:
    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL's, about a damaged file
            if _ABOUT not in _layers(path):
                raise InputError(
                    f"{path} is not an instance from `districting build`. To solve a plan again, give its "
                    "instance.in. To group a layer of polygons, run `districting plan --units FILE`."
                )
            about = {key: parse_json(value) for key, value in _table(path, _ABOUT)[["key", "value"]].to_numpy()}
            check_version(about.get("format_version"), str(path))
            return _study(path, about, recipe)
    except (DataLayerError, DataSourceError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path} is truncated, damaged or edited ({error}). Build it again.") from error


def _study(path: Path, about: dict[str, Any], recipe: Recipe) -> IncidentStudy:
    table = _table(path, "units").sort_values("number")
    if not np.array_equal(table["number"], np.arange(len(table))):
        raise ValueError("units were added or removed")
    edges = _table(path, "edges").sort_values(["u", "v"])
    pairs = edges[["u", "v"]].to_numpy(np.int64, copy=True)
    streets = _table(path, "streets")
    present = _layers(path)
    units = Units(
        kind=about["kind"],
        crs=table.crs,
        names=tuple(table["unit"]),
        ids=tuple(table["id"]),
        xy=table[["x", "y"]].to_numpy(np.float64, copy=True),
        edges=pairs,
        border_lengths=edges["border_m"].to_numpy(np.float64, copy=True) if "border_m" in edges else None,
        links=pairs[edges["link"].to_numpy(np.bool_)],
        cells=single_where_possible(table.geometry.to_numpy()),
        area=_table(path, "area").geometry.iloc[0],
        streets=with_all_columns(streets.drop(columns=["u", "v"], errors="ignore")),
        **{name: _table(path, name) for name in FURTHER_LAYERS if name in present},
        street_ends=streets[["u", "v"]].to_numpy(np.int64, copy=True) if "u" in streets else None,
        credits=tuple(about["credits"]),
    )
    incidents = _incidents(_table(path, "incidents"), about)
    if "dispatches" in present:
        incidents = replace(incidents, dispatches=Dispatches.from_frame(_table(path, "dispatches")))
    weights = Weights(
        workload=table["workload"].to_numpy(np.float64, copy=True),
        integers=table["weight"].to_numpy(copy=True),
        per_incident=about["weight_per_incident"],
        sigma_m=about["sigma_m"],
        inside=np.ones(len(incidents), dtype=np.bool_),
    )
    return IncidentStudy(
        recipe=recipe,
        instance=to_instance(units, weights),
        account=RowAccount(**about["incident_rows"]),
        notes=tuple(about["notes"]),
        units=units,
        weights=weights,
        columns={name: np.array(values, dtype=np.float64) for name, values in about.get("columns", {}).items()},
        incidents=incidents,
    )


def _layers(path: Path) -> list[str]:
    with gdal_path(path) as file:
        return pyogrio.list_layers(file)[:, 0].tolist()


def _table(path: Path, name: str) -> Any:
    with gdal_path(path) as file:
        return pyogrio.read_dataframe(file, layer=name)


def edge_table(units: Units) -> pd.DataFrame:
    is_link = np.isin(pair_keys(units.edges), pair_keys(units.links))
    lengths = {} if units.border_lengths is None else {"border_m": units.border_lengths}
    return pd.DataFrame({"u": units.edges[:, 0], "v": units.edges[:, 1], "link": is_link, **lengths})


def streets_with_ends(units: Units) -> GeoDataFrame:
    ends = units.street_ends
    return units.streets if ends is None else units.streets.assign(u=ends[:, 0], v=ends[:, 1])


def _incident_table(incidents: Incidents) -> pd.DataFrame:
    """The incidents with only what the report counts: no category, and no other column of the user's file."""
    day = pd.Series(np.datetime_as_string(incidents.time, unit="D")).mask(np.isnat(incidents.time))
    columns = {"lon": incidents.lon, "lat": incidents.lat, "weight": incidents.weight}
    return pd.DataFrame({**columns, "day": day, "minute": incidents.minute})


def _incidents(table: pd.DataFrame, about: dict[str, Any]) -> Incidents:
    lon, lat, weight = (table[column].to_numpy(np.float64, copy=True) for column in ("lon", "lat", "weight"))
    minute = table["minute"].to_numpy(np.int16, copy=True)
    midnight = table["day"].to_numpy(object, na_value="NaT").astype("datetime64[s]")
    return replace(
        Incidents.from_points(lon, lat, weight=weight),
        time=midnight + minute.clip(0).astype("timedelta64[m]"),
        minute=minute,
        has_days=about["has_days"],
        weighted_by=about["weighted_by"],
    )
