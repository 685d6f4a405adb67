"""Turns SCIP's floating-point answers, for either formulation, into partitions and bounds that hold in integers.

SCIP sees a relaxation: its tolerances let a class look heavier than it is, and very large weights are scaled
down and rounded up. Its bound is therefore a bound, but its best solution may fall short of it. The next round
then forbids that solution's lightest class and asks for a strictly better partition, until there is none.
"""

import logging
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

import numpy as np
from pyscipopt import Eventhdlr
from pyscipopt.scip import PY_SCIP_EVENTTYPE as SCIP_EVENTTYPE

from districting._arrays import Bools, Ints
from districting.bcp.model.instance import Instance
from districting.bcp.model.partition import is_connected_partition, loads
from districting.bcp.model.stop import Stop
from districting.bcp.proofs.formulations._run import ScipRun
from districting.bcp.proofs.formulations.answer import Answer
from districting.bcp.proofs.formulations.completion import complete
from districting.errors import InputError

logger = logging.getLogger(__name__)

# Beyond this total, one unit of weight is lost in SCIP's tolerance of 1e-6.
_MAX_MODEL_WEIGHT = 1_000_000
# A larger model takes gigabytes, and SCIP does not get through its first relaxation.
_MAX_BINARIES = 500_000


@dataclass(frozen=True, eq=False)
class Question:
    instance: Instance
    k: int
    stations: Bools | None = None
    least: int = 0
    """Only partitions whose classes all weigh this much are of interest."""


class Formulation(Protocol):
    """The variables and constraints of one question in one SCIP model."""

    objective: Any

    def encode(self, labels: Ints) -> Iterable[tuple[Any, float]]:
        """The variables that are not 0 for a partition whose classes are numbered from the lightest."""

    def decode(self, solution: Any) -> Ints:
        """Each vertex's class, or -1 if the solution leaves it out."""

    def forbid(self, members: Bools) -> None:
        """Cut off the solutions in which these vertices are a class. They are too light to be one."""


Builder = Callable[[Any, Question, ScipRun], Formulation]
HandIn = Callable[[Ints], bool]
"""Takes a partition that a heuristic found, and says whether SCIP checked and kept it."""
Heuristic = Callable[[Any, ScipRun, HandIn], object]
"""Adds a primal heuristic to the formulation that the builder made."""


def solve_formulation(
    build: Builder,
    instance: Instance,
    k: int,
    *,
    binaries: int,
    stop: Stop,
    seed: int = 0,
    start: Ints | None = None,
    upper_bound: int | None = None,
    stations: Bools | None = None,
    node_limit: int | None = None,
    heuristic: Heuristic | None = None,
) -> Answer:
    """Solve a connected instance, until a partition meets SCIP's bound or `upper_bound`.

    `node_limit` cuts a run short at the same point on any machine, which a time limit does not.
    """
    question = Question(instance, k, stations)
    most = instance.n if stations is None else int(stations.sum())
    if not 1 <= k <= most:
        raise InputError(f"k must be from 1 to {most}: each district needs a vertex, and a station if any are set.")
    average = instance.total_weight // k
    run = ScipRun(stop, average if upper_bound is None else min(average, upper_bound))
    if start is not None:
        if not _is_plan(question, start):
            raise InputError(f"The start must be {question.k} connected districts, with a station each if any are set.")
        _offer(run, question, start)
    if binaries > _MAX_BINARIES and not run.closed:
        run.notes.append(
            f"SCIP was not started: the model would have {binaries:,} binary variables, and the most is "
            f"{_MAX_BINARIES:,}. Use the method auto, or fewer units."
        )
        return run.supervise(lambda: None)
    return run.supervise(_Rounds(build, heuristic, question, run, seed, node_limit).solve_until_proven)


