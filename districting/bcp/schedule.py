"""Draw, balance and compact every territory, and say how far that has got."""

import logging
from collections.abc import Callable
from functools import partial

import numpy as np

from districting._arrays import Ints
from districting.bcp.effort import balancing_work, has_few_units, packing_work, polishing_work, searched_share
from districting.bcp.model.settings import Settings
from districting.bcp.model.tolerance import Tolerance, within
from districting.bcp.parts.part import Territory
from districting.bcp.parts.sharing import Sharing
from districting.bcp.proofs.enumeration import MOST_VERTICES
from districting.bcp.steps.annealing.target import Window
from districting.bcp.steps.enumerating import FULL_STEPS, QUICK_STEPS, plan_within, prove
from districting.bcp.steps.packing.step import narrow_gap, suits_packing
from districting.bcp.steps.redrawing.step import Polisher, can_polish
from districting.bcp.steps.restoring import restore

logger = logging.getLogger(__name__)

QUIET_VERTICES = 40  # up to this size, the search is over before progress could be read


def search_in_stages(sharing: Sharing) -> None:
    """Stage by stage, so that a time limit leaves no territory without a fair plan."""
    parts = sharing.territories
    tell = logger.info if sum(len(part.whole.weights) for part in parts) > QUIET_VERTICES else logger.debug
    for part in parts:
        part.search(budget=0)
    tell("Balancing the districts. Ctrl-C keeps the best plan so far.")
    _each(parts, _balance)
    if sharing.tolerance is not None:
        _come_nearest(sharing, sharing.tolerance)
    elif len(parts) > 1:
        _share_again(sharing, _steps(sharing.settings, QUICK_STEPS), sharing.total)
    tell("Shortening the boundaries")
    _each(sharing.territories, _compact)


def rebalance_each(sharing: Sharing) -> None:
    """Mend the current plan. Where the search finds no way, a small part may still be enumerated."""
    assert sharing.tolerance is not None
    window, steps = sharing.tolerance.window, _steps(sharing.settings, FULL_STEPS)
    for part in sharing.territories:
        part.rebalance(window)
        if not within(part.loads, window) and (labels := plan_within(part, window, steps).labels) is not None:
            part.adopt(restore(part.whole, labels, part.k, window, singly=True), window)


def _balance(part: Territory) -> None:
    """Meet the tolerated window. With none, seek the heaviest lightest district, then a light heaviest one."""
    if part.stop.due:
        return
    graph, effort = part.graph, part.settings.effort
    work = int(balancing_work(graph, part.k, part.share) * effort)
    if part.tolerated is None and _is_enumerable(part):
        part.search(work // 50)
        if prove(part, _steps(part.settings, QUICK_STEPS)):
            return
    part.search(int(work * searched_share(graph)) if can_polish(part) else work)
    polisher = Polisher(part) if can_polish(part) else None
    work = int(polishing_work(graph, part.k, part.share) * effort)
    if part.tolerated is not None:
        if polisher:
            polisher.meet(part.tolerated, work)
        return
    if polisher:
        polisher.raise_lightest(work // 4 if suits_packing(part) else work)
    if suits_packing(part):
        narrow_gap(part, int(packing_work(graph, part.share) * effort))
    if polisher:
        polisher.lower_heaviest(work // 4)
    prove(part, _steps(part.settings, FULL_STEPS))


def _is_enumerable(part: Territory) -> bool:
    return part.settings.method == "auto" and part.clusters(part.bound.value).max() < MOST_VERTICES


def _compact(part: Territory) -> None:
    """Exact steps come first where they undo the raggedness of the last units of balance, or units are few."""
    is_suited = has_few_units(part.graph, part.k) and len(part.graph.weights) > QUIET_VERTICES
    if (part.is_polished or is_suited) and can_polish(part) and not part.graph.move_costs.any():
        Polisher(part).shorten(int(polishing_work(part.graph, part.k, part.share) * part.settings.effort) // 4)
    part.compact()


def _share_again(sharing: Sharing, steps: int, heaviest: int) -> None:
    """A part may fall short of its bound, or have weight to spare that would ease its heaviest district."""
    refit = partial(sharing.refit, balance=_balance, steps=steps)
    while refit(Window(int(sharing.loads.min()) + 1, heaviest))[0]:
        pass
    while refit(Window(int(sharing.loads.min()), int(sharing.loads.max()) - 1))[0]:
        pass


def _come_nearest(sharing: Sharing, tolerance: Tolerance) -> None:
    """Meet the tolerance at any share-out. Failing that, bring the furthest district as near as it will come."""
    met, sure = sharing.refit(tolerance.window, _balance, _steps(sharing.settings, FULL_STEPS))
    sharing.tolerance_refuted = sure and not met
    steps, nearer = _steps(sharing.settings, QUICK_STEPS), not met
    while nearer:
        nearer, _ = sharing.refit(tolerance.window_at(tolerance.deviation(sharing.loads) - 1), _balance, steps)
    if not met and sum(len(part.whole.weights) for part in sharing.territories) <= QUIET_VERTICES:
        _share_again(sharing, steps // 100, int(sharing.loads.max()))  # the nearer side, too
    nearest = tolerance.window.widened_to(tolerance.window_at(tolerance.deviation(sharing.loads)))
    for part in sharing.territories:
        if part.tolerated is None or not part.tolerable or not within(np.array(part.tolerated), nearest):
            part.spare_outliers(tolerance, nearest)


def _steps(settings: Settings, steps: int) -> int:
    return int(steps * settings.effort) if settings.method == "auto" else 0


def _each(parts: list[Territory], stage: Callable[[Territory], None]) -> None:
    for index, part in enumerate(parts):
        part.on_round = partial(_tell_progress, parts, index)
        stage(part)
        part.on_round(1.0, part.loads)  # a stage may end before its work is spent


def _tell_progress(parts: list[Territory], index: int, done: float, own: Ints) -> None:
    done = min(1.0, sum(part.share for part in parts[:index]) + parts[index].share * done)
    loads = np.concatenate([own if part is parts[index] else part.loads for part in parts])
    furthest = float(np.abs(loads / loads.mean() - 1).max()) if loads.any() else 0.0
    logger.debug("%.0f%% done, within %.2f%%", 100 * done, 100 * furthest, extra={"progress": (done, furthest)})
