"""Counts and lists, as they read in a sentence."""

import re
from collections.abc import Iterable
from typing import Any


def count(number: int, noun: str, plural: str | None = None) -> str:
    """
    >>> count(1, "unit"), count(1200, "unit")
    ('1 unit', '1,200 units')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(names: Iterable[object], most: int = 6) -> str:
    """
    >>> listing("abc"), listing("abcd", most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    words = [str(name) for name in names]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def natural_key(name: str) -> tuple[list[Any], str]:
    """
    >>> sorted(["Beat 10", "beat 9", "2"], key=natural_key)
    ['2', 'beat 9', 'Beat 10']
    """
    return [int(run) if i % 2 else run for i, run in enumerate(re.split(r"([0-9]{1,18})", name.casefold()))], name


def district_title(name: str) -> str:
    """What the pages call a district.

    >>> district_title("12"), district_title("Harbour")
    ('District 12', 'Harbour')
    """
    return f"District {name}" if name[:1].isdigit() else name
