import numpy as np
import pytest

from districting.response.timeline import words
from districting.response.timeline.clock import Clock, minutes_of
from districting.response.timeline.period import Period
from tests.response.streets import poisson_minutes, stamps

MONDAY = minutes_of(stamps([0]))[0]
DAY = 1440


def period_of(minutes):
    return Period.of(MONDAY + minutes, Clock.steady())


def is_doubted(minutes):
    period = period_of(minutes)
    return len(period.starts) > 1 or not period.covers(MONDAY + minutes).all() or bool(words.absences(period))


def test_chance_alone_seldom_makes_a_gap():
    rng = np.random.default_rng(0)
    files = [(3, 14), (3, 365), (8, 60), (20, 3), (20, 90), (300, 7)] * 200
    assert sum(is_doubted(poisson_minutes(rng, [rate] * days)) for rate, days in files) <= 4


@pytest.mark.parametrize(
    "daily",
    [[20] * 5 + [5] * 2, [20] * 100 + [6] * 82, [3] * 20 + [0] + [3] * 20, [200] * 20 + [50] + [200] * 20],
    ids=["weekend", "season", "day with no call", "holiday"],
)
def test_quiet_times_count(daily):
    rng = np.random.default_rng(1)
    assert sum(is_doubted(poisson_minutes(rng, np.resize(daily, 364))) for _ in range(30)) <= 1


@pytest.mark.parametrize(
    ("rate", "calls", "day", "hours"),
    [(3, 120, 15.3, 10), (3, 120, 0.1, 10), (3, 120, 29.3, 10), (3, 600, 10, 72), (20, 900, 15, 10)],
)
def test_a_storm_does_not_become_the_period(rate, calls, day, hours):
    rng = np.random.default_rng(8)
    for _ in range(10):
        minutes = np.append(poisson_minutes(rng, [rate] * 30), day * DAY + rng.uniform(0, hours * 60, calls))
        assert not is_doubted(minutes) and period_of(minutes).days >= 28


def test_a_few_busy_days_after_old_calls_are_no_storm():
    minutes = poisson_minutes(np.random.default_rng(9), [1] * 30 + [300] * 3)
    assert period_of(minutes).days == pytest.approx(3, abs=0.5)


def test_a_few_calls_in_bursts_leave_no_gap():
    rng = np.random.default_rng(10)
    files = [np.repeat(rng.uniform(0, 7 * DAY, 5), 4) + rng.exponential(10, 20) for _ in range(50)]
    assert not any(map(is_doubted, files))


def test_a_small_towns_empty_nights_count():
    minutes = poisson_minutes(np.random.default_rng(2), [20] * 30)
    assert period_of(minutes[minutes % DAY > 7 * 60]).days == 30


@pytest.mark.parametrize("rate", [3, 20, 300])
@pytest.mark.parametrize(
    "days",
    [[-365.3], [-45_000, 400.5], np.linspace(-365, -364.2, 8), np.linspace(400, 403, 9), np.linspace(-900, -20, 15)],
    ids=["one", "1900 and next year", "a cluster", "a late cluster", "scattered"],
)
def test_stray_dates_add_no_time(rate, days):
    minutes = poisson_minutes(np.random.default_rng(3), [rate] * 60)
    strays = DAY * np.array(days)
    period = period_of(np.append(minutes, strays))
    assert period.minutes.tolist() == period_of(minutes).minutes.tolist()
    assert period.covers(MONDAY + minutes).all() and not period.covers(MONDAY + strays).any()


@pytest.mark.parametrize(("rate", "missing"), [(3, 7), (3, 90), (8, 4), (20, 2), (300, 1)])
def test_a_gap_adds_no_time(rate, missing):
    rng = np.random.default_rng(4)
    periods = [period_of(poisson_minutes(rng, [rate] * 30 + [0] * missing + [rate] * 30)) for _ in range(20)]
    assert {len(period.starts) for period in periods} == {2}
    assert np.mean([period.days for period in periods]) == pytest.approx(60, abs=0.5)


def test_separate_periods_of_any_length_all_count():
    minutes = poisson_minutes(np.random.default_rng(5), [20] * 200 + [0] * 100 + [20] * 7 + [0] + [20] * 3)
    period = period_of(minutes)
    assert period.days == 210 and period.covers(MONDAY + minutes).all()
    assert words.gaps(period) == "from 2024-09-20 to 2024-12-28 and on 2025-01-05"


def test_an_outage_of_hours_in_a_busy_city():
    minutes = poisson_minutes(np.random.default_rng(6), [1000] * 7)
    period = period_of(minutes[(minutes < DAY + 9 * 60) | (minutes > DAY + 15 * 60)])
    assert (period.days, words.gaps(period)) == (6.75, "from 2024-03-05 09:00 to 2024-03-05 15:00")


def test_old_calls_that_thicken_towards_the_period_are_strays():
    rng = np.random.default_rng(7)
    lead_in = np.append(np.linspace(0.2, 3, 100), [40] * 3)
    periods = [period_of(poisson_minutes(rng, [*lead_in, *[200] * 30])) for _ in range(10)]
    assert np.median([period.days for period in periods]) == pytest.approx(30, abs=0.5)
