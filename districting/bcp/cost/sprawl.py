"""The districts' moments of inertia. Short borders alone would allow a dumbbell, or one district around another."""

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.cost.borders import Points
from districting.bcp.cost.prices import PRICES
from districting.bcp.graphs.graph import UNIT_COST, Graph, Term


class Sprawl(Term):
    def cost(self, graph: Graph, labels: Ints) -> int:
        mass, x, y, squares = (np.bincount(labels, column) for column in graph.moments.T)
        return int((squares - (x * x + y * y) / mass).sum())


def moments_of(points: Points, k: int) -> Floats:
    """The graph's `moments`, for vertices at these points."""
    squares = points.real**2 + points.imag**2
    # Round districts have about 1/k of the whole area's inertia, and boundaries of about sqrt(nk) edges.
    mass = PRICES.sprawl * UNIT_COST * np.sqrt(len(points) * k) * k / squares.sum()
    return mass * np.column_stack([np.ones(len(points)), points.real, points.imag, squares])
