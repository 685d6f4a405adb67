"""The guides of the cost's terms, as arrays for the kernels.

A graph with no guide has None for its extras, and Numba then compiles none of this.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from districting._arrays import Floats, Ints
from districting.bcp.compiled.kernels import inner
from districting.bcp.graphs.graph import Graph, Terms
from districting.bcp.graphs.guides import column_sums
from districting.bcp.steps.annealing.forms import FormState, begin_trial, form_state, move_form, trial_change
from districting.bcp.steps.annealing.tuning import MOVES


class Extras(NamedTuple):
    """A kind of guide that the graph lacks has empty arrays."""

    pattern_first: Ints
    pattern_rows: Ints
    pulls: NDArray[np.float32]

    # As State has for the weights, with a row for each district and a column for each measure.
    amounts: Floats
    totals: Floats
    low: Floats
    high: Floats
    stiffness: Floats
    shift: Floats
    steepest: float
    """The penalty's greatest slope, so that a measure that is out of reach does not tear the districts apart."""

    forms: FormState


def extras_for(
    graph: Graph, labels: Ints, k: int, stiffness: float, insistence: float, firmness: float
) -> Extras | None:
    """`stiffness` is the penalty for missing by one typical vertex; `insistence`, in borders, the most for a mean."""
    terms = graph.terms
    if not terms.guides:
        return None
    forms = form_state(graph, labels, k, firmness)
    if terms.patterns:
        first, rows = terms.patterns.by_vertex
    else:
        first = np.zeros(len(labels) + 1, dtype=np.int64)
        rows = np.zeros((0, 5), dtype=np.int64)
    pulls = summed_pulls(terms, labels, k)
    if (limits := terms.limits) is None:
        none = np.zeros((k, 0))
        return Extras(first, rows, pulls, none, none, none, none, none, none, 0.0, forms)
    amounts = np.ascontiguousarray(limits.amounts)
    totals = column_sums(amounts, labels, k)
    grain = np.maximum(column_sums(amounts**2, labels, k) / (totals + 1e-12), amounts.mean(axis=0) / 2 + 1e-9)
    margin = np.minimum(grain, MOVES.limit_margin * (limits.high - 1))
    return Extras(
        pattern_first=first,
        pattern_rows=rows,
        pulls=pulls,
        amounts=amounts,
        totals=totals,
        low=limits.low + margin,
        high=limits.high - margin,
        stiffness=stiffness / grain**2,
        shift=np.zeros_like(totals),
        steepest=float(insistence * limits.border),
        forms=forms,
    )


def summed_pulls(terms: Terms, labels: Ints, k: int) -> NDArray[np.float32]:
    if not terms.pulls:
        return np.zeros((0, 0), dtype=np.float32)
    return functools.reduce(np.add, (guide.pulls(labels, k) for guide in terms.pulls))


@inner
def extra_change(extras: Extras | None, moving: Ints, count: int, source: int, target: int) -> float:
    """The change in pulls and limits if the first `count` of `moving` went from one district to another."""
    if extras is None:
        return 0.0
    change = 0.0
    if len(extras.pulls):
        for index in range(count):
            change += extras.pulls[source, moving[index]] - extras.pulls[target, moving[index]]
    for column in range(extras.totals.shape[1]):
        amount = 0.0
        for index in range(count):
            amount += extras.amounts[moving[index], column]
        change += _penalty(extras, source, column, -amount) - _penalty(extras, source, column, 0.0)
        change += _penalty(extras, target, column, amount) - _penalty(extras, target, column, 0.0)
    return change


@inner
def form_change(extras: Extras | None, graph: Graph, labels: Ints, moving: Ints, count: int, target: int) -> float:
    """The change in flaws if the first `count` of `moving` went to another district."""
    if extras is None:
        return 0.0
    if not len(extras.forms.totals):
        return 0.0
    source = labels[moving[0]]
    begin_trial(extras.forms, source, target)
    for index in range(count):
        move_form(extras.forms, graph, labels, moving[index], source, target, True)
        labels[moving[index]] = target
    for index in range(count):
        labels[moving[index]] = source
    return trial_change(extras.forms, source, target)


@inner
def pattern_change(extras: Extras | None, labels: Ints, v: int, target: int) -> int:
    if extras is None:
        return 0
    change = 0
    source = labels[v]
    rows = extras.pattern_rows
    for row in range(extras.pattern_first[v], extras.pattern_first[v + 1]):
        b = _label(labels, rows[row, 1])
        c = _label(labels, rows[row, 2])
        d = _label(labels, rows[row, 3])
        after = _sides(target, b, target if rows[row, 2] == v else c, d)
        change += rows[row, 4] * (after - _sides(source, b, c, d))
    return change


@inner
def likely_pattern_gain(extras: Extras | None, v: int) -> int:
    if extras is None:
        return 0
    return MOVES.likely_pattern_gain if extras.pattern_first[v] < extras.pattern_first[v + 1] else 0


@inner
def move_amounts(extras: Extras | None, graph: Graph, labels: Ints, v: int, source: int, target: int) -> None:
    if extras is None:
        return
    if len(extras.forms.totals):
        move_form(extras.forms, graph, labels, v, source, target, False)
    for column in range(extras.totals.shape[1]):
        extras.totals[source, column] -= extras.amounts[v, column]
        extras.totals[target, column] += extras.amounts[v, column]


@inner
def update_extra_prices(extras: Extras | None, district: int, rate: float, stiffening: float) -> None:
    if extras is None:
        return
    for column in range(extras.totals.shape[1]):
        at = district, column
        shifted = extras.totals[at] + extras.shift[at]
        most = extras.steepest / (2 * extras.stiffness[at])
        excess = min(max(shifted - min(max(shifted, extras.low[at]), extras.high[at]), -most), most)
        extras.shift[at] = (extras.shift[at] + rate * (excess - extras.shift[at])) / stiffening
        extras.stiffness[at] *= stiffening


@inner
def _sides(a: int, b: int, c: int, d: int) -> int:
    return int((a != b) & (c != d)) * (int(a == c) + int((b == d) & (b >= 0)))


@inner
def _label(labels: Ints, v: int) -> int:
    return labels[v] if v >= 0 else -1


@inner
def _penalty(extras: Extras, district: int, column: int, gain: float) -> float:
    at = district, column
    shifted = extras.totals[at] + gain + extras.shift[at]
    outside = max(extras.low[at] - shifted, shifted - extras.high[at], 0.0)
    if outside == 0:
        return 0.0
    curved = min(outside, extras.steepest / (2 * extras.stiffness[at]))
    return extras.stiffness[at] * curved * curved + extras.steepest * (outside - curved)
