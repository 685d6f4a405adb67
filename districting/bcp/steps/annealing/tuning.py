"""The numbers that steer annealing. Temperatures and stiffnesses are in a graph's `cost_unit`."""

from typing import NamedTuple


class MoveTuning(NamedTuple):
    search_limit: int = 150
    """A move is refused when this many vertices do not show it to be safe."""
    hopeless: int = 8
    """A move that costs this many temperatures is refused without a draw."""
    price_rate: float = 0.1
    """The share of its imbalance that a district's shift takes up after each pass."""
    likely_pattern_gain: int = 120
    """A move that the other terms refuse by more than this, two corners, is not worth matching patterns for."""
    limit_margin: float = 0.1
    """Soft penalties end on either side of a limit, so they aim inside it, by at most this share of the range."""
    insistence: tuple[float, float] = (3.0, 100.0)
    """The range, in borders, of the most that a task gives up to move a measure by one mean."""
    form_margin: float = 0.01
    firmness: tuple[float, float] = (0.05, 2.0)
    """The range of the share of a flaw's price that a task steers by. A low one lets a district pass through flaws."""


class Cooling(NamedTuple):
    passes: int
    hot: float
    cold: float
    stiffening: float
    """The factor by which the penalties for imbalance grow meanwhile."""


class ShapingTuning(NamedTuple):
    melting: Cooling = Cooling(120, 1.0, 0.45, 1.0)
    """For a fresh plan, on the coarsest graph."""
    cooling: Cooling = Cooling(60, 0.45, 0.15, 3.0)
    """On every graph."""
    freezing: Cooling = Cooling(30, 0.225, 0.075, 10.0)
    """At the end, on the finest graph."""
    stiffness: float = 0.15
    """The penalty for being one typical vertex out of balance."""
    vertices_per_district: int = 16
    """Coarsening stops at about this many."""
    quick_vertices_per_district: int = 24
    """A finer start gives a better first try, and a coarser one the variety that many tries gain from."""
    heaviest_cluster: float = 2.5
    """In mean vertices of the coarsest graph."""
    least_shrinking: float = 0.95
    """Coarsening also stops once a round of it leaves more than this share of the vertices."""


class StartTuning(NamedTuple):
    most_grown_at_once: int = 12
    """Random seeds for more districts than this lie too unevenly, so those come from halving."""
    vertices_per_district: int = 80
    """Halving is done on a graph of about this many."""
    most_halvings: int = 6
    """Of a graph, to choose the best from."""
    vertices_per_halving: int = 60
    """A small graph gets one more try for each this many."""
    halving_work: int = 25_000
    """About what one try takes. With little work, there are fewer."""
    uneven_halves: float = 4
    """How much dearer a halving counts, for each district's weight by which its sides miss whole districts."""
    station_noise: float = 2
    """A district with fixed vertices sees each station as up to this many times as far, so that tries differ."""
    hurried_seconds: float = 30
    """With less time than this, a rough plan is made first, in case the careful one is not finished."""
    hurried_districts: int = 12
    """Up to this many, the careful plan is quick enough."""


class SettlingTuning(NamedTuple):
    cold: float = 0.12
    heats: tuple[float, float] = (0.8, 2.5)
    """The range of a walk's greatest heat. A hotter one hits its weight more often, and leaves a rougher boundary."""
    stiffness: float = 0.3
    passes_per_cycle: int = 16
    cycles: int = 300
    many_districts: int = 12
    cycles_among_many: int = 60
    """With more districts than that, those that stay out of balance are cheaper to mend in small groups."""


class GroupTuning(NamedTuple):
    """Which districts are redrawn together, and how."""

    sizes: tuple[int, ...] = (2, 2, 3, 3, 4, 5, 7)
    few_districts: int = 12
    """Up to this many are drawn afresh all at once. For more, that hardly ever pays."""
    all_at_once: float = 0.4
    """The share of rounds that take all of so few."""
    most_seeds: int = 8
    """Of groups in a round of balancing."""
    afresh: float = 0.5
    """The share of tasks that draw their group from nothing."""
    only_settled: float = 0.25
    """The share that leave an unbalanced group its shape. The rest reshape theirs."""
    depths: int = 6
    """Reshaping is over fewer coarser graphs than this."""
    move_prices: tuple[float, float] = (0.1, 1.0)
    """The range of the share of the move costs that a task steers by, where sound shapes are a condition."""
    notable_flaw: float = 0.05
    at_flaws: float = 0.6
    """The share of rounds that go only to the districts with such a flaw, if there are any."""
    flawed_move_prices: tuple[float, float] = (0.01, 0.3)
    """For a group that has one."""
    melted: float = 0.3
    """The share of tasks that then melt their group first."""


class RoundTuning(NamedTuple):
    tasks: int = 8
    """For each round. It is fixed, so that the plan does not depend on the number of cores."""
    fewest_tasks: int = 2
    quick_tasks: int = 5
    quick_work: int = 1_000_000
    """A step with less work than this is quick: a round of all the tasks would spend it at once."""
    most_vertices: int = 200_000
    """Over all the tasks of a round, unless that would leave too few."""
    many_districts: int = 12
    small_plan: int = 12_000
    """In districts times vertices. A larger plan of more districts than that gets the fewest tasks."""
    balancing_patience: float = 0.5
    """Balancing ends once this share of its work has gone by with no gain."""
    compacting_patience: float = 0.25
    worthwhile_gain: float = 0.001
    """As a share of a typical plan's boundaries. A smaller gain does not renew the patience."""
    room: float = 0.005
    """How far from an exact window, as a share of it, compacting may move a district that is not the furthest."""


MOVES = MoveTuning()
SHAPING = ShapingTuning()
STARTS = StartTuning()
SETTLING = SettlingTuning()
GROUPS = GroupTuning()
ROUNDS = RoundTuning()
