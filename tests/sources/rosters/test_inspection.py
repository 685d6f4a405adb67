import pytest

from districting.sources.rosters.inspection import inspect_cars
from districting.sources.rosters.recognition import holds_cars


def test_the_roles_and_what_they_add_up_to(tmp_path):
    text = "Beat,Car,Shift,Days,Officers\n1,101,7a-7p,daily,2\n1,102,7p-7a,daily,1\n2,201,7a-7p,Sat-Sun,2\n"
    (tmp_path / "cars.csv").write_text(text)
    found = inspect_cars(tmp_path / "cars.csv", encoding=None)
    roles = {role.name: role for role in found.roles}
    assert [roles[name].column for name in ("district", "days", "shift", "cars")] == ["Beat", "Days", "Shift", "Car"]
    assert "call signs" in roles["cars"].unit and roles["cars"].runners_up[0].column == "Officers"
    assert found.facts["Shifts"] == "07:00-19:00 and 19:00-07:00"
    assert found.facts["Car-hours a day"] == "27.4 in the 2 districts together"
    assert found.facts["Cars on duty"] == "1 to 2 in the 2 districts together"
    assert (found.as_dict()["kind"], found.rows) == ("cars", 3)


@pytest.mark.parametrize(
    ("text", "is_of_cars"),
    [
        ("district,cars\n1,2\n", True),
        ("district,06:30-18:30,18:30-06:30\n*,2,1\n", True),
        ("Beat,Days,Swings,Mids\n1,2,2,1\n", True),
        ("Beat,Call sign,Start,End\n1,101,07:00,19:00\n", True),
        ("Shift,North,South\n07-19,2,3\n", True),
        ("RA,count\n101,52\n", False),
        ("beat,shift,unit,lat,lon\n1,Day,101,41.88123,-87.62345\n", False),
        ("beat,unit,address\n1,101,2100 Elm St\n", False),
        ("beat,shift,where\n1,Day,41.88123 -87.62345\n", False),
    ],
)
def test_a_table_of_cars_is_told_from_one_of_incidents(tmp_path, text, is_of_cars):
    (tmp_path / "table.csv").write_text(text)
    assert holds_cars(tmp_path / "table.csv") is is_of_cars
