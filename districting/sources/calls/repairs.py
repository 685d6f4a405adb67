"""Mend dispatch records: count a repeated car once, and give a duration to each that has no usable one."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from districting._arrays import Codes, Floats, Ints
from districting._words import count, listing
from districting.sources.calls.dispatches import Dispatches, Repair

LONGEST_CALL_HOURS = 12
_FEWEST_ALIKE = 5
_FAULTS = {
    Repair.MISSING: "missing",
    Repair.NEGATIVE: "negative",
    Repair.NEVER_CLOSED: f"over {LONGEST_CALL_HOURS} hours, as if never closed",
}


def faults_of(busy_min: Floats) -> NDArray[np.int8]:
    """The `Repair` that each recorded duration needs."""
    faults = [np.isnan(busy_min), busy_min < 0, busy_min > 60 * LONGEST_CALL_HOURS]
    return np.select(faults, list(_FAULTS)).astype(np.int8)


def by_call(cars: Dispatches, first: Ints) -> tuple[Dispatches, list[str]]:
    """Number the calls by `first`, each incident's first row. Rows that differ in no unit or time are one car."""
    cars = replace(cars, call=first[cars.incident])
    shared = np.flatnonzero((np.bincount(cars.call)[cars.call] > 1) & ((cars.unit >= 0) | ~np.isnat(cars.cleared)))
    traits: list[np.ndarray] = [cars.call, cars.unit, cars.busy_min.view(np.int64), cars.dispatched, cars.arrived]
    table = np.array([trait[shared].astype(np.int64) for trait in traits])
    order = np.lexsort(table)
    again = shared[order[1:][(np.diff(table[:, order]) == 0).all(axis=0)]]
    if not len(again):
        return cars, []
    note = f"A car is counted once where rows repeat its call, unit and times ({count(len(again), 'row')})."
    return cars.take(np.delete(np.arange(len(cars)), again)), [note]


def repaired(cars: Dispatches, category: Codes, service_minutes: float | None) -> tuple[Dispatches, list[str]]:
    """Give each car with no usable duration `service_minutes`, or else the median for its category of call."""
    is_sound = cars.repair == Repair.NONE
    if is_sound.all() or not (is_sound.any() or service_minutes):
        return cars, []
    if service_minutes:
        usual = np.full(len(cars), service_minutes)
        rule = f"--service-minutes, {service_minutes:g}"
    else:
        overall = float(np.median(cars.busy_min[is_sound]))
        usual = _medians(category[cars.incident] + 1, cars.busy_min, overall)
        rule = f"the median for its category of call, or else for all calls ({overall:.1f} minutes)"
    numbers = np.bincount(cars.repair, minlength=len(Repair))
    faults = listing(f"{numbers[fault]:,} {word}" for fault, word in _FAULTS.items() if numbers[fault])
    note = f"Durations were repaired for {numbers[1:].sum():,} of {count(len(cars), 'car')} sent: {faults}."
    return replace(cars, busy_min=np.where(is_sound, cars.busy_min, usual)), [f"{note} Each was given {rule}."]


def _medians(groups: Codes, values: Floats, otherwise: float) -> Floats:
    """For each row, the median of its group's values that are not NaN."""
    known = np.flatnonzero(~np.isnan(values))
    ordered = values[known[np.lexsort((values[known], groups[known]))]]
    sizes = np.bincount(groups[known], minlength=groups.max() + 1)
    starts = np.cumsum(sizes) - sizes
    enough = sizes >= _FEWEST_ALIKE
    medians = np.full(len(sizes), otherwise)
    medians[enough] = (ordered[(starts + (sizes - 1) // 2)[enough]] + ordered[(starts + sizes // 2)[enough]]) / 2
    return medians[groups]
