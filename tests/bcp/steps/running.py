"""Run one step by itself."""

from concurrent.futures import ThreadPoolExecutor

from districting.bcp.model.stop import Stop
from districting.bcp.steps.step import Context


def run_step(step, part, work, *, seed=0):
    """Give the part the step's result, and return that."""
    with ThreadPoolExecutor(1) as pool:
        result = step.run(part, work, Context(seed, Stop(60), pool, lambda done, labels: None))
    if result.labels is not None:
        part.keep(result.labels, 0.0)
    if result.bound is not None:
        part.tighten(result.bound)
    return result
