"""Measure a plan that a person drew, in the editor or elsewhere. Nothing is solved, and no fault is refused."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from districting._arrays import Ints
from districting.bcp.cost.measures import unmet_measures
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.partition import is_cut, loads
from districting.bcp.model.solution import Solution
from districting.bcp.model.tolerance import window_for
from districting.bcp.proofs.bounds import fair_share
from districting.pipeline.results import Plan
from districting.plans.assignment import report_assignment
from districting.plans.claim import measured_claim
from districting.plans.comparison import Current
from districting.plans.faults import Fault, faults_of
from districting.plans.study import PlaceStudy, Study

_MOST_FAULTS_TOLD = 6


@dataclass(frozen=True, eq=False, kw_only=True)
class _Infeasible(Solution):
    """The figures of districts that are in pieces or break a rule."""

    @property
    def status(self) -> Literal["infeasible"]:  # type: ignore[override]
        return "infeasible"


def plan_by_hand(
    study: Study, constraints: Constraints, labels: Ints, names: Sequence[str], *, current: Current | None = None
) -> Plan:
    """The bound holds for every plan, and takes no search. `current` stands in for the study's own."""
    instance = study.instance
    k = len(names)
    tolerance = study.recipe.tolerance
    weights = loads(instance, labels, k)
    window = None if tolerance is None else window_for(instance.total_weight, k, tolerance)
    faults = faults_of(instance.edges, constraints, labels, names)
    unmet = unmet_measures(constraints.also, labels, k)
    solution = (_Infeasible if faults else Solution)(
        labels=labels,
        loads=weights,
        upper_bound=fair_share(instance.weights, k),
        proof="the total weight shared among k districts, with no unit split",
        cut_edges=int(is_cut(instance, labels).sum()),
        seconds=0.0,
        seconds_to_objective=0.0,
        tolerance_met=window and window.holds(weights),
        unmet=tuple(unmet),
        notes=(*_fault_note(study, faults), *unmet.values()),
    )
    claim = measured_claim(solution, tolerance, faults=_told(faults))
    report = None
    if isinstance(study, PlaceStudy):
        report = report_assignment(
            study, labels, names=names, current=current, also=constraints.also, claim=claim, notes=solution.notes
        )
    return Plan(study=study, labels=labels, names=tuple(names), report=report, solution=solution, claim=claim)


def _told(faults: Sequence[Fault]) -> list[str]:
    rest = len(faults) - _MOST_FAULTS_TOLD
    return [fault.text for fault in faults[:_MOST_FAULTS_TOLD]] + [f"The notes have {rest:,} more."] * (rest > 0)


def _fault_note(study: Study, faults: Sequence[Fault]) -> tuple[str, ...]:
    if not faults:
        return ()
    sentences = [fault.text for fault in faults]
    if isinstance(study, PlaceStudy):
        if any(fault.kind == "pieces" for fault in faults) and study.recipe.given(("barriers", "within")):
            sentences.append("A district that crosses a barrier or a division's border counts as in pieces.")
        sentences.append("To mend the plan, open its folder with `districting edit`.")
    return (" ".join(sentences),)
