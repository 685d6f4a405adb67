"""Which steps run, in what order, and with how much work."""

from collections.abc import Callable
from typing import NamedTuple

from districting.bcp import effort
from districting.bcp.model.settings import Settings
from districting.bcp.parts.part import Part
from districting.bcp.proofs.enumeration import MOST_VERTICES
from districting.bcp.steps.annealing.steps import Balancing, Compacting, Drawing
from districting.bcp.steps.enumerating import Enumerating
from districting.bcp.steps.formulating import Formulating
from districting.bcp.steps.packing.step import Packing
from districting.bcp.steps.pouring import Pouring
from districting.bcp.steps.rebalancing import EnumeratedRebalancing, Rebalancing
from districting.bcp.steps.redrawing.steps import Evening, Meeting, Raising, Shortening
from districting.bcp.steps.restoring import Restoring
from districting.bcp.steps.step import Step


class Row(NamedTuple):
    step: Step
    work: Callable[[Part, effort.Planned], float]
    when: Callable[[Part], bool] = lambda part: True
    """Whether it is worth running, on a problem that the step supports."""
    only_auto: bool = False
    """For the steps that go through every case, which the other methods leave to SCIP or do without."""


Stage = tuple[Row, ...]

TINY_VERTICES = 40
"""Up to this many, annealing finds the shortest boundaries by itself."""


def _is_enumerable(part: Part) -> bool:
    return bool(part.clusters(part.bound.value).max() < MOST_VERTICES)


def _cannot_pour(part: Part) -> bool:
    return not Pouring().supports(part)


def _is_coarse_or_ragged(part: Part) -> bool:
    """Exact moves reach much of a district of few units, and undo the raggedness of the last units of balance."""
    exact = Meeting | Raising | Packing | Evening
    is_ragged = any(changed and isinstance(step, exact) for step, changed in part.history)
    return is_ragged or (part.has_few_units and part.graph.n > TINY_VERTICES)


START: Stage = (Row(Drawing(), effort.drawing),)

BALANCE: Stage = (
    Row(Enumerating(), effort.quick_enumerating, when=_is_enumerable, only_auto=True),
    Row(Balancing(), effort.annealing, when=_cannot_pour),
    Row(Pouring(), effort.annealing),
    Row(Meeting(), effort.meeting),
    Row(Raising(), effort.raising),
    Row(Packing(), effort.packing, only_auto=True),
    Row(Evening(), effort.evening),
    Row(Enumerating(), effort.enumerating, only_auto=True),
)

SHAPE: Stage = (
    Row(Shortening(), effort.shortening, when=_is_coarse_or_ragged),
    Row(Compacting(), effort.compacting),
    Row(Restoring(), effort.as_needed),
)

REBALANCE: Stage = (
    Row(Rebalancing(), effort.rebalancing),
    Row(EnumeratedRebalancing(), effort.enumerating, only_auto=True),
)


def formulation(settings: Settings) -> Stage:
    """SCIP runs when a formulation is asked for by name, or the search is turned off."""
    if settings.method in ("auto", "search") and settings.warm_start:
        return ()
    return (Row(Formulating(settings.method, settings.cuts, settings.seed), effort.as_needed),)
