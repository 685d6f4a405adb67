"""What a user added to an export outlives the next one."""

import re

import openpyxl
import pyogrio
import pytest

from districting.errors import InputError
from districting.store.exports import export_plan
from tests.folders import contents
from tests.store.exports.test_exporting import DISTRICTS, STREETS, saved


@pytest.fixture
def plan(tmp_path):
    return saved(tmp_path / "plan")


@pytest.fixture
def other(tmp_path):
    return saved(tmp_path / "other", DISTRICTS[:2], title="Another")


def add_sheet(path):
    book = openpyxl.load_workbook(path)
    book.create_sheet("mine")
    book.save(path)


@pytest.mark.parametrize(
    ("suffix", "add", "cause"),
    [
        (".gdb", lambda path: (path / "notes.txt").write_text("mine"), "also holds notes.txt"),
        (".gdb", lambda path: (path / "a00000009.docx").write_text("mine"), "also holds a00000009.docx"),
        (".gdb", lambda path: (path / "photos").mkdir(), "also holds photos"),
        (".gdb", lambda path: pyogrio.write_dataframe(STREETS, path, "mine", "OpenFileGDB"), "has changed"),
        (".gpkg", lambda path: pyogrio.write_dataframe(STREETS, path, "mine"), "has changed"),
        (".xlsx", add_sheet, "has changed"),
    ],
)
def test_an_export_that_holds_something_of_the_users_is_not_replaced(suffix, add, cause, plan, tmp_path):
    export_plan(plan, path := tmp_path / "out" / f"beats{suffix}")
    add(path)
    before = contents(path.parent)
    with pytest.raises(InputError, match=cause):
        export_plan(plan, path)
    assert contents(path.parent) == before


def as_release_0_2_wrote(text):
    return re.sub("Checksums.*\n", "", text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("age", [str, as_release_0_2_wrote])
def test_lines_added_to_the_readme_are_kept(age, encoding, plan, other, tmp_path):
    readme = export_plan(plan, path := tmp_path / "out" / "beats.shp").files[-1]
    (mine := path.with_name("mine.txt")).write_text("mine")
    added = ["Approved by Señora Ruiz", "Coordinate system: WGS 84. Ask Bob.", f"{'0' * 64}  {mine.name}"]
    text = age(readme.read_text(encoding="utf-8")).replace("Coordinate system: WGS 84.", added[1])
    readme.write_text(f"{added[0]}\n{text}{added[2]}\n", encoding=encoding, newline="\r\n")
    for source in (other, plan):
        assert any("3 lines" in note for note in export_plan(source, path).notes)
        assert readme.read_text(encoding="utf-8").splitlines()[-3:] == added
    assert mine.exists()


@pytest.mark.parametrize("age", [str, as_release_0_2_wrote])
def test_an_untouched_readme_leaves_nothing_behind(age, plan, other, tmp_path):
    readme = export_plan(other, path := tmp_path / "out" / "beats.gdb").files[-1]
    readme.write_text(age(readme.read_text(encoding="utf-8")), encoding="utf-8")
    assert export_plan(plan, path).notes == ("Replaced 1 file of an earlier export.",)
    assert "Another" not in readme.read_text(encoding="utf-8")


def test_a_shapefiles_edited_metadata_is_kept(plan, tmp_path):
    export_plan(plan, path := tmp_path / "beats.shp")
    (tmp_path / "beats.shp.xml").write_text("<metadata>mine</metadata>")
    assert any("kept as beats.shp.edited-1.xml" in note for note in export_plan(plan, path).notes)
    assert "mine" in (tmp_path / "beats.shp.edited-1.xml").read_text()
