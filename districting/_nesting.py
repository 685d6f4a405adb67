"""Refuse JSON and TOML that is nested too deeply for Python to print, compare or write again."""

import json
from typing import Any

_DEEPEST = 64
_TOO_DEEP = f"it is nested more than {_DEEPEST} levels deep"


def parse_json(text: str | bytes) -> Any:
    """As `json.loads`, but whatever is wrong with the text is a ValueError.

    >>> parse_json("[" * 5000 + "]" * 5000)
    Traceback (most recent call last):
    ValueError: it is nested more than 64 levels deep
    """
    try:
        return shallow(json.loads(text))
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None


def shallow(value: Any) -> Any:
    """The value, or a ValueError if its lists and tables are nested too deeply."""
    level: list[Any] = [[value]]
    for _ in range(_DEEPEST + 1):
        members = (member for outer in level for member in (outer.values() if isinstance(outer, dict) else outer))
        level = [member for member in members if isinstance(member, list | dict)]
        if not level:
            return value
    raise ValueError(_TOO_DEEP)
