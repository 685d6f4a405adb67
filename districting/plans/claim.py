"""What is proven about a plan's balance, in plain words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from districting._arrays import Ints
from districting._words import listing, natural_key
from districting.bcp.model.solution import Solution

BY_HAND = "Drawn by hand"


@dataclass(frozen=True, kw_only=True)
class Claim:
    proven: bool
    gap: float
    """How far the lightest district is below the bound, as a fraction of the bound."""
    missed: bool
    """Whether the tolerance, or a further measure, was asked for and not met."""
    headline: str
    explanation: str
    proof: str
    """What established the bound, in the solver's terms."""

    @property
    def is_by_hand(self) -> bool:
        return self.headline.startswith(BY_HAND)


def claim_for(
    solution: Solution,
    *,
    amount: str = "smoothed workload",
    tolerance: float | None = None,
    constrained: bool = False,
    rounded_to: float | None = None,
    names: Sequence[str] = (),
) -> Claim:
    """What the solver proved, and no more: its bound is on the least busy district, and on `amount` alone."""
    proven = solution.status == "optimal"
    rival = f"plan of {solution.k} connected district{'s' * (solution.k != 1)} built from the same units"
    rival += " under the same rules" * constrained
    if proven:
        headline = "Proven best balance"
        sentences = [f"No {rival} can give its least busy district more {amount}."]
    else:
        gap = _rounded_up(100 * solution.gap)
        headline = f"Within {gap}% of the best possible balance" if solution.gap <= 0.05 else "Not proven best"
        sentences = [f"The least busy district's {amount} is at most {gap}% below what any {rival} could give it."]
        if solution.gap <= 0.05:
            sentences.append("It is not proven best.")
    if tolerance is not None and solution.tolerance_met:
        within = f"within {tolerance:g}% of the mean"
        headline = headline if proven else f"Every district is {within}"
        sentences.insert(0, f"Every district is {within}, as asked." if proven else "That is the balance asked for.")
    elif tolerance is not None and solution.tolerance_met is not None:
        headline = f"The tolerance of {tolerance:g}% was missed"
        sentences.insert(0, _miss(solution, names))
    if solution.unmet:
        sentences.append(f"--also was not met for {listing(solution.unmet)}.")
    if solution.stopped_by and not proven:
        sentences.append("The search was interrupted." if solution.stopped_by == "interrupt" else "Time ran out.")
    if rounded_to:
        sentences.append(f"For this, each unit's {amount} is rounded to steps of {_rounded_up(rounded_to)}.")
    return Claim(
        proven=proven,
        missed=_is_missed(solution),
        gap=solution.gap,
        headline=headline,
        explanation=" ".join(sentences),
        proof=solution.proof,
    )


def measured_claim(solution: Solution, tolerance: float | None, *, faults: Sequence[str] = ()) -> Claim:
    """The claim for districts that a person chose in full, which is that nothing is proven. `faults` are sentences."""
    measured = "This plan was edited or given in full, and is only measured. Nothing is proven about its balance."
    explanation = " ".join([*faults, measured])
    if tolerance is not None:
        explanation += f" It {'meets' if solution.tolerance_met else 'misses'} the tolerance of {tolerance:g}%."
    return Claim(
        proven=False,
        missed=_is_missed(solution) or bool(faults),
        gap=solution.gap,
        headline=f"{BY_HAND}, and in need of repair" if faults else BY_HAND,
        explanation=explanation,
        proof=solution.proof,
    )


def _is_missed(solution: Solution) -> bool:
    return solution.tolerance_met is False or bool(solution.unmet)


def _miss(solution: Solution, names: Sequence[str]) -> str:
    def furthest(loads: Ints) -> str:
        return _rounded_up(100 * float(np.abs(loads / loads.mean() - 1).max()) if loads.any() else 0, digits=3)

    sentence = f"It was not met: the furthest district is {furthest(solution.loads)}% from the mean."
    if not solution.outliers or not names:
        return sentence
    rest = np.delete(solution.loads, solution.outliers)
    outliers = sorted((names[i] for i in solution.outliers), key=natural_key)
    sentence += f" District{'s' * (len(outliers) > 1)} {listing(outliers, most=12)} could not comply"
    return sentence + (
        f"; the other {len(rest):,} are within {furthest(rest)}% of their own mean." if len(rest) > 1 else "."
    )


def _rounded_up(percent: float, digits: int = 2) -> str:
    """A few significant digits, never below the true figure.

    >>> _rounded_up(0.01234), _rounded_up(2.0), _rounded_up(0.00001)
    ('0.013', '2', '0.001')
    """
    percent = max(percent, 0.001)
    scale = 10 ** (digits - 1 - math.floor(math.log10(percent)))
    return f"{math.ceil(round(percent * scale, 6)) / scale:g}"
