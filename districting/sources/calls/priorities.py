"""Put a department's priorities in order, the most urgent first."""

import re
from collections.abc import Sequence

import numpy as np

from districting._arrays import Codes, Floats, Ints
from districting._words import natural_key
from districting.errors import InputError
from districting.sources.tables.names import fold, nearest_names

# The first pattern that fits gives the rank, so the denials come first.
_WORDS = (
    (r"non.?cip|schedul|defer|\binfo|report only|no response|very low|lowest", 6),
    (r"\b(non|not)|\blow|routine|baja|baixa|niedrig", 5),
    (r"emerg|immediate|critical|\blife|highest|very high", 1),
    (r"urgent|\bhigh|serious|\balta|hoch|significant|^priority$", 2),
    (r"medium|moderate|normal|standard|prompt|media|mittel", 3),
)
_Grade = tuple[int, str]
_UNKNOWN = (4, "")
_URGENT_LETTERS = ("e", "em", "p")  # emergency, or echo; and priority
_WEAKEST_CORRELATION = 0.1
_FEWEST_TO_TELL = 10


def by_urgency(
    names: Sequence[str], codes: Codes, delay_min: Floats, *, given: Sequence[str]
) -> tuple[tuple[str, ...], str]:
    """The priorities, the most urgent first, and what is a guess in that order, if anything is.

    Those `given` come first; then 1 before 2, A before B, and "high" before "low". Some departments count upwards,
    as in "code 3". That shows in `delay_min`, how long each row's caller waited.
    """
    grades = sorted({_grade(name) for name in names}, key=lambda grade: (grade[0], natural_key(grade[1])))
    ranks = np.array([*(grades.index(_grade(name)) for name in names), -1])[codes]
    grades, guess = _ordered(grades, np.where(delay_min > 0.5, ranks, -1), delay_min)  # an on-view call has no wait
    folded = {fold(name): name for name in names}
    for name in given:
        if fold(name) not in folded:
            raise InputError(
                f"--call-column priority: no row has {name!r}. The nearest are {nearest_names(name, names)}."
            )
    ordered = sorted(names, key=lambda name: (grades.index(_grade(name)), natural_key(name)))
    return tuple(dict.fromkeys([*(folded[fold(name)] for name in given), *ordered])), "" if given else guess


def _ordered(grades: list[_Grade], ranks: Ints, delay_min: Floats) -> tuple[list[_Grade], str]:
    """`ranks` is each row's place in `grades`, or -1 if its delay tells nothing."""
    numbers = [grade for grade in grades if grade[1].isdecimal()]
    letters = [grade for grade in grades if grade[1] and grade not in numbers]
    worded = [grade for grade in grades if not grade[1]]
    scale = max(numbers, letters, worded, key=len)
    others = [grade for grade in grades if grade not in scale]
    in_scale = np.isin(ranks, [grades.index(grade) for grade in scale])
    trend = _trend(ranks[in_scale], delay_min[in_scale])
    is_reversed = trend < 0 and scale is not worded
    if is_reversed:
        scale = scale[::-1]
    if others:
        usual = delay_min[in_scale]
        ahead = [each for each in others if _is_ahead(each, delay_min[ranks == grades.index(each)], usual)]
        return [*ahead, *scale, *(each for each in others if each not in ahead)], "they are not all on one scale"
    if is_reversed:
        return scale, "the higher ones were reached sooner"
    if len(scale) > 1 and scale is letters and not trend:
        return scale, "letters may run either way"
    return scale, "not every word is known" if _UNKNOWN in scale and len(scale) > 1 else ""


def _is_ahead(grade: _Grade, delay_min: Floats, usual_min: Floats) -> bool:
    """Whether a grade that is off the scale comes before it: by its name, or else by how soon it was reached."""
    if grade[1] in _URGENT_LETTERS or 0 < grade[0] <= 2:
        return True
    return min(len(delay_min), len(usual_min)) >= _FEWEST_TO_TELL and bool(
        np.median(delay_min) < np.median(usual_min) / 2
    )


def _grade(name: str) -> _Grade:
    """The rank of a word, or else 0 and the number or letter that leads: 2A and 2B are one grade."""
    if number := re.search(r"\d+", name):
        return 0, number[0].lstrip("0") or "0"
    text = fold(name)
    if len(text) <= 2:
        return 0, text
    return next((rank for pattern, rank in _WORDS if re.search(pattern, text)), _UNKNOWN[0]), ""


def _trend(ranks: Ints, delay_min: Floats) -> int:
    """1 if later grades waited longer, by more than chance would give; -1 if they were reached sooner; else 0."""
    if len(np.unique(ranks)) < 2 or np.ptp(delay_min) == 0:
        return 0
    correlation = np.corrcoef(ranks, np.log(delay_min))[0, 1]
    return int(np.sign(correlation)) if abs(correlation) > max(_WEAKEST_CORRELATION, 3 / np.sqrt(len(ranks))) else 0
