import numpy as np
import pandas as pd
import pytest

from districting.sources.incidents import Account, Workload, load_incidents
from tests.sources.saved import csv, zipped


def both(write, first, second, **workload):
    return load_incidents([write(csv(first), "a.csv"), write(csv(second), "b.csv")], workload=Workload(**workload))


@pytest.mark.parametrize("form", ["files", "sheets", "members"])
def test_an_event_in_several_tables_counts_once(form, frame, write, tmp_path):
    parts = {"a": frame[:40], "b": frame[20:50], "c": frame[30:]}
    paths = [write(csv(part), f"{name}.csv") for name, part in parts.items()]
    if form == "members":
        zipped(tmp_path / "all", {path.name: path.read_bytes() for path in paths})
    if form == "sheets":
        with (tmp_path / "all").open("wb") as file, pd.ExcelWriter(file) as workbook:
            for name, part in parts.items():
                part.to_excel(workbook, sheet_name=name, index=False)
    incidents = load_incidents(paths if form == "files" else tmp_path / "all")
    assert incidents.lat.tolist() == frame.latitude.tolist() and incidents.account == Account(100, filtered=40)
    assert "40 repeated rows" in incidents.notes[-1]


def test_a_later_export_may_differ_in_layout_and_in_a_few_places(frame, write):
    later = frame[20:].assign(id=[f"00{number}" for number in frame.id[20:]], latitude=frame.latitude.round(4))
    later.loc[20, "latitude"] += 0.01
    assert len(both(write, frame[:40], later.rename(columns={"id": "Case #"}))) == 60


@pytest.mark.parametrize("name", ["GO_NO", "OBJECTID", "GlobalID"])
def test_any_id_shows_a_copy_but_does_not_tell_calls_apart(name, frame, write, load):
    frame = frame.rename(columns={"id": name})
    assert len(both(write, frame[:40], frame[20:])) == 60
    assert len(load(csv(pd.concat([frame, frame.assign(**{name: frame[name] + 100})])), count="calls")) == 60


def test_files_are_compared_on_the_same_column_of_ids(frame, write):
    assert len(both(write, frame[:40], frame[20:].assign(cad_number=frame.id * 7))) == 60


@pytest.mark.parametrize("change", ["place and time", "year"])
def test_row_numbers_are_not_ids(change, frame, write):
    first = frame[:30]
    other = frame[30:] if change == "place and time" else first.assign(date=first.date + pd.Timedelta(days=365))
    incidents = both(write, first, other.assign(id=first.id.to_numpy()))
    assert len(incidents) == 60 and "events of their own" in incidents.notes[0]


def test_rows_with_no_id_or_no_place_hide_no_others(frame, write):
    first = frame[:10].assign(id=["", "", *frame.id[2:10]], latitude=[*frame.latitude[:9], np.nan])
    assert both(write, first, first.assign(latitude=frame.latitude[:10])).account == Account(20, 1, 7)


def test_further_cars_in_another_file_add_their_time(frame, write):
    first = frame[:10].assign(unit="1A", minutes=30)
    second = pd.concat([first, first.assign(unit="2B")])
    assert both(write, first, second, count="time").weight.tolist() == [1.0] * 10


@pytest.mark.parametrize(("dropped", "note"), [([], "repeat the 'id'"), (["id"], "repeat the place and the time")])
def test_repeats_in_one_table_are_noted_wherever_they_stand(dropped, note, frame, load):
    incidents = load(csv(pd.concat([frame, frame[:20]]).sample(frac=1, random_state=0).drop(columns=dropped)))
    assert len(incidents) == 80 and f"25% of the rows {note}" in incidents.notes[0]
