"""Branch and bound over the ways to split a small graph into a few connected districts."""

from typing import NamedTuple

import numpy as np

from districting._arrays import Floats, Ints
from districting.bcp.compiled.bits import leading_zeros, lowest_bit
from districting.bcp.compiled.kernels import inner

MOST_NODES = 62
MOST_DISTRICTS = 4

# The columns of a frame: the growing district, the nodes barred from it, its neighbours, and sums that go with them.
TAKEN, BARRED, REACH, TAKEN_WEIGHT, BARRED_WEIGHT, COST = range(6)


class NodeGroup(NamedTuple):
    """Neighbouring districts as a graph of nodes, each a connected set of vertices. A set of nodes is a bit mask."""

    # For each node: the nodes to which it has an edge, those with which it has a boundary, and what each costs.
    weights: Ints
    joined: Ints
    beside: Ints
    costs: Ints

    # For each district, the dearest first: what a unit of weight outside the window costs, the node that it grows
    # from, the nodes that must stay in it, and its nodes now and in the best split.
    prices: Floats
    anchors: Ints
    staying: Ints
    present: Ints
    best: Ints

    # A column for each limit: each node's amount, and the range for each district's total.
    amounts: Floats
    floors: Floats
    ceilings: Floats

    # For each district of the split at hand: the nodes that those before it have left, and what they have paid.
    free: Ints
    paid: Floats
    frames: Ints

    @classmethod
    def empty(cls, limits: int) -> "NodeGroup":
        n = MOST_NODES
        k = MOST_DISTRICTS
        return cls(
            weights=np.zeros(n, dtype=np.int64),
            joined=np.zeros(n, dtype=np.int64),
            beside=np.zeros(n, dtype=np.int64),
            costs=np.zeros((n, n), dtype=np.int64),
            prices=np.zeros(k),
            anchors=np.zeros(k, dtype=np.int64),
            staying=np.zeros(k, dtype=np.int64),
            present=np.zeros(k, dtype=np.int64),
            best=np.zeros(k, dtype=np.int64),
            amounts=np.zeros((n, limits)),
            floors=np.zeros((k, limits)),
            ceilings=np.zeros((k, limits)),
            free=np.zeros(k, dtype=np.int64),
            paid=np.zeros(k),
            frames=np.zeros((n + k, 6), dtype=np.int64),
        )


class _Share(NamedTuple):
    """One district takes its share of a `total` weight, and leaves the rest to some `others`."""

    low: int
    high: int
    total: int
    others: int
    price: float
    others_price: float
    paid: float


@inner
def split(group: NodeGroup, k: int, low: int, high: int, slack: float, steps: int) -> int:
    """Put the split of least penalty, and then least cost, in `group.best`. Return the steps taken.

    With a `slack`, the present split does not count, and another may have that much more penalty.
    Invariant: in each frame, the taken nodes are connected, and so are the other free ones.
    """
    frames = group.frames
    least_penalty, least_cost = _begin(group, k, low, high)
    least_penalty += slack
    top = place = step = 0
    _open(group, k, place, top, 0)
    share = _share(group, k, place, low, high)
    ideal = _ideal(share)
    while step < steps:
        free = group.free[place]
        taken = frames[top, TAKEN]
        barred = frames[top, BARRED]
        cost = frames[top, COST]
        weight = frames[top, TAKEN_WEIGHT]
        reach = frames[top, REACH]
        barred_weight = frames[top, BARRED_WEIGHT]
        frontier = reach & free & ~taken & ~barred
        hope = _penalty(share, min(max(ideal, weight), share.total - barred_weight))
        is_beaten = hope > least_penalty or (hope == least_penalty and cost >= least_cost)
        if not frontier or is_beaten or barred & group.staying[place]:
            top -= 1
            if top < 0:
                break
            if not taken:
                place -= 1
                share = _share(group, k, place, low, high)
                ideal = _ideal(share)
            continue
        step += 1
        # Nodes are numbered outwards from the boundary, so those nearest to it are the first to be reconsidered.
        own = frontier & group.present[place]
        v = 63 - leading_zeros(own) if own else lowest_bit(frontier)
        frames[top, BARRED] |= 1 << v
        frames[top, BARRED_WEIGHT] += group.weights[v]
        frames[top, COST] += _boundary(group, 1 << v, taken)
        if _penalty(share, max(ideal, weight + group.weights[v])) > least_penalty:
            continue
        rest = _rest_without(group, free & ~taken, v, group.anchors[k - 1])
        if barred & ~rest:
            continue
        gained = free & ~taken & ~rest
        top = top + 1
        taken = taken | gained
        weight = weight + _weight(group, gained)
        cost += _boundary(group, gained, barred)
        frames[top, TAKEN] = taken
        frames[top, BARRED] = barred
        frames[top, REACH] = reach | _reach(group, gained)
        frames[top, TAKEN_WEIGHT] = weight
        frames[top, BARRED_WEIGHT] = barred_weight
        frames[top, COST] = cost
        penalty = _penalty(share, weight)
        if penalty > least_penalty:
            continue
        cost += _boundary(group, taken, rest & ~barred)
        if penalty == least_penalty and cost >= least_cost:
            continue
        if not _is_allowed(group, place, taken) or (place == k - 2 and not _is_allowed(group, k - 1, rest)):
            continue
        group.free[place + 1] = rest
        if place < k - 2:
            group.paid[place + 1] = share.paid + share.price * max(low - weight, weight - high, 0)
            place = place + 1
            top = top + 1
            _open(group, k, place, top, cost)
            share = _share(group, k, place, low, high)
            ideal = _ideal(share)
        elif _keep_if_new(group, k):
            least_penalty = penalty
            least_cost = cost
    return step


