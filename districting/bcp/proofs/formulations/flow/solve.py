"""The flow model, plain or tuned, from an instance to an answer."""

from functools import partial
from typing import Any

import numpy as np

from districting._arrays import Bools
from districting.bcp.model.instance import Instance
from districting.bcp.proofs.formulations._driver import Question, solve_formulation
from districting.bcp.proofs.formulations.answer import Answer
from districting.bcp.proofs.formulations.flow.heuristic import TreeHeuristic, compile_heuristic
from districting.bcp.proofs.formulations.flow.model import FlowModel
from districting.bcp.proofs.formulations.flow.tuning import PLAIN, FlowTuning


def solve_flow(
    instance: Instance, k: int, *, plain: bool = False, stations: Bools | None = None, **options: Any
) -> Answer:
    """With `plain`, no start and no stations, the model is the paper's and SCIP has its default settings."""
    return solve_with_tuning(instance, k, PLAIN if plain else FlowTuning(), stations=stations, **options)


def solve_with_tuning(
    instance: Instance, k: int, tuning: FlowTuning, *, stations: Bools | None = None, seed: int = 0, **options: Any
) -> Answer:
    """`solve_flow` with any choice of the additions."""
    heuristic = None
    if tuning.heuristic is not None:
        compile_heuristic()
        rng = np.random.default_rng(seed % 2**64)
        heuristic = partial(TreeHeuristic, question=Question(instance, k, stations), tuning=tuning.heuristic, rng=rng)
    build = partial(FlowModel, tuning=tuning)
    binaries = 2 * len(instance.edges) + k * (instance.n if stations is None else int(stations.sum()))
    return solve_formulation(
        build, instance, k, binaries=binaries, stations=stations, seed=seed, heuristic=heuristic, **options
    )
