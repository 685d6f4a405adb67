"""Turn a setting, as typed on the command line, in TOML or in Python, into one checked form.

Each function raises ValueError with the words that complete "... must be".
"""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime

from districting.errors import InputError
from districting.recipe.layer import Layer

Converter = Callable[[object], object]
UNIT_KINDS = ("intersections", "blocks")
MAX_SIGMA_M = 10_000.0


def text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise ValueError("some text")
    return str(value)


def switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError("true or false")
    return value


def file(value: object) -> str:
    if not isinstance(value, str | os.PathLike) or not str(value).strip() or "\0" in str(value):
        raise ValueError("the name of a file")
    return os.path.expanduser(value)  # noqa: PTH111  (Path would tidy the slashes in a chosen value)


def layer(value: object) -> str:
    Layer.parse(name := file(value))
    return name


def units(value: object) -> str:
    return value.lower() if isinstance(value, str) and value.lower() in UNIT_KINDS else layer(value)


def cars(value: object) -> int | str:
    """A number for each district, or a table."""
    if isinstance(value, bool) or not isinstance(value, str | int | os.PathLike):
        raise ValueError("a whole number for each district, or a table of cars")
    return whole(1)(value) if re.fullmatch(r"\s*[-+]?[0-9.]+\s*", str(value)) else file(value)


def names_a_file(convert: Converter, value: object) -> bool:
    if convert is cars:
        return isinstance(value, str)
    return convert in (file, layer) or (convert is units and value not in UNIT_KINDS)


def day(value: object) -> date:
    if isinstance(value, date) and not isinstance(value, datetime):
        return value
    try:
        return date.fromisoformat(str(value).strip())
    except ValueError:
        raise ValueError("a date written YEAR-MONTH-DAY, such as 2024-01-31") from None


def whole(least: int, most: int = 2**31 - 1) -> Callable[[object], int]:
    def convert(value: object) -> int:
        if not re.fullmatch(r"\s*[0-9]{1,12}\s*", str(value)) or not least <= int(str(value)) <= most:
            too_large = str(value).isascii() and str(value).isdigit() and float(str(value)) > most
            raise ValueError(f"at most {most}" if too_large else f"a whole number of {least} or more")
        return int(str(value))

    return convert


def amount(unit: str, *, positive: bool = False) -> Converter:
    def convert(value: object) -> float:
        try:
            number = float(str(value).removesuffix("%" if unit == "percent" else ""))
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or number < 0 or (positive and number == 0):
            raise ValueError(f"a number {'above 0' if positive else 'of 0 or more'}, in {unit}")
        return number

    return convert


def one_of(*choices: str) -> Converter:
    def convert(value: object) -> str:
        if str(value).lower() not in choices:
            raise ValueError(f"one of {', '.join(choices)}")
        return str(value).lower()

    return convert


def several(convert_one: Converter) -> Converter:
    def convert(value: object) -> tuple[object, ...]:
        if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
            return tuple(map(convert_one, value))
        return (convert_one(value),)

    return convert


def further_measure(value: object) -> str:
    measure_and_percent(text(value))
    return str(value)


def measure_and_percent(value: str) -> tuple[str, float]:
    """
    >>> measure_and_percent("street-km = 25%")
    ('street-km', 25.0)
    """
    match = re.fullmatch(r"\s*(.*\S)\s*=\s*([0-9]{1,9}(?:\.[0-9]+)?)\s*%?\s*", value)
    if not match:
        raise ValueError("MEASURE=PERCENT, such as shifts=15, street-km=150, area=50 or population=10")
    return match[1], float(match[2])


def box(value: object) -> tuple[float, float, float, float]:
    """West, south, east and north.

    >>> box("-87.64, 41.87, -87.61, 41.89")
    (-87.64, 41.87, -87.61, 41.89)
    """
    parts = value if isinstance(value, Iterable) and not isinstance(value, str) else re.findall(r"[^,\s]+", str(value))
    try:
        west, south, east, north = (float(str(part)) for part in parts)
    except ValueError:
        raise ValueError("four numbers: WEST,SOUTH,EAST,NORTH") from None
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise ValueError("WEST,SOUTH,EAST,NORTH in degrees, with west below east and south below north")
    return west, south, east, north


def record(name: str, value: object) -> dict[str, str]:
    """One of the tables that a run adds to its recipe."""
    if not isinstance(value, Mapping) or not all(isinstance(item, str) for item in value.values()):
        raise InputError(
            f"{name} must be a table of hashes, as a run saves it, at the end of the recipe after every setting."
        )
    return dict(value)
