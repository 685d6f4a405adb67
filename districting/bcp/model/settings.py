"""Each setting of the solver, with its default and its check. `solve` takes them as keywords."""

import math
import threading
from dataclasses import dataclass
from numbers import Integral

from districting.bcp.model.families import CutFamilies
from districting.errors import InputError

METHODS = ("auto", "flow", "flow-plain", "cut", "cut-cross", "search")
AIMS = ("borders", "drive", "cuts")
MOST_EFFORT = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Settings:
    method: str = "auto"
    warm_start: bool = True
    time_limit: float = 60.0
    seed: int = 0
    tolerance: float | None = None
    cuts: CutFamilies | None = None
    threads: int | None = None
    minimize: str = "borders"
    effort: float = 1.0
    """A multiple of the default work."""
    rebalance: bool = False
    """Mend the current plan only where it is out of balance, and keep its labels."""
    cancel: threading.Event | None = None
    """Setting it from another thread does what Ctrl-C does."""

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"There is no method {self.method!r}. Choose from {', '.join(METHODS)}.")
        if self.minimize not in AIMS:
            raise InputError(f"There is no aim {self.minimize!r} to minimize. Choose from {', '.join(AIMS)}.")
        if not 0 < self.effort <= MOST_EFFORT:
            raise InputError(f"The effort is {self.effort}. Give a number above 0, at most {MOST_EFFORT:,}.")
        if not self.time_limit >= 0:
            raise InputError(f"The time limit is {self.time_limit}. Give a number of seconds, 0 or more.")
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"The seed is {self.seed}. Give a whole number, 0 or more.")
        if self.threads is not None and self.threads < 1:
            raise InputError(f"threads is {self.threads}. Give 1 or more, or leave it out to use every core.")
        if self.method == "search" and not self.warm_start:
            raise InputError("--method search is the warm start itself. Drop --no-warm-start, or choose flow or cut.")
        if self.tolerance is None:
            return
        if not 0 <= self.tolerance < math.inf:
            raise InputError(f"The tolerance is {self.tolerance}. Give a percentage, 0 or more.")
        if self.method not in ("auto", "search") or not self.warm_start:
            raise InputError("The flow and cut models only maximise balance. Use --tolerance with auto or search.")
