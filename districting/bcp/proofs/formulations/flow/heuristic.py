"""A primal heuristic for SCIP: round a relaxation's flow to a spanning tree, split it, and exchange subtrees."""

from functools import cache
from typing import Any

import numpy as np
from pyscipopt import Heur
from pyscipopt.scip import PY_SCIP_HEURTIMING as SCIP_HEURTIMING
from pyscipopt.scip import PY_SCIP_LPSOLSTAT as SCIP_LPSOLSTAT
from pyscipopt.scip import PY_SCIP_RESULT as SCIP_RESULT

from districting._arrays import Ints
from districting.bcp.model.instance import Instance
from districting.bcp.model.partition import loads
from districting.bcp.proofs.formulations._driver import HandIn, Question
from districting.bcp.proofs.formulations._run import ScipRun
from districting.bcp.proofs.formulations.flow.exchange import Adjacency, exchange
from districting.bcp.proofs.formulations.flow.model import FlowModel
from districting.bcp.proofs.formulations.flow.trees import split_heaviest_tree
from districting.bcp.proofs.formulations.flow.tuning import HeuristicTuning


class TreeHeuristic(Heur):
    """It works on the question's true weights, even where the model's are rounded."""

    def __init__(
        self,
        formulation: FlowModel,
        run: ScipRun,
        hand_in: HandIn,
        *,
        question: Question,
        tuning: HeuristicTuning,
        rng: np.random.Generator,
    ) -> None:
        self.formulation = formulation
        self.run = run
        self.hand_in = hand_in
        self.question = question
        self.tuning = tuning
        self.rng = rng
        self.adjacency = _adjacency(question)
        self.advance = tuning.steps_per_vertex * question.instance.n if run.labels is None else 0
        self.steps = 0
        timing = SCIP_HEURTIMING.DURINGLPLOOP | SCIP_HEURTIMING.AFTERLPNODE
        formulation.model.includeHeur(self, "trees", "splits a tree that follows the flow", "T", timingmask=timing)

    def heurexec(self, heurtiming: int, nodeinfeasible: bool) -> dict[str, Any]:
        result = SCIP_RESULT.DIDNOTRUN
        with self.run.catching():
            if self._may_work() and self.model.getLPSolstat() == SCIP_LPSOLSTAT.OPTIMAL:
                result = SCIP_RESULT.FOUNDSOL if self._round_relaxation() else SCIP_RESULT.DIDNOTFIND
        if self.run.over:
            self.run.halt()
        return {"result": result}

    def _may_work(self) -> bool:
        allowed = self.advance + self.tuning.steps_per_iteration * self.model.getNLPIterations()
        return self.steps < allowed and not self.run.over

    def _round_relaxation(self) -> bool:
        """Try one tree after another, and say whether SCIP took a partition."""
        instance = self.question.instance
        k = self.question.k
        flows = self.formulation.relaxed_edge_flows()
        values = self.tuning.flow_weight * flows / flows.max(initial=1.0)
        taken = False
        while self._may_work():
            labels = split_heaviest_tree(instance, values + self.rng.random(len(values)), self.adjacency.stations, k)
            self._even_out(labels)
            if loads(instance, labels, k).min() > self.run.objective:
                taken |= self.hand_in(labels)
        return taken

    def _even_out(self, labels: Ints) -> None:
        """Exchange subtrees, in place, until the lightest class meets the bound or progress ends."""
        tuning = self.tuning
        k = self.question.k
        best = self._sorted_loads(labels)
        idle = 0
        while idle < tuning.patience * (k - 1) and best[0] < self.run.upper_bound and not self.run.over:
            exchange(self.adjacency, labels, k, tuning.batch, tuning.further_swaps, self.rng)
            self.steps += tuning.batch
            reached = self._sorted_loads(labels)
            idle = 0 if reached > best else idle + 1
            best = reached

    def _sorted_loads(self, labels: Ints) -> list[int]:
        return sorted(loads(self.question.instance, labels, self.question.k).tolist())


@cache
def compile_heuristic() -> None:
    """Compile the kernels, or load them, before SCIP starts a clock that would count that."""
    pair = Instance.from_edges([1, 1], [(0, 1)])
    adjacency = _adjacency(Question(pair, 2))
    labels = split_heaviest_tree(pair, np.zeros(1), adjacency.stations, 2)
    exchange(adjacency, labels, 2, 1, 1, np.random.default_rng(0))


def _adjacency(question: Question) -> Adjacency:
    instance = question.instance
    stations = np.full(instance.n, True) if question.stations is None else question.stations
    return Adjacency(*instance.neighbours, instance.weights, stations)
