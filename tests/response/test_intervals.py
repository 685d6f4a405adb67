import numpy as np
import pytest

from districting.response.intervals import STRETCHES, Estimate, discoveries, mean_gaps


def noise(rng, groups):
    group, stretch = np.divmod(np.arange(groups * STRETCHES).repeat(5), STRETCHES)
    gaps = rng.normal(size=groups * STRETCHES).repeat(5) + rng.normal(size=len(group))
    return list(mean_gaps(gaps, group, stretch).values())


def test_an_interval_misses_as_often_as_it_is_meant_to():
    estimates = noise(np.random.default_rng(0), 2000)
    assert np.mean([estimate.change(0.05).is_clear for estimate in estimates]) == pytest.approx(0.05, abs=0.015)


def test_a_map_of_noise_seldom_has_a_clear_cell():
    rng = np.random.default_rng(1)
    maps = [discoveries(noise(rng, 50), 0.05) for _ in range(200)]
    assert np.mean([any(cell.is_clear for cell in cells) for cells in maps]) == pytest.approx(0.05, abs=0.03)


def test_many_changed_cells_vouch_for_each_other():
    changed = Estimate(3, 1, 16)
    same = Estimate(0, 1, 16)
    assert sum(cell.is_clear for cell in discoveries([changed] + [same] * 99, 0.05)) == 0
    assert sum(cell.is_clear for cell in discoveries([changed] * 40 + [same] * 60, 0.05)) == 40
