"""How much work each step of the schedule gets, at effort 1.

Each rule sees the part, and the kinds of step that its stage will run.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

from districting.bcp.parts.part import Part
from districting.bcp.steps.packing.step import Packing
from districting.bcp.steps.redrawing.steps import Meeting, Raising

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
    """Only the halving of many districts heeds it."""

    annealing: Allowance = Allowance(10_000, 20 * MILLION, 200 * MILLION)
    """For balance, if no exact redrawing were to follow."""
    annealing_shares: tuple[float, float] = (0.04, 0.5)
    """The least and the most of that allowance where redrawing does follow, which is better on small graphs."""
    vertices_for_all_annealing: int = 40_000
    """Between the two, the share is the graph's vertices over this many."""

    redrawing: Allowance = Allowance(10_000, math.inf, 40 * MILLION)
    redrawing_few_units: Allowance = Allowance(10_000, MILLION / 2, math.inf)
    """Districts of few units get this instead, if it is more."""
    most_redrawing: int = 100 * MILLION
    lesser_redrawing: float = 1 / 4
    """The share of it for the heaviest district and for shape, and for the lightest where packing follows."""
    shortening_per_district: int = MILLION
    """A further limit on the redrawing for shape."""

    packing: Allowance = Allowance(40_000, math.inf, 160 * MILLION)
    quick_enumerating: int = 2 * MILLION
    enumerating: int = 30 * MILLION

    compacting: Allowance = Allowance(1000, 6 * MILLION, 120 * MILLION)
    many_districts: int = 12
    most_for_many_districts: int = 70 * MILLION
    """The limit on compacting with more districts than that, unless corners, drives or measures count."""
    least_for_few_units: int = 12 * MILLION
    per_unit_of_a_district: int = MILLION // 2
    """With few units, annealing spends its time setting up small groups, so its limit is set by these two."""
    off_the_ground: float = 0.1
    """Shape matters most where someone will patrol it. Any other graph gets this share of the work on it."""
    rare_gains: int = 3
    """The factor on compacting for a term that gains rarely."""
    rare_gains_vertices: int = 1000
    """The most vertices for that factor. A larger graph would take too long."""

    rebalancing: int = 40 * MILLION
    """For the shape of the largest regions."""


EFFORT = Effort()


def as_needed(part: Part, planned: Planned) -> float:
    return 2**40


def drawing(part: Part, planned: Planned) -> float:
    return EFFORT.drawing_per_district * part.k


def quick_enumerating(part: Part, planned: Planned) -> float:
    return EFFORT.quick_enumerating


def annealing(part: Part, planned: Planned) -> float:
    least, most = EFFORT.annealing_shares
    share = min(max(part.graph.n / EFFORT.vertices_for_all_annealing, least), most)
    return EFFORT.annealing.of(part) * (share if Meeting in planned or Raising in planned else 1)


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
    most = EFFORT.shortening_per_district * part.k * (1 if part.graph.is_on_ground else EFFORT.off_the_ground)
    return min(_redrawing(part) * EFFORT.lesser_redrawing, most)


def compacting(part: Part, planned: Planned) -> float:
    graph = part.graph
    allowance = EFFORT.compacting
    if not graph.is_on_ground:
        allowance = allowance._replace(per_pair=int(allowance.per_pair * EFFORT.off_the_ground))
    if part.has_few_units:
        most = max(EFFORT.least_for_few_units, EFFORT.per_unit_of_a_district * graph.n // part.k)
        allowance = allowance._replace(most=most)
    elif part.k > EFFORT.many_districts and not graph.terms.guides:
        allowance = allowance._replace(most=EFFORT.most_for_many_districts)
    is_slow = any(term.gains_rarely for term in graph.terms.each) and graph.n <= EFFORT.rare_gains_vertices
    return allowance.of(part) * (EFFORT.rare_gains if is_slow else 1)


def rebalancing(part: Part, planned: Planned) -> float:
    return EFFORT.rebalancing


def _redrawing(part: Part) -> int:
    for_few_units = min(EFFORT.redrawing_few_units.of(part), EFFORT.most_redrawing) * part.has_few_units
    return max(EFFORT.redrawing.of(part), for_few_units)
