"""The cut formulation, solved by branch-and-cut. Numbers refer to docs/internals/formulations.md."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
from pyscipopt import quicksum

from districting._arrays import Bools, Ints
from districting.bcp.model.families import CutFamilies
from districting.bcp.model.instance import Instance
from districting.bcp.proofs.formulations._driver import Question, solve_formulation
from districting.bcp.proofs.formulations._run import ScipRun
from districting.bcp.proofs.formulations.answer import Answer
from districting.bcp.proofs.formulations.cut.cross import Faces, planar_faces
from districting.bcp.proofs.formulations.cut.handler import Connectivity
from districting.bcp.proofs.formulations.cut.inequalities import Separation

_COUNTED = ("integer", "fractional", "lifting", "covers", "cross", "propagation")
_NOT_PLANAR = "The graph is not planar, so cross inequalities do not hold for it. Branch-and-cut ran without them."

# These reason from the rows that SCIP can see, and would cut off solutions that only the unseen rows make optimal.
_BLIND_REDUCTIONS_OFF = {
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "presolving/donotmultaggr": True,  # propagation must be able to fix any variable
}


def solve_cut(
    instance: Instance, k: int, *, families: CutFamilies | None = None, cross: bool = False, **options: Any
) -> Answer:
    """Cross inequalities are used if both `cross` and `families.cross` are set and the graph is planar."""
    families = families or CutFamilies()
    compile_separation()
    build = partial(CutModel, families=families, cross=cross and families.cross)
    return solve_formulation(build, instance, k, binaries=k * instance.n, **options)


@cache
def compile_separation() -> None:
    """Compile the separation routines, or load them. Call it before starting a clock that should not count that."""
    square = Instance.from_edges([1, 1, 1, 1], [(0, 1), (1, 2), (2, 3), (3, 0)])
    alternating = np.array([[True, False, True, False], [False, True, False, True]])
    separation = Separation(square, 2, CutFamilies(), faces=planar_faces(square))
    list(separation.at_fractional_point(alternating.astype(np.float64)))
    separation.is_feasible(alternating)
    separation.barred(alternating, alternating)


class CutModel:
    def __init__(self, model: Any, question: Question, run: ScipRun, *, families: CutFamilies, cross: bool) -> None:
        instance, k = question.instance, question.k
        self.model = model
        run.cuts.update(dict.fromkeys(_COUNTED, 0))
        faces = _faces(instance, run) if cross else None
        self.x = [[model.addVar(vtype="B") for _ in run.in_time(range(instance.n))] for _ in range(k)]

        weights = instance.weights.tolist()
        loads = [quicksum(w * x for w, x in run.in_time(zip(weights, row, strict=True))) for row in self.x]
        self.objective = loads[0]
        for lighter, heavier in run.in_time(pairwise(loads)):
            model.addCons(lighter <= heavier)  # (8)
        for column in run.in_time(zip(*self.x, strict=True)):
            model.addCons(quicksum(column) <= 1)  # (9)
        separation = Separation(instance, k, families, faces=faces, least=question.least)
        Connectivity([x for row in self.x for x in row], separation, run).install(model)  # (10)
        if question.stations is not None:
            self._require_one_of(question.stations)
        model.setParams(_BLIND_REDUCTIONS_OFF)

    def encode(self, labels: Ints) -> Iterator[tuple[Any, float]]:
        return ((self.x[i][v], 1.0) for v, i in enumerate(labels.tolist()))

    def decode(self, solution: Any) -> Ints:
        members = np.array([[solution[x] > 0.5 for x in row] for row in self.x])
        return np.where(members.any(axis=0), members.argmax(axis=0), -1)

    def forbid(self, members: Bools) -> None:
        self._require_one_of(~members)

    def _require_one_of(self, vertices: Bools) -> None:
        for row in self.x:
            self.model.addCons(quicksum(row[v] for v in np.flatnonzero(vertices).tolist()) >= 1)


def _faces(instance: Instance, run: ScipRun) -> Faces | None:
    faces = planar_faces(instance)
    if faces is None and _NOT_PLANAR not in run.notes:
        run.notes.append(_NOT_PLANAR)
    return faces
