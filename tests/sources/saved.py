"""One made-up set of incidents, and the ways in which it may be saved."""

import bz2
import gzip
import json
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd

BOUNDS = (-87.66, 41.86, -87.60, 41.90)
KINDS = ["Theft", "Assault, simple", "Lesão corporal"]


def made_up(rows=60):
    random = np.random.default_rng(5)
    frame = pd.DataFrame(
        {
            "id": np.arange(44_001, 44_001 + rows),
            "date": pd.Timestamp("2023-01-01") + pd.to_timedelta(random.integers(365 * 1440, size=rows), "min"),
            "type": random.choice(KINDS, rows),
            "minutes": random.integers(1, 5000, rows) / 2,
            "latitude": random.uniform(41.87, 41.89, rows).round(6),
            "longitude": random.uniform(-87.65, -87.61, rows).round(6),
        }
    )
    frame.loc[0, "date"] = pd.Timestamp("2023-03-25 00:00")
    frame.loc[1, "date"] = pd.Timestamp("2023-04-02 12:05")
    return frame


def csv(frame, **options):
    return frame.to_csv(index=False, lineterminator="\n", **options)


def layer(frame, crs=4326):
    points = gpd.points_from_xy(frame.longitude, frame.latitude, crs=4326)
    return gpd.GeoDataFrame(frame.drop(columns=["latitude", "longitude"]), geometry=points).to_crs(crs)


def records(frame):
    return frame.astype(str).to_dict("records")


def with_place(frame, template, name="Location"):
    cells = [template.format(lat=lat, lon=lon) for lat, lon in zip(frame.latitude, frame.longitude, strict=True)]
    return csv(frame.drop(columns=["latitude", "longitude"]).assign(**{name: cells}))


def with_times(frame, **formats):
    return csv(frame.drop(columns="date").assign(**{name: frame.date.dt.strftime(f) for name, f in formats.items()}))


def with_dates(frame, values):
    return csv(frame.assign(date=values))


def renamed(frame, names):
    return csv(frame.set_axis(names.split(","), axis=1))


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def zipped_shapefile(frame, path):
    folder = path.parent / "parts"
    folder.mkdir()
    layer(frame.astype({"date": str}), 3435).to_file(folder / "crimes.shp")
    zipped(path, {f"export/{part.name}": part.read_bytes() for part in folder.iterdir()})


def workbook(frame, path):
    with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as writer:
        pd.DataFrame({"About": ["Made-up incidents"]}).to_excel(writer, sheet_name="Notes", index=False)
        frame[:25].to_excel(writer, sheet_name="First half", index=False, startrow=2)
        frame[25:].to_excel(writer, sheet_name="Second half", index=False)


def geopackage(frame, path):
    layer(frame, 32616).to_file(path.with_suffix(".gpkg"))
    path.with_suffix(".gpkg").rename(path)


def socrata_export(frame):
    names = ["id", "date", "type", "minutes", "Block Location"]
    rows = [[*list(row.values())[:4], ["{}", row["latitude"], row["longitude"], None, False]] for row in records(frame)]
    return json.dumps({"meta": {"view": {"columns": [{"name": name} for name in names]}}, "data": rows})


def socrata_points(frame):
    rows = records(frame)
    for row in rows:
        row["the_geom"] = {"type": "Point", "coordinates": [float(row.pop("longitude")), float(row.pop("latitude"))]}
    return json.dumps(rows)


