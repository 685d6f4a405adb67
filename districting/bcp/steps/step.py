"""What a step is."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from districting._arrays import Ints
from districting.bcp.model.stop import Stop
from districting.bcp.parts.part import Part
from districting.bcp.proofs.bounds import Bound
from districting.bcp.proofs.formulations.answer import Answer

Progress = Callable[[float, Ints], None]
"""Hears the share of a step's work that is done, and its best plan so far."""


def no_progress(done: float, labels: Ints) -> None:
    pass


@dataclass(frozen=True)
class Context:
    """What a step runs with."""

    rng: np.random.Generator
    stop: Stop
    pool: Executor
    progress: Progress


@dataclass(frozen=True, eq=False)
class Result:
    labels: Ints | None = None
    """A plan of the part's graph. It replaces the part's own, unless it is less balanced."""
    bound: Bound | None = None
    found_at: float | None = None
    """When the plan's lightest district was first reached, if that was before the step ended."""
    still_gaining: bool | None = None
    """From a step that seeks balance, whether its work ran out before its gains did."""
    is_final: bool = False
    """Whether the rest of the stage has nothing to add."""
    answer: Answer | None = None
    """From SCIP, with its notes and counts."""


class Step(Protocol):
    def supports(self, part: Part) -> bool:
        """Whether this is a kind of problem that the step can work on, and suits."""

    def run(self, part: Part, work: int, context: Context) -> Result:
        """Spend at most about this much work. The part is left as it is."""
