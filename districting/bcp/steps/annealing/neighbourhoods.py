"""Which districts to redraw together. `pairs` holds the two districts of each cut edge."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from districting._arrays import Ints
from districting.bcp.model.window import Window
from districting.bcp.steps.annealing.tuning import GROUPS


def worst_balanced(pairs: Ints, loads: Ints, window: Window, rng: np.random.Generator) -> Ints:
    """Rows of seeds: the districts furthest from the window, or else the neighbours that differ most.

    Where one side of a bridge has too much weight, only the two districts at the bridge differ much.
    """
    if rng.random() < GROUPS.worst_district_first:
        seeds = np.arange(len(loads))[:, None]
        misses = np.maximum(window.low - loads, (loads - window.high) / 2)
    else:
        seeds = np.unique(np.sort(pairs), axis=0)
        misses = np.ptp(loads[seeds], axis=1) + 1
    return seeds[np.argsort(-misses * rng.uniform(0.5, 1, len(seeds)))[: min(GROUPS.most_seeds, (misses > 0).sum())]]


def neighbourhoods(pairs: Ints, seeds: Ints, rng: np.random.Generator) -> Iterator[Ints]:
    """Disjoint, connected sets of two or more districts, each grown from a row of seeds along long boundaries."""
    beside = defaultdict(list)
    for a, b in pairs.tolist():
        beside[a].append(b)
        beside[b].append(a)
    taken: set[int] = set()
    for group in seeds.tolist():
        if taken.intersection(group):
            continue
        for _ in range(rng.choice(GROUPS.sizes) - len(group)):
            if options := [b for a in group for b in beside[a] if b not in taken and b not in group]:
                group.append(options[rng.integers(len(options))])
        if len(group) > 1:
            taken.update(group)
            yield np.array(group)
