"""The search for streets and corners, on a page that has nothing else."""

from importlib.resources import files

import pytest

from districting.render.page import leaflet_file

_EAST_WEST = [
    "W Madison St", "Lewis and Clark Boulevard", "N La Salle Dr", "W NORTH AVE", "M L KING JR WAY", "E Street",
    "Rua São João", "St. Mary's Road", "Madison Park Ct",
]  # fmt: skip
_NORTH_SOUTH = ["N Pulaski Rd", "Fifth Avenue", "05TH ST", "15th St", "Twenty-First Street", "Stanford Ave"]
STREETS = [
    *((name, [0, 1000 * i, 9000 - i, 1000 * i]) for i, name in enumerate(_EAST_WEST)),
    *((name, [1000 * i, 0, 1000 * i, 9000 - i]) for i, name in enumerate(_NORTH_SOUTH)),
    ("S Pulaski Rd", [0, 0, 0, -5000]),
    ("Horseshoe Ln", [7000, 4, 7000, 500, 8000, 500, 8000, 4]),
]


@pytest.fixture(scope="module")
def find(browser):
    page = browser.new_page()
    assets = files("districting.render") / "assets"
    scripts = [(assets / f"{name}.js").read_text("utf-8") for name in ("geometry", "street_spelling", "street_search")]
    page.add_script_tag(content="\n".join([leaflet_file("leaflet.js"), *scripts]))
    script = """([streets, text]) =>
      new StreetSearch(streets.map(([name, path]) => ({ name, path, ...boxOf(path) }))).find(text)"""
    return lambda text: page.evaluate(script, [STREETS, text])


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("Madison", "W Madison St"),
        ("west madison street", "W Madison St"),
        ("madsion", "W Madison St"),
        ("madi", "W Madison St"),
        ("Madison Stret", "W Madison St"),
        ("5th ave", "Fifth Avenue"),
        ("fifth st", "05TH ST"),
        ("21st", "Twenty-First Street"),
        ("lasalle", "N La Salle Dr"),
        ("north", "W NORTH AVE"),
        ("e st", "E Street"),
        ("mlk", "M L KING JR WAY"),
        ("Martin Luther King Junior Way", "M L KING JR WAY"),
        ("sao joao", "Rua São João"),
        ("saint marys rd", "St. Mary's Road"),
        ("lewis and clark", "Lewis and Clark Boulevard"),
        ("south pulaski", "S Pulaski Rd"),
        ("4000 W Madison St", "W Madison St"),
        ("madison & pulaski", "W Madison St & N Pulaski Rd"),
        ("W Madison St and Pulaski Rd", "W Madison St & N Pulaski Rd"),
        ("polaski/madison", "N Pulaski Rd & W Madison St"),
        ("madison pulaski", "W Madison St & N Pulaski Rd"),
        ("lewis and clark at 15th", "Lewis and Clark Boulevard & 15th St"),
    ],
)
def test_the_likeliest_place_comes_first(find, text, title):
    assert find(text)["places"][0]["title"] == title


@pytest.mark.parametrize("text", ["16th St", "51st", "Jefferson", "(.*", "west"])
def test_another_name_is_not_taken_for_a_slip(find, text):
    answer = find(text)
    assert not answer["places"] and answer["note"].startswith("No street here is named")


def test_each_corner_is_offered_once_and_where_it_is(find):
    assert [place["point"] for place in find("w madison st & pulaski")["places"]] == [{"x": 0, "y": 0}]
    assert [place["point"]["x"] for place in find("madison & horseshoe")["places"]] == [7000, 8000]


def test_streets_that_do_not_meet_are_no_corner(find):
    answer = find("stanford & 15th")
    assert answer["note"] == "Stanford Ave and 15th St do not meet here."
    assert not any("point" in place for place in answer["places"])
