"""Integer checks and measures of a partition, given as each vertex's district number."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.model.instance import Instance, pieces_of


def loads(instance: Instance, labels: Ints, k: int) -> Ints:
    return np.bincount(labels, instance.weights, k).astype(np.int64)


def is_cut(instance: Instance, labels: Ints) -> np.ndarray:
    return labels[instance.edges[:, 0]] != labels[instance.edges[:, 1]]


def is_connected_partition(instance: Instance, labels: Ints, k: int) -> bool:
    """Whether the labels put every vertex in one of k non-empty, connected districts."""
    return (
        labels.shape == (instance.n,)
        and np.array_equal(np.unique(labels), np.arange(k))
        and int(pieces_of(instance.edges, labels).max()) + 1 == k
    )
