import json

import geopandas as gpd

from tests.gridtown import ROWS, UNLOCATED, incident_table


def test_incidents(run, town):
    understood = json.loads(run("inspect", town.incidents, "--json").out)
    table = incident_table()
    assert (understood["rows"], understood["located"]) == (ROWS, ROWS - UNLOCATED)
    assert understood["bbox"] == [
        table.longitude.min(),
        table.latitude.min(),
        table.longitude.max(),
        table.latitude.max(),
    ]
    assert "Traffic stop" in run("inspect", town.incidents).out


def test_streets_show_each_role_with_its_unit_and_runners_up(run, town, tmp_path):
    path = tmp_path / "streets.gpkg"
    gpd.read_file(town.streets).assign(speed_a=25, speed_b=35).to_file(path)
    assert "speed 'speed_a', in mph not 'speed_b': it fits only as well" in run("inspect", path).out
    understood = json.loads(run("inspect", path, "--street-column", "speed=speed_b:kmh", "--json").out)
    speed = next(role for role in understood["roles"] if role["name"] == "speed")
    assert (understood["kind"], speed["column"], speed["unit"]) == ("streets", "speed_b", "km/h")


def test_a_table_of_cars(run, tmp_path):
    path = tmp_path / "cars.csv"
    path.write_text("Beat,Days,Shift,Cars\n*,Mon-Fri,00:00-24:00,2\n*,Sat-Sun,00:00-24:00,2\n")
    shown = run("inspect", path).out
    assert "Read as cars" in shown and "days 'Days'" in shown and "Car-hours a day 48" in shown


def test_a_table_of_neither_is_refused_as_incidents(run, tmp_path):
    path = tmp_path / "calls.csv"
    path.write_text("date,offense,address\n2024-01-02 10:00,Theft,12 Main St\n")
    assert "no coordinates" in run("inspect", path, status=2).err
