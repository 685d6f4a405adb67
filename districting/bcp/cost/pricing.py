"""The graph whose cost is what the planner asked to minimise."""

from concurrent.futures import Executor

import numpy as np
from scipy.sparse import csr_array

from districting._arrays import Ints
from districting.bcp.cost.borders import Borders, bordered_graph, flattened
from districting.bcp.cost.corners import Corners
from districting.bcp.cost.drive import Drive
from districting.bcp.cost.measures import Measures
from districting.bcp.cost.moves import Moves, with_current
from districting.bcp.cost.pieces import StrayPieces
from districting.bcp.cost.prices import PRICES
from districting.bcp.cost.soundness import FLOORS, Soundness
from districting.bcp.cost.sprawl import Sprawl, moments_of
from districting.bcp.graphs.contraction import from_pairs
from districting.bcp.graphs.graph import UNIT_COST, Graph, Term, Terms
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.instance import Instance
from districting.bcp.model.settings import Settings
from districting.bcp.model.stop import Stop
from districting.bcp.model.terrain import Outlines, Terrain
from districting.errors import InputError


def priced_graph(
    instance: Instance,
    k: int,
    constraints: Constraints,
    terrain: Terrain,
    settings: Settings,
    stop: Stop,
    pool: Executor,
) -> Graph:
    n = instance.n
    edges = instance.edges
    border = 2 * UNIT_COST * np.sqrt(n / k)  # a square district shares each of its four sides
    terms: list[Term] = [Borders()]
    if settings.minimize == "cuts":
        graph = from_pairs(instance.weights, edges, np.full(len(edges), UNIT_COST), len(edges))
    else:
        points = flattened(instance.xy) if instance.xy is not None and instance.is_geographic else None
        exact = not settings.tolerance
        graph = bordered_graph(instance, points, stop, pool, exact=exact, factors=terrain.border_factors)
        if points is not None:
            graph = graph._replace(moments=moments_of(points, k))
            terms += [Sprawl(), StrayPieces()]
    if settings.minimize == "borders" and terrain.straights is not None and len(terrain.straights):
        terms.append(Corners.of(n, edges, terrain.straights, terrain.bends))
    if settings.minimize == "drive":
        stations = None if constraints.stations is None else np.flatnonzero(constraints.stations)
        if stations is None or len(stations):  # with none, the apportioning names the conflict
            price = border * (PRICES.drives if constraints.current is None else PRICES.drives_from_current)
            terms.append(Drive.of(*_roads(instance, terrain), instance.weights, k, stations, price, stop))
    if constraints.also:
        terms.append(Measures.of(constraints.also, n, k, border))
    if constraints.current is not None:
        graph = with_current(
            graph, constraints, k, rebalance=settings.rebalance, is_guarded=terrain.outlines is not None
        )
        terms.append(Moves())
    if terrain.outlines is not None:
        terms.append(_soundness(terrain.outlines, graph, k, constraints, settings, border))
    return graph._replace(terms=Terms(*terms))


def _soundness(
    outlines: Outlines, graph: Graph, k: int, constraints: Constraints, settings: Settings, border: float
) -> Soundness:
    of_round = FLOORS.with_drives if settings.minimize == "drive" else FLOORS.of_round
    if any(measure.percent < 100 for measure in constraints.also):
        of_round = FLOORS.with_measures
    price = border * (PRICES.against_measures if constraints.also else 1)
    fixed = None if constraints.fixed is None else np.asarray(constraints.fixed)
    return Soundness.of(outlines, graph, fixed, k, price, of_round)


def _roads(instance: Instance, terrain: Terrain) -> tuple[csr_array, Ints]:
    """With no roads, cars drive along the edges, all at one speed."""
    if terrain.roads is not None and terrain.road_nodes is not None:
        return terrain.roads, terrain.road_nodes
    if instance.xy is None:
        raise InputError("--minimize drive needs streets, or a position for each vertex. Add them, or drop it.")
    points = flattened(instance.xy) if instance.is_geographic else instance.xy @ np.array([1, 1j])
    tails, heads = np.vstack([instance.edges, instance.edges[:, ::-1]]).T
    lengths = np.abs(points[tails] - points[heads])
    lengths = lengths / lengths.mean() + 1e-6 if lengths.any() else np.ones(len(tails))
    return csr_array((lengths, (tails, heads)), shape=(instance.n, instance.n)), np.arange(instance.n)
