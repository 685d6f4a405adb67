"""`solve`: from an instance and its constraints to a checked solution."""

import os
import threading
from collections import Counter
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from numbers import Integral

import numpy as np

from districting._arrays import Ints
from districting.bcp.compiled.kernels import announcing_compilation
from districting.bcp.cost.measures import unmet_measures
from districting.bcp.cost.pricing import priced_graph
from districting.bcp.graphs.contraction import induced
from districting.bcp.graphs.fixed import TangledError, keeps, tangle_conflict, with_given_labels
from districting.bcp.graphs.folding import fold_constraints
from districting.bcp.graphs.graph import Graph, edges_of
from districting.bcp.model.constraints import Constraints, check_constraints
from districting.bcp.model.families import CutFamilies
from districting.bcp.model.instance import Instance, components
from districting.bcp.model.partition import is_connected_partition, is_cut, loads
from districting.bcp.model.settings import Settings
from districting.bcp.model.solution import Solution
from districting.bcp.model.stop import Stop
from districting.bcp.model.terrain import Terrain
from districting.bcp.model.tolerance import explain_miss
from districting.bcp.parts.part import Part
from districting.bcp.parts.sharing import Sharing
from districting.bcp.runner import Runner
from districting.errors import InputError


def solve(
    instance: Instance,
    k: int,
    *,
    method: str = Settings.method,
    warm_start: bool = Settings.warm_start,
    time_limit: float = Settings.time_limit,
    seed: int = Settings.seed,
    tolerance: float | None = None,
    constraints: Constraints | None = None,
    cuts: CutFamilies | None = None,
    threads: int | None = None,
    minimize: str = Settings.minimize,
    effort: float = Settings.effort,
    terrain: Terrain | None = None,
    rebalance: bool | None = None,
    cancel: threading.Event | None = None,
) -> Solution:
    """Partition the instance into k connected districts.

    The aims are, in order, the heaviest lightest district, a light heaviest one, and short boundaries. With a
    `tolerance`, every district comes within that percentage of the mean and boundaries are then as short as the
    search can make them. One seed gives one plan on any number of `threads`, unless the time limit or Ctrl-C cuts in.

    `rebalance` mends `constraints.current` only where it is out of balance, in place of a search of the whole area.
    If it is left out, a call with both current and fixed districts asks for that, as the released API promises.

    >>> path = Instance.from_edges([4, 1, 2, 3], [(0, 1), (1, 2), (2, 3)])
    >>> solution = solve(path, 2)
    >>> solution.objective, solution.status
    (5, 'optimal')
    """
    constraints = constraints or Constraints()
    if rebalance is None:
        rebalance = constraints.current is not None and constraints.fixed is not None
    settings = Settings(
        method=method,
        warm_start=warm_start,
        time_limit=time_limit,
        seed=seed,
        tolerance=tolerance,
        cuts=cuts,
        threads=threads,
        minimize=minimize,
        effort=effort,
        rebalance=rebalance,
        cancel=cancel,
    )
    _check(instance, k, constraints, settings)
    if rebalance and constraints.fixed is None:  # `fixed` is what makes a plan keep the labels that it is given
        constraints = replace(constraints, fixed=np.full(instance.n, -1))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with (
        announcing_compilation(),
        ThreadPoolExecutor(threads or cores or 1) as pool,
        Stop(time_limit, cancel).watching() as stop,
    ):
        graph = priced_graph(instance, int(k), constraints, terrain or Terrain(), settings, stop, pool)
        try:
            return _solve(instance, graph, int(k), constraints, settings, stop, pool)
        except TangledError as error:
            raise tangle_conflict(constraints, error.labels) from None


def _check(instance: Instance, k: int, constraints: Constraints, settings: Settings) -> None:
    if not isinstance(k, Integral) or k < 1:
        raise InputError(f"k is {k}. It must be a whole number of districts, 1 or more.")
    if k > instance.n:
        raise InputError(f"k is {k}, but there are only {instance.n} units. Lower k, or use more or smaller units.")
    if constraints.current is not None and settings.tolerance is None:
        raise InputError("--min-change needs --tolerance, which says how much balance is enough.")
    if settings.rebalance and constraints.current is None:
        raise InputError("There is no plan to rebalance. Give it as Constraints.current.")
    check_constraints(instance, constraints, k)


