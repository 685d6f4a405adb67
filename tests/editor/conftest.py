import itertools
import shutil
import threading
from contextlib import ExitStack

import pytest
import shapely

from districting import Recipe, plan
from districting.editor.server import listening
from tests.editor.desk import Desk
from tests.gridtown import Town, write_layer
from tests.render.conftest import browser  # noqa: F401


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("DISTRICTING_CACHE_DIR", str(tmp_path / "cache"))


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """A town with two plans of its 100 blocks: `plan`, and `ruled` with stations and a school kept whole."""
    town = Town(tmp_path_factory.mktemp("planned"))
    recipe = Recipe(streets=town.streets, incidents=[town.incidents], units="blocks", k=4, tolerance=5, method="search")
    plan(recipe.override(map=False), out=town.folder / "plan")
    corners = {f"Station {x}{y}": shapely.Point(x + 0.5, y + 0.5) for x, y in [(0, 0), (9, 0), (0, 9), (9, 9), (8, 8)]}
    rules = {
        "stations": write_layer(town.folder / "stations.geojson", corners),
        "keep_whole": write_layer(town.folder / "school.geojson", {"The school": shapely.box(6, 6, 8, 7)}),
    }
    plan(recipe.override(**rules, current=town.beats, tolerance=20, map=False), out=town.folder / "ruled")
    return town.folder


@pytest.fixture
def home(planned, tmp_path):
    """A copy of that town, to edit and to damage."""
    return shutil.copytree(planned, tmp_path / "town")


@pytest.fixture
def start():
    """Serve a folder on the loopback interface, and give its address."""
    with ExitStack() as stack:

        def start(folder):
            server, address = stack.enter_context(listening(folder))
            threading.Thread(target=server.run, daemon=True).start()
            return address

        yield start


@pytest.fixture
def edit(browser, start):  # noqa: F811
    """Open a folder in the editor. A script's error, or a request to anywhere else, fails the test."""
    faults, context = [], browser.new_context(viewport={"width": 1400, "height": 1000})

    def edit(folder):
        address, page = start(folder), context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page.goto(address)
        desk = Desk(page)
        desk.wait()
        return desk

    yield edit
    context.close()
    assert not faults


@pytest.fixture(scope="session")
def quartered(tmp_path_factory):
    """The town's 100 squares in quarters, which no solver drew: `plain`, and `stationed` with one in each."""
    town = Town(tmp_path_factory.mktemp("quartered"))
    places = list(itertools.product(range(10), repeat=2))
    squares = write_layer(
        town.folder / "squares.geojson", {f"{x}-{y}": shapely.box(x, y, x + 1, y + 1) for x, y in places}
    )
    fix = town.folder / "fix.csv"
    fix.write_text("unit,district\n" + "".join(f"{x}-{y},{'SN'[y > 4]}{'WE'[x > 4]}\n" for x, y in places))
    inputs = {"streets": town.streets, "incidents": [town.incidents], "units": squares, "id": "name", "fix": fix}
    recipe = Recipe(**inputs, k=4, method="search", map=False)
    plan(recipe, out=town.folder / "plain")
    points = {f"Station {x}{y}": shapely.Point(x + 0.5, y + 0.5) for x, y in [(2, 2), (9, 0), (0, 9), (9, 9)]}
    plan(recipe.override(stations=write_layer(town.folder / "stations.geojson", points)), out=town.folder / "stationed")
    return town.folder
