"""The three tables of an export, read from a plan folder alone."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pyogrio
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from districting._words import count
from districting.errors import InputError
from districting.plans.report import DEFAULT_TITLE
from districting.recipe.values import UNIT_KINDS
from districting.sources.paths import gdal_path
from districting.store.exports.sides import FRONTAGE_M, KERB_M, street_sides
from districting.store.exports.street_ids import checked_ids
from districting.store.folder import sha256
from districting.store.index import read_plan_index


@dataclass(frozen=True, kw_only=True)
class PlanTables:
    title: str
    districts: GeoDataFrame
    units: GeoDataFrame
    streets: GeoDataFrame | None
    credits: tuple[str, ...]
    notes: tuple[str, ...]
    id_source: str = ""

    @property
    def layers(self) -> dict[str, GeoDataFrame]:
        streets = {} if self.streets is None else {"streets": self.streets}
        return {"districts": self.districts, **streets, "units": self.units}

    def to_crs(self, crs: CRS) -> "PlanTables":
        layers: dict[str, Any] = {name: table.to_crs(crs) for name, table in self.layers.items()}
        return replace(self, **layers)

    def describe(self) -> list[str]:
        """Lines for whoever is handed the files."""
        lines = [
            f"{self.title}: {count(len(self.districts), 'district')} of {count(len(self.units), 'unit')}.",
            f"Coordinate system: {self.districts.crs.name}.",
        ]
        if self.streets is not None:
            lines.append(
                "Streets: left_beat and right_beat are as seen from the start of each line. A street is cut where "
                "they change, and main is 1 on its longest part."
            )
        if self.streets is not None and self.id_source:
            lines.append(f"street_id is {self.id_source} in the streets that the plan was made from.")
        return [*lines, *self.notes, *(f"Credit: {credit}" for credit in self.credits)]


def read_tables(folder: Path) -> PlanTables:
    folder = folder.parent if folder.name in ("plan.json", "plan.gpkg") else folder
    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL's, about a damaged file
            return _tables(folder, read_plan_index(folder))
    except (DataLayerError, DataSourceError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"The plan in {folder} is damaged ({error}). Copy it or make it again.") from error
    except OSError as error:
        raise InputError(f"{error.filename or folder} cannot be read: {error.strerror or error}.") from error


def _tables(folder: Path, index: dict[str, Any]) -> PlanTables:
    notes = []
    settings = index["settings"]
    if sha256(folder / "plan.gpkg") != index["files"]["plan.gpkg"]:
        notes.append("plan.gpkg has changed since the plan was made. It is exported as it is, with the old figures.")
    with gdal_path(folder / "plan.gpkg") as file:
        names = pyogrio.list_layers(file)[:, 0]
        districts, units, lines = (
            pyogrio.read_dataframe(file, layer=layer)
            for layer in ("districts", "units", "centrelines" if "centrelines" in names else "streets")
        )
    streets = None
    id_source = ""
    # A plan from an .in file draws the graph's edges in place of streets.
    if lines.empty or str(settings.get("instance", "")).lower().endswith(".in"):
        notes.append("The plan was made without --streets, so the export has none.")
    else:
        # A recipe that solves an instance does not tell the kind of its units, and the first release has only that.
        is_on_streets = (index.get("unit_kind") or settings.get("units", "blocks")) in UNIT_KINDS
        ids = checked_ids(lines, notes=index["notes"], credits=index["credits"])
        id_source = ids.source
        streets, outside = street_sides(ids.lines, districts, offset_m=KERB_M if is_on_streets else FRONTAGE_M)
        notes += [*ids.notes, *_street_notes(streets, outside)]
    return PlanTables(
        title=str(settings.get("title") or DEFAULT_TITLE),
        districts=_narrowed(districts),
        units=units[["unit", "id", "district", "geometry"]],
        streets=None if streets is None or streets.empty else streets,
        credits=tuple(index["credits"]),
        notes=tuple(notes),
        id_source=id_source,
    )


def _narrowed(layer: GeoDataFrame) -> GeoDataFrame:
    """The layer with narrower whole numbers. KML and older releases of ArcGIS have no 64-bit integers."""
    wide = layer.select_dtypes("int64")
    return layer.astype({field: "int32" if (wide[field].abs() < 2**31).all() else "float64" for field in wide})


def _street_notes(streets: GeoDataFrame, outside: int) -> list[str]:
    notes = []
    if cut := int((streets["main"] == 0).sum()):
        notes.append(
            f"Streets are cut where their beats change, which adds {count(cut, 'row')}. "
            "For one row a street, keep those with main = 1."
        )
    if outside:
        notes.append(f"Left out: {count(outside, 'street')} with no district on either side.")
    return notes
