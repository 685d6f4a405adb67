"""A plain drawing of a partition whose graph is not a place."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import shortest_path

from districting._arrays import Floats, Ints
from districting.bcp.model.instance import Instance, adjacency
from districting.bcp.model.partition import is_cut
from districting.bcp.model.solution import Solution
from districting.plans.claim import Claim
from districting.plans.measures import deviations
from districting.render._templates import fill
from districting.render.chart import bar_chart
from districting.render.colours import colour_graph

SIZE = 10_000
MOST_LABELLED_VERTICES = 150
MOST_HOVERED_VERTICES = 3000
LAYOUT_PIVOTS = 30


def render_drawing(instance: Instance, solution: Solution, *, names: Sequence[str], claim: Claim, title: str) -> str:
    """One self-contained page. `names` are those of the labels."""
    labels = solution.labels
    edges = instance.edges
    cut = is_cut(instance, labels)
    xy = _fitted(_positions(instance))
    pairs, contact = np.unique(np.sort(labels[edges[cut]], axis=1), axis=0, return_counts=True)
    colours = colour_graph(solution.k, pairs, contact=contact.tolist())
    off = deviations(solution.loads.astype(np.float64))
    inner = edges[~cut]
    inner_label = labels[edges[~cut, 0]]
    districts = [
        {
            "name": names[label],
            "colour": colours[label],
            "weight": int(solution.loads[label]),
            "deviation": off[label],
            "edges": _path(xy, inner[inner_label == label]),
            "dots": "".join(f"M{x} {y}h0" for x, y in xy[members].tolist()),
            "vertices": [(instance.names[v], int(instance.weights[v]), *xy[v].tolist()) for v in members],
        }
        for label, members in enumerate(np.flatnonzero(labels == label) for label in range(solution.k))
    ]
    return fill(
        "drawing.html",
        title=title,
        instance=instance,
        solution=solution,
        claim=claim,
        chart=bar_chart(names, solution.loads.tolist(), colours),
        districts=districts,
        cut_edges=_path(xy, edges[cut]),
        extent=xy.max(axis=0).tolist(),
        radius=round(min(SIZE / 32, 0.3 * SIZE / np.sqrt(instance.n)), 1),
        labelled=instance.n <= MOST_LABELLED_VERTICES,
        hovered=instance.n <= MOST_HOVERED_VERTICES,
    )


def _positions(instance: Instance) -> Floats:
    """The instance's own positions if they tell its vertices apart, or else a layout."""
    if instance.xy is not None and 2 * len(np.unique(instance.xy, axis=0)) > instance.n:
        return instance.xy
    if instance.n <= MOST_LABELLED_VERTICES:
        import networkx as nx

        graph = nx.empty_graph(instance.n)
        graph.add_edges_from(instance.edges.tolist())
        return np.array(list(nx.spring_layout(graph, seed=0, iterations=200).values()))
    return _pivot_layout(instance)


def _pivot_layout(instance: Instance) -> Floats:
    """Multidimensional scaling of the hops to a few vertices, which takes time linear in the graph's size."""
    pivots = np.random.default_rng(0).choice(instance.n, LAYOUT_PIVOTS, replace=False)
    hops = shortest_path(adjacency(instance.n, instance.edges), directed=False, unweighted=True, indices=pivots).T
    squares = np.nan_to_num(hops, posinf=hops[np.isfinite(hops)].max() + 1) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, [-1, -2]]


def _fitted(xy: Floats) -> Ints:
    """Whole coordinates from 0 to `SIZE`, with y downwards."""
    flipped = xy * (1, -1)
    return ((flipped - flipped.min(axis=0)) * (SIZE / (np.ptp(xy, axis=0).max() or 1))).round().astype(np.int64)


def _path(xy: Ints, edges: Ints) -> str:
    return "".join(f"M{x} {y}L{u} {v}" for x, y, u, v in xy[edges].reshape(-1, 4).tolist())
