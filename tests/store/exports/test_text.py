import zipfile
from xml.etree import ElementTree

import pytest

from districting.errors import InputError
from districting.store.exports import export_plan
from tests.store.exports.test_exporting import DISTRICTS, NAMES, SHAPES, STREETS, read, saved


def named(folder, *names):
    return saved(folder / "plan", DISTRICTS.assign(district=[*names, *NAMES[len(names) :]]), title=names[0])


@pytest.mark.parametrize(
    ("suffix", "names"),
    [
        (".shp", ["北" * 85 + "1", "北" * 85 + "2"]),
        (".shp", ["North", "North "]),
        (".kml", ["A\uffffB", "A\x01B"]),
        (".kmz", ["A\ufffeB", "A B"]),
        (".xlsx", ["x" * 40_000 + "1", "x" * 40_000 + "2"]),
    ],
)
def test_names_that_a_format_would_merge_are_refused(suffix, names, tmp_path):
    plan = named(tmp_path, *names)
    with pytest.raises(InputError, match=r"Two values of district.*would become one"):
        export_plan(plan, tmp_path / "out" / f"beats{suffix}")
    assert not (tmp_path / "out").exists()
    for whole in ("beats.gdb", "beats.gpkg"):
        assert list(read(export_plan(plan, tmp_path / whole).files[0], "districts")["district"][:2]) == names


def test_street_ids_do_not_merge_either(tmp_path):
    plan = saved(tmp_path / "plan", streets=STREETS.assign(street_id=["7" * 300 + "a", "7" * 300 + "b"]))
    with pytest.raises(InputError, match="Two values of street_id"):
        export_plan(plan, tmp_path / "beats.shp")


@pytest.mark.parametrize("suffix", [*SHAPES, ".xlsx"])
def test_what_xml_forbids_is_kept_or_noted_and_all_xml_is_well_formed(suffix, tmp_path):
    export = export_plan(named(tmp_path, "A\uffffB\x02"), path := tmp_path / f"beats{suffix}")
    is_xml = suffix in (".kml", ".kmz", ".xlsx")
    assert any("became spaces in district" in note for note in export.notes) == is_xml
    if not is_xml:
        assert read(path, "districts")["district"][0] == "A\uffffB\x02"
    documents = [file.read_bytes() for file in export.files if file.suffix in (".xml", ".kml")]
    if suffix in (".kmz", ".xlsx"):
        with zipfile.ZipFile(path) as archive:
            documents += map(archive.read, archive.namelist())
    assert all(ElementTree.fromstring(document).tag for document in documents)


@pytest.mark.parametrize("suffix", SHAPES)
def test_text_that_looks_like_something_else_stays_as_it_is(suffix, tmp_path):
    names = ["a]]>b", "NA", "2020-01-01", "_x0041_"]
    assert (
        list(read(export_plan(named(tmp_path, *names), tmp_path / f"a{suffix}").files[0], "districts").district)
        == names
    )


def test_nul_characters_are_refused_in_a_name_and_dropped_from_padding(tmp_path, caplog):
    with pytest.raises(InputError, match="NUL character"):
        named(tmp_path, "A\0B")
    plan = saved(tmp_path / "padded", streets=STREETS.assign(name=["Main\0\0", None]))
    assert "NUL" in caplog.text
    assert read(export_plan(plan, tmp_path / "a.gpkg").files[0], "streets")["name"][0] == "Main"
