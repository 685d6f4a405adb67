import numpy as np
import pytest

from districting.response.timeline.clock import Clock

SUNDAY = 6 * 24


@pytest.mark.parametrize(
    ("last", "first", "change"),
    [(-30, 20, 2), (1.9, 2.1, 2), (0.5, 1.5, 1), (2.5, 9, 3), (1.2, 1.6, 1.6)],
    ids=["far apart", "close", "at 01:00", "at 03:00", "off the hour"],
)
def test_the_clocks_change_between_the_calls_that_show_it(last, first, change):
    seen = 60 * (SUNDAY + np.array([first, last]))
    clock = Clock.seen(seen, np.array([60.0, 0.0]))
    assert clock.until[0] == pytest.approx(60 * (SUNDAY + change))
    assert clock.local(seen) - seen == pytest.approx([60, 0])
    assert clock.elapsed(clock.local(seen)) == pytest.approx(seen)
