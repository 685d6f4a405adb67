"""Days of the week, as people write them in a schedule."""

import re
from itertools import groupby

from districting.errors import InputError
from districting.sources.tables.names import fold
from districting.sources.times.lexicon import WEEKDAYS

Days = frozenset[int]
"""Monday is 0."""
EVERY_DAY: Days = frozenset(range(7))
DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_FULL_NAMES = ("mondays", "tuesdays", "wednesdays", "thursdays", "fridays", "saturdays", "sundays")
_ENGLISH = {name[:length]: day for day, name in enumerate(_FULL_NAMES) for length in range(2, len(name) + 1)}
_ENGLISH |= {"weds": 2, "thr": 3}
_LETTERS = dict(zip("mtwrfsu", range(7), strict=True))
_GROUPS = (
    (r"(week|wk|work) ?da?ys?|week ?nights?", "mon-fri"),
    (r"(week|wk) ?e?nds?", "sat-sun"),
    (r"^(all|every|any|each)( ?days?| week)?$|^(7 days( a week)?|\*)$|daily|every ?day", "mon-sun"),
)
_THROUGH = r"\s*(?:[-\u2010-\u2015\u2212]|\b(?:to|thru|through|until|a|au|bis)\b)\s*"
_OFF = r"off|rdos?|closed|excluded|excepted"  # which may also follow their days
_NOT = re.compile(
    rf"\b(no(?!\.| of\b)|not|non|never|except(ing)?|exc(l|ludes|luding)?|without|w/o|but( not)?|{_OFF})\b"
)
_RUN_TOGETHER = re.compile(r"mo|tu|we|th|fr|sa|su|[mtwrfsu]")


def parse_days(text: str) -> Days | None:
    """The days that a text lists, or None if it holds anything else.

    >>> [describe_days(parse_days(text)) for text in ("Fri - Mon", "Tues & Thurs", "MWF", "weekends", "seg a sex")]
    ['Fri-Mon', 'Tue Thu', 'Mon Wed Fri', 'Sat-Sun', 'Mon-Fri']
    >>> parse_days("T"), parse_days("1-5"), parse_days("North")
    (None, None, None)
    """
    text = re.sub(r"-feira|\bonly\b|[.()]", " ", _spelled_out(text))
    days: set[int] = set()
    for piece in re.findall(r"[^\s,;/&+|_]+", re.sub(_THROUGH, "-", re.sub(r"\b(and|e|y|et|und)\b", " ", text))):
        if (found := _range(piece.split("-")) or _run_together(piece)) is None:
            return None
        days.update(found)
    return frozenset(days) or None


def days_among(text: str) -> Days | None:
    """The days that a heading or a shift's name gives among other words: no days if it is unclear which it leaves out.

    >>> [describe_days(days_among(text)) for text in ("Weekday cars", "Cars_Sat_Sun", "Nights (M-F)", "Sun off")]
    ['Mon-Fri', 'Sat-Sun', 'Mon-Fri', 'Mon-Sat']
    >>> days_among("Mid"), days_among("Watch F"), days_among("Beat no"), days_among("no relief on Sun")
    (None, None, None, frozenset())
    """
    text = _spelled_out(text.replace("_", " "))
    if not (negation := _NOT.search(text)):
        return _mentioned(text)
    kept = text[: negation.start()]
    left_out = text[negation.end() :]
    if re.fullmatch(r"\W*holidays?\W*", left_out):  # a usual week has none
        return _mentioned(kept)
    if re.fullmatch(_OFF, negation[0]) and not re.search(r"\w", left_out):
        kept, _, left_out = kept.replace(";", "(").rpartition("(")
    left_out = re.sub(r"\b(on|for)\b", " ", left_out).strip(" -:)")
    # In "Mon-Sat, Wed off" nothing shows where the days off begin.
    is_mixed = "-" in left_out and len(re.findall(r"\w+", left_out)) > 2
    if is_mixed or not (off := parse_days(left_out)):
        return frozenset() if is_mixed or _mentioned(text) else None
    return (_mentioned(kept) or EVERY_DAY) - off


def is_negated(text: str) -> bool:
    return bool(_NOT.search(fold(text)))


def describe_days(days: Days) -> str:
    """The days as `parse_days` reads them, with nothing that a CSV file must quote."""
    if days == EVERY_DAY:
        return "Mon-Sun"
    first = min(day for day in days if (day - 1) % 7 not in days)
    week = [(first + step) % 7 for step in range(7)]
    runs = [[DAY_NAMES[day] for day in run] for is_in, run in groupby(week, days.__contains__) if is_in]
    return " ".join(run[0] if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)


def unread_days(text: str, column: str, source: str) -> InputError:
    return InputError(
        f"{source} has {text!r} under {column!r}, which is not understood as days of the week. "
        "Give a usual week, with days such as Mon-Fri, Sat Sun or daily."
    )


def _mentioned(text: str) -> Days | None:
    """Only English counts here, as too many words begin a day's name in some language."""
    pieces = [piece.strip("-") for piece in re.findall(r"(?:[^\W\d]|-)+", re.sub(_THROUGH, "-", text))]
    sure = [piece for piece in pieces if len(piece) > 2 and (piece in _ENGLISH or "-" in piece) and parse_days(piece)]
    return parse_days(" ".join(sure))


def _spelled_out(text: str) -> str:
    text = fold(text)
    for pattern, days in _GROUPS:
        text = re.sub(pattern, f" {days} ", text)
    return text


def _range(names: list[str]) -> list[int] | None:
    """One day, a range that may wrap, or a list with hyphens between its days."""
    days = [day for name in names if (day := _day(name)) is not None]
    if len(days) < len(names):
        return None
    return [(days[0] + step) % 7 for step in range((days[1] - days[0]) % 7 + 1)] if len(days) == 2 else days


def _day(name: str) -> int | None:
    if len(name) == 1 and name in _LETTERS:
        return None if name in "ts" else _LETTERS[name]
    meanings = WEEKDAYS.get(name, set())
    return _ENGLISH.get(name, min(meanings) if len(meanings) == 1 else None)


def _run_together(piece: str) -> list[int] | None:
    """Days with nothing between them, as MTWRF or SaSu. T is Tuesday and S is Saturday, unless the order says not."""
    names = _RUN_TOGETHER.findall(piece)
    if len(names) < 2 or "".join(names) != piece:
        return None
    days: list[int] = []
    for name in names:
        day = _ENGLISH.get(name, _LETTERS[name[0]])
        if name == "t" and days and days[-1] in (1, 2):
            day = 3
        elif name == "s" and (days[-1] == 5 if days else names[1][0] == "m"):
            day = 6
        days.append(day)
    return days if len(set(days)) == len(days) else None
