"""Hand what the search leaves open to SCIP."""

import logging
from dataclasses import replace
from typing import Any

from districting.bcp.model.graph import edges_of
from districting.bcp.model.instance import Instance
from districting.bcp.model.settings import Settings
from districting.bcp.model.stop import Stop
from districting.bcp.parts.part import Territory
from districting.bcp.proofs.bounds import Bound
from districting.bcp.proofs.formulations.answer import Answer
from districting.bcp.steps.packing.step import suits_packing

logger = logging.getLogger(__name__)

AUTO_MOST_VERTICES = 150
AUTO_NODES = 500
AUTO_LEAST_GAP = 0.0002
"""A narrower gap is a matter of hitting sums exactly, of which a linear relaxation knows nothing."""


def worth_a_milp(territory: Territory, settings: Settings, stop: Stop) -> bool:
    if territory.k == 1 or not settings.warm_start:
        return territory.k > 1
    if stop.due or territory.proven or territory.tolerated is not None or settings.method == "search":
        return False
    if suits_packing(territory) and territory.graph.stations.all():
        return False  # the flow formulation adds nothing to set packing, except that it knows of stations
    is_wide = territory.loads.min() < (1 - AUTO_LEAST_GAP) * territory.bound.value
    return settings.method != "auto" or (is_wide and len(territory.graph.weights) <= AUTO_MOST_VERTICES)


def close_gap(territory: Territory, settings: Settings, stop: Stop) -> Answer:
    """Run a formulation, and give the territory its plan and its bound."""
    # SCIP takes a while to import, and most runs never need it.
    from districting.bcp.proofs.formulations.cut import solve_cut
    from districting.bcp.proofs.formulations.flow import solve_flow

    graph, method, warm_start = territory.graph, settings.method, settings.warm_start
    instance = Instance.from_edges(graph.weights, edges_of(graph))
    options: dict[str, Any] = {"stop": stop, "seed": settings.seed}
    if not graph.stations.all():
        options["stations"] = graph.stations > 0
    if warm_start:
        options |= {"start": territory.labels, "upper_bound": territory.bound.value}
    if method == "auto" and warm_start:
        options["node_limit"] = int(AUTO_NODES * settings.effort)
    formulation = "cut" if method.startswith("cut") else "flow"
    logger.info("Solving the %s formulation in SCIP, for at most %.0f s", formulation, stop.remaining)
    if formulation == "flow":
        answer = solve_flow(instance, territory.k, plain=method == "flow-plain", **options)
    else:
        answer = solve_cut(instance, territory.k, families=settings.cuts, cross=method == "cut-cross", **options)
    territory.tighten(Bound(answer.upper_bound, f"the {formulation} formulation in SCIP"))
    if answer.labels is None:
        note = f"The {formulation} formulation found no plan in time. This one is a quick sketch by the search."
        return replace(answer, notes=(*answer.notes, note))
    if territory.offer(answer.labels) and warm_start:
        territory.compact()
    return answer
