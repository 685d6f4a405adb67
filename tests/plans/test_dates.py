from dataclasses import replace

import numpy as np
import pytest

from districting.plans.dates import Dates
from tests.response.streets import crimes, poisson_minutes


def dated(minutes, unit):
    incidents = crimes(np.zeros((len(minutes), 2)), minutes)
    if unit == "s":
        return incidents
    time = incidents.time.astype(f"datetime64[{unit}]").astype("datetime64[s]")
    return replace(incidents, time=time, minute=np.full(len(minutes), -1, np.int16), has_days=unit == "D")


@pytest.mark.parametrize("rate", [10, 300])
@pytest.mark.parametrize(
    ("unit", "ends", "stray"),
    [
        ("s", ("2024-03-04", "2024-05-02"), "2023-03-05"),
        ("D", ("2024-03-04", "2024-05-02"), "2023-03-05"),
        ("M", ("2024-03", "2024-04"), "2023-03"),
    ],
)
def test_a_stray_date_is_named_and_does_not_head_the_page(rate, unit, ends, stray):
    minutes = poisson_minutes(np.random.default_rng(0), [rate] * (58 if unit == "M" else 60))
    assert Dates.of(dated(minutes, unit)) == Dates(first_and_last=ends)
    dates = Dates.of(dated(np.append(minutes, -365 * 1440), unit))
    assert dates.first_and_last == ends and f"1 incident, of {stray}." in dates.notes[0]


@pytest.mark.parametrize("unit", ["s", "D"])
def test_a_gap_is_named(unit):
    dates = Dates.of(dated(poisson_minutes(np.random.default_rng(1), [20] * 28 + [0] * 30 + [20] * 31), unit))
    assert dates.has_gaps and dates.notes == (
        "There are no incidents, or next to none, from 2024-04-01 to 2024-04-30.",
    )


def test_totals_dated_once_a_month_have_no_gaps():
    dates = Dates.of(dated(30 * 1440 * np.arange(12).repeat(200), "D"))
    assert dates == Dates(first_and_last=("2024-03-04", "2025-01-28"))
