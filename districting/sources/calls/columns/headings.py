"""What the heading of a dispatch record's column suggests. Its values have the last word."""

import re
from itertools import pairwise

from districting.sources import CALL_SPANS
from districting.sources.tables.names import words

# Matched against the words of a heading, in this order, so that "arrival_time_call" is no receipt.
_MOMENTS = {
    "cleared": r"clear|\bclr|clr\b|clos|avail|complet|finish|in ?service|(call|event|cfs) end|end (call|event)|cierre"
    r"|encerr|releas",
    "arrived": r"arriv|\barr\b|arrv|on ?scene|at ?scene|llegada|chegada|eintreff|ankunft",
    "dispatched": r"dispatch|disp\b|\bdsp|\bsent\b|assign|despach|alarmier|mobilis|notified|en ?route|enr\b",
    "received": r"receiv|\bre?c(v?d|v)\b|recib|rece[bp]|response date|eingang|pick ?up|call|creat|queue|\badd\b|entry"
    r"|enter|open|\bstart",
}
_END = r"(date |time )*end(ed)?( date| time| datetime| ts)*"
_SECOND_BEST = r"last|creat|queue|entry|enter|open|assign|clos|complet"
_STAND_IN = r"en ?route|enr\b|\bstart"
_OTHER_MOMENTS = r"hospital|transport|updat|modif|\bload|\bcase\b|report|disposi|backup|second\b|call ?taking|shift"
_SPANS = {
    "wait": r"(dispatch|queue|hold|wait)\w* ?(time|delay|min|sec|dur)|(time|min\w*|sec\w*) (to dispatch|in queue)",
    "drive": r"travel|driv(e|ing) ?(time|min|sec)",
    "response": r"respon\w* ?(time|min|sec)|(time|min\w*|sec\w*) to (arriv|respon)|attendance",
    "scene": r"(on|at) ?scene|scene (time|min|sec|dur|h)",
    "total": r"^total ?(call )?(time|min\w*|sec\w*|hours|hrs)\b(?! (on|spent))|(time|min\w*|sec\w*) to cl",
    "busy": r"busy|commit\w* (time|min|sec|h)|time (committed|on task)|(unit|officer|car) (min|hours)",
}
_VAGUE_SPAN = (
    r"service ?(time|min|sec|h)|(in|of) service|duration|duracion|duracao|dauer|duree|time spent|on call|handl\w* time"
    r"|elapsed|call length|^(minutes|seconds)$"
)
_LENGTH = r"dura|dauer|delay|elaps|travel|total|min(ute)?s?\b|sec(ond)?s?\b|\b(ms|s|mm ss)$|\bto\b"
_TIME_WORDS = rf"time|date|hora|hour|zeit|length|{_LENGTH}|\b(ts|tm|dt|dttm|hrs?|days|at)\b"
_CAR = r"unit|\bcar\b|call ?sign|officer|vehicle|resource|apparatus"
_ONE_OF_THE_CARS = r"first|last|prim|\b1 st\b"


def moment_of(heading: str) -> str | None:
    """The one of CALL_STAMPS that a heading names."""
    if is_bare_end(heading) or _is_cars_end(heading):
        return "cleared"
    return next((role for role, pattern in _MOMENTS.items() if _has(heading, pattern)), None)


def span_of(heading: str) -> str | None:
    """The one of CALL_SPANS that a heading names, by its own word or by the moments at its ends.

    >>> [span_of(heading) for heading in ("TravelTime", "Calltime Arrive", "secs_dispatch_to_clear", "Arrive")]
    ['drive', 'response', 'busy', None]
    """
    name = re.sub(r"\bcall ?sign", "unit", words(heading))
    found = sorted((match.start(), role) for role, pattern in _MOMENTS.items() if (match := re.search(pattern, name)))
    ends = [pair for pair in pairwise(role for _, role in found) if pair in CALL_SPANS.values()]
    by_ends = next((role for role, pair in CALL_SPANS.items() if pair in ends[-1:]), None)
    by_word = next((role for role, pattern in _SPANS.items() if re.search(pattern, name)), None)
    if by_ends and (not by_word or " to " in name):
        return by_ends
    return by_word or ("busy" if _has(heading, _VAGUE_SPAN) else None)


def is_vague_span(heading: str) -> bool:
    """Whether a heading, such as "Duration", leaves open when its span begins."""
    return _has(heading, _VAGUE_SPAN) and not any(_has(heading, pattern) for pattern in _SPANS.values())


def is_bare_end(heading: str) -> bool:
    """Whether a heading says only "End". In a crime file that is the latest time at which the offence happened."""
    return bool(re.fullmatch(_END, words(heading)))


def is_other_moment(heading: str) -> bool:
    """Whether a heading names a moment like the one wanted, such as the arrival at a hospital."""
    return _has(heading, _OTHER_MOMENTS)


def is_second_best(heading: str) -> bool:
    """Whether a heading has a less exact word for its moment, as "closed" is for "cleared"."""
    return _has(heading, _SECOND_BEST)


def is_stand_in(heading: str) -> bool:
    """Whether a heading serves for its moment only if no other does, as "en route" does for the dispatch."""
    return _has(heading, _STAND_IN) or is_bare_end(heading) or _is_cars_end(heading)


def is_of_the_car(heading: str) -> bool:
    """Whether a heading speaks of the row's own car, and not of the call or of its first car."""
    return _has(heading, _CAR) and not _has(heading, _ONE_OF_THE_CARS)


def speaks_of_time(heading: str) -> bool:
    return _has(heading, _TIME_WORDS)


def speaks_of_length(heading: str) -> bool:
    return _has(heading, _LENGTH)


def _is_cars_end(heading: str) -> bool:
    return _has(heading, _CAR) and _has(heading, r"\b(free|off|end(ed)?|done|left|depart\w*)\b")


def _has(heading: str, pattern: str) -> bool:
    return bool(re.search(pattern, words(heading)))
