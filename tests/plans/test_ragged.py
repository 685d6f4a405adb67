import numpy as np
import pytest
import shapely
from shapely import affinity, box, union_all

from districting.plans.evaluation import evaluate_areas
from districting.plans.ragged import find_ragged
from districting.render import render_map
from districting.render.shapes import ragged_note
from tests import towns
from tests.reports import strips

TOWN = box(-5000, -5000, 5000, 5000)
BODY = box(0, 0, 1000, 1000)
FINGER = box(1000, 400, 1800, 500)
RAGGED = {
    "arm": ("arm", BODY | FINGER),
    "bent arm": ("arm", union_all([BODY, box(1000, 400, 1400, 500), box(1300, 400, 1400, 900)])),
    "neck": ("neck", union_all([BODY, box(1000, 400, 1200, 500), box(1200, 0, 2200, 1000)])),
    "corner to corner": ("neck", BODY | box(900, 900, 1900, 1900)),
    "strip": ("snake", box(0, 0, 2000, 200)),
    "winding strip": ("snake", union_all([box(0, 0, 900, 100), box(800, 0, 900, 900), box(800, 800, 1600, 900)])),
}
SOUND = {
    "square": BODY,
    "oblong": box(0, 0, 2000, 500),
    "ell": BODY - box(500, 500, 1000, 1000),
    "wedge": shapely.Polygon([(0, 0), (2000, 0), (0, 1000)]),
    "steps": union_all([box(0, 100 * i, 1000 - 100 * i, 100 * i + 100) for i in range(10)]),
    "stub": BODY | box(1000, 400, 1200, 500),
    "with an island": BODY | box(2000, 0, 2900, 100),
    "with a speck of another": BODY - box(50, 400, 100, 900),
    "empty": shapely.Polygon(),
}


def fault(shape, area=TOWN, cells=None):
    (found,) = find_ragged([shape], area, cells)
    return found and found.fault


def squares(shape, side=100):
    x, y = np.mgrid[-1000:3000:side, -1000:3000:side].reshape(2, -1)
    cells = box(x, y, x + side, y + side)
    return cells[shapely.contains(shape, cells)]


@pytest.mark.parametrize(("word", "shape"), RAGGED.values(), ids=RAGGED)
def test_a_fault_has_its_word_at_any_angle_and_scale(word, shape):
    assert fault(shape, cells=squares(shape)) == word
    for angle, scale in [(17, 0.1), (45, 1), (200, 30)]:
        turned, town = (
            affinity.scale(affinity.rotate(each, angle, (0, 0)), scale, scale, origin=(0, 0)) for each in (shape, TOWN)
        )
        assert fault(turned, town) == word


@pytest.mark.parametrize("shape", SOUND.values(), ids=SOUND)
def test_an_ordinary_shape_is_sound(shape):
    assert fault(shape) is None


@pytest.mark.parametrize(("word", "shape"), RAGGED.values(), ids=RAGGED)
def test_what_the_coast_forces_is_no_fault(word, shape):
    assert fault(shape, area=shape | box(-3000, -3000, 0, 3000)) is None


@pytest.mark.parametrize(("word", "shape"), RAGGED.values(), ids=RAGGED)
def test_what_one_unit_forces_is_no_fault(word, shape):
    assert fault(shape, cells=np.array([shape])) is None


def test_an_arm_of_one_thin_unit_is_no_fault():
    assert fault(BODY | FINGER, cells=np.array([*squares(BODY), FINGER])) is None


def test_a_strip_along_the_city_limit_is_still_a_snake():
    assert fault(box(0, 0, 2000, 200), area=box(0, 0, 3000, 3000)) == "snake"


def test_wrapping_round_another_district_is_a_hook_but_round_a_lake_is_not():
    crescent = shapely.Point(0, 0).buffer(1000) - shapely.Point(400, 0).buffer(750)
    assert fault(crescent) == "hook"
    assert fault(crescent, area=TOWN - shapely.Point(400, 0).buffer(750)) is None


def test_a_narrow_division_is_no_fault_but_an_arm_along_a_wide_one_is():
    strip = box(0, 0, 2000, 200)
    assert find_ragged([strip], TOWN, walls=np.array([box(0, 0, 4000, 200).boundary])) == [None]
    (found,) = find_ragged([BODY | box(1000, 0, 1800, 100)], TOWN, walls=np.array([box(0, 0, 4000, 4000).boundary]))
    assert found.fault == "arm"


def test_an_evaluation_names_its_ragged_districts_everywhere():
    armed = BODY | FINGER
    areas = towns.areas(**{"<b>A": armed, "B": box(0, 0, 3000, 3000) - armed})
    report = evaluate_areas(areas, towns.incidents([(50, 50), (2500, 2500)]))
    first, second = report.as_dict()["districts"]
    assert (first["ragged"], second["ragged"], second["ragged_at"]) == ("arm", None, None)
    assert towns.in_degrees(FINGER).contains(shapely.Point(first["ragged_at"]))
    assert report.as_frame()["ragged"][0] == "arm"
    assert ragged_note(report).startswith("District <b>A has an arm. To redraw")
    assert 'data-district="0">&lt;b&gt;A has an arm</button>' in render_map(report)


def test_a_sound_plan_has_no_word_of_it():
    report = strips(300)
    assert ragged_note(report) is None
    assert 'class="ragged"' not in render_map(report)


def test_slivers_between_the_rows_of_a_division_are_no_part_of_its_outline():
    cracked = box(0, 0, 300, 400) - box(100, 100, 100.5, 300)
    report = strips(300, within=towns.areas(west=cracked, east=box(300, 0, 600, 400)))
    assert shapely.length(report.scene.divisions) == pytest.approx([1400, 1400], abs=1)


def test_the_place_is_the_arm():
    (found,) = find_ragged([BODY | FINGER], TOWN)
    assert found.place.bounds == pytest.approx(FINGER.bounds, abs=20)


def test_any_scatter_of_units_can_be_judged():
    rng = np.random.default_rng(0)
    frame = box(0, 0, 1000, 1000)
    for _ in range(10):
        seeds = shapely.multipoints(rng.uniform(0, 1000, (60, 2)))
        cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=frame)), frame)
        labels = rng.integers(0, 4, len(cells))
        shapes = [union_all(cells[labels == label]) for label in range(3)]
        for shape, found in zip(shapes, find_ragged(shapes, union_all(shapes), cells), strict=True):
            assert found is None or found.place.intersects(shape)
