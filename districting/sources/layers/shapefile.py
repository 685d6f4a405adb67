"""Read a Shapefile's text rightly, whatever its sidecar files say or lack."""

from pathlib import Path

import geopandas as gpd
import pyogrio
import shapely

from districting.sources.tables.dbase import dbf_encoding, recoded, sidecar_of


def read_shapefile(path: Path, *, name: str, encoding: str | None) -> gpd.GeoDataFrame:
    # Latin-1 hands over each byte as it is, so that a character cut off at a column's width does no harm.
    frame = pyogrio.read_dataframe(path, on_invalid="fix", encoding="ISO-8859-1", fid_as_index=True)
    frame = _with_feature_ids(frame)
    table = sidecar_of(path, ".dbf")
    if table is None:
        frame.attrs["notes"] = (f"{name} has no .dbf beside it, and so no names or other columns.",)
        return frame
    page, is_guess = dbf_encoding(table, encoding)
    accented: list[str] = []

    def decoded(text: object) -> object:
        if not isinstance(text, str) or text.isascii():
            return text
        accented.append(recoded(text, page))
        return accented[-1]

    for column in frame.select_dtypes(["object", "string"]).columns:
        frame[column] = frame[column].map(decoded)
    frame = frame.rename(columns=decoded)
    if is_guess and accented:
        frame.attrs["notes"] = (f"{name} was read as {page}. If {accented[0][:60]!r} looks wrong, give --encoding.",)
    return frame


def _with_feature_ids(stored: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Lines get the FID that a GIS shows, to be joined on. Areas and points do not: a beat 0 would be a poor name."""
    frame = stored.reset_index(drop=True)
    if isinstance(frame, gpd.GeoDataFrame) and (shapely.get_dimensions(frame.geometry.to_numpy()) == 1).any():
        key = "feature_id" if "fid" in frame.columns.str.casefold() else "FID"
        frame[key] = stored.index
        frame.attrs["row_id"] = key
    return frame
