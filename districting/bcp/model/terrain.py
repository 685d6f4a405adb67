"""What the streets tell the solver, beyond the graph."""

from dataclasses import dataclass

from scipy.sparse import csr_array

from districting._arrays import Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Outlines:
    """The ground that each vertex stands for, in any one unit of length."""

    centres: Floats
    areas: Floats
    perimeters: Floats
    pairs: Ints
    """The vertices that share a border on the ground, whether or not an edge joins them."""
    lengths: Floats
    """Of each pair's border."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Terrain:
    """It only ranks plans that are equally balanced, so no bound depends on it."""

    border_factors: Floats | None = None
    """For each edge of the instance, what its border costs against an ordinary one: under 1 on a major street."""
    straights: Ints | None = None
    """Rows of vertices (a, b, c, d): the border a|b runs straight on as c|d, with a and c on the same side."""
    bends: Floats | None = None
    """For each edge, the corners within its own border."""
    roads: csr_array | None = None
    """The minutes from each node of the road network to the next."""
    road_nodes: Ints | None = None
    """Each vertex's node in `roads`."""
    outlines: Outlines | None = None
    """With these, sound shapes are a condition wherever another aim could spoil them."""