class _Rounds:
    """The models of one question, solved one after another."""

    def __init__(
        self,
        build: Builder,
        heuristic: Heuristic | None,
        question: Question,
        run: ScipRun,
        seed: int,
        node_limit: int | None,
    ) -> None:
        self.build = build
        self.heuristic = heuristic
        self.question = question
        self.run = run
        self.seed = seed
        self.node_limit = node_limit
        self.unit = _weight_unit(question.instance)
        self.scaled = replace(question.instance, weights=-(-question.instance.weights // self.unit))
        self.too_light: list[Bools] = []

    def solve_until_proven(self) -> None:
        while not self.run.over:
            with self.run.new_model() as model:
                if not self._solve_round(model):
                    return

    def _solve_round(self, model: Any) -> bool:
        """Solve one model, and say whether another round can get further."""
        run = self.run
        wanted = run.objective + 1 if self.too_light else max(run.objective, 0)
        formulation = self._formulate(model, least=-(-wanted // self.unit))
        logger.info("SCIP: solving a model of %s variables", f"{model.getNVars():,}")
        try:
            run.optimize(model)
        except Exception as error:
            if not str(error).startswith("SCIP: error in LP solver"):  # PySCIPOpt has no class for it
                raise
            return self._distrust()
        run.nodes += model.getNTotalNodes()
        if run.error is not None or run.closed:
            return False
        bound = self._bound(model)
        if bound < max(run.objective, 0) and not self.too_light:  # the first round's model holds the optimum
            return self._distrust()
        run.upper_bound = min(run.upper_bound, max(bound, run.objective))
        if model.getStatus() != "optimal":
            return False
        classes = formulation.decode(model.getBestSol())
        self._take(classes)
        weights = self.question.instance.weights
        self.too_light.append(min((classes == i for i in range(self.question.k)), key=lambda c: weights[c].sum()))
        return True

    def _formulate(self, model: Any, *, least: int) -> Formulation:
        model.setParam("randomization/randomseedshift", self.seed % 2**30)
        if self.node_limit is not None:
            model.setParam("limits/totalnodes", max(0, self.node_limit - self.run.nodes))
        formulation = self.build(model, replace(self.question, instance=self.scaled, least=least), self.run)
        model.setObjective(formulation.objective, "maximize")
        model.setObjIntegral()
        if self.too_light:
            model.addCons(formulation.objective >= least - 0.5)
            for members in self.too_light:
                formulation.forbid(members)
        elif self.run.labels is not None:
            self._add_start(model, formulation, self.run.labels)
        watcher = _IncumbentWatcher(self.run, lambda solution: self._take(formulation.decode(solution)))
        model.includeEventhdlr(watcher, "incumbent", "rechecks each new best solution in integers")
        if self.heuristic is not None:
            self.heuristic(formulation, self.run, partial(self._hand_in, model, formulation))
        return formulation

    def _as_solution(self, model: Any, formulation: Formulation, labels: Ints) -> Any:
        """In the original variables, because presolving may have fixed others against this partition."""
        rank = np.argsort(np.argsort(loads(self.scaled, labels, self.question.k), kind="stable"))
        solution = model.createOrigSol()
        for variable, value in formulation.encode(rank[labels]):
            model.setSolVal(solution, variable, value)
        return solution

    def _hand_in(self, model: Any, formulation: Formulation, labels: Ints) -> bool:
        self._take(labels)  # on rounded weights, SCIP may not see that it is better
        return model.trySol(self._as_solution(model, formulation, labels), printreason=False)

    def _add_start(self, model: Any, formulation: Formulation, labels: Ints) -> None:
        solution = self._as_solution(model, formulation, labels)
        # addSol would take an infeasible start without a word.
        if not model.checkSol(solution, printreason=False, original=True):
            raise RuntimeError("SCIP finds a valid partition infeasible.")
        model.addSol(solution)

    def _take(self, classes: Ints) -> None:
        labels = complete(self.question.instance, classes, self.question.k, self.question.stations)
        if not _is_plan(self.question, labels):
            raise RuntimeError("SCIP accepted a solution that is not a connected partition.")
        _offer(self.run, self.question, labels)

    def _bound(self, model: Any) -> int:
        """The most that the lightest class of a partition in this round's model can weigh."""
        if model.getStatus() == "infeasible":
            return -1
        dual = model.getDualbound()
        return self.run.upper_bound if model.isInfinity(abs(dual)) else math.floor(dual + 0.01) * self.unit

    def _distrust(self) -> bool:
        self.run.notes.append("SCIP ran into numerical trouble, so its bound was not used.")
        return False


class _IncumbentWatcher(Eventhdlr):
    def __init__(self, run: ScipRun, take: Callable[[Any], None]) -> None:
        self.run = run
        self.take = take

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, event: Any) -> None:
        with self.run.catching():
            self.take(self.model.getBestSol())
        if self.run.over:
            self.run.halt()


def _weight_unit(instance: Instance) -> int:
    """What to divide the weights by. If their common divisor is enough, nothing is rounded."""
    if instance.total_weight <= _MAX_MODEL_WEIGHT:
        return 1
    return max(int(np.gcd.reduce(instance.weights)), -(-instance.total_weight // _MAX_MODEL_WEIGHT))


def _is_plan(question: Question, labels: Ints) -> bool:
    return is_connected_partition(question.instance, labels, question.k) and (
        question.stations is None or len(np.unique(labels[question.stations])) == question.k
    )


def _offer(run: ScipRun, question: Question, labels: Ints) -> None:
    objective = int(loads(question.instance, labels, question.k).min())
    if objective > run.objective:
        run.labels, run.objective = labels, objective
