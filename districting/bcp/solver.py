"""`solve`: from an instance and its constraints to a checked solution."""

import os
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import wraps
from inspect import signature
from numbers import Integral
from typing import ParamSpec

import numpy as np

from districting._arrays import Ints
from districting.bcp.compiled.kernels import announcing_compilation
from districting.bcp.cost.measures import unmet_measures
from districting.bcp.cost.pricing import aimed_graph
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.fixed import keeps, tangle_conflict, with_given_labels
from districting.bcp.model.folding import check_constraints, fold_constraints
from districting.bcp.model.graph import Graph, edges_of, induced
from districting.bcp.model.instance import Instance, components
from districting.bcp.model.partition import is_connected_partition, is_cut, loads
from districting.bcp.model.settings import Settings
from districting.bcp.model.solution import Solution
from districting.bcp.model.stop import Stop
from districting.bcp.model.terrain import Terrain
from districting.bcp.model.tolerance import explain_miss, within
from districting.bcp.parts.part import Territory
from districting.bcp.parts.sharing import Sharing
from districting.bcp.schedule import rebalance_each, search_in_stages
from districting.bcp.steps.annealing.join import TangledError
from districting.bcp.steps.scip import close_gap, worth_a_milp
from districting.errors import InputError

_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True)
class _Request(Settings):
    instance: Instance
    k: int
    constraints: Constraints | None = field(default=None, kw_only=True)
    terrain: Terrain | None = field(default=None, kw_only=True)


def _taking(
    request: Callable[_Arguments, _Request],
) -> Callable[[Callable[[_Request], Solution]], Callable[_Arguments, Solution]]:
    """Give a function of one request the request's own parameters, for type checkers and for `help` alike."""

    def decorate(answer: Callable[[_Request], Solution]) -> Callable[_Arguments, Solution]:
        spread = wraps(answer)(lambda *arguments, **keywords: answer(request(*arguments, **keywords)))
        vars(spread)["__signature__"] = signature(request).replace(return_annotation=Solution)
        return spread

    return decorate


@_taking(_Request)
def solve(request: _Request) -> Solution:
    """Partition the instance into k connected districts.

    The aims are, in order, the heaviest lightest district, a light heaviest one, and short boundaries. With a
    `tolerance`, every district comes within that percentage of the mean and boundaries are then as short as the
    search can make them. One seed gives one plan on any number of `threads`, unless the time limit or Ctrl-C cuts in.

    >>> path = Instance.from_edges([4, 1, 2, 3], [(0, 1), (1, 2), (2, 3)])
    >>> solution = solve(path, 2)
    >>> solution.objective, solution.status
    (5, 'optimal')
    """
    instance, k, constraints = request.instance, request.k, request.constraints or Constraints()
    if not isinstance(k, Integral) or k < 1:
        raise InputError(f"k is {k}. It must be a whole number of districts, 1 or more.")
    if k > instance.n:
        raise InputError(f"k is {k}, but there are only {instance.n} units. Lower k, or use more or smaller units.")
    if constraints.current is not None and request.tolerance is None:
        raise InputError("--min-change needs --tolerance, which says how much balance is enough.")
    check_constraints(instance, constraints, k)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with (
        announcing_compilation(),
        ThreadPoolExecutor(request.threads or cores or 1) as pool,
        Stop(request.time_limit, request.cancel).watching() as stop,
    ):
        graph = aimed_graph(instance, int(k), constraints, request.terrain or Terrain(), request, stop, pool)
        try:
            return _solve(instance, graph, int(k), constraints, request, stop, pool)
        except TangledError as error:
            raise tangle_conflict(constraints, error.labels) from None


def _solve(
    instance: Instance, graph: Graph, k: int, constraints: Constraints, settings: Settings, stop: Stop, pool: Executor
) -> Solution:
    graph, clusters = fold_constraints(graph, instance, constraints, k)
    part_of = components(len(graph.weights), edges_of(graph))
    members = np.split(np.argsort(part_of, kind="stable"), np.cumsum(np.bincount(part_of))[:-1])
    parts = [graph] if len(members) == 1 else [induced(graph, vertices) for vertices in members]
    sharing = Sharing(parts, k, settings, stop, pool)
    if constraints.is_rebalance:
        rebalance_each(sharing)
    elif settings.warm_start:
        search_in_stages(sharing)
    territories, tolerance = sharing.territories, sharing.tolerance
    lightest_first = sorted(territories, key=lambda territory: territory.bound.value)
    outcomes = [close_gap(part, settings, stop) for part in lightest_first if worth_a_milp(part, settings, stop)]

    labels = with_given_labels(_joined(territories, members)[clusters], constraints, k)
    bound, weights = sharing.bound, loads(instance, labels, k)
    _recheck(instance, labels, k, constraints, weights, bound.value)
    notes = [note for outcome in outcomes for note in outcome.notes]
    met = None if tolerance is None else within(weights, tolerance.window)
    if tolerance is not None and not met:
        totals, refuted = [int(part.weights.sum()) for part in parts], sharing.tolerance_refuted
        notes.append(explain_miss(instance, constraints, tolerance, weights, clusters, totals, bound.value, refuted))
    unmet = unmet_measures(constraints.also, labels, k)
    return Solution(
        labels=labels,
        loads=weights,
        upper_bound=bound.value,
        proof=bound.proof,
        cut_edges=int(is_cut(instance, labels).sum()),
        seconds=stop.elapsed,
        seconds_to_objective=max(territory.seconds_to_objective for territory in territories),
        stopped_by="interrupt" if stop.interrupted else "time limit" if stop.due else None,
        tolerance_met=met,
        outliers=() if tolerance is None else tuple(np.flatnonzero(tolerance.outliers(weights)).tolist()),
        more_effort_helps=None if met or (met is None and weights.min() == bound.value) else sharing.may_improve,
        unmet=tuple(unmet),
        notes=tuple(dict.fromkeys([*notes, *unmet.values()])),
        nodes=sum(outcome.nodes for outcome in outcomes),
        cuts=dict(sum((Counter(outcome.cuts) for outcome in outcomes), Counter[str]())),
        separation_seconds=sum(outcome.separation_seconds for outcome in outcomes),
    )


def _joined(territories: list[Territory], members: list[Ints]) -> Ints:
    labels, offset = np.empty(sum(map(len, members)), dtype=np.int64), 0
    for territory, vertices in zip(territories, members, strict=True):
        labels[vertices] = territory.labels + offset
        offset += territory.k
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
