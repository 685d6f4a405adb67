"""Put a department's priorities in order, the most urgent first."""

import re
from collections.abc import Sequence

import numpy as np

from districting._arrays import Codes, Floats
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
_WEAKEST_CORRELATION = 0.1


def by_urgency(names: Sequence[str], codes: Codes, delay_min: Floats, *, given: Sequence[str]) -> tuple[str, ...]:
    """The priorities, the most urgent first: those `given`; then 1 before 2, A before B, and "high" before "low".

    Some departments count upwards, as in "code 3". That shows in `delay_min`, how long each row's caller waited.
    """
    grades = sorted({_grade(name) for name in names}, key=lambda grade: (grade[0], natural_key(grade[1])))
    ranks = np.array([*(grades.index(_grade(name)) for name in names), -1])[codes]
    if not any(word for word, _ in grades) and _counts_upwards(ranks, delay_min):
        grades.reverse()
    folded = {fold(name): name for name in names}
    for name in given:
        if fold(name) not in folded:
            raise InputError(
                f"--call-column priority: no row has {name!r}. The nearest are {nearest_names(name, names)}."
            )
    ordered = sorted(names, key=lambda name: (grades.index(_grade(name)), natural_key(name)))
    return tuple(dict.fromkeys([*(folded[fold(name)] for name in given), *ordered]))


def _grade(name: str) -> tuple[int, str]:
    """The rank of a word, or else 0 and the number or letter that leads: 2A and 2B are one grade."""
    if number := re.search(r"\d+", name):
        return 0, number[0].lstrip("0") or "0"
    text = fold(name)
    if len(text) <= 2:
        return 0, text
    return next((rank for pattern, rank in _WORDS if re.search(pattern, text)), 4), ""


def _counts_upwards(ranks: np.ndarray, delay_min: Floats) -> bool:
    """Whether later grades were reached sooner, by more than chance would give."""
    waited = (delay_min > 0.5) & (ranks >= 0)  # officers who come upon something wait for nobody
    if len(np.unique(ranks[waited])) < 2 or np.ptp(delay_min[waited]) == 0:
        return False
    correlation = np.corrcoef(ranks[waited], np.log(delay_min[waited]))[0, 1]
    return bool(correlation < -max(_WEAKEST_CORRELATION, 3 / np.sqrt(np.count_nonzero(waited))))
