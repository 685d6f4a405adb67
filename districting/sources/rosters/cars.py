"""Tell a column that counts cars from one that names them, as in car 101."""

import re
from collections.abc import Hashable, Sequence

from districting.errors import InputError
from districting.sources.rosters import headings
from districting.sources.tables.model import is_blank
from districting.sources.tables.names import fold, name_key, quoted

_NONE = ("off", "no", "n", "false", "rdo", "\u2013", "\u2014")
_TICKS = ("x", "y", "yes", "on", "true", "\u2713", "\u2714")
_SIGNS = re.compile(r"[^\W\d]|\d\d[,;/& ]+\d\d\d")  # a letter, or a list of long numbers
_LEAST_SIGN = 100
_LEAST_SHORT_SIGN = 10


def parse_count(text: str) -> int | None:
    """
    >>> [parse_count(text) for text in ("2", "2.00", "2 cars", "", "Off", "1.5", "-1", "2A")]
    [2, 2, 2, 0, 0, None, None, None]
    """
    if is_blank(text) or fold(text) in _NONE:
        return 0
    number = name_key(re.sub(r" ?(car|unit|vehicle)s?$", "", fold(text)))
    return int(number) if re.fullmatch(r"[0-9]{1,9}", number) else None


def is_count(text: str) -> bool:
    return parse_count(text) is not None


def is_tick(text: str) -> bool:
    return fold(text) in _TICKS


def call_signs(text: str) -> list[str]:
    """
    >>> call_signs("1A12, 1A14"), call_signs("101 102"), call_signs("Adam 12"), call_signs("n/a")
    (['1a12', '1a14'], ['101', '102'], ['adam 12'], [])
    """
    if parse_count(text) == 0:
        return []
    if name_key(text).isdecimal():
        return [name_key(text)]
    separator = r"[,;/&+]| and " + ("| " if all(re.search(r"\d", piece) for piece in text.split()) else "")
    return [name_key(piece) for piece in re.split(separator, text) if piece.strip()]


def look_like_signs(texts: Sequence[str], districts: Sequence[str], times: Sequence[Hashable]) -> bool:
    """Whether the values alone show that these are call signs. `times` tells apart the rows' days and shifts."""
    rows = [row for row in zip(texts, districts, times, strict=True) if parse_count(row[0]) != 0]
    if not rows or not all(re.search(r"\d", text) for text, _, _ in rows):
        return False
    if sum(not is_count(text) and bool(_SIGNS.search(text)) for text, _, _ in rows) > len(rows) / 2:
        return True
    numbers = [parse_count(text) or 0 for text, _, _ in rows]
    if len({district for _, district, _ in rows}) < 2 or _is_shared(rows):
        return False
    # Cars are often numbered after their beat, as 21 and 22 in beat 2.
    after_district = (re.fullmatch(rf"{re.escape(name_key(name))}\d+", name_key(text)) for text, name, _ in rows)
    return min(numbers) >= _LEAST_SIGN or all(after_district)


def are_signs(
    heading: str, texts: Sequence[str], districts: Sequence[str], times: Sequence[Hashable], source: str
) -> bool:
    """Whether the column of cars holds call signs. Asks where its heading and its values leave that open."""
    if headings.counts(heading) and (headings.amount(heading) or all(map(is_count, texts))):
        return False
    if headings.call_signs(heading) or look_like_signs(texts, districts, times):
        return True
    if not headings.one_car(heading) or headings.many_cars(heading):
        if _could_be_short_signs(texts, districts) and (headings.only_number(heading) or _run_in_turn(texts)):
            raise _unclear(heading, texts, source)
        return False
    numbers = [parse_count(text) for text in texts]
    rows = list(zip(texts, districts, times, strict=True))
    has_two_in_a_shift = len({row[1:] for row in rows}) < len(set(rows))
    if has_two_in_a_shift or all(number is None or number >= _LEAST_SIGN for number in numbers if number != 0):
        return True
    if "0" in map(name_key, texts) or _is_shared(rows) or set(numbers) == {1}:
        return False
    raise _unclear(heading, texts, source)


def is_doubtful_count(heading: str, texts: Sequence[str], districts: Sequence[str]) -> bool:
    """Whether numbers that are taken for counts might yet be call signs."""
    if headings.counts(heading):
        return _could_be_short_signs(texts, districts) and _run_in_turn(texts)
    is_singular = headings.only_number(heading) or (headings.one_car(heading) and not headings.many_cars(heading))
    return (is_singular and set(map(parse_count, texts)) != {1}) or _could_be_short_signs(texts, districts)


def _could_be_short_signs(texts: Sequence[str], districts: Sequence[str]) -> bool:
    """Whether the numbers are large for counts, and each belongs to one of several districts."""
    cars = {(number, name) for text, name in zip(texts, districts, strict=True) if (number := parse_count(text))}
    numbers = {number for number, _ in cars}
    return len({name for _, name in cars}) > 1 and len(numbers) == len(cars) and min(numbers) >= _LEAST_SHORT_SIGN


def _run_in_turn(texts: Sequence[str]) -> bool:
    """Whether most of the numbers follow another, as a fleet's do."""
    numbers = set(filter(None, map(parse_count, texts)))
    return sum(number - 1 in numbers for number in numbers) >= max(2, len(numbers) / 2)


def _unclear(heading: str, texts: Sequence[str], source: str) -> InputError:
    return InputError(
        f"In {source}, {heading!r} holds {quoted(list(dict.fromkeys(texts)), limit=4)}, which could be numbers of "
        "cars or call signs. Head it 'cars' if it counts them, or 'call sign' if each row is one car."
    )


def _is_shared(rows: Sequence[tuple[str, str, Hashable]]) -> bool:
    """Whether two districts have the same value at the same time, as one car could not."""
    return len({(text, time) for text, _, time in rows}) < len(set(rows))
