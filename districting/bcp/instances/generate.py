"""Seeded grids and random connected graphs, like those of the paper's experiments."""

import numpy as np

from districting._arrays import Ints
from districting.bcp.model.instance import Instance
from districting.errors import InputError

WEIGHT_CLASSES = {"a": (1, 100), "b": (1, 500), "c": (1000, 5000)}
"""The least and the greatest weight of each class. Weights are uniform between them."""

_MAX_SIZE = 50_000_000  # vertices or edges: beyond it a mistyped size would exhaust memory


def grid(height: int, width: int, *, weight_class: str = "a", seed: int = 0) -> Instance:
    """The paper's `gg_height_width`, numbered row by row.

    >>> len(grid(5, 5).edges)
    40
    """
    if height < 1 or width < 1:
        raise InputError(f"A grid needs a height and a width of at least 1, not {height} and {width}.")
    weights = _weights(height * width, weight_class, _generator(seed))
    cells = np.arange(height * width).reshape(height, width)
    across = np.column_stack([cells[:, :-1].ravel(), cells[:, 1:].ravel()])
    down = np.column_stack([cells[:-1].ravel(), cells[1:].ravel()])
    rows, columns = np.divmod(cells.ravel(), width)
    return Instance.from_edges(weights, np.vstack([across, down]), xy=np.column_stack([columns, rows]))


def random_graph(n: int, m: int, *, weight_class: str = "a", seed: int = 0) -> Instance:
    """The paper's `rnd_n_m`: a uniform spanning tree, and uniform further edges up to m. Drawn on a circle.

    >>> len(random_graph(20, 30).edges)
    30
    """
    if n < 1:
        raise InputError(f"A graph needs at least 1 vertex, not {n}.")
    pairs = n * (n - 1) // 2
    if not n - 1 <= m <= pairs:
        raise InputError(f"A connected graph on {n} vertices has from {n - 1} to {pairs} edges, not {m}.")
    _check_size(m, "edges")
    rng = _generator(seed)
    weights = _weights(n, weight_class, rng)
    tree = _spanning_tree(n, rng)
    # Pair (u, v) with u < v has the number first[v] + u.
    first = np.arange(n) * (np.arange(n) - 1) // 2
    drawn = rng.choice(pairs, m, replace=False)
    further = drawn[~np.isin(drawn, first[tree.max(axis=1)] + tree.min(axis=1))][: m - len(tree)]
    higher = np.searchsorted(first, further, side="right") - 1
    edges = np.vstack([tree, np.column_stack([further - first[higher], higher])])
    angles = 2 * np.pi * np.arange(n) / n
    return Instance.from_edges(weights, edges, xy=np.round(n * np.column_stack([np.cos(angles), np.sin(angles)]), 3))


def _spanning_tree(n: int, rng: np.random.Generator) -> Ints:
    """Aldous's construction of a uniform tree: join each vertex to a random one, or to the last if that is later."""
    children = np.arange(1, n)
    parents = np.minimum(rng.integers(0, n, n - 1), children - 1)
    return rng.permutation(n)[np.column_stack([parents, children])]


def _weights(n: int, weight_class: str, rng: np.random.Generator) -> Ints:
    if weight_class not in WEIGHT_CLASSES:
        raise InputError(f"There is no weight class {weight_class!r}. Choose from {', '.join(WEIGHT_CLASSES)}.")
    _check_size(n, "vertices")
    least, greatest = WEIGHT_CLASSES[weight_class]
    return rng.integers(least, greatest, n, endpoint=True)


def _generator(seed: int) -> np.random.Generator:
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    return np.random.default_rng(seed)


def _check_size(count: int, things: str) -> None:
    if count > _MAX_SIZE:
        raise InputError(f"{count:,} {things} are too many. Ask for at most {_MAX_SIZE:,}.")
