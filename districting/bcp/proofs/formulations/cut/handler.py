"""The SCIP constraint handler that keeps every class of the cut formulation connected."""

import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from pyscipopt import Conshdlr, Variable
from pyscipopt.scip import PY_SCIP_RESULT as SCIP_RESULT

from districting._arrays import Bools, Floats
from districting.bcp.proofs.formulations._run import ScipRun
from districting.bcp.proofs.formulations.cut.inequalities import Inequality, Separation

_Answer = dict[str, Any]


class Connectivity(Conshdlr):
    """`variables` is x[class, vertex], flattened."""

    def __init__(self, variables: list[Any], separation: Separation, run: ScipRun) -> None:
        self.variables, self.separation, self.run = variables, separation, run
        self.transformed: list[Any] = []

    def install(self, model: Any) -> None:
        model.includeConshdlr(
            self,
            "connectivity",
            "each class induces a connected subgraph",
            sepapriority=1_000_000,
            sepafreq=1,
            # After integrality and the linear rows, so that only points that pass those arrive here.
            enfopriority=-3_000_000,
            chckpriority=-3_000_000,
            propfreq=1 if self.separation.families.propagation else -1,
        )
        model.addPyCons(model.createCons(self, "connectivity"))

    def consinit(self, constraints: Any) -> None:
        with self.run.catching():
            self.transformed = [self.model.getTransformedVar(variable) for variable in self.variables]

    def conslock(self, constraint: Any, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        # Adding a vertex can break connectivity, and so can removing one.
        locks = nlockspos + nlocksneg
        with self.run.catching():
            for variable in self.variables:
                own = variable if constraint.isOriginal() else self.model.getTransformedVar(variable)
                self.model.addVarLocksType(own, locktype, locks, locks)

    def conscheck(self, constraints: Any, solution: Any, *flags: bool) -> _Answer:
        return self._answer(lambda: self._check(solution), on_failure=SCIP_RESULT.INFEASIBLE)

    def consenfops(self, *context: Any) -> _Answer:
        return self._answer(lambda: self._check(None), on_failure=SCIP_RESULT.INFEASIBLE)

    def consenfolp(self, *context: Any) -> _Answer:
        return self._answer(self._enforce, on_failure=SCIP_RESULT.INFEASIBLE)

    def conssepalp(self, *context: Any) -> _Answer:
        return self._answer(self._separate, on_failure=SCIP_RESULT.DIDNOTRUN)

    def consprop(self, *context: Any) -> _Answer:
        if self.model.inProbing():  # in dives and strong branching it costs as much as it saves
            return {"result": SCIP_RESULT.DIDNOTRUN}
        return self._answer(self._propagate, on_failure=SCIP_RESULT.DIDNOTRUN)

    def _answer(self, step: Callable[[], Any], *, on_failure: Any) -> _Answer:
        """A step that raises neither accepts a solution nor prunes a node, and ends the run."""
        began, result = time.perf_counter(), on_failure
        with self.run.catching():
            result = step()
        self.run.separation_seconds += time.perf_counter() - began
        if self.run.error is not None or self.run.stop.interrupted:
            self.run.halt()
        return {"result": result}

    def _check(self, solution: Any) -> Any:
        members = self._read(lambda x: self.model.getSolVal(solution, x), self.variables) > 0.5
        return SCIP_RESULT.FEASIBLE if self.separation.is_feasible(members) else SCIP_RESULT.INFEASIBLE

    def _enforce(self) -> Any:
        members = self._read(Variable.getLPSol, self.transformed) > 0.5
        return self._add(self.separation.at_integer_point(members), force=True, otherwise=SCIP_RESULT.FEASIBLE)

    def _separate(self) -> Any:
        x = self._read(Variable.getLPSol, self.transformed)
        return self._add(self.separation.at_fractional_point(x), force=False, otherwise=SCIP_RESULT.DIDNOTFIND)

    def _propagate(self) -> Any:
        fixed: Bools = self._read(Variable.getLbLocal, self.transformed) > 0.5
        barred = self.separation.barred(fixed, self._read(Variable.getUbLocal, self.transformed) > 0.5)
        if (barred & fixed).any():
            return SCIP_RESULT.CUTOFF
        result = SCIP_RESULT.DIDNOTFIND
        for index in np.flatnonzero(barred).tolist():
            infeasible, tightened = self.model.tightenVarUb(self.transformed[index], 0.0)
            if infeasible:
                return SCIP_RESULT.CUTOFF
            if tightened:
                self.run.cuts["propagation"] += 1
                result = SCIP_RESULT.REDUCEDDOM
        return result

    def _read(self, value: Callable[[Any], float], variables: list[Any]) -> Floats:
        return np.fromiter(map(value, variables), np.float64, len(variables)).reshape(-1, len(self.separation.weights))

    def _add(self, inequalities: Iterable[Inequality], *, force: bool, otherwise: Any) -> Any:
        result = otherwise
        for inequality in inequalities:
            self.run.cuts[inequality.family] += 1
            self.run.cuts["lifting"] += inequality.lifted
            if self._add_row(inequality, force=force):
                return SCIP_RESULT.CUTOFF
            result = SCIP_RESULT.SEPARATED
        return result

    def _add_row(self, inequality: Inequality, *, force: bool) -> bool:
        """Add a globally valid row, and say whether it makes this node infeasible."""
        model = self.model
        row = model.createEmptyRowUnspec(inequality.family, lhs=None, rhs=inequality.limit, local=False)
        model.cacheRowExtensions(row)
        for index, coefficient in zip(inequality.variables, inequality.coefficients, strict=True):
            model.addVarToRow(row, self.transformed[index], coefficient)
        model.flushRowExtensions(row)
        infeasible = model.addCut(row, forcecut=force)
        model.releaseRow(row)
        return infeasible
