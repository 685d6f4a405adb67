"""What a centreline layer's columns say of each street. They are found by heading, and judged by their values."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd

from districting._arrays import Floats, Ints
from districting._words import listing
from districting.sources.layers.read import as_text, attribute_columns, first_column
from districting.sources.streets import classes
from districting.sources.streets.model import UNKNOWN
from districting.sources.streets.tags import KMH_PER_MPH, for_each, limit_kmh

_NAMES = (
    "name full_name fullname full_stree full_street_name streetname street_name st_label stname st_name street_nam "
    "street road_name roadname name1 name_1 nome nombre label"
)
# Best first, and matched against headings without their underscores and spaces.
_IDS = (
    r"(rcl)?nguid|rclunqid",
    r"(st|street|road|rd|cl)?seg(ment)?(id|num|no)|(centerline|centreline|cl|rcl|trans|physical|link)id|cnn|tlid",
    r"osmid|(street|road|linear|unique|facility|feature)id",
    r"id|objectid1?|oid|fid|gid|globalid",
)
_SPEEDS = (
    r".*(speedlim|spdlim|maxspeed|postedspe|speedpost|postspd).*",
    r"(ft)?(speed|spd)?(mph|kph|kmh)?|velocidade?",
)
_ONEWAYS = (r"oneway.*|dirtravel|trafdir|trafficdir.*|traveldir.*|dirof?trav.*",)
_YES = ("yes", "y", "t", "true", "1")
# West, south, east and north of where limits may be in miles: the United States with its islands, and Britain.
_MILES = ((-180, 17, -64, 72), (144, 13, 146, 16), (-8.2, 49, 1.8, 61))


def read_columns(frame: gpd.GeoDataFrame) -> tuple[pd.DataFrame, str]:
    """The columns of `Streets.lines` for each row, and a note that names those of the layer that were used."""
    table = pd.DataFrame(UNKNOWN, index=range(len(frame)))
    table["street_id"] = [str(row + 1) for row in range(len(frame))]
    used = []
    if column := first_column(frame, _NAMES.split()):
        table["name"] = as_text(frame[column])
    if column := first_column(frame, ["tunnel"]):
        table["tunnel"] = _texts(frame, column).str.casefold().isin(_YES)
    headings = [column for column in attribute_columns(frame) if classes.HEADINGS.search(column.strip().casefold())]
    if found := classes.best_classes({column.strip(): _texts(frame, column) for column in headings}):
        table["highway"] = found[1]
        used.append(f"classes from {found[0]}")
    for column in _headed(frame, _SPEEDS):
        kmh, unit = _speeds(frame, column)
        if np.isfinite(kmh).any():
            table["kmh"] = kmh
            used.append(f"speed limits from {column} (read as {unit})")
            break
    for column in _headed(frame, _ONEWAYS):
        if (oneway := _directions(_texts(frame, column).str.casefold())).any():
            table["oneway"] = oneway
            used.append(f"one-way streets from {column}")
            break
    for column in [*_headed(frame, _IDS), *filter(None, [frame.attrs.get("row_id")])]:
        # Several segments may share an id, but a column in which most do, or most are blank, is something else.
        if (ids := _texts(frame, column)).nunique() > len(frame) / 50 and (ids != "").mean() > 0.5:
            table["street_id"] = ids
            used.append(f"ids from {column}")
            break
    return table, f"Took the streets' {listing(used)}." if used else ""


def _texts(frame: gpd.GeoDataFrame, column: str) -> pd.Series:
    """A column as text. A spreadsheet may have saved the code 3 as 3.0."""
    texts = for_each(as_text(frame[column]), lambda text: re.sub(r"^(-?[0-9]+)\.0+$", r"\1", text), object)
    return pd.Series(texts, dtype=object)


def _headed(frame: gpd.GeoDataFrame, patterns: tuple[str, ...]) -> list[str]:
    plain = {column: re.sub(r"[\W_]", "", column.casefold()) for column in attribute_columns(frame)}
    return [column for pattern in patterns for column, bare in plain.items() if bare and re.fullmatch(pattern, bare)]


def _speeds(frame: gpd.GeoDataFrame, column: str) -> tuple[Floats, str]:
    """The limits in km/h, and the unit that they were in."""
    texts = _texts(frame, column).str.casefold()
    heading = column.casefold()
    kmh = for_each(texts, limit_kmh, np.float64)
    marked = texts.str.contains("mph").to_numpy(dtype=np.bool_)
    if heading == "maxspeed" and first_column(frame, ("osmid", "osm_id")):  # always km/h, unless marked
        return kmh, "mph" if marked.any() else "km/h"
    if re.search("kph|km", heading) or texts.str.contains("kph|km").any():
        return kmh, "km/h"
    if "mph" in heading or marked.any() or _look_like_miles(kmh[np.isfinite(kmh)], frame):
        return np.where(marked, kmh, np.where(kmh < 90, kmh * KMH_PER_MPH, np.nan)), "mph"  # 99 stands for unknown
    return kmh, "km/h"


def _look_like_miles(limits: Floats, frame: gpd.GeoDataFrame) -> bool:
    """Whether speed limits are in miles an hour, by where the streets are and by the numbers.

    Canada, Mexico and Ireland share the boxes of `_MILES`. They have many limits of 40 and 50, and few that end in 5.
    """
    lon, lat = frame.geometry.iloc[0].bounds[:2]
    if not len(limits) or not any(west <= lon <= east and south <= lat <= north for west, south, east, north in _MILES):
        return False
    metric = np.mean(limits % 10 == 5) < 0.1 and np.mean(np.isin(limits, (40, 50, 80))) > 1 / 3
    return bool(not metric and np.mean(np.isin(limits, (90, 100, 110, 120))) < 0.005)


def _directions(texts: pd.Series) -> Ints:
    """Codes for from-to and to-from. T and F stand for those too, unless every street has one: then they are truths."""
    along = ["ft", "yes", "y", "true", "1", "forward", "with", "from-to"]
    against = ["tf", "-1", "reverse", "against", "to-from"]
    if texts.isin(["2", "3"]).any():  # numbered codes, which each publisher assigns in its own way
        return np.zeros(len(texts), dtype=np.int64)
    if texts.isin(["t", "f"]).all():
        along.append("t")
    elif texts.isin(["w"]).any() and texts.isin(["a"]).any():  # with, against and two-way
        along = ["w"]
        against = ["a"]
    else:
        along = [*along, "f"]
        against = [*against, "t"]
    return np.asarray(texts.isin(along).to_numpy(dtype=np.int64) - texts.isin(against).to_numpy(dtype=np.int64))
