"""The flow formulation: each class is a tree that one source feeds. Numbers are from docs/internals/formulations.md."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from pyscipopt import quicksum

from districting._arrays import Bools, Floats, Ints
from districting.bcp.model.instance import components
from districting.bcp.model.partition import is_cut
from districting.bcp.proofs.formulations._driver import Question
from districting.bcp.proofs.formulations._run import ScipRun
from districting.bcp.proofs.formulations.completion import shortest_path_forest
from districting.bcp.proofs.formulations.flow.tuning import FlowTuning, make_lean


class FlowModel:
    """Source i is node n + i. With stations, sources feed only those, so that each tree has one at its root."""

    def __init__(self, model: Any, question: Question, run: ScipRun, *, tuning: FlowTuning) -> None:
        instance = question.instance
        k = question.k
        n = instance.n
        self.model = model
        self.question = question
        self.roots = np.arange(n) if question.stations is None else np.flatnonzero(question.stations)
        feeds = np.column_stack([np.repeat(n + np.arange(k), len(self.roots)), np.tile(self.roots, k)])
        self.arcs = np.vstack([instance.edges, instance.edges[:, ::-1], feeds])
        self.flow = [model.addVar() for _ in run.in_time(self.arcs)]
        self.chosen = [model.addVar(vtype="B") for _ in run.in_time(self.arcs)]
        leaving = _arcs_by_node(self.arcs[:, 0], n + k)
        entering = _arcs_by_node(self.arcs[:, 1], n)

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

        self.preferred_roots = self.roots
        """A partition is encoded with each class rooted at the first of these that it holds."""
        if tuning.ordered_roots:
            self.preferred_roots = self.roots[np.argsort(-instance.weights[self.roots], kind="stable")]
            self._order_roots(entering, run)
        if tuning.lean_scip:
            make_lean(model)

    def _order_roots(self, entering: list[Ints], run: ScipRun) -> None:
        """Cut off trees that are not rooted at their preferred root. Each partition keeps those that are."""
        edges = self.question.instance.edges
        m = len(edges)
        for arc in entering[self.preferred_roots[0]].tolist():
            if arc < 2 * m:
                self.model.chgVarUb(self.chosen[arc], 0)
        rank = np.full(self.question.instance.n, -1)
        rank[self.preferred_roots] = np.arange(len(self.roots))
        for edge in run.in_time(np.flatnonzero((rank[edges] >= 0).all(axis=1)).tolist()):
            later = edges[edge, rank[edges[edge]].argmax()]
            feeds = entering[later][entering[later] >= 2 * m]
            used = self.chosen[edge] + self.chosen[m + edge]
            # These rows only serve the branching, so they stay out of the first relaxation.
            self.model.addCons(_total(self.chosen, feeds) + used <= 1, initial=False)
        for feed in run.in_time(self.chosen[2 * m :]):
            self.model.chgVarBranchPriority(feed, 1)

    def relaxed_edge_flows(self) -> Floats:
        """The flow along each edge, either way, in the relaxation that SCIP has just solved."""
        m = len(self.question.instance.edges)
        return np.array([self.model.getSolVal(None, flow) for flow in self.flow[: 2 * m]]).reshape(2, m).sum(axis=0)

    def encode(self, labels: Ints) -> Iterator[tuple[Any, float]]:
        instance = self.question.instance
        n = instance.n
        roots = self.preferred_roots[np.unique(labels[self.preferred_roots], return_index=True)[1]]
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
        n = self.question.instance.n
        k = self.question.k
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
