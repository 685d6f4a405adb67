"""Hand the problem to SCIP, in one of the paper's formulations."""

import logging
from dataclasses import dataclass, replace
from typing import Any

from districting.bcp.graphs.fixed import aligned
from districting.bcp.graphs.graph import edges_of
from districting.bcp.model.families import CutFamilies
from districting.bcp.model.instance import Instance
from districting.bcp.parts.part import Part
from districting.bcp.proofs.bounds import Bound
from districting.bcp.proofs.formulations.answer import Answer
from districting.bcp.steps.step import Context, Result

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Formulating:
    """Run SCIP until the gap closes or time is up, from the part's plan and bound if it has a plan."""

    method: str
    cuts: CutFamilies | None
    seed: int

    def supports(self, part: Part) -> bool:
        return part.tolerated is None

    def run(self, part: Part, work: int, context: Context) -> Result:
        if part.has_plan and part.proven:
            return Result()
        formulation = "cut" if self.method.startswith("cut") else "flow"
        logger.info("Solving the %s formulation in SCIP, for at most %.0f s", formulation, context.stop.remaining)
        answer = self._answer(part, context)
        labels = None
        if answer.labels is None:
            note = (
                f"The {formulation} formulation found no plan in time. This one is a quick sketch by the search. "
                "Drop --no-warm-start for a better one."
            )
            answer = replace(answer, notes=(*answer.notes, note))
        elif (labels := aligned(part.graph, answer.labels, part.k)) is None:
            note = (
                f"The {formulation} formulation cannot keep units fixed, so only its bound is used, and not its plan."
            )
            answer = replace(answer, notes=(*answer.notes, note))
        elif part.has_plan:
            labels = part.better(part.labels, labels)
        return Result(labels, Bound(answer.upper_bound, f"the {formulation} formulation in SCIP"), answer=answer)

    def _answer(self, part: Part, context: Context) -> Answer:
        # SCIP takes a while to import, and most runs never need it.
        from districting.bcp.proofs.formulations.cut import solve_cut
        from districting.bcp.proofs.formulations.flow import solve_flow

        graph = part.graph
        instance = Instance.from_edges(graph.weights, edges_of(graph))
        options: dict[str, Any] = {"stop": context.stop, "seed": self.seed}
        if graph.has_stations:
            options["stations"] = graph.stations > 0
        if part.has_plan:
            options |= {"start": part.labels, "upper_bound": part.bound.value}
        if self.method.startswith("cut"):
            return solve_cut(instance, part.k, families=self.cuts, cross=self.method == "cut-cross", **options)
        return solve_flow(instance, part.k, plain=self.method == "flow-plain", **options)
