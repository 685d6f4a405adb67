"""One run of one partitioner, in a process of its own so that its memory can be measured."""

import itertools
import math
import multiprocessing
import resource
import signal
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from districting._arrays import Ints
from districting.bcp.instances.in_format import read_instance
from districting.bcp.model.instance import Instance, pieces_of
from districting.bcp.model.partition import is_cut, loads
from districting.bcp.solver import load_kernels, solve

GERRYCHAIN_EPSILON = 1e-4


@dataclass(frozen=True)
class Measured:
    seconds: float
    """Processor time, over all threads."""
    shortfall: float = math.nan
    """How far the lightest district is below floor(W/k), in percent; NaN if there is no plan."""
    cut_edges: float = math.nan
    disconnected: float = math.nan
    """Districts that are empty or in several pieces."""
    proven: bool = False
    wall_seconds: float = math.nan
    seconds_to_objective: float = math.nan
    megabytes: float = math.nan


def measure(contender: Callable[..., Measured], path: Path, k: int, **options: Any) -> Measured:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_with_memory, contender, path, k, options).result()


def districting(instance: Instance, k: int, **options: Any) -> Measured:
    load_kernels()
    started = time.process_time()
    solution = solve(instance, k, **{"time_limit": 600} | options)
    return replace(
        _of_plan(instance, k, solution.labels, time.process_time() - started),
        proven=solution.status == "optimal",
        wall_seconds=solution.seconds,
        seconds_to_objective=solution.seconds_to_objective,
    )


def metis(instance: Instance, k: int, *, ufactor: int, seconds: float) -> Measured:
    """Of as many seeds as fit into that much processor time, the connected plan with the fewest cut edges."""
    import pymetis

    adjacency, spent, best = pymetis.CSRAdjacency(*instance.neighbours), 0.0, None
    for seed in itertools.count():
        started, options = time.process_time(), pymetis.Options(contig=1, ufactor=ufactor, seed=seed)
        cut, labels = pymetis.part_graph(k, adjacency, vweights=instance.weights, recursive=False, options=options)
        spent += time.process_time() - started
        if best is None or best.disconnected or cut < best.cut_edges:
            run = _of_plan(instance, k, np.array(labels), 0)
            best = min(best or run, run, key=lambda run: (run.disconnected, run.cut_edges))
        if spent >= seconds:
            return replace(best, seconds=spent)


def kahip_strong(instance: Instance, k: int, *, tolerance: float) -> Measured:
    import kahip

    first, heads = (array.tolist() for array in instance.neighbours)
    weights, costs, started = instance.weights.tolist(), [1] * len(heads), time.process_time()
    _, labels = kahip.kaffpa(weights, first, costs, heads, k, tolerance / 100, True, 0, kahip.STRONG)
    return _of_plan(instance, k, np.array(labels), time.process_time() - started)


def mt_kahypar(instance: Instance, k: int, *, tolerance: float) -> Measured:
    """Its preset of the highest quality, on one thread."""
    import mtkahypar

    library = mtkahypar.initialize(1, False)
    context = library.context_from_preset(mtkahypar.PresetType.HIGHEST_QUALITY)
    context.set_partitioning_parameters(k, tolerance / 100, mtkahypar.Objective.CUT)
    context.logging = False
    mtkahypar.set_seed(0)
    edges = list(map(tuple, instance.edges.tolist()))
    graph = library.create_graph(context, instance.n, len(edges), edges, instance.weights.tolist(), [1] * len(edges))
    started = time.process_time()
    labels = np.array(graph.partition(context).get_partition())
    return _of_plan(instance, k, labels, time.process_time() - started)


def gerrychain(instance: Instance, k: int, *, time_limit: float) -> Measured:
    import networkx as nx
    from gerrychain import Graph
    from gerrychain.partition import recursive_tree_part

    def give_up(*_: object) -> None:
        raise TimeoutError

    graph = nx.Graph()
    graph.add_nodes_from((v, {"weight": weight}) for v, weight in enumerate(instance.weights.tolist()))
    graph.add_edges_from(instance.edges.tolist())
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGALRM, give_up)
    signal.setitimer(signal.ITIMER_REAL, time_limit)
    started = time.process_time()
    try:
        mean = instance.total_weight / k
        parts = recursive_tree_part(Graph.from_networkx(graph), range(k), mean, "weight", GERRYCHAIN_EPSILON, rng=0)
    except (TimeoutError, RuntimeError):
        return Measured(time.process_time() - started)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return _of_plan(instance, k, np.array([parts[v] for v in range(instance.n)]), time.process_time() - started)


def _of_plan(instance: Instance, k: int, labels: Ints, seconds: float) -> Measured:
    shortfall = 100 * (1 - loads(instance, labels, k).min() / (instance.total_weight // k))
    firsts = np.unique(pieces_of(instance.edges, labels), return_index=True)[1]
    disconnected = int((np.bincount(labels[firsts], minlength=k) != 1).sum())
    return Measured(seconds, float(shortfall), int(is_cut(instance, labels).sum()), disconnected)


def _with_memory(contender: Callable[..., Measured], path: Path, k: int, options: dict[str, Any]) -> Measured:
    measured = contender(read_instance(path), k, **options)
    return replace(measured, megabytes=resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
