"""Set aside the districts that cannot meet a tolerance, so that the others still can.

`nearest` is the narrowest window that is not ruled out.
"""

import numpy as np

from districting.bcp.model.tolerance import Tolerance
from districting.bcp.model.window import Window
from districting.bcp.parts.part import Part


def tolerate(part: Part, tolerance: Tolerance, nearest: Window) -> None:
    """Aim at the tolerance, or at what is left of it once each unit that is too heavy has a district."""
    k = part.k
    clusters = part.clusters(nearest.low)
    weights = np.bincount(clusters, part.whole.weights).astype(np.int64)
    total = int(weights.sum())
    window = tolerance.window
    if not window.low * k <= total <= window.high * k:
        window = tolerance.for_the_rest(total, k, nearest)
    heavy = np.zeros(len(weights), dtype=np.bool_)
    while (more := heavy | (weights > window.high)).sum() in range(heavy.sum() + 1, k):
        heavy = more
        window = tolerance.for_the_rest(int(weights[~heavy].sum()), k - int(heavy.sum()), nearest)
    if window.low > part.bound.value:
        return  # a district is bound to be light, and which one shows only in a plan of exact balance
    part.tolerated = window
    if heavy.any() and np.count_nonzero(np.bincount(clusters, part.whole.stations)) >= k:
        part.set_aside(np.where(heavy[clusters], clusters, -1), window, None)


def spare_outliers(part: Part, tolerance: Tolerance, nearest: Window) -> None:
    """Leave the districts that miss the tolerance as they are, and let the others use it for their shape."""
    labels = part.whole_labels
    outliers = tolerance.outliers(part.loads)
    rest = part.loads[~outliers]
    window = tolerance.for_the_rest(int(rest.sum()), len(rest), nearest).widened_to(Window.around(rest))
    part.set_aside(np.where(outliers[labels], labels, -1), window, labels)
