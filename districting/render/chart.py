"""The bar chart of workloads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from districting.plans.measures import Spread, deviations
from districting.render import figures

MOST_NAMED_BARS = 24
LONGEST_BAR_NAME = 16
LEVEL_CHARACTERS = 48
MOST_CAPTIONED_BARS = 8
# Below this range the differences are rounding, and above it the bars show them unaided.
MAGNIFIED_RANGE = (0.0005, 0.05)


@dataclass(frozen=True)
class Bar:
    index: int
    name: str
    colour: str
    height: float
    """Percent of the chart's height."""
    magnified: float
    """The deviation, in percent of the magnified strip's half height."""
    caption: str


@dataclass(frozen=True)
class Chart:
    bars: list[Bar]
    spread: Spread
    mean_height: float
    named: bool
    captioned: bool
    magnified_to: float | None
    """The deviation at the edge of the magnified strip, if there is one."""
    band: tuple[float, float] | None
    """The bottom and top of what chance explains, in percent of the chart's height."""

    @property
    def upright_names(self) -> bool:
        return max(len(bar.name) for bar in self.bars) * len(self.bars) > LEVEL_CHARACTERS


def bar_chart(
    names: Sequence[str],
    loads: Sequence[float],
    colours: Sequence[str],
    *,
    top: float | None = None,
    chance: float | None = None,
) -> Chart:
    """Bars from zero. Charts that share a `top` stand side by side, so each is sorted and has no room for words."""
    spread = Spread.of(loads)
    off = deviations(np.array(loads, dtype=np.float64))
    alone = top is None
    named = alone and len(names) <= MOST_NAMED_BARS and max(map(len, names)) <= LONGEST_BAR_NAME
    # Magnifying what chance would swamp makes much of nothing.
    magnify = (
        alone
        and not (chance and spread.largest_deviation < chance)
        and MAGNIFIED_RANGE[0] <= spread.largest_deviation <= MAGNIFIED_RANGE[1]
    )
    edge = figures.round_up(spread.largest_deviation) if magnify else None
    reach = spread.mean * (chance or 0)
    scale = 100 / (max(top or spread.high, spread.mean + reach) or 1)
    band = (round(max(0, spread.mean - reach) * scale, 2), round((spread.mean + reach) * scale, 2)) if chance else None
    bars = [
        Bar(
            index=i,
            name=names[i],
            colour=colours[i],
            height=round(loads[i] * scale, 2),
            magnified=round(100 * off[i] / edge, 1) if edge else 0.0,
            caption=figures.amount(loads[i], spread.mean),
        )
        for i in sorted(range(len(names)), key=lambda i: i if named else -loads[i])
    ]
    captioned = alone and len(names) <= MOST_CAPTIONED_BARS
    return Chart(bars, spread, round(spread.mean * scale, 2), named, captioned, edge, band)
