"""On the first run after installing, compile the solver on another core while the inputs are read."""

import atexit
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from districting.bcp.compiled.kernels import is_cached
from districting.bcp.graphs.contraction import from_pairs
from districting.bcp.model.window import Window
from districting.bcp.steps.annealing import settle
from districting.bcp.steps.annealing.state import Task


def compile_ahead() -> None:
    """Return at once. Whatever the other process has compiled by the time it is needed comes from the cache."""
    is_python = Path(sys.executable).name.lower().startswith("python")  # inside ArcGIS Pro, it is ArcGIS Pro
    if _is_cached() or not is_python or (os.cpu_count() or 1) < 2:
        return
    command = [sys.executable, "-P", "-m", __name__]
    quiet = subprocess.DEVNULL
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    try:
        process = subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)
    except OSError:
        return  # the solver compiles what it needs in any case
    atexit.register(process.wait)
    atexit.register(process.kill)  # the last to be registered is the first to run


def _is_cached() -> bool:
    return is_cached(settle.settle_in_order)


def _compile_last_first() -> None:
    """A solver that has started meanwhile works from the other end."""
    from districting.bcp.solver import load_kernels

    graph = from_pairs(np.array([1, 1, 1, 1]), np.array([(0, 1), (1, 2), (2, 3)]), np.ones(3, dtype=np.int64), 3)
    task = Task(np.random.default_rng(0), np.zeros(1, dtype=np.int64))
    settle.settle(graph, np.array([0, 1, 1, 1]), 2, Window(2, 2), task)
    load_kernels()


if __name__ == "__main__":
    _compile_last_first()
