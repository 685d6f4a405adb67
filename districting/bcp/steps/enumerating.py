"""What exhaustive enumeration proves about a small territory."""

from districting.bcp.model.cut_vertices import absorb_hanging, search_tree
from districting.bcp.model.fixed import aligned, keeps
from districting.bcp.model.graph import contract
from districting.bcp.model.tolerance import within
from districting.bcp.parts.part import Territory
from districting.bcp.proofs.bounds import Bound
from districting.bcp.proofs.enumeration import MOST_VERTICES, Enumerated, enumerate_plans
from districting.bcp.steps.annealing.target import Window

QUICK_STEPS, FULL_STEPS = 2_000_000, 30_000_000  # one core takes some 5 million in a second


def prove(part: Territory, steps: int) -> bool:
    """Settle the lightest and then the heaviest district. Return whether the lightest is proven."""
    total = int(part.graph.weights.sum())
    if not part.proven and _improve(part, Window(part.loads.min() + 1, total), raise_lightest=True, steps=steps):
        part.tighten(Bound(int(part.loads.min()), "exhaustive enumeration"))
    if part.proven and part.loads.max() > Window.even(total, part.k).high:
        _improve(part, Window(part.loads.min(), part.loads.max() - 1), raise_lightest=False, steps=QUICK_STEPS)
    return part.proven


def plan_within(part: Territory, window: Window, steps: int) -> Enumerated:
    """Any plan of the whole graph within the window: the territory's own, if that will do."""
    if within(part.loads, window):
        return Enumerated(part.labels, True)
    if part.k == 1 or part.bound.value < window.low:
        return Enumerated(None, True)
    return _exhaust(part, window, raise_lightest=True, steps=steps)


def _improve(part: Territory, window: Window, *, raise_lightest: bool, steps: int) -> bool:
    """Offer the territory the best plan within the window. Return whether every plan was considered."""
    labels, complete = _exhaust(part, window, raise_lightest=raise_lightest, steps=steps)
    if labels is not None:
        part.offer(labels)
    return complete


def _exhaust(part: Territory, window: Window, *, raise_lightest: bool, steps: int) -> Enumerated:
    clusters = absorb_hanging(part.whole, search_tree(part.whole), window.low)
    if clusters.max() >= MOST_VERTICES or not steps:
        return Enumerated(None, False)
    graph, (low, high), stop = contract(part.whole, clusters), map(int, window), part.stop.flag
    if not keeps(part.whole.fixed, graph.fixed[clusters]):  # two districts in one dead end, so one is too light
        return Enumerated(None, True)
    labels, complete = enumerate_plans(graph, part.k, low, high, raise_lightest=raise_lightest, steps=steps, stop=stop)
    return Enumerated(None if labels is None else aligned(part.whole, labels[clusters], part.k), complete)
