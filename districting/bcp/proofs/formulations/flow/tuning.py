"""What the tuned flow model adds to the paper's. docs/internals/experiments.md measures each part."""

from dataclasses import dataclass
from typing import Any

from pyscipopt.scip import PY_SCIP_PARAMSETTING as SCIP_PARAMSETTING


@dataclass(frozen=True)
class HeuristicTuning:
    """The work of the tree heuristic. It is counted in steps, each on one pair of classes, so that runs repeat."""

    steps_per_vertex: int = 200
    """Allowed from the first relaxation on, unless there is a start."""
    steps_per_iteration: int = 1
    """Earned by each of SCIP's simplex iterations."""
    batch: int = 100
    """Steps between two looks at the clock and the bound."""
    patience: int = 5
    """A tree is given up after this many batches without progress, times k - 1."""
    further_swaps: int = 8
    """How many more swaps may make up for one that widens the gap between two classes."""
    flow_weight: float = 10.0
    """What the edge with the most flow is worth in a spanning tree, beside random values from 0 to 1."""


@dataclass(frozen=True)
class FlowTuning:
    """The additions that are switched on."""

    heuristic: HeuristicTuning | None = HeuristicTuning()
    ordered_roots: bool = True
    """Root each class at its heaviest vertex or station, and branch on the roots first."""
    lean_scip: bool = True
    """Apply `make_lean`."""


PLAIN = FlowTuning(heuristic=None, ordered_roots=False, lean_scip=False)


def make_lean(model: Any) -> None:
    """Spend SCIP's time on nodes: its cuts, probing and own heuristics cost this model more than they save."""
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setParam("propagating/probing/maxprerounds", 0)
    model.setParam("lp/initalgorithm", "p")  # the primal simplex is through the first relaxation sooner
