import gzip

import numpy as np
import pytest

from districting.bcp.instances.in_format import format_instance, read_instance
from districting.bcp.model.instance import Instance
from districting.errors import InputError

TEXT = """nnodes nedges type
3 2 graph
nodename posx posy weight
São -47.0630772 -22.8241024 108
#b 1e-07 2 0
7 3 4 9007199254
endpoint1 endpoint2
São #b
#b 7
"""


def read(tmp_path, data):
    path = tmp_path / "graph.in"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_instance(path)


def test_reads_names_positions_weights_and_edges(tmp_path):
    instance = read(tmp_path, TEXT)
    assert instance.names == ("São", "#b", "7")
    assert instance.xy.tolist() == [[-47.0630772, -22.8241024], [1e-7, 2], [3, 4]]
    assert instance.weights.tolist() == [108, 0, 9007199254]
    assert instance.edges.tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
        gzip.compress(TEXT.encode("utf-16"), mtime=0),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", " \n\n").replace(" ", "\t "),
        TEXT.rstrip(),
        "# a comment\n" + TEXT.replace("nnodes", "NNodes"),
        TEXT.replace(" 108", " 108.0"),
        TEXT.replace("3 2 graph", "3 4 graph") + "7 7\n7 #b\n",
    ],
    ids=lambda _: "",
)
def test_other_spellings_are_written_back_the_same(tmp_path, data):
    assert format_instance(read(tmp_path, data)) == TEXT


def test_missing_positions_stay_missing(tmp_path):
    assert read(tmp_path, format_instance(Instance.from_edges([5], []))).xy is None


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "empty or truncated"),
        ("id,lat,lon\n", "line 1 .* does not look like a .in file"),
        (TEXT.replace("3 2 graph", "3 -2 graph"), "line 2 should give the numbers"),
        (TEXT.replace("graph", "digraph"), "line 2 should give the numbers"),
        (TEXT.replace("3 2 graph", "2 2 graph"), "line 6 .* there are 2 vertices"),
        (TEXT.replace("3 2 graph", "999999999999 2 graph"), "line 7 should be vertex 4 of 999999999999"),
        (TEXT.replace("3 2 graph", "3 1 graph"), "line 9 comes after the 1 edges"),
        (TEXT.replace("3 2 graph", "3 3 graph"), "truncated: it ends after 2 of its 3 edges"),
        (TEXT.replace(" 108", " 1.5"), "line 4 has the weight '1.5'"),
        (TEXT.replace(" 108", " -1"), "line 4 has the weight '-1'"),
        (TEXT.replace(" 108", " nan"), "line 4 has the weight 'nan'"),
        (TEXT.replace(" 108", " 1e30"), "add up to more than"),
        (TEXT.replace("7 3 4", "7 inf 4"), "line 6 has the position"),
        (TEXT.replace("7 3 4", "7 3,5 4"), "line 6 should be vertex 3 of 3"),
        (TEXT.replace("7 3 4", "#b 3 4"), "line 6 repeats the vertex name '#b'"),
        (TEXT.replace("#b 7", "#b 8"), "line 9 has an edge to '8'"),
        (TEXT.encode("cp1252"), "Save it as UTF-8"),
        (gzip.compress(TEXT.encode())[:-9], "truncated or damaged"),
        (b"PK\x03\x04", "zip archive"),
    ],
    ids=lambda _: "",
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, data, message):
    with pytest.raises(InputError, match=f"graph.in: .*{message}"):
        read(tmp_path, data)


def test_a_file_cut_off_anywhere_is_refused(tmp_path):
    data = TEXT.rstrip().encode()
    for size in range(len(data)):
        with pytest.raises(InputError):
            read(tmp_path, data[:size])


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_instance(tmp_path / "absent.in")
    with pytest.raises(InputError, match="cannot be read"):
        read_instance(tmp_path)


def test_the_papers_street_instance_survives_a_round_trip(shared_data, tmp_path):
    instance = read_instance(shared_data / "bcp/streets/unicamp_624_901.in")
    again = read(tmp_path, format_instance(instance))
    assert (instance.n, len(instance.edges), instance.is_geographic) == (624, 901, True)
    assert all(np.array_equal(getattr(instance, f), getattr(again, f)) for f in ["weights", "edges", "names", "xy"])
