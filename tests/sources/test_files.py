import gzip
import lzma
import zipfile

import pytest

from districting.errors import InputError
from districting.sources import files
from districting.sources.files import read_text, unpacked
from tests.sources.saved import zipped


def test_nested_packing_is_undone_and_cleared_away(tmp_path):
    members = {"a/b.csv.gz": gzip.compress(b"x"), "roads.shp": "x", "roads.dbf": "x", "README.txt": "x"}
    zipped(tmp_path / "all.zip", members)
    with unpacked(tmp_path / "all.zip") as found:
        assert [path.name for path in found] == ["b.csv", "roads.shp"]
        assert found[0].read_bytes() == found[1].with_suffix(".dbf").read_bytes() == b"x"
    assert not found[0].exists()


def test_members_stay_inside_the_temporary_folder(tmp_path):
    zipped(tmp_path / "odd.zip", {"../up.csv": "x", str(tmp_path / "absolute.csv"): "x"})
    with unpacked(tmp_path / "odd.zip") as found:
        assert len(found) == 2
        assert not any(".." in path.parts or path.parent == tmp_path for path in found)


@pytest.mark.parametrize("packing", ["gzip", "zip"])
def test_the_unpacked_size_is_limited(packing, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_ALWAYS_ALLOWED_BYTES", 10**6)
    path = tmp_path / "zeros"
    path.write_bytes(gzip.compress(bytes(10**7)))
    if packing == "zip":
        zipped(path, {"zeros.csv": bytes(10**7)})
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_text(path)


def test_what_cannot_be_opened_is_refused_with_the_cause(tmp_path):
    (tmp_path / "nothing.gz").write_bytes(gzip.compress(b""))
    (tmp_path / "cut.xz").write_bytes(lzma.compress(b"some text")[:-9])
    zipfile.ZipFile(tmp_path / "bare.zip", "w").close()
    causes = {
        "absent": "does not exist",
        "": "folder",
        "nothing.gz": "empty",
        "bare.zip": "empty",
        "cut.xz": "truncated",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_however_it_was_saved(encoding, line_end, tmp_path):
    text = 'place = "Barão Geraldo"\nk = 5\n'
    (tmp_path / "text").write_text(text, encoding=encoding, newline=line_end)
    assert read_text(tmp_path / "text") == text