def _solve(
    instance: Instance, graph: Graph, k: int, constraints: Constraints, settings: Settings, stop: Stop, pool: Executor
) -> Solution:
    graph, clusters = fold_constraints(graph, instance, constraints, k)
    part_of = components(graph.n, edges_of(graph))
    members = np.split(np.argsort(part_of, kind="stable"), np.cumsum(np.bincount(part_of))[:-1])
    graphs = [graph] if len(members) == 1 else [induced(graph, vertices) for vertices in members]
    sharing = Sharing(graphs, k, settings.tolerance, stop)
    runner = Runner(sharing, settings, stop, pool)
    if settings.rebalance:
        runner.rebalance()
    elif settings.warm_start:
        runner.search()
    runner.formulate()

    labels = with_given_labels(_joined(sharing.parts, members)[clusters], constraints, k)
    bound = sharing.bound
    weights = loads(instance, labels, k)
    _recheck(instance, labels, k, constraints, weights, bound.value)
    answers = runner.answers
    notes = [note for answer in answers for note in answer.notes] + _aim_notes(settings, constraints)
    tolerance = sharing.tolerance
    met = None if tolerance is None else tolerance.window.holds(weights)
    if tolerance is not None and not met:
        totals = [int(part.weights.sum()) for part in graphs]
        refuted = sharing.tolerance_refuted
        notes.append(explain_miss(instance, constraints, tolerance, weights, clusters, totals, bound.value, refuted))
    unmet = unmet_measures(constraints.also, labels, k)
    return Solution(
        labels=labels,
        loads=weights,
        upper_bound=bound.value,
        proof=bound.proof,
        cut_edges=int(is_cut(instance, labels).sum()),
        seconds=stop.elapsed,
        seconds_to_objective=max(part.seconds_to_objective for part in sharing.parts),
        stopped_by="interrupt" if stop.interrupted else "time limit" if stop.due else None,
        tolerance_met=met,
        outliers=() if tolerance is None else tuple(np.flatnonzero(tolerance.outliers(weights)).tolist()),
        more_effort_helps=None if met or (met is None and weights.min() == bound.value) else sharing.may_improve,
        unmet=tuple(unmet),
        notes=tuple(dict.fromkeys([*notes, *unmet.values()])),
        nodes=sum(answer.nodes for answer in answers),
        cuts=dict(sum((Counter(answer.cuts) for answer in answers), Counter[str]())),
        separation_seconds=sum(answer.separation_seconds for answer in answers),
    )


def _aim_notes(settings: Settings, constraints: Constraints) -> list[str]:
    """Say where another setting takes away some or all of what --minimize asks for."""
    if settings.minimize == Settings.minimize:
        return []
    aim = f"--minimize {settings.minimize}"
    if not settings.warm_start:
        return [f"With --no-warm-start the formulation only balances, so {aim} had no part in this plan."]
    if settings.rebalance:
        return [f"Only districts near one that was out of balance were redrawn, so {aim} had no part in the others."]
    if constraints.current is not None and settings.minimize == "drive":
        return [f"With --min-change, {aim} counts for less than moving little. A fresh plan may have shorter drives."]
    return []


def _joined(parts: list[Part], members: list[Ints]) -> Ints:
    labels = np.empty(sum(map(len, members)), dtype=np.int64)
    offset = 0
    for part, vertices in zip(parts, members, strict=True):
        labels[vertices] = part.whole_labels + offset
        offset += part.k
    return labels


def _recheck(instance: Instance, labels: Ints, k: int, constraints: Constraints, weights: Ints, bound: int) -> None:
    stationed = constraints.stations is None or len(np.unique(labels[np.flatnonzero(constraints.stations)])) == k
    kept = constraints.fixed is None or keeps(np.asarray(constraints.fixed), labels)
    if not (is_connected_partition(instance, labels, k) and stationed and kept and weights.min() <= bound):
        raise AssertionError("The solver's answer failed its own check. Please report this with the instance.")


def load_kernels() -> None:
    """Compile or load the search's kernels now, rather than when the first plan needs them."""
    # A cycle on the ground that is long enough to coarsen, and whose optimum is below every combinatorial bound.
    weights = [1000, 700, 1000, 400] + [0] * 35 + [1]
    cycle = Instance.from_edges(weights, [(v, (v + 1) % 40) for v in range(40)], xy=[(9, v / 99) for v in range(40)])
    solve(cycle, 2, method="search", threads=1)