@inner
def _begin(group: NodeGroup, k: int, low: int, high: int) -> tuple[float, int]:
    """Start from the present split. Return its penalty and its cost."""
    penalty = 0.0
    cost = 0
    earlier = 0
    for place in range(k):
        own = group.present[place]
        weight = _weight(group, group.present[place])
        penalty += group.prices[place] * max(low - weight, weight - high, 0)
        cost += _boundary(group, own, earlier)
        group.best[place] = own
        earlier = earlier | own
    group.free[0] = earlier
    group.paid[0] = 0.0
    return penalty, cost


@inner
def _open(group: NodeGroup, k: int, place: int, top: int, cost: int) -> None:
    frames = group.frames
    barred = 0
    for later in range(place + 1, k):
        barred |= group.staying[later]
    frames[top, TAKEN] = 0
    frames[top, BARRED] = barred
    frames[top, REACH] = 1 << group.anchors[place]
    frames[top, TAKEN_WEIGHT] = 0
    frames[top, BARRED_WEIGHT] = _weight(group, barred)
    frames[top, COST] = cost


@inner
def total_amount(group: NodeGroup, nodes: int, column: int) -> float:
    total = 0.0
    while nodes:
        total += group.amounts[lowest_bit(nodes), column]
        nodes &= nodes - 1
    return total


@inner
def _is_allowed(group: NodeGroup, place: int, nodes: int) -> bool:
    for column in range(group.amounts.shape[1]):
        if not group.floors[place, column] <= total_amount(group, nodes, column) <= group.ceilings[place, column]:
            return False
    return not group.staying[place] & ~nodes


@inner
def _keep_if_new(group: NodeGroup, k: int) -> bool:
    is_new = False
    for place in range(k - 1):
        is_new |= group.free[place] & ~group.free[place + 1] != group.present[place]
    for place in range(k if is_new else 0):
        group.best[place] = group.free[place] & ~(group.free[place + 1] if place < k - 1 else 0)
    return is_new


@inner
def _share(group: NodeGroup, k: int, place: int, low: int, high: int) -> _Share:
    total = _weight(group, group.free[place])
    return _Share(low, high, total, k - place - 1, group.prices[place], group.prices[k - 1], group.paid[place])


@inner
def _penalty(share: _Share, weight: int) -> float:
    """The least that a split can pay in which this district has this weight."""
    left = share.total - weight
    others_miss = max(share.others * share.low - left, left - share.others * share.high, 0)
    return share.paid + share.price * max(share.low - weight, weight - share.high, 0) + share.others_price * others_miss


@inner
def _ideal(share: _Share) -> int:
    """A weight of least penalty: in the window, since the others are no dearer, and near to an even share."""
    return min(max(share.total // (share.others + 1), share.low), share.high)


@inner
def _rest_without(group: NodeGroup, nodes: int, v: int, anchor: int) -> int:
    """What stays connected to the anchor when v leaves the connected `nodes`."""
    nodes &= ~(1 << v)
    around = group.joined[v] & nodes
    reached = _flood(group, around & -around, nodes, around)
    if not around & ~reached:
        return nodes
    return reached if reached >> anchor & 1 else _flood(group, 1 << anchor, nodes, nodes)


@inner
def _flood(group: NodeGroup, reached: int, allowed: int, enough: int) -> int:
    waiting = reached
    while waiting and enough & ~reached:
        v = lowest_bit(waiting & enough if waiting & enough else waiting)
        fresh = group.joined[v] & allowed & ~reached
        reached = reached | fresh
        waiting = waiting & ~(1 << v) | fresh
    return reached


@inner
def _weight(group: NodeGroup, nodes: int) -> int:
    weight = 0
    while nodes:
        weight = weight + group.weights[lowest_bit(nodes)]
        nodes = nodes & nodes - 1
    return weight


@inner
def _reach(group: NodeGroup, nodes: int) -> int:
    reach = 0
    while nodes:
        reach = reach | group.joined[lowest_bit(nodes)]
        nodes = nodes & nodes - 1
    return reach


@inner
def _boundary(group: NodeGroup, nodes: int, others: int) -> int:
    cost = 0
    while nodes:
        v = lowest_bit(nodes)
        nodes = nodes & nodes - 1
        across = others & group.beside[v]
        while across:
            cost = cost + group.costs[v, lowest_bit(across)]
            across = across & across - 1
    return cost
