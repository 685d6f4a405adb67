"""A part as annealing sees it: with its dead ends merged, its hot spots capped, and a window to aim at."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from districting._arrays import Ints
from districting.bcp.graphs.contraction import coarse_labels, contract
from districting.bcp.graphs.graph import Graph, common_factor, district_loads
from districting.bcp.model.window import Window
from districting.bcp.parts.part import Part
from districting.bcp.proofs.bounds import fair_share
from districting.bcp.steps.annealing.search import Search
from districting.bcp.steps.step import Context, Result


class Simplified(NamedTuple):
    part: Part
    clusters: Ints
    """For each vertex of the part's graph, its vertex in this one."""
    graph: Graph
    window: Window

    @classmethod
    def of(cls, part: Part) -> "Simplified":
        clusters = _dead_ends(part)
        graph = contract(part.graph, clusters)
        if part.tolerated is not None:
            return cls(part, clusters, graph, part.tolerated)
        # A vertex heavier than a fair share counts as just full, so that the other districts balance among themselves.
        weights = graph.weights // common_factor(graph)
        weights = np.minimum(weights, fair_share(weights, part.k) + 1)
        return cls(part, clusters, graph._replace(weights=weights), Window.even(int(weights.sum()), part.k))

    def search(self, context: Context) -> Search:
        """One that starts from the part's plan, if it has one."""
        inner = replace(context, progress=lambda done, labels: context.progress(done, labels[self.clusters]))
        search = Search(self.graph, self.part.k, self.window, inner)
        if self.part.has_plan:
            search.offer(coarse_labels(self.part.labels, self.clusters))
        return search

    def result(self, search: Search, *, still_gaining: bool | None = None) -> Result:
        labels = search.labels[self.clusters]
        if self.part.has_plan:  # the search ranked its plans on other weights
            labels = self.part.better(self.part.labels, labels)
        return Result(labels, found_at=search.seconds_to_objective, still_gaining=still_gaining)


def _dead_ends(part: Part) -> Ints:
    """Dead ends only slow the search down. The plan at hand must survive their merging, and so must the stations."""
    lightest = part.bound.value if part.tolerated is None else part.tolerated.low
    if part.has_plan:
        lightest = min(lightest, int(district_loads(part.graph, part.labels, part.k).min()))
    clusters = part.clusters(0 if part.graph.has_stations else lightest)
    return clusters if clusters.max() + 1 >= part.k else part.clusters(0)
