"""The flow formulation: each class is a tree that one source feeds. Numbers are from docs/internals/formulations.md."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from pyscipopt import quicksum

from districting._arrays import Bools, Ints
from districting.bcp.model.instance import Instance, components
from districting.bcp.model.partition import is_cut
from districting.bcp.proofs.formulations._driver import Question, solve_formulation
from districting.bcp.proofs.formulations._run import ScipRun
from districting.bcp.proofs.formulations.answer import Answer
from districting.bcp.proofs.formulations.completion import shortest_path_forest


def solve_flow(
    instance: Instance, k: int, *, plain: bool = False, stations: Bools | None = None, **options: Any
) -> Answer:
    """With no start and no stations the model is the paper's. A start shrinks the big-M."""
    binaries = 2 * len(instance.edges) + k * (instance.n if stations is None else int(stations.sum()))
    return solve_formulation(FlowModel, instance, k, binaries=binaries, stations=stations, **options)


class FlowModel:
    """Source i is node n + i. With stations, sources feed only those, so that each tree has one at its root."""

    def __init__(self, model: Any, question: Question, run: ScipRun) -> None:
        instance, k, n = question.instance, question.k, question.instance.n
        self.model, self.question = model, question
        self.roots = np.arange(n) if question.stations is None else np.flatnonzero(question.stations)
        feeds = np.column_stack([np.repeat(n + np.arange(k), len(self.roots)), np.tile(self.roots, k)])
        self.arcs = np.vstack([instance.edges, instance.edges[:, ::-1], feeds])
        self.flow = [model.addVar() for _ in run.in_time(self.arcs)]
        self.chosen = [model.addVar(vtype="B") for _ in run.in_time(self.arcs)]
        leaving, entering = _arcs_by_node(self.arcs[:, 0], n + k), _arcs_by_node(self.arcs[:, 1], n)

        supplies = [_total(self.flow, arcs) for arcs in run.in_time(leaving[n:])]
        self.objective = supplies[0]
        for lighter, heavier in run.in_time(pairwise(supplies)):
            model.addCons(lighter <= heavier)  # (1)
        for v, weight in run.in_time(enumerate(instance.weights.tolist())):
            model.addCons(_total(self.flow, entering[v]) - _total(self.flow, leaving[v]) == weight)  # (2)
        heaviest_class = instance.total_weight - (k - 1) * question.least
        for flow, chosen in run.in_time(zip(self.flow, self.chosen, strict=True)):
            model.addCons(flow <= heaviest_class * chosen)  # (3)
        may_be_empty = question.stations is None and question.least == 0
        for arcs in run.in_time(leaving[n:]):
            fed = _total(self.chosen, arcs)
            model.addCons(fed <= 1 if may_be_empty else fed == 1)  # (4)
        for arcs in run.in_time(entering):
            model.addCons(_total(self.chosen, arcs) <= 1)  # (5)

    def encode(self, labels: Ints) -> Iterator[tuple[Any, float]]:
        instance, n = self.question.instance, self.question.instance.n
        roots = self.roots[np.unique(labels[self.roots], return_index=True)[1]]
        depth, parent, _ = shortest_path_forest(n, instance.edges[~is_cut(instance, labels)], roots)
        parent[roots] = n + labels[roots]
        carried = np.concatenate([instance.weights, np.zeros(self.question.k, dtype=np.int64)])
        for v in np.argsort(-depth):
            carried[parent[v]] += carried[v]
        tails, heads = self.arcs.T
        for arc in np.flatnonzero(parent[heads] == tails):
            yield self.chosen[arc], 1.0
            yield self.flow[arc], float(carried[heads[arc]])

    def decode(self, solution: Any) -> Ints:
        """Follow the chosen arcs and ignore the flow, which can leak through closed ones."""
        n, k = self.question.instance.n, self.question.k
        tree = components(n + k, self.arcs[np.array([solution[y] > 0.5 for y in self.chosen])])
        class_of_tree = np.full(n + k, -1)
        class_of_tree[tree[n:]] = np.arange(k)
        return class_of_tree[tree[:n]]

    def forbid(self, members: Bools) -> None:
        if members.any():  # an empty class is already ruled out by (4)
            tails, heads = self.arcs[: 2 * len(self.question.instance.edges)].T
            self.model.addCons(_total(self.chosen, np.flatnonzero(members[tails] != members[heads])) >= 1)


def _arcs_by_node(ends: Ints, nodes: int) -> list[Ints]:
    return np.split(np.argsort(ends, kind="stable"), np.cumsum(np.bincount(ends, minlength=nodes))[:-1])


def _total(variables: list[Any], arcs: Ints) -> Any:
    return quicksum(variables[arc] for arc in arcs.tolist())
