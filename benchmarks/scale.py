"""Time and memory on generated street-like graphs of up to a million vertices, and how well a time limit is kept."""

import argparse
import math
import tempfile
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

from benchmarks import contenders
from districting.bcp.instances.in_format import format_instance
from districting.bcp.model.instance import Instance, components

BLOCK_DEGREES = 0.001
KEPT_STREETS = 0.75
SHORT_LIMIT = 3


def street_like(vertices: int, seed: int = 0) -> Instance:
    """The largest piece of a jittered grid that lacks a quarter of its streets, with hot spots of weight."""
    rng, side = np.random.default_rng(seed), math.isqrt(int(vertices * 1.006))
    grid = np.arange(side * side).reshape(side, side)
    edges = np.vstack([np.column_stack([g[:-1].ravel(), g[1:].ravel()]) for g in (grid, grid.T)])
    edges = edges[rng.random(len(edges)) < KEPT_STREETS]
    xy = (np.column_stack(np.divmod(grid.ravel(), side)) + rng.uniform(-0.3, 0.3, (grid.size, 2))) * BLOCK_DEGREES
    field = gaussian_filter(rng.normal(size=grid.shape), 10).ravel()
    heat = np.exp(field / field.std())
    pieces = components(grid.size, edges)
    kept = pieces == np.bincount(pieces).argmax()
    numbers, weights = np.cumsum(kept) - 1, rng.poisson(300 * heat / heat.mean())
    return Instance.from_edges(weights[kept], numbers[edges[kept[edges[:, 0]]]], xy=xy[kept] + (10, 10))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, nargs="+", default=[100_000, 300_000, 1_000_000])
    parser.add_argument("-k", type=int, default=100)
    arguments = parser.parse_args()
    print(f"| Vertices | Shortfall % | Proven | Objective at s | Finished s | MB | With a limit of {SHORT_LIMIT} s |")
    print("| --: | --: | --- | --: | --: | --: | --: |")
    for vertices in arguments.vertices:
        with tempfile.TemporaryDirectory() as folder:
            instance, path = street_like(vertices), Path(folder, "streets.in")
            path.write_text(format_instance(instance))
            run = contenders.measure(contenders.districting, path, arguments.k, time_limit=600)
            cut_short = contenders.measure(contenders.districting, path, arguments.k, time_limit=SHORT_LIMIT)
        print(
            f"| {instance.n:,} | {run.shortfall:.2g} | {'yes' if run.proven else 'no'} | {run.seconds_to_objective:.1f}"
            f" | {run.seconds:.1f} | {run.megabytes:.0f} | {cut_short.seconds:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
