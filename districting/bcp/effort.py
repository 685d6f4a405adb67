"""How much work each stage gets. One core does some 15 million units of work in a second."""

from districting.bcp.model.graph import Graph

MILLION = 1_000_000
MOST_REDRAWN_WHOLE = 12


def balancing_work(graph: Graph, k: int, share: float) -> int:
    """Work grows with the pairs of vertices of a small graph, and with the districts of a large one."""
    return min(10_000 * len(graph.weights) ** 2, 20 * MILLION * k, int(200 * MILLION * share))


def searched_share(graph: Graph) -> float:
    """How much of the balancing work is left to the search where exact redrawing follows, which suits small graphs."""
    return min(max(len(graph.weights) / 40_000, 0.04), 0.5)


def polishing_work(graph: Graph, k: int, share: float) -> int:
    for_each_district = MILLION * k // 2 if has_few_units(graph, k) else 0
    return min(10_000 * len(graph.weights) ** 2, max(int(40 * MILLION * share), min(for_each_district, 100 * MILLION)))


def packing_work(graph: Graph, share: float) -> int:
    return min(40_000 * len(graph.weights) ** 2, int(160 * MILLION * share))


def compacting_work(graph: Graph, k: int, share: float) -> int:
    per_pair = 1000 if graph.is_on_ground else 100  # shape matters most where someone will patrol it
    n = len(graph.weights)
    most = (120 if may_redraw_all(graph, k) or graph.terms.corners else 70) * MILLION
    if has_few_units(graph, k):
        most = max(12 * MILLION, MILLION * n // (2 * k))
    return min(per_pair * n**2, 6 * MILLION * k, int(most * share))


def may_redraw_all(graph: Graph, k: int) -> bool:
    """Whether compacting tries all the districts at once. For the boundaries of many, that hardly ever pays."""
    return k <= MOST_REDRAWN_WHOLE or bool(graph.terms.drive or graph.terms.measures)


def has_few_units(graph: Graph, k: int) -> bool:
    """Then exact redrawing reaches much of each district, and the search spends its time setting up small groups."""
    return len(graph.weights) < 60 * k
