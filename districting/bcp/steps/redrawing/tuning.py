"""The numbers that steer exact redrawing."""

from typing import NamedTuple


class RedrawingTuning(NamedTuple):
    group_sizes: tuple[int, ...] = (2, 2, 3, 3, 4)
    singles: tuple[int, int] = (14, 45)
    """The range of the number of vertices that may move by themselves in a move."""
    most_branches: int = 10_000
    """In the search for one split."""
    move_work: int = 500
    """What setting up a move counts as."""
    price_rise: float = 1.1
    """The factor on the price of a district that is outside the window, for each pass."""
    price_decay: float = 0.98
    """The power that brings every price back towards 1, for each pass."""
    kick_chance: float = 0.04
    """A kick forces a change, even for the worse."""
    kick_slack: float = 20
    """How many times the district's miss a kick may add."""
    rungs: int = 4
    """Each window asks for this part of what is still missing."""
    patience: float = 0.5
    """A step ends once this share of its work has gone by with no gain."""


REDRAWING = RedrawingTuning()
