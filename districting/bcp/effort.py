"""How much work each step of the schedule gets, at effort 1. A step that gets none is left out.

Each rule sees the part, and the kinds of step that its stage will run.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

from districting.bcp.parts.part import Part
from districting.bcp.proofs.enumeration import MOST_VERTICES
from districting.bcp.steps.annealing.tuning import GROUPS
from districting.bcp.steps.packing.step import Packing
from districting.bcp.steps.pouring import Pouring
from districting.bcp.steps.redrawing.steps import Evening, Meeting, Raising

MILLION = 1_000_000

Planned = Collection[type]


class Allowance(NamedTuple):
    """Work grows with the pairs of vertices of a small graph, and then with the districts, up to a limit.

    One core does some 15 million units of it in a second, or 5 million steps of enumeration.
    """

    per_pair: int
    per_district: float
    most: float
    """For all parts together."""

    def of(self, part: Part) -> int:
        return int(min(self.per_pair * part.graph.n**2, self.per_district * part.k, self.most * part.share))


class Effort(NamedTuple):
    drawing_per_district: int = 6 * MILLION
    balancing: Allowance = Allowance(10_000, 20 * MILLION, 200 * MILLION)
    before_redrawing: tuple[float, float] = (0.04, 0.5)
    """The range of its share where exact redrawing follows, which suits small graphs."""
    vertices_for_all_balancing: int = 40_000
    """Within that range, the share grows with the graph at this rate."""
    redrawing: Allowance = Allowance(10_000, math.inf, 40 * MILLION)
    redrawing_few_units: Allowance = Allowance(10_000, MILLION / 2, math.inf)
    most_redrawing: int = 100 * MILLION
    lesser_redrawing: float = 1 / 4
    """The share of it for the heaviest district and for shape, and for the lightest where packing follows."""
    packing: Allowance = Allowance(40_000, math.inf, 160 * MILLION)
    quick_enumerating: int = 2 * MILLION
    enumerating: int = 30 * MILLION
    compacting: Allowance = Allowance(1000, 6 * MILLION, 120 * MILLION)
    most_for_many_plain_districts: int = 70 * MILLION
    off_the_ground: float = 0.1
    """Shape matters most where someone will patrol it. Any other graph gets this share of the work on it."""
    least_for_few_units: int = 12 * MILLION
    per_unit_of_a_district: int = MILLION // 2
    """With few units, annealing spends its time setting up small groups, so its limit is set by these two."""
    rare_gains: int = 3
    """The factor on compacting for a term that gains rarely."""
    rare_gains_vertices: int = 1000
    """Larger graphs cannot afford that factor."""
    shortening_per_district: int = MILLION
    shortening_vertices: int = 40
    """Up to this many, annealing finds the shortest boundaries by itself."""
    rebalancing: int = 40 * MILLION


EFFORT = Effort()


def as_needed(part: Part, planned: Planned) -> float:
    return 2**40


def drawing(part: Part, planned: Planned) -> float:
    return EFFORT.drawing_per_district * part.k


def quick_enumerating(part: Part, planned: Planned) -> float:
    return EFFORT.quick_enumerating * _is_small(part)


def balancing(part: Part, planned: Planned) -> float:
    return 0 if Pouring in planned else _annealing(part, planned)


def pouring(part: Part, planned: Planned) -> float:
    return _annealing(part, planned)


def meeting(part: Part, planned: Planned) -> float:
    return _redrawing(part)


def raising(part: Part, planned: Planned) -> float:
    return _redrawing(part) * (EFFORT.lesser_redrawing if Packing in planned else 1)


def packing(part: Part, planned: Planned) -> float:
    return EFFORT.packing.of(part)


def evening(part: Part, planned: Planned) -> float:
    return _redrawing(part) * EFFORT.lesser_redrawing


def enumerating(part: Part, planned: Planned) -> float:
    return EFFORT.enumerating


def shortening(part: Part, planned: Planned) -> float:
    """Exact moves undo the raggedness of the last units of balance, and reach much of a district of few units."""
    is_ragged = any(
        changed and isinstance(step, Meeting | Raising | Packing | Evening) for step, changed in part.history
    )
    is_suited = part.has_few_units and part.graph.n > EFFORT.shortening_vertices
    most = EFFORT.shortening_per_district * part.k * (1 if part.graph.is_on_ground else EFFORT.off_the_ground)
    return min(_redrawing(part) * EFFORT.lesser_redrawing, most) * (is_ragged or is_suited)


def compacting(part: Part, planned: Planned) -> float:
    graph = part.graph
    allowance = EFFORT.compacting
    if not graph.is_on_ground:
        allowance = allowance._replace(per_pair=int(allowance.per_pair * EFFORT.off_the_ground))
    if part.has_few_units:
        most = max(EFFORT.least_for_few_units, EFFORT.per_unit_of_a_district * graph.n // part.k)
        allowance = allowance._replace(most=most)
    elif part.k > GROUPS.few_districts and not graph.terms.guides:
        allowance = allowance._replace(most=EFFORT.most_for_many_plain_districts)
    is_slow = any(term.gains_rarely for term in graph.terms.each) and graph.n <= EFFORT.rare_gains_vertices
    return allowance.of(part) * (EFFORT.rare_gains if is_slow else 1)


def rebalancing(part: Part, planned: Planned) -> float:
    return EFFORT.rebalancing


def _is_small(part: Part) -> bool:
    return bool(part.clusters(part.bound.value).max() < MOST_VERTICES)


def _annealing(part: Part, planned: Planned) -> float:
    least, most = EFFORT.before_redrawing
    share = min(max(part.graph.n / EFFORT.vertices_for_all_balancing, least), most)
    return EFFORT.balancing.of(part) * (share if Meeting in planned or Raising in planned else 1)


def _redrawing(part: Part) -> int:
    for_few_units = min(EFFORT.redrawing_few_units.of(part), EFFORT.most_redrawing) * part.has_few_units
    return max(EFFORT.redrawing.of(part), for_few_units)
