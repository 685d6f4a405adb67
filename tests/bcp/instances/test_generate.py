from collections import Counter
from functools import partial

import numpy as np
import pytest

from districting.bcp.instances.generate import grid, random_graph
from districting.bcp.instances.in_format import format_instance
from districting.bcp.model.instance import components
from districting.errors import InputError


@pytest.mark.parametrize(("height", "width"), [(1, 1), (1, 5), (4, 7)])
def test_a_grid_joins_exactly_the_cells_that_touch(height, width):
    instance = grid(height, width)
    steps = np.abs(instance.xy[instance.edges[:, 0]] - instance.xy[instance.edges[:, 1]]).sum(axis=1)
    assert steps.tolist() == [1] * (2 * height * width - height - width)
    assert instance.xy.max(axis=0).tolist() == [width - 1, height - 1]


@pytest.mark.parametrize(("n", "m"), [(1, 0), (2, 1), (20, 19), (20, 30), (20, 189), (20, 190), (5000, 7000)])
def test_a_random_graph_is_connected_with_the_size_asked_for(n, m):
    for seed in range(5):
        instance = random_graph(n, m, seed=seed)
        assert (instance.n, len(instance.edges), components(n, instance.edges).max()) == (n, m, 0)
        assert not instance.is_geographic


def test_every_tree_is_about_equally_likely():
    counts = Counter(random_graph(4, 3, seed=seed).edges.tobytes() for seed in range(1600))
    assert len(counts) == 16
    assert 70 < min(counts.values()) <= max(counts.values()) < 130


@pytest.mark.parametrize(("name", "ends"), [("a", (1, 100)), ("b", (1, 500)), ("c", (1000, 5000))])
def test_weights_span_their_class(name, ends):
    weights = grid(200, 200, weight_class=name).weights
    assert (weights.min(), weights.max()) == ends


@pytest.mark.parametrize("make", [partial(grid, 4, 5), partial(random_graph, 20, 30)])
def test_the_seed_fixes_the_file(make):
    assert format_instance(make(seed=1)) == format_instance(make(seed=1)) != format_instance(make(seed=2))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (partial(grid, 0, 5), "at least 1"),
        (partial(grid, 10**6, 10**6), "too many"),
        (partial(grid, 2, 2, weight_class="d"), "a, b, c"),
        (partial(grid, 2, 2, seed=-1), "seed"),
        (partial(random_graph, 0, 0), "at least 1"),
        (partial(random_graph, 5, 3), "from 4 to 10 edges"),
        (partial(random_graph, 5, 11), "from 4 to 10 edges"),
    ],
)
def test_impossible_requests_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
