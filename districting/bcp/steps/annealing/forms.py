"""The floors on shape and on own ground, as arrays for the kernels."""

import math
from typing import NamedTuple

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import inner
from districting.bcp.graphs.graph import Graph
from districting.bcp.graphs.guides import AREA, FLOOR, HOME, PERIMETER
from districting.bcp.steps.annealing.tuning import MOVES


class FormState(NamedTuple):
    """A graph with no forms has no rows of totals."""

    first: Ints
    heads: Ints
    lengths: Floats
    amounts: Floats
    totals: Floats
    """A row for each district, and two more for the districts of a move that is being tried."""
    shape_price: float
    home_price: float


def form_state(graph: Graph, labels: Ints, k: int, firmness: float) -> FormState:
    """`firmness` scales the prices."""
    if (forms := graph.terms.forms) is None:
        none = np.zeros(0, dtype=np.int64)
        return FormState(none, none, np.zeros(0), np.zeros((0, 4)), np.zeros((0, 4)), 0.0, 0.0)
    totals = np.vstack([forms.totals(labels, graph.current, k), np.zeros((2, 4))])
    amounts = np.ascontiguousarray(forms.amounts)
    return FormState(*forms.by_vertex, amounts, totals, firmness * forms.shape_price, firmness * forms.home_price)


@inner
def begin_trial(forms: FormState, source: int, target: int) -> None:
    trial = len(forms.totals) - 2
    for column in range(4):
        forms.totals[trial, column] = forms.totals[source, column]
        forms.totals[trial + 1, column] = forms.totals[target, column]


@inner
def move_form(forms: FormState, graph: Graph, labels: Ints, v: int, source: int, target: int, is_trial: bool) -> None:
    """Move v's amounts between the districts' totals, or between those of the trial."""
    trial = len(forms.totals) - 2
    with_source = with_target = 0.0
    for arc in range(forms.first[v], forms.first[v + 1]):
        other = labels[forms.heads[arc]]
        with_source += forms.lengths[arc] * (other == source)
        with_target += forms.lengths[arc] * (other == target)
    giver = trial if is_trial else source
    taker = trial + 1 if is_trial else target
    for column in (AREA, FLOOR):
        forms.totals[giver, column] -= forms.amounts[v, column]
        forms.totals[taker, column] += forms.amounts[v, column]
    forms.totals[giver, PERIMETER] -= forms.amounts[v, PERIMETER] - 2 * with_source
    forms.totals[taker, PERIMETER] += forms.amounts[v, PERIMETER] - 2 * with_target
    forms.totals[giver, HOME] -= forms.amounts[v, HOME] * (graph.current[v] == source)
    forms.totals[taker, HOME] += forms.amounts[v, HOME] * (graph.current[v] == target)


@inner
def trial_change(forms: FormState, source: int, target: int) -> float:
    trial = len(forms.totals) - 2
    return _penalty(forms, trial) + _penalty(forms, trial + 1) - _penalty(forms, source) - _penalty(forms, target)


@inner
def _penalty(forms: FormState, row: int) -> float:
    """It sets in a little before the floors, since a soft penalty ends on either side of where it begins."""
    totals = forms.totals
    longest = max(totals[row, AREA], 1e-9) / math.sqrt(max(totals[row, FLOOR], 1e-9) / (4 * math.pi))
    excess = max(totals[row, PERIMETER] / longest - 1 + MOVES.form_margin, 0.0)
    return forms.shape_price * excess + forms.home_price * max(1 + MOVES.form_margin - totals[row, HOME], 0.0)
