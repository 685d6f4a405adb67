"""KML and KMZ, as one document that Google Earth, ArcGIS and QGIS all read the fields of."""

import io
import re
import zipfile
from html import escape
from pathlib import Path
from xml.etree import ElementTree

import pyogrio

from districting.store.exports.tables import PlanTables

_KML = "http://www.opengis.net/kml/2.2"
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
# Google Earth would otherwise fill each district with opaque white.
_STYLE = "PEN(c:#D62728FF,w:3px);BRUSH(fc:#D6272820)"


def write_kml(tables: PlanTables, name: str, path: Path) -> list[str]:
    layer = tables.layers[name].replace(_NOT_XML, " ", regex=True)
    if name == "districts":
        layer = layer.assign(name=layer["district"], OGR_STYLE=_STYLE)
    about = {"NAME": f"{tables.title}: {name}", "DESCRIPTION": escape("; ".join(tables.credits), quote=False)}  # HTML
    options = {key: _NOT_XML.sub(" ", text) for key, text in about.items() if text}
    pyogrio.write_dataframe(layer, made := io.BytesIO(), layer=name, driver="LIBKML", dataset_options=options)
    document = _flattened(made.getvalue())
    if path.suffix.lower() == ".kml":
        path.write_bytes(document)
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("doc.kml", document)
    return []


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
