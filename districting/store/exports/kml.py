"""KML and KMZ, as one document that Google Earth, ArcGIS and QGIS all read the fields of."""

import io
import zipfile
from html import escape
from pathlib import Path
from xml.etree import ElementTree

import pyogrio

from districting.sources.paths import gdal_path
from districting.store.exports.tables import PlanTables
from districting.store.exports.text import TextLimit, for_xml
from districting.store.folder import write_bytes
from districting.store.read_back import check_table, reading_back

_KML = "http://www.opengis.net/kml/2.2"
_TEXT = TextLimit(holder="KML", is_xml=True, trims=True)
# Stands in for "]]>", which LIBKML puts in a CDATA section without escaping it.
_CDATA_END = "(end of CDATA 5d5d3e)"
# Google Earth would otherwise fill each district with opaque white.
_STYLE = "PEN(c:#D62728FF,w:3px);BRUSH(fc:#D6272820)"


def write_kml(tables: PlanTables, name: str, path: Path) -> list[str]:
    layer, notes = _TEXT.fitted(name, tables.layers[name])
    styled = layer.assign(name=layer["district"], OGR_STYLE=_STYLE) if name == "districts" else layer
    about = {"NAME": f"{tables.title}: {name}", "DESCRIPTION": escape("; ".join(tables.credits), quote=False)}  # HTML
    options = {key: for_xml(text).replace("]]>", _CDATA_END) for key, text in about.items() if text}
    styled = styled.replace("]]>", _CDATA_END, regex=True)
    pyogrio.write_dataframe(styled, made := io.BytesIO(), layer=name, driver="LIBKML", dataset_options=options)
    document = _flattened(made.getvalue()).replace(_CDATA_END.encode(), b"]]&gt;")
    write_bytes(path, document if path.suffix.lower() == ".kml" else _zipped(document))
    with gdal_path(path) as file, reading_back(path.name):
        check_table(name, layer, pyogrio.read_dataframe(file).rename(columns={"Name": "name"}))
    return notes


def _zipped(document: bytes) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", document)
    return content.getvalue()


def _flattened(kml: bytes) -> bytes:
    """The KML with its placemarks beside their schema.

    GDAL nests the placemarks in a document apart from their schema, and then misses their fields in a KMZ.
    """
    root = ElementTree.fromstring(kml)
    for inner in root[0].findall("{*}Document"):
        root[0].remove(inner)
        root[0].extend(inner.findall("{*}Placemark"))
    for parent in root.findall(".//*[@name='OGR_STYLE']/.."):
        parent[:] = [field for field in parent if field.get("name") != "OGR_STYLE"]
    for element in root.iter():
        element.tag = element.tag.removeprefix(f"{{{_KML}}}")
    root.set("xmlns", _KML)
    return ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)
