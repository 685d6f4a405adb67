"""The numbers that steer the parts, and the sharing of districts among them."""

from typing import NamedTuple


class PartTuning(NamedTuple):
    few_units: int = 60
    """With fewer than this to a district, a single unit is a large step in weight."""
    lucky_sum: float = 0.25
    """A shortfall of up to this share of the mean unit's weight may well be made up by chance."""
    most_share_outs: int = 2000
    """To try for one window."""
    room: float = 1 / 6
    """As a share of a tolerance that cannot be met, how much further out a district may be for its shape."""


class ResharingTuning(NamedTuple):
    """The steps of enumeration that each question about a small part gets, at effort 1."""

    for_the_tolerance: int = 30_000_000
    for_each_gain: int = 2_000_000
    for_the_nearer_side: int = 20_000
    nearer_side_vertices: int = 40
    """On up to this many, a missed tolerance is approached from the other side too."""


PARTS = PartTuning()
RESHARING = ResharingTuning()
