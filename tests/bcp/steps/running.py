"""Run one step by itself."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from districting.bcp.model.stop import Stop
from districting.bcp.steps.step import Context, no_progress


def run_step(step, part, work, *, seed=0):
    """Give the part the step's result, and return that."""
    with ThreadPoolExecutor(1) as pool:
        result = step.run(part, work, Context(np.random.default_rng(seed), Stop(60), pool, no_progress))
    if result.labels is not None:
        part.keep(result.labels, 0.0)
    if result.bound is not None:
        part.tighten(result.bound)
    return result
