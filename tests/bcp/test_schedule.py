import copy
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from districting.bcp import schedule
from districting.bcp.instances import generate
from districting.bcp.solver import solve
from tests.graphs import from_graph, planted

STAGES = schedule.START + schedule.BALANCE + schedule.SHAPE + schedule.REBALANCE


@pytest.fixture
def changes(monkeypatch):
    """The names of the steps that gave a new plan. Each step is also checked to leave its part as it was."""
    names = set()

    def watched(run):
        def run_and_check(step, part, work, context):
            state, labels = copy.copy(vars(part)), part.labels.copy() if part.has_plan else None
            result = run(step, part, work, context)
            assert all(vars(part)[name] is value for name, value in state.items())
            assert labels is None or np.array_equal(part.labels, labels)
            if result.labels is not None and not np.array_equal(result.labels, labels):
                names.add(type(step).__name__)
            return result

        return run_and_check

    for kind in {type(row.step) for row in STAGES}:
        monkeypatch.setattr(kind, "run", watched(kind.run))
    return names


def chain_of_towns():
    """Each town has the weight of a broken number of districts, and one bridge to the next."""
    towns = nx.disjoint_union_all([nx.grid_2d_graph(12, 12)] * 7)
    towns.add_edges_from((144 * town - 1, 144 * town) for town in range(1, 7))
    rng = np.random.default_rng(0)
    return from_graph(
        towns, rng.integers(1, 50, 1008) * np.repeat(rng.integers(10, 40, 7), 144) + rng.integers(0, 9, 1008)
    )


@pytest.mark.parametrize(
    ("instance", "k", "options", "steps"),
    [
        (generate.grid(12, 12, weight_class="b"), 14, {"tolerance": 2}, {"Drawing", "Shortening"}),
        (chain_of_towns(), 16, {"effort": 0.1}, {"Pouring"}),
        (planted(5, 1), 25, {"effort": 0.1}, {"Packing"}),
    ],
)
def test_one_seed_gives_one_plan_on_any_number_of_threads(changes, instance, k, options, steps):
    plans = [solve(instance, k, seed=3, threads=threads, **options).labels.tolist() for threads in (1, 2, 5)]
    assert plans[0] == plans[1] == plans[2]
    assert steps <= changes


def test_the_manual_lists_the_steps_in_their_order():
    page = (Path(__file__).parents[2] / "docs/internals/solver.md").read_text(encoding="utf-8")
    table = page.split("## The schedule")[1].split("\n## ")[0]
    listed = re.findall(r"^\|[^|]*\| `(\w+)`", table, re.MULTILINE)
    assert listed == [type(row.step).__name__ for row in STAGES]
