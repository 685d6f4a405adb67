"""Which steps run, in what order, and with how much work."""

from collections.abc import Callable
from typing import NamedTuple

from districting.bcp import effort
from districting.bcp.model.settings import Settings
from districting.bcp.parts.part import Part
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
    only_auto: bool = False
    """For the steps that go through every case, which the other methods leave to SCIP or do without."""


Stage = tuple[Row, ...]

START: Stage = (Row(Drawing(), effort.drawing),)

BALANCE: Stage = (
    Row(Enumerating(), effort.quick_enumerating, only_auto=True),
    Row(Balancing(), effort.balancing),
    Row(Pouring(), effort.pouring),
    Row(Meeting(), effort.meeting),
    Row(Raising(), effort.raising),
    Row(Packing(), effort.packing, only_auto=True),
    Row(Evening(), effort.evening),
    Row(Enumerating(), effort.enumerating, only_auto=True),
)

SHAPE: Stage = (
    Row(Shortening(), effort.shortening),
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
