"""The numbers that steer set packing."""

from typing import NamedTuple


class GapTuning(NamedTuple):
    """Where packing is used, and how it spends its work."""

    most_units: int = 5000
    most_units_per_district: int = 32
    fewest_districts: int = 6
    """Exact redrawing reaches most of a plan with fewer, and does more with the same time."""
    rounds: tuple[float, ...] = (1 / 16, 1 / 4, 1)
    """Shares of the work. Short rounds come first, since what one side seeks at length the other may soon rule out."""
    nearly_lifted: float = 0.5
    """The plan gets one more round if under this share of its lightest districts is left. All must rise for a gain."""
    for_the_bound: float = 1 / 2
    """Of a round's work, on top of what the plan gets."""
    for_a_long_stride: float = 1 / 16
    """Of the bound's work, for ruling out more than the top weight at once."""
    for_a_leap: float = 1 / 3
    """Of the plan's work, for gaining more than one unit of weight at once."""


class PriceTuning(NamedTuple):
    light: float = 0.25
    """A vertex of up to this share of a district never costs less than its share. Such are in too many sets."""
    sets_per_root: int = 3
    work_per_root: int = 100_000
    most_rounds: int = 60


class BranchTuning(NamedTuple):
    most_branches: int = 500
    """A vertex that is in more sets than this is no root."""
    candidates: int = 8
    """The vertices that race to be the root."""
    walk_length: int = 16
    first_probe: int = 3000
    """The work that each candidate gets at first."""
    probe_growth: int = 4
    branch_work: int = 200_000
    """About what one more branch costs at the top of the tree, and so what a probe to avoid it is worth."""


class BeamTuning(NamedTuple):
    """Where a search starts and what it spares decide its luck, so each one draws the three ranges anew."""

    edges_per_spare: tuple[float, float] = (1.5, 4.5)
    """How many cut edges it is worth to save a district's share of the spare weight."""
    weight_shyness: tuple[float, float] = (0.4, 1.1)
    """How much a heavy vertex adds to the tightness of a corner."""
    walk_lengths: tuple[int, int] = (4, 11)
    """How far around a vertex its tightness is judged."""
    work_per_plan: int = 20_000
    most_work_per_plan: int = 100_000
    first_cut: int = 8
    """The most cut edges of the districts that are tried first."""
    narrow: int = 8
    """The beam's width."""
    wide: int = 64
    """What the width may grow to, once the group holds every district."""
    first_group: int = 4
    last_group: int = 60
    group_growth: float = 1.3
    """After each failure."""


class WorkTuning(NamedTuple):
    """What setting up counts as."""

    for_a_group: int = 30_000
    for_a_district: int = 4000
    for_a_vertex: int = 3


GAP = GapTuning()
PRICING = PriceTuning()
BRANCHING = BranchTuning()
BEAM = BeamTuning()
SETUP = WorkTuning()
