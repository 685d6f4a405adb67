"""No damaged export replaces a good one."""

import errno
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely

from districting.errors import InputError
from districting.store.exports import export_plan
from districting.store.read_back import DamagedError, check_table
from tests.folders import contents, files_limited_to
from tests.store.exports.test_exporting import DISTRICTS, SHAPES, STREETS, saved


@pytest.fixture
def plan(tmp_path):
    return saved(tmp_path / "plan")


@contextmanager
def refused(folder, cause):
    """Require an error, with the folder left as it was."""
    before = contents(folder), set(folder.rglob("*"))
    with pytest.raises(InputError, match=cause):
        yield
    assert (contents(folder), set(folder.rglob("*"))) == before


@pytest.mark.skipif(sys.platform == "win32", reason="sets a POSIX limit")
@pytest.mark.parametrize("suffix", [*SHAPES, ".xlsx"])
def test_a_full_disk_leaves_the_earlier_export(suffix, plan, tmp_path):
    export_plan(plan, path := tmp_path / "out" / f"beats{suffix}")
    largest = max(map(len, contents(path.parent).values()))
    for size in np.linspace(0, largest - 20, 12, dtype=int).tolist():
        with refused(path.parent, "Any earlier results are as they were"), files_limited_to(size):
            export_plan(plan, path)


@pytest.mark.parametrize("keep", [0, 0.5])
@pytest.mark.parametrize(
    ("suffix", "part"),
    [(".shp", f"*.{end}") for end in ("shp", "shx", "dbf", "prj", "cpg")]
    + [(".gdb", f"*/a0000000{end}") for end in ("4.gdbtable", "5.gdbtable", "7.gdbtablx", "b.gdbtable", "b.spx")]
    + [(".gpkg", "*.gpkg")],
)
def test_any_part_that_gdal_cuts_short_is_found(suffix, part, keep, plan, tmp_path, monkeypatch):
    export_plan(plan, path := tmp_path / "out" / f"beats{suffix}")
    write = pyogrio.write_dataframe

    def cutting(table, file, **options):
        write(table, file, **options)
        if options.get("layer", "units") == "units":  # the last
            [made] = file.parent.glob(part)
            made.write_bytes(made.read_bytes()[: int(made.stat().st_size * keep)])

    monkeypatch.setattr(pyogrio, "write_dataframe", cutting)
    with refused(path.parent, "did not read back whole"):
        export_plan(plan, path)


@pytest.mark.parametrize(
    ("meant", "found", "cause"),
    [
        (DISTRICTS, DISTRICTS[:3], "3 of its 4 rows"),
        (DISTRICTS, DISTRICTS.drop(columns="incidents"), "no incidents"),
        (DISTRICTS, DISTRICTS.assign(incidents=[1, 2, 3, 0]), "incidents differs in row 4"),
        (DISTRICTS, DISTRICTS.replace("007", "7"), "district differs in row 2"),
        (DISTRICTS, DISTRICTS.set_geometry(DISTRICTS.envelope), "geometry differs in row 1"),
        (STREETS, STREETS.set_geometry(shapely.reverse(STREETS.geometry)), "geometry differs in row 1"),
        (STREETS, STREETS.set_geometry([STREETS.geometry[0], None], crs=4326), "geometry differs in row 2"),
    ],
)
def test_a_table_that_differs_is_named_with_the_place(meant, found, cause):
    check_table("layer", meant, meant.copy())
    with pytest.raises(DamagedError, match=cause):
        check_table("layer", meant, found)


@pytest.mark.parametrize("name", ["beats.dbf", "beats.shx", "beats_streets.shp", "beats_units.csv"])
def test_a_file_that_is_opened_half_way_through_leaves_the_whole_set(name, plan, tmp_path, monkeypatch):
    export_plan(saved(tmp_path / "other", DISTRICTS[:2]), path := tmp_path / "out" / "beats.shp")
    rename = Path.rename

    def unless_held(source, target):
        if source == path.with_name(name) != target:
            raise PermissionError(errno.EACCES, "It is being used by another process", source, None, target)
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", unless_held)
    with refused(path.parent, f"another process \\({name}\\)"):
        export_plan(plan, path)


def test_a_swap_that_cannot_be_undone_says_so_and_the_next_export_mends_it(plan, tmp_path, monkeypatch):
    export_plan(plan, path := tmp_path / "out" / "beats.shp")
    names = contents(path.parent).keys()
    rename = Path.rename
    moves = iter(range(99))

    def failing_from_the_fourth(source, target):
        if source != target and next(moves) > 2:
            raise PermissionError(errno.EACCES, "Access is denied", source)
        return rename(source, target)

    with monkeypatch.context() as patched, pytest.raises(InputError, match="half replaced"):
        patched.setattr(Path, "rename", failing_from_the_fourth)
        export_plan(plan, path)
    export_plan(plan, path)
    assert contents(path.parent).keys() == names
