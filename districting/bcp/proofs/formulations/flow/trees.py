"""A spanning tree that follows given edge values, and its best cut into k subtrees."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from districting._arrays import Bools, Floats, Ints
from districting.bcp.compiled.kernels import allocating
from districting.bcp.model.instance import Instance


def split_heaviest_tree(instance: Instance, values: Floats, stations: Bools, k: int) -> Ints:
    """The best partition, with a station in each class, of the spanning tree whose edges have the most value.

    >>> square = Instance.from_edges([1, 2, 3, 4], [(0, 1), (0, 3), (1, 2), (2, 3)])
    >>> split_heaviest_tree(square, np.array([5.0, 5.0, 5.0, 0.0]), np.full(4, True), 2).tolist()
    [1, 0, 0, 1]
    """
    lengths = values.max(initial=0) + 1 - values  # SciPy takes a length of 0 for no edge
    ends = instance.edges.T.astype(np.int32)
    tree = minimum_spanning_tree(csr_array((lengths, (ends[0], ends[1])), shape=(instance.n, instance.n)))
    order, parent = breadth_first_order(tree, 0, directed=False)
    return _split(order.astype(np.int64), parent.astype(np.int64), instance.weights, stations, k)


@allocating
def _split(order: Ints, parent: Ints, weights: Ints, stations: Bools, k: int) -> Ints:
    """Bisect on the weight of the lightest subtree. `order` has each parent before its children."""
    low = 0
    high = weights.sum() // k
    while low < high:
        middle = (low + high + 1) // 2
        if _tops(order, parent, weights, stations, k, middle).max() == k - 1:
            low = middle
        else:
            high = middle - 1
    labels = _tops(order, parent, weights, stations, k, low)
    labels[order[0]] = k - 1  # what is left above the last subtree joins it
    for v in order[1:]:
        if labels[v] < 0:
            labels[v] = labels[parent[v]]
    return labels


@allocating
def _tops(order: Ints, parent: Ints, weights: Ints, stations: Bools, k: int, least: int) -> Ints:
    """Cut off up to k subtrees from the leaves, each once it has a station and weighs `least`. Number their tops."""
    tops = np.full(len(order), -1, dtype=np.int64)
    carried = weights.copy()
    stationed = stations.copy()
    count = 0
    for v in order[::-1]:
        if count < k and stationed[v] and carried[v] >= least:
            tops[v] = count
            count += 1
        elif parent[v] >= 0:
            carried[parent[v]] += carried[v]
            stationed[parent[v]] |= stationed[v]
    return tops
