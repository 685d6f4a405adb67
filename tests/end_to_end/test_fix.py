import csv

import pytest

from districting.store.reading import read_plan
from tests.folders import checked_plan, contents


@pytest.fixture
def fixing(run, town, tmp_path, out):
    def fixing(text, *flags, status=0, encoding="utf-8"):
        (table := tmp_path / "fix.csv").write_text(text, encoding=encoding)
        inputs = ["--units", town.areas, "--incidents", town.incidents, "--no-map"]
        return run("plan", *inputs, "--fix", table, *flags, "--out", out, status=status)

    return fixing


def assignment(folder):
    with (folder / "assignment.csv").open(encoding="utf-8", newline="") as file:
        return dict(list(csv.reader(file))[1:])


@pytest.mark.parametrize(
    "text",
    [
        "unit,district\nArea_0-0,Peñón\nArea_8-8,Peñón\nArea_8-0,2\nArea_4-4,\n",
        "GEOID;Note;District\nArea 0-0;x;Peñón\nArea 8-8;y;Peñón\nArea 8-0;z;2\n",
        "Area 0-0,Peñón\nArea 8-8,Peñón\nArea 8-0,2\n",
    ],
)
def test_fixed_units_stay_under_their_names_and_the_rest_are_placed(fixing, out, text):
    assert "fixes 3 of 25 units" in fixing(text, "-k", 3, encoding="utf-8-sig").err
    districts = assignment(out)
    assert [districts[unit] for unit in ("Area_0-0", "Area_8-8", "Area_8-0")] == ["Peñón", "Peñón", "2"]
    assert set(districts.values()) == {"Peñón", "1", "2"}
    assert "under the same rules" in checked_plan(out)["claim"]["explanation"]


def test_a_whole_assignment_is_only_measured_and_its_recipe_repeats_it(fixing, run, tmp_path, out):
    rows = [f"Area_{x}-{y},{'West' if x else '=East'}" for x in range(0, 10, 2) for y in range(0, 10, 2)]
    fixing("\n".join(["unit,district", *rows]))
    plan = checked_plan(out)
    assert (plan["k"], plan["claim"]["proven"], plan["claim"]["headline"]) == (2, False, "Drawn by hand")
    run("plan", out / "recipe.toml", "--fix", out / "assignment.csv", "--out", again := tmp_path / "again")
    assert contents(again)["assignment.csv"] == contents(out)["assignment.csv"]
    assert [row["district"] for row in checked_plan(again)["districts"]] == ["=East", "West"]


@pytest.mark.parametrize(
    ("text", "k", "message"),
    [
        ("unit,district\nNowhere,A\n", 2, "lacks: Nowhere"),
        ("unit,district\nArea_0-0,A\nArea 0-0,B\n", 2, "in both A and B"),
        ("unit,district\nArea_0-0,A\nArea_2-2,B\nArea_4-4,C\n", 2, "names 3 districts, but k is 2"),
        ("unit,district\nArea_0-0,Walled\nArea_0-2,B\nArea_2-0,B\nArea_8-8,Walled\n", 2, "Walled"),
        ("unit\nArea_0-0\n", 2, "name one 'unit'"),
    ],
)
def test_a_conflict_is_named(fixing, out, text, k, message):
    assert message in fixing(text, "-k", k, status=2).err
    assert not out.exists()


def test_a_fixed_district_goes_on_from_the_current_one_of_its_name(fixing, town, out):
    fixing("unit,district\nArea_4-0,101\n", "-k", 4, "--current", town.beats, "--min-change", "--tolerance", 99)
    districts = assignment(out)
    assert [districts[unit] for unit in ("Area_4-0", "Area_0-0", "Area_8-0", "Area_8-8")] == [
        "101",
        "101",
        "102",
        "202",
    ]


def test_a_bare_graph_can_be_fixed(run, tmp_path, out):
    run("generate", "grid", 3, 3, "--out", grid := tmp_path / "grid.in")
    (table := tmp_path / "fix.csv").write_text("unit,district\n0,North\n2,North\n")
    run("solve", grid, "-k", 2, "--fix", table, "--out", out)
    assert assignment(out)["0"] == assignment(out)["2"] == "North" and checked_plan(out)["k"] == 2
    assert "North" in (out / "map.html").read_text(encoding="utf-8")


def test_a_plans_table_is_refused_on_other_blocks_and_serves_on_its_own(run, town, tmp_path, out):
    flags = [*town.flags, "--units", "blocks", "--no-map"]
    run("plan", *flags, "--boundary", f"{town.beats}:division=01", "-k", 2, "--out", first := tmp_path / "first")
    fix = ["--fix", first / "assignment.csv", "--out", out]
    assert "other ground" in run("plan", *flags, *fix, status=2).err
    for source in ("recipe.toml", "plan.gpkg"):
        run("plan", first / source, *fix, "--no-map")
        assert assignment(out) == assignment(first)


def test_a_plans_own_names_are_kept_however_they_look(fixing, run, tmp_path, out):
    rows = [f"Area_{x}-{y},{'ABC'[min(x // 2, 2)]}" for x in range(0, 10, 2) for y in range(0, 10, 2)]
    fixing("\n".join(["unit,district", *rows]))
    for old, new in {"A": "NA", "B": "01", "C": "1"}.items():
        for name, form in (("assignment.csv", ",{}\n"), ("plan.json", '"district": "{}"')):
            (out / name).write_text(
                (out / name).read_text("utf-8").replace(form.format(old), form.format(new)), "utf-8"
            )
    assert set(read_plan(out).names) == {"NA", "01", "1"}
    run("plan", out / "recipe.toml", "--fix", out / "assignment.csv", "--out", again := tmp_path / "again")
    assert assignment(again) == assignment(out)
