"""Ways to leave one step or one special case out of the solver."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.step_cases import Case
from districting.bcp import effort, schedule
from districting.bcp.model.window import Window
from districting.bcp.steps.annealing import multilevel, search, simplified, start
from districting.bcp.steps.packing import step as packing
from districting.bcp.steps.pouring import Pouring
from districting.bcp.steps.redrawing import steps as redrawing
from districting.bcp.steps.redrawing import walks

STAGES = ("BALANCE", "SHAPE", "REBALANCE")

LeaveOut = Callable[[], AbstractContextManager[Any]]


class Omission(NamedTuple):
    leave_out: LeaveOut
    step: str
    """The step that it is, or is part of. Only the cases on which that step acts are solved again."""
    concerns: Callable[[Case], bool] = lambda case: True


def name_of(row: schedule.Row) -> str:
    return type(row.step).__name__ + ", briefly" * (row.work is effort.quick_enumerating)


@contextmanager
def _without(name: str) -> Iterator[None]:
    """The steps that are left get the work that they would if this one did not suit the problem."""
    with ExitStack() as stack:
        for stage in STAGES:
            rows = tuple(row for row in getattr(schedule, stage) if name_of(row) != name)
            stack.enter_context(patch.object(schedule, stage, rows))
        if name == "Pouring":  # then Balancing takes its place
            stack.enter_context(patch.object(Pouring, "supports", lambda step, part: False))
        yield


def _retuned(module: Any, record: str, **values: Any) -> LeaveOut:
    return partial(patch.object, module, record, getattr(module, record)._replace(**values))


def _replaced(owner: Any, name: str, function: Callable[..., Any]) -> LeaveOut:
    return partial(patch.object, owner, name, function)


def _has_hot_spot(case: Case) -> bool:
    return not case.get("tolerance") and case["instance"].weights.max() * case["k"] > case["instance"].total_weight


def _has_units(fewest: int, most: int = 10**9) -> Callable[[Case], bool]:
    return lambda case: fewest <= case["instance"].n <= most


STEPS = [name_of(row) for stage in STAGES for row in getattr(schedule, stage) if name_of(row) != "Rebalancing"]
OMISSIONS = {name: Omission(partial(_without, name), name) for name in STEPS} | {
    "hot spots in shortening": Omission(
        _replaced(redrawing, "_with_full_hot_spots", lambda part: (part.graph, Window.around(part.loads))),
        "Shortening",
        _has_hot_spot,
    ),
    "kicks": Omission(_retuned(walks, "REDRAWING", kick_chance=0), "Raising", _has_units(0, 1000)),
    "prices": Omission(
        _replaced(packing, "prices_for", lambda graph, low, **_: np.minimum(graph.weights, low) / low), "Packing"
    ),
    "halving": Omission(
        _retuned(start, "STARTS", most_grown_at_once=10**6),
        "Drawing",
        lambda case: case["k"] > 12 and case["instance"].n > 1000,
    ),
    "dead ends": Omission(
        _replaced(simplified, "_dead_ends", lambda part: np.arange(part.graph.n)),
        "Drawing",
        lambda case: case["instance"].border_lengths is None and 300 < case["instance"].n < 20_000,
    ),
    "carried prices": Omission(
        _replaced(multilevel, "_carry_prices", lambda *_: None), "Drawing", _has_units(1500, 20_000)
    ),
    "all at once": Omission(
        _retuned(search, "GROUPS", all_at_once=0),
        "Compacting",
        lambda case: case["k"] <= 12 and case["instance"].n > 300,
    ),
}
