"""Check what the page sends. assets/types.d.ts and `Draft.message` are the other side."""

import re
from typing import Any, TypeVar

import numpy as np

from districting._arrays import Ints
from districting.errors import InputError
from districting.pipeline.editing import Edit
from districting.pipeline.reopening import OpenPlan
from districting.store.index import is_colour

LONGEST_NAME = 80
_Value = TypeVar("_Value")
_MARKS = 3


def field(message: Any, name: str, kind: type[_Value]) -> _Value:
    value = message.get(name) if isinstance(message, dict) else None
    _require(type(value) is kind, name)
    assert isinstance(value, kind)
    return value


def read_edit(message: Any, plan: OpenPlan) -> Edit:
    names = field(message, "names", list)
    n = len(plan.labels)
    _require(all(_is_name(name, plan) for name in names) and len(set(names)) == len(names), "names")
    labels = _numbers(message, "labels", len(names))
    origins = _numbers(message, "origins", len(plan.names), least=-1)
    _require(len(labels) == n, "labels")
    _require(len(origins) == len(names), "origins")
    colours = field(message, "colours", list) if "colours" in message else []
    _require(len(colours) in (0, len(names)) and all(map(is_colour, colours)), "colours")
    return Edit(
        labels=labels,
        names=tuple(names),
        colours=tuple(colours),
        origins=origins,
        held=np.isin(np.arange(n), _numbers(message, "held", n)),
        closed=np.isin(np.arange(len(names)), _numbers(message, "closed", len(names))),
        tolerance=_tolerance(message),
    )


def read_size(message: dict[str, Any]) -> int:
    """How much of the journal the page has seen."""
    size = message.get("size", 0)
    _require(type(size) is int and 0 <= size < 2**53, "size")
    return int(size)


def read_entries(message: Any, plan: OpenPlan) -> list[dict[str, Any]]:
    """Entries for the journal, which the page must be able to play again."""
    entries = field(message, "entries", list)
    for entry in entries:
        if isinstance(entry, dict) and "do" in entry:
            _check_step(entry["do"], plan)
        elif entry not in ({"undo": True}, {"redo": True}):
            field(entry, "saved", str)
    return entries


def _check_step(step: Any, plan: OpenPlan) -> None:
    field(step, "title", str)
    bounds = {"units": len(plan.labels), "labels": 2**20, "marks": _MARKS}
    _require(len({len(_numbers(step, name, below)) for name, below in bounds.items()}) == 1, "units")
    for district in field(step, "districts", list) if "districts" in step else ():
        _require(_is_name(field(district, "name", str), plan), "name")
        _require(is_colour(field(district, "colour", str)), "colour")
    if "tolerance" in step:
        _tolerance(step)


def _numbers(message: Any, name: str, below: int, *, least: int = 0) -> Ints:
    numbers = field(message, name, list)
    _require(all(type(number) is int and least <= number < below for number in numbers), name)
    return np.array(numbers, dtype=np.int64)


def _tolerance(message: dict[str, Any]) -> float:
    tolerance = message.get("tolerance", -1)
    _require(type(tolerance) in (int, float) and 0 <= tolerance <= 1e6, "tolerance")
    return float(tolerance)


def _is_name(name: Any, plan: OpenPlan) -> bool:
    if not isinstance(name, str):
        return False
    is_plain = name == name.strip() and not re.search("[\x00-\x1f\ud800-\udfff]", name)
    return (is_plain and 0 < len(name) <= LONGEST_NAME) or name in plan.names


def _require(holds: bool, name: str) -> None:
    if not holds:
        raise InputError(f"The request has no usable {name!r}. Reload the page.")
