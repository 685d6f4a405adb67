"""What the terms of the cost charge. A typical cut edge costs UNIT_COST."""

from typing import NamedTuple

from districting.bcp.graphs.graph import UNIT_COST


class Prices(NamedTuple):
    ground_share: float = 0.35
    """For intersections, the share of a border's cost that is its length. The rest counts cut streets."""
    ground_share_when_exact: float = 0.5
    """Exact balance tempts districts to reach along a street for the weight that they lack."""
    sprawl: float = 0.5
    """What the inertia of round districts costs, relative to their boundaries."""
    stray_piece: int = 4 * UNIT_COST
    """For each piece of a district that only a tunnel or an overpass reaches."""
    corner: int = 60
    """For each corner of each district."""
    drives: float = 15.0
    """What a typical district's drives cost, relative to its border. The border only keeps the shapes sound."""
    drives_from_current: float = 1.5
    """The same where little should change. At the full price, drives would redraw the current plan altogether."""
    miss: float = 10
    """Missing a further measure by a whole mean costs at least this many districts' borders."""
    least_miss: float = 0.5
    """In means, added to any miss, so that a plan that meets a measure beats a neater one that nearly does."""
    squared_miss: float = 10
    """The square of a miss keeps one district from taking the whole of one that cannot be avoided."""
    far_miss: float = 0.5
    """In means. Beyond this the price rises no more steeply, so that a limit far out of reach outbids no flaw."""
    move: int = 3 * UNIT_COST
    """Moving a whole square district costs as much as three of its sides, whatever the size of the units.

    Much more, and districts reach for the hot spots next door with tendrils, which move little ground.
    """
    move_when_rebalancing: int = 2 * UNIT_COST
    """For a typical vertex, when only a couple need move. A planner who has drawn the shapes wants to keep them."""
    guarded_moves: float = 3.5
    """The factor on that where sound shapes are a condition, and so need not come from cheap moves."""
    shape: float = 20
    """In borders, for a perimeter that is too long by its whole length. That is ten times the usual price of border."""
    home: float = 10
    """In borders, for a district that keeps none of its ground."""
    least_flaw: float = 0.02
    """Added to any flaw, so that a sound plan beats one that nearly is."""
    squared_flaw: float = 20
    """The square of a flaw keeps one district from taking the whole of one that cannot be avoided."""
    against_measures: float = 100
    """The factor on the price of flaws where further measures could otherwise outweigh it."""


PRICES = Prices()
