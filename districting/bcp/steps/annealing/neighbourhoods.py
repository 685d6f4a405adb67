"""Which districts to redraw together. `pairs` holds the two districts of each cut edge."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from districting._arrays import Ints
from districting.bcp.model.window import Window
from districting.bcp.steps.annealing.tuning import GROUPS


def worst_balanced(loads: Ints, window: Window, rng: np.random.Generator) -> Ints:
    """The districts furthest from the window, in about that order. Too light counts double."""
    misses = np.maximum(window.low - loads, (loads - window.high) / 2)
    return np.argsort(-misses * rng.uniform(0.5, 1, len(loads)))[: min(GROUPS.most_seeds, (misses > 0).sum())]


def neighbourhoods(pairs: Ints, seeds: Ints, rng: np.random.Generator) -> Iterator[Ints]:
    """Disjoint, connected sets of two or more districts, each grown from a seed along long boundaries."""
    beside = defaultdict(list)
    for a, b in pairs.tolist():
        beside[a].append(b)
        beside[b].append(a)
    taken: set[int] = set()
    for seed in seeds.tolist():
        if seed in taken:
            continue
        group = [seed]
        for _ in range(rng.choice(GROUPS.sizes) - 1):
            if options := [b for a in group for b in beside[a] if b not in taken and b not in group]:
                group.append(options[rng.integers(len(options))])
        if len(group) > 1:
            taken.update(group)
            yield np.array(group)
