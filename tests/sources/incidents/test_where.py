import pytest

from districting.errors import InputError
from districting.sources.incidents import Account
from tests.sources.saved import csv


@pytest.fixture
def calls(frame):
    return frame.assign(Agency=["DPD ", "Fire", "Sheriff", ""] * 15, beat=["011", "12.0", "13"] * 20)


@pytest.mark.parametrize(
    ("where", "query"),
    [
        (["agency=dpd,FIRE"], "Agency in ('DPD ', 'Fire')"),
        (["Agency != Fire"], "Agency != 'Fire'"),
        (["agency=Fire", "beat=11,12"], "Agency == 'Fire' and beat != '13'"),
        (["type=Assault, simple,lesao*"], "type != 'Theft'"),
        (["agency="], "Agency == ''"),
        (["agency!=", "agency!=Fire", "beat!="], "Agency not in ('', 'Fire')"),
    ],
)
def test_rows_are_kept_by_any_column(where, query, calls, load):
    kept, expected = load(csv(calls), where=tuple(where)), calls.query(query)
    assert kept.lat.tolist() == expected.latitude.tolist()
    assert kept.account == Account(60, filtered=60 - len(expected))


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("agency=Fire,Sherif", "no row has 'Sherif'.*nearest are 'Sheriff'"),
        ("agncy=Fire", "no column 'agncy' for --where. The nearest are 'Agency'"),
        ("agency", "COLUMN=A,B"),
        ("beat>=12", "COLUMN=A,B"),
    ],
)
def test_a_slip_is_refused(where, cause, calls, load):
    with pytest.raises(InputError, match=cause):
        load(csv(calls), where=(where,))


def test_a_list_of_numbers_is_no_decimal(frame, load):
    assert len(load(csv(frame.assign(beat=["00", "1.0", "2"] * 20)), where=("beat=1,0",))) == 40
