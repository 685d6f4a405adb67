import numpy as np
import pytest
import shapely

from districting.bcp.cost.borders import Borders
from districting.bcp.cost.corners import Corners
from districting.bcp.cost.drive import Drive
from districting.bcp.cost.measures import Measures
from districting.bcp.cost.prices import PRICES
from districting.bcp.graphs.contraction import coarse_labels, contract, induced
from districting.bcp.graphs.graph import Term, Terms
from districting.bcp.graphs.grow import grow
from districting.bcp.graphs.guides import Pulls
from districting.bcp.model.constraints import Measure
from districting.bcp.model.instance import adjacency, pieces_of
from districting.bcp.model.stop import Stop
from districting.bcp.model.window import Window
from districting.bcp.steps.annealing.extras import extras_for, pattern_change
from districting.bcp.steps.annealing.start import draw
from districting.bcp.steps.annealing.state import Task
from tests.graphs import compiled_graph, grid, grid_straights

TOWN = grid(8, 8)
CORNERS = Corners.of(64, TOWN.edges, grid_straights(8, 8), None)
ROADS = adjacency(64, np.vstack([TOWN.edges, TOWN.edges[:, ::-1]])).astype(float)
TERMS = {
    "borders": Terms(Borders()),
    "corners": Terms(CORNERS),
    "drive": Terms(Drive.of(ROADS, np.arange(64), TOWN.weights, 4, None, 800, Stop(60))),
    "stations": Terms(Drive.of(ROADS, np.arange(64), TOWN.weights, 4, np.arange(0, 64, 5), 800, Stop(60))),
    "measures": Terms(Measures.of([Measure("area", np.arange(64), 10)], 64, 4, 800)),
}


def random_plan(seed):
    seeds = np.full(64, -1)
    seeds[np.random.default_rng(seed).choice(64, 4, replace=False)] = range(4)
    return grow(compiled_graph(TOWN), seeds, np.ones(4))


def test_an_inner_district_and_its_surroundings_pay_for_each_corner_of_its_outline():
    inside = np.array([18, 19, 20, 26, 27, 34, 35, 43])
    rows, columns = np.divmod(inside, 8)
    outline = shapely.union_all(shapely.box(columns, rows, columns + 1, rows + 1)).simplify(0).normalize().simplify(0)
    corners = shapely.get_num_coordinates(outline) - 1
    assert CORNERS.patterns.cost(np.isin(np.arange(64), inside).astype(int)) == 2 * corners * PRICES.corner


@pytest.mark.parametrize("name", TERMS)
@pytest.mark.parametrize("seed", range(4))
def test_redrawing_two_districts_changes_the_whole_cost_by_as_much_as_their_own(name, seed):
    graph, before = compiled_graph(TOWN)._replace(terms=TERMS[name]), random_plan(seed)
    pair = np.flatnonzero(before < 2)
    after, part = before.copy(), induced(graph, pair)
    after[pair] = np.random.default_rng(seed).integers(0, 2, len(pair))
    change = graph.cost(after) - graph.cost(before)
    assert change == pytest.approx(part.cost(after[pair]) - part.cost(before[pair]), abs=2)


@pytest.mark.parametrize("name", ["corners", "drive", "measures"])
def test_contraction_keeps_the_cost(name):
    graph, labels = compiled_graph(TOWN)._replace(terms=TERMS[name]), random_plan(0)
    clusters = pieces_of(TOWN.edges[::3], labels)
    coarse = contract(graph, clusters).cost(coarse_labels(labels, clusters))
    assert coarse == pytest.approx(graph.cost(labels), abs=1)


@pytest.mark.parametrize("seed", range(10))
def test_a_move_sees_the_true_change_in_corners(seed):
    labels = random_plan(seed)
    clusters = np.where(labels == 3, -1, pieces_of(TOWN.edges[::4], labels))
    clusters = np.unique(clusters, return_inverse=True)[1] - 1
    labels = labels[np.unique(clusters, return_index=True)[1][1:]]
    corners = CORNERS.merged(clusters, len(labels))
    extras = extras_for(compiled_graph(TOWN)._replace(terms=Terms(corners)), labels, 3, 0, 0, 0)
    for v in range(len(labels)):
        after = np.where(np.arange(len(labels)) == v, 1, labels)
        assert pattern_change(extras, labels, v, 1) == corners.patterns.cost(after) - corners.patterns.cost(labels)


class KeepWest(Term, Pulls):
    """A term that nothing in the solver knows of: district 0 should hold the western vertices."""

    work = 0

    def __init__(self, westness):
        self.westness = westness

    def cost(self, graph, labels):
        return -int(self.westness @ (labels == 0))

    def merged(self, clusters, n):
        return KeepWest(np.bincount(clusters + 1, self.westness, n + 1)[1:])

    @property
    def guide(self):
        return self

    def pulls(self, labels, k):
        return np.outer(np.arange(k) == 0, self.westness).astype(np.float32)


def test_a_new_term_guides_single_moves_with_no_other_change():
    columns = np.arange(64) % 8
    graph = compiled_graph(TOWN)._replace(terms=Terms(Borders(), KeepWest(200.0 * (3.5 - columns))))
    task = Task(np.random.default_rng(0), np.zeros(1, dtype=np.int64))
    labels = draw(graph, 2, Window(32, 32), task, start=np.arange(64) // 32)
    assert np.array_equal(labels, columns // 4)
