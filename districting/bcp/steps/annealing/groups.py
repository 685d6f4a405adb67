"""A few neighbouring districts as a small problem of their own, and one try at it."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from districting._arrays import Ints
from districting.bcp.cost.rank import Rank, rank
from districting.bcp.graphs.contraction import group_of
from districting.bcp.graphs.fixed import TangledError
from districting.bcp.graphs.graph import Graph
from districting.bcp.model.window import Window
from districting.bcp.steps.annealing.multilevel import shape
from districting.bcp.steps.annealing.settle import settle
from districting.bcp.steps.annealing.start import draw
from districting.bcp.steps.annealing.state import Task
from districting.bcp.steps.annealing.tuning import GROUPS


@dataclass(frozen=True)
class Group:
    districts: Ints
    vertices: Ints
    graph: Graph
    labels: Ints
    window: Window
    rank: Rank

    @classmethod
    def of(cls, graph: Graph, labels: Ints, districts: Ints, window: Window) -> "Group":
        own, vertices, places = group_of(graph, labels, districts)
        return cls(districts, vertices, own, places, window, rank(own, places, len(districts), window))

    def redrawn(self, task: Task) -> tuple[Rank, Ints]:
        """Draw the group afresh, reshape it, or only settle it again."""
        graph = self.graph
        labels = self.labels
        k = len(self.districts)
        choice = task.rng.random()
        if choice < GROUPS.afresh and k <= GROUPS.few_districts and not graph.has_current:
            with suppress(TangledError):
                labels = draw(graph, k, self.window, task)
        elif graph.has_current and graph.terms.forms and choice < 1 - GROUPS.only_settled:
            labels = _at_another_price(graph, labels, k, self.window, task, melt=choice < GROUPS.melted)
        elif choice < 1 - GROUPS.only_settled or self.rank.balanced:
            labels = draw(graph, k, self.window, task, start=labels, depth=int(task.rng.integers(GROUPS.depths)))
        if self.rank.balanced and graph.cost(labels) >= self.rank.cost:
            return self.rank, self.labels  # settling seldom shortens a boundary
        labels = settle(graph, labels, k, self.window, task)
        return rank(graph, labels, k, self.window), labels


def _at_another_price(graph: Graph, labels: Ints, k: int, window: Window, task: Task, *, melt: bool) -> Ints:
    """No one price of moving suits every edit. Undoing a hook may take a large move, after which ground can go back."""
    is_flawed = graph.flaws(labels).max() > GROUPS.notable_flaw
    share = np.exp(task.rng.uniform(*np.log(GROUPS.flawed_move_prices if is_flawed else GROUPS.move_prices)))
    repriced = graph._replace(move_costs=np.ceil(share * graph.move_costs).astype(np.int64))
    low, high = (np.full(k, float(end)) for end in window)
    depth = int(task.rng.integers(GROUPS.depths))
    labels = shape(repriced, low, high, task, start=labels, depth=depth, melt=melt)
    return shape(graph, low, high, task, start=labels, depth=0)
