"""Cross inequalities (Proposition 3.2): two connected classes cannot alternate around a face."""

from typing import NamedTuple

import networkx as nx
import numpy as np
from numba import njit

from districting._arrays import Floats, Ints
from districting.bcp.model.instance import Instance


class Faces(NamedTuple):
    first: Ints
    vertices: Ints
    """The vertices around face f, in order, are `vertices[first[f]:first[f + 1]]`."""


def planar_faces(instance: Instance) -> Faces | None:
    """The faces with four vertices or more of a planar embedding, or None if the graph has no such embedding."""
    is_planar, embedding = nx.check_planarity(nx.Graph(instance.edges.tolist()))
    if not is_planar:
        return None
    walked: set[tuple[int, int]] = set()
    first, vertices = [0], []
    for arc in embedding.edges:
        if arc not in walked:
            # The walk meets a cut vertex more than once. Any one of its visits gives valid inequalities.
            face = list(dict.fromkeys(embedding.traverse_face(*arc, mark_half_edges=walked)))
            if len(face) >= 4:
                vertices += face
                first.append(len(vertices))
    return Faces(np.array(first, dtype=np.int64), np.array(vertices, dtype=np.int64))


@njit(cache=True, nogil=True)
def violated_crosses(faces: Faces, x: Floats, margin: float) -> list[Ints]:
    """For each face with a cross inequality violated by more than `margin`, the most violated."""
    found = []
    for f in range(len(faces.first) - 1):
        value, variables = best_cross(faces.vertices[faces.first[f] : faces.first[f + 1]], x)
        if value > 3 + margin:
            found.append(variables)
    return found


@njit(cache=True)
def best_cross(face: Ints, x: Floats) -> tuple[float, Ints]:
    """The greatest x[i, s1] + x[j, s2] + x[i, t1] + x[j, t2], and its four indices in the flattened x.

    One pass around the face for each ordered pair of classes: O(|F| k²). Where the pass begins does not matter,
    since turning the face by one of the four vertices only swaps i and j.
    """
    k, n = x.shape
    best, variables = -np.inf, np.zeros(4, dtype=np.int64)
    # Invariant: value[t] is the best sum of the first t terms among the vertices passed, and terms[t] attains it.
    value = np.zeros(5)
    terms = np.zeros((5, 4), dtype=np.int64)
    for i in range(k):
        for j in range(k):
            if i == j:
                continue
            value[1:] = -np.inf
            for v in face:
                for t in range(3, -1, -1):
                    label = j if t % 2 else i
                    if value[t] + x[label, v] > value[t + 1]:
                        value[t + 1] = value[t] + x[label, v]
                        for earlier in range(t):
                            terms[t + 1, earlier] = terms[t, earlier]
                        terms[t + 1, t] = label * n + v
            if value[4] > best:
                best, variables = value[4], terms[4].copy()
    return best, variables
