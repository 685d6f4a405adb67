"""Once each part is balanced by itself, seek a better balance of them all together."""

import numpy as np

from districting.bcp.model.tolerance import Tolerance
from districting.bcp.model.window import Window
from districting.bcp.parts.outliers import spare_outliers
from districting.bcp.parts.sharing import Balance, Sharing
from districting.bcp.parts.tuning import RESHARING


def reshare(sharing: Sharing, balance: Balance, effort: float) -> None:
    """`effort` scales the enumeration, and 0 leaves it out."""
    if sharing.tolerance is not None:
        _come_nearest(sharing, sharing.tolerance, balance, effort)
    elif len(sharing.parts) > 1:
        _narrow(sharing, balance, int(RESHARING.for_each_gain * effort), sharing.total)


def _narrow(sharing: Sharing, balance: Balance, steps: int, heaviest: int) -> None:
    """A part may fall short of its bound, or have weight to spare that would ease its heaviest district."""
    while sharing.refit(Window(int(sharing.loads.min()) + 1, heaviest), balance, steps)[0]:
        pass
    while sharing.refit(Window(int(sharing.loads.min()), int(sharing.loads.max()) - 1), balance, steps)[0]:
        pass


def _come_nearest(sharing: Sharing, tolerance: Tolerance, balance: Balance, effort: float) -> None:
    """Meet the tolerance at any share-out. Failing that, bring the furthest district as near as it will come."""
    met, sure = sharing.refit(tolerance.window, balance, int(RESHARING.for_the_tolerance * effort))
    sharing.tolerance_refuted = sure and not met
    is_near_enough = met or (sharing.room > 0 and sharing.nearest.holds(sharing.loads))
    nearer = not is_near_enough
    while nearer:
        window = tolerance.window_at(tolerance.deviation(sharing.loads) - 1)
        nearer, _ = sharing.refit(window, balance, int(RESHARING.for_each_gain * effort))
    if not is_near_enough and sum(part.whole.n for part in sharing.parts) <= RESHARING.nearer_side_vertices:
        _narrow(sharing, balance, int(RESHARING.for_the_nearer_side * effort), int(sharing.loads.max()))
    nearest = tolerance.window.widened_to(tolerance.window_at(tolerance.deviation(sharing.loads)))
    if sharing.room and not met:
        nearest = nearest.widened_to(sharing.nearest)
    for part in sharing.parts:
        if not (part.is_within_tolerance and nearest.holds(np.array(part.tolerated))):
            spare_outliers(part, tolerance, nearest)
