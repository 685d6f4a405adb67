import base64
import json
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from districting import Recipe
from districting.bcp.instances.generate import grid
from districting.bcp.model.instance import Instance
from districting.plans.assignment import report_assignment
from districting.plans.study import PlaceStudy
from districting.render import render_map
from districting.render.chart import bar_chart
from districting.render.colours import PALETTE, colour_polygons
from districting.render.views import views_of
from districting.units.points import point_units
from districting.workload.weights import Weights
from tests import towns
from tests.reports import beats, drawing_of, strips

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISION = {
    "typical": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
RGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


@pytest.mark.parametrize("vision", VISION)
def test_every_pair_of_colours_stays_apart(vision):
    on_white = 0.25 + 0.75 * np.array([list(bytes.fromhex(colour[1:])) for colour in PALETTE]) / 255
    seen = np.clip(((on_white + 0.055) / 1.055) ** 2.4 @ np.transpose(VISION[vision]), 0, 1)
    x, y, z = np.cbrt(seen @ RGB_TO_XYZ.T / RGB_TO_XYZ.sum(axis=1)).T
    assert pdist(np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])).min() > 15


@pytest.mark.parametrize("seed", range(3))
def test_neighbours_never_share_a_colour(seed):
    sites = shapely.multipoints(np.random.default_rng(seed).uniform(0, 20_000, (300, 2)))
    cells = shapely.get_parts(shapely.voronoi_polygons(sites))
    colours = np.array(colour_polygons(towns.in_degrees(cells)))
    first, second = shapely.STRtree(cells).query(cells, predicate="touches")
    assert (colours[first] != colours[second]).all()


def test_a_name_keeps_its_colour_from_today():
    proposed, today = views_of(strips(200, 400, current=beats("CAB", 100, 300)))
    assert proposed.colours == today.colours


def test_the_same_plan_gives_the_same_page_with_nothing_to_fetch():
    first, second = (render_map(strips(300, current=beats("AB", 200))) for _ in range(2))
    assert first == second
    assert not re.search(r"""<(script|link|img)[^>]*(src|href)=["'](?!data:)|url\((?!#)""", first)


def test_a_lone_incident_leaves_no_trace_in_the_density():
    crowd = [(50, 50)] * 5
    pages = [render_map(strips(300, incidents=towns.incidents([*crowd, lone]))) for lone in ((450, 50), (550, 350))]
    first, second = (json.loads(re.search(r'id="layers">(.*?)</script>', page)[1])["density"] for page in pages)
    assert first == second and base64.b64decode(first["shapes"])[0] == 1


def test_small_differences_are_magnified():
    chart = bar_chart("ab", [997, 1003], PALETTE)
    assert (chart.magnified_to, [bar.magnified for bar in chart.bars]) == (0.005, [-60, 60])
    assert bar_chart("ab", [500, 1000], PALETTE).magnified_to is None


@pytest.mark.parametrize(("k", "weight"), [(1, 5), (2, 0), (9, 5)])
def test_a_bare_instance_is_mapped_in_its_own_weight(k, weight):
    plain = grid(3, 3)
    instance = Instance.from_edges(
        [weight] * 9, plain.edges, xy=np.indices((3, 3)).reshape(2, -1).T / 1000 + (-47, -22)
    )
    study = PlaceStudy(
        recipe=Recipe(), instance=instance, units=point_units(instance), weights=Weights.given(instance.weights)
    )
    report = report_assignment(study, np.arange(9) * k // 9)
    assert sum(district.workload for district in report.scorecard.districts) == 9 * weight
    panel = render_map(report).split("<main>")[1].split("</main>")[0]
    assert "Weight by district" in panel and "incident" not in panel.lower() and "nan" not in panel


@pytest.mark.parametrize("side", [1, 4, 15])
def test_a_graph_with_no_positions_is_laid_out(side):
    instance = replace(grid(side, side), xy=None)
    page = drawing_of(instance, np.zeros(instance.n, dtype=np.int64))
    assert len(set(re.findall(r'<circle cx="(\d+)" cy="(\d+)"', page))) == instance.n