def esri_json(frame):
    features = [
        {
            "attributes": {"date": row.date.value // 10**6, "type": row.type, "minutes": row.minutes},
            "geometry": {"x": row.geometry.x, "y": row.geometry.y},
        }
        for row in layer(frame, 3857).itertuples()
    ]
    return json.dumps({"spatialReference": {"wkid": 102100, "latestWkid": 3857}, "features": features})


def degrees_and_minutes(value, letters):
    whole, rest = divmod(abs(value) * 3600, 3600)
    return f"{whole:.0f}°{rest // 60:.0f}'{rest % 60:.4f}\"{letters[value < 0]}"


# Each gives text or bytes.
CONTENTS = {
    "plain": csv,
    "tabs": lambda f: csv(f, sep="\t"),
    "pipes": lambda f: csv(f, sep="|"),
    "semicolons and decimal commas": lambda f: csv(f, sep=";", decimal=","),
    "quoted decimal commas": lambda f: csv(f, decimal=","),
    "thousands commas": lambda f: csv(f.assign(minutes=f.minutes.map("{:,g}".format))),
    "all quoted": lambda f: csv(f, quoting=1),
    "spaces after commas": lambda f: csv(f, sep="|", quoting=2).replace("|", ", "),
    "byte-order mark": lambda f: csv(f).encode("utf-8-sig"),
    "utf-16": lambda f: csv(f).encode("utf-16"),
    "utf-16 unmarked": lambda f: csv(f, sep="\t", decimal=",").encode("utf-16-le"),
    "utf-16 big-endian": lambda f: csv(f).encode("utf-16-be"),
    "windows code page": lambda f: csv(f).encode("cp1252"),
    "dos code page": lambda f: csv(f.replace("Theft", "Theft ").assign(street="Praça Sé")).encode("cp850"),
    "one stray byte": lambda f: csv(f).encode().replace("ã".encode(), b"\xe3", 1),
    "crlf": lambda f: csv(f).replace("\n", "\r\n"),
    "cr": lambda f: csv(f).replace("\n", "\r"),
    "no last line end": lambda f: csv(f).rstrip(),
    "titles": lambda f: "Incidents, 2023\nExported;today\n,,,,,\n\n" + csv(f),
    "separator line": lambda f: "sep=;\n" + csv(f, sep=";"),
    "empty rows": lambda f: csv(f).replace("\n44010", "\n\n  \n44010") + ",,,,,\n",
    "rows of bare separators": lambda f: csv(f) + ",,,,,\n" * 3,
    "separator after each row": lambda f: csv(f).replace("\n", ",\n").replace(",\n", "\n", 1),
    "short rows": lambda f: csv(f.assign(remark="")).replace(",\n", "\n", 30),
    "stray quotes": lambda f: csv(f.assign(remark=["x", "@open", "y"] * 20), sep="\t").replace("@", '"'),
    "upper case": lambda f: csv(f.rename(columns=str.upper)),
    "reversed columns": lambda f: csv(f[f.columns[::-1]]),
    "x and y": lambda f: renamed(f, "id,date,type,minutes,POINT_Y,POINT_X"),
    "portuguese": lambda f: renamed(f, "num,DATA_FATO,Natureza,minutes,Latitude,Longitude"),
    "german": lambda f: renamed(f, "Nr,Tatzeit,Delikt,minutes,Breitengrad,Längengrad"),
    "russian": lambda f: renamed(f, "номер,Дата,Вид,minutes,Широта,Долгота"),
    "names that say nothing": lambda f: renamed(f, "a,b,c,minutes,e,f"),
    "decoys": lambda f: csv(
        pd.concat([pd.DataFrame({"station_lat": 41.8 + f.id / 1e7, "station_lon": -87.7 - f.id / 1e7}), f], axis=1)
        .assign(location_type="Street", report_date=f.date + pd.Timedelta(days=3), date_of_birth="1980-01-02")
        .sort_index(axis=1, ascending=False)
    ),
    "(lat, lon)": lambda f: with_place(f, "({lat}, {lon})"),
    "lon,lat": lambda f: with_place(f, "{lon},{lat}"),
    "address and point": lambda f: with_place(f, "1 MAIN ST\nChicago, IL\n({lat}, {lon})"),
    "wkt": lambda f: with_place(f, "POINT ({lon} {lat})"),
    "geojson cell": lambda f: with_place(f, '{{"type": "Point", "coordinates": [{lon}, {lat}]}}'),
    "dictionary cell": lambda f: with_place(f, "{{'latitude': '{lat}', 'longitude': '{lon}'}}"),
    "degrees and minutes": lambda f: csv(
        f.assign(
            latitude=[degrees_and_minutes(value, "NS") for value in f.latitude],
            longitude=[degrees_and_minutes(value, "EW") for value in f.longitude],
        )
    ),
    "month first": lambda f: with_times(f, date="%m/%d/%Y %I:%M:%S %p"),
    "day first": lambda f: with_times(f, date="%d.%m.%Y %H:%M"),
    "short year": lambda f: with_times(f, date="%d/%m/%y %H:%M"),
    "month names": lambda f: with_times(f, date="%a, %d %b %Y %H:%M"),
    "oracle dates": lambda f: with_times(f, date="%d-%b-%y", time="%Hh%M"),
    "fractions of seconds": lambda f: with_times(f, date="%Y-%m-%dT%H:%M:%S.000-05:00"),
    "packed digits": lambda f: with_times(f, date="%Y%m%d%H%M"),
    "date and time": lambda f: with_times(f, date="%m/%d/%Y 12:00:00 AM", time="%H:%M"),
    "military time": lambda f: with_times(f, date="%Y%m%d", time="%H%M").replace(",0", ","),
    "times with thousands separators": lambda f: csv(
        f.assign(date=f.date.dt.date, time=(f.date.dt.hour * 100 + f.date.dt.minute).map("{:,}".format))
    ),
    "a.m. column": lambda f: with_times(f, day="%Y/%m/%d", at="%I:%M", half="%p"),
    "five columns": lambda f: with_times(f, YEAR="%Y", MONTH="%B", DAY="%d", HOUR="%H", MINUTE="%M"),
    "spreadsheet serials": lambda f: with_dates(f, (f.date - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)),
    "json": lambda f: json.dumps(records(f)),
    "json in utf-16": lambda f: json.dumps(records(f), ensure_ascii=False).encode("utf-16"),
    "json lines": lambda f: f.to_json(orient="records", lines=True, date_format="iso"),
    "json by columns": lambda f: f.to_json(date_format="iso"),
    "json in a wrapper": lambda f: json.dumps({"result": {"fields": [{"id": "id"}], "records": records(f)}}),
    "socrata points": socrata_points,
    "socrata export": socrata_export,
    "esri json": esri_json,
    "geojson": lambda f: layer(f.astype({"date": str})).to_json(),
    "projected geojson": lambda f: layer(f.astype({"date": str}), 3435).to_json(),
    "parquet": lambda f: f.astype({"type": "category"}).to_parquet(),
    "parquet with a time zone": lambda f: f.assign(date=f.date.dt.tz_localize("Etc/GMT+6")).to_parquet(),
    "gzip": lambda f: gzip.compress(csv(f).encode()),
    "bzip2 parquet": lambda f: bz2.compress(f.to_parquet()),
}
# Each writes to a path.
WRITERS = {
    "excel": workbook,
    "geoparquet": lambda f, path: layer(f, 3435).to_parquet(path),
    "geopackage": geopackage,
    "zipped shapefile": zipped_shapefile,
    "zip of months": lambda f, path: zipped(
        path,
        {"1/a.csv": csv(f[:30]), "2/b.csv": csv(f[30:]), "__MACOSX/._a.csv": "x", "codes.csv": "a,b\n1,2\n"},
    ),
}


def save(way, frame, folder):
    """Under a name that says nothing of the format."""
    path = folder / "incidents.dat"
    if way in WRITERS:
        WRITERS[way](frame, path)
    else:
        content = CONTENTS[way](frame)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
