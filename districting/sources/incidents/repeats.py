"""Find the rows that tell of one event: in exports that overlap, or with a row for each car or offence."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from districting._arrays import Bools, Ints
from districting._words import count
from districting.sources.incidents.model import Incidents
from districting.sources.times.model import minutes_between

Keys = NDArray[np.uint64]  # a hash of each row's id; 0 where it has none

_LONGEST_ID = 128
_SAME_PLACE_DEGREES = 0.002  # two exports may round or geocode differently
_NOTABLE_SHARE = 0.05
_ODD = np.uint64(0x9E3779B97F4A7C15)
_NO_IDS = ("NA", "N/A", "NAN", "NULL", "<NULL>", "(NULL)", "NONE", "UNKNOWN", "REDACTED", "-", "-1")


def id_keys(ids: pa.Array) -> Keys:
    """Eight bytes for each id, whatever its case and padding, and whether or not it was stored as a number.

    >>> keys = id_keys(pa.array(["ab7", " AB7", "0012", "12.0", "21", "", "NULL"])).tolist()
    >>> [keys.index(key) for key in keys], keys[-1]
    ([0, 0, 2, 2, 4, 5, 5], 0)
    """
    ids = pc.ascii_ltrim(pc.ascii_upper(pc.ascii_trim_whitespace(ids)), "0")
    if pc.any(pc.ends_with(ids, ".0")).as_py():
        ids = pc.replace_substring_regex(ids, re.escape(".0") + "$", "")
    ids = pc.if_else(pc.is_in(ids, pa.array(_NO_IDS)), "", ids)
    cut = pc.binary_slice(ids.cast(pa.binary()), 0, _LONGEST_ID).view(pa.string())
    width = -(-(pc.max(pc.binary_length(cut)).as_py() or 0) // 8)
    keys = np.zeros(len(ids), dtype=np.uint64)
    if width:
        padded = pc.ascii_rpad(cut, 8 * width, "\0").buffers()[2]
        for word in np.frombuffer(padded, np.uint64, len(ids) * width).reshape(-1, width).T[::-1]:
            keys = _mixed(keys, word)  # the padding comes first, and leaves 0 as it is
    return keys


def car_keys(keys: Keys, units: NDArray[np.int32]) -> Keys:
    return np.where(keys == 0, keys, _mixed(keys, units.astype(np.uint64)))


def copies(incidents: Incidents, keys: Keys, table: Ints) -> tuple[Bools, int]:
    """The rows whose event an earlier table has, and how many others share only an id with such a row.

    Ids may be mere row numbers, or start again each year. So the place and the time must agree too, or
    one of the two if both do for most of the table's shared ids.
    """
    is_copy = np.zeros(len(keys), dtype=np.bool_)
    rows = _repeated(keys)
    rows = rows[np.argsort(keys[rows], kind="stable")]
    rows, earlier = _pairs(rows, keys, table)
    near = _same_place(incidents, rows, earlier)
    at_once = _same_time(incidents, rows, earlier)
    undated = np.isnat(incidents.time[rows]) | np.isnat(incidents.time[earlier])
    is_copy[rows[near & (at_once | undated)]] = True
    shared = np.unique(rows)
    is_trusted = np.bincount(table[shared], np.where(is_copy[shared], 1, -1), minlength=table[-1] + 1) > 0
    is_copy[rows[is_trusted[table[rows]] & (near | at_once)]] = True
    return is_copy, int(np.count_nonzero(~is_copy[shared]))


def first_rows(incidents: Incidents, keys: Keys) -> Ints:
    """For each row, the first row of its call. One id at another place and hour is another call."""
    first = np.arange(len(keys))
    rows = _repeated(keys)
    if len(rows):
        rows = rows[np.lexsort((incidents.time[rows], keys[rows]))]
        before = rows[:-1]
        after = rows[1:]
        gap = minutes_between(incidents.time[before], incidents.time[after])
        goes_on = (gap <= 60) | (_same_place(incidents, before, after) & ~(gap > 7 * 24 * 60))
        starts = np.append(True, (keys[before] != keys[after]) | ~goes_on)
        first[rows] = np.minimum.reduceat(rows, np.flatnonzero(starts))[np.cumsum(starts) - 1]
    return first


def moment_keys(incidents: Incidents) -> Keys:
    """A key for each exact place and time, for rows with a time of day."""
    keys = np.zeros(len(incidents), dtype=np.uint64)
    for values in (incidents.lon, incidents.lat, incidents.time):
        keys = _mixed(keys, values.view(np.uint64))
    if (cars := incidents.dispatches) is not None:  # one hour comes twice when the clocks go back
        keys[cars.incident] = _mixed(keys[cars.incident], cars.offset_min.astype(np.uint64))
    keys[(incidents.minute < 0) | np.isnat(incidents.time)] = 0
    return keys


def repeats_note(incidents: Incidents, keys: Keys, id_column: str | None) -> Iterator[str]:
    why = "Some exports have a row for each car, offence or person, and each row counts here."
    if by_id := np.count_nonzero(first_rows(incidents, keys) != np.arange(len(keys))):
        share = f"{by_id / len(keys):.0%} of the rows" if by_id >= len(keys) / 100 else "Under 1% of the rows"
        rows = count(int(by_id), "row")
        yield f"{share} repeat the {id_column!r} of another ({rows}). {why} --workload calls counts each id once."
        return
    moments = moment_keys(incidents)
    moments.sort()
    alike = np.count_nonzero((moments[1:] == moments[:-1]) & (moments[1:] != 0))
    if alike > max(10, _NOTABLE_SHARE * len(keys)):
        yield f"{alike / len(keys):.0%} of the rows repeat the place and the time of another. {why}"


def _mixed(keys: Keys, words: Keys) -> Keys:
    mixed = keys ^ words
    for shift in (32, 29):
        mixed *= _ODD
        mixed ^= mixed >> np.uint64(shift)
    return mixed


def _repeated(keys: Keys) -> Ints:
    """The rows whose key another row has too."""
    ordered = np.sort(keys)
    twice = ordered[1:][(ordered[1:] == ordered[:-1]) & (ordered[1:] != 0)]
    if not len(twice):
        return np.zeros(0, dtype=np.int64)
    return np.flatnonzero(pc.is_in(pa.array(keys), pa.array(twice)).to_numpy(zero_copy_only=False))


def _pairs(rows: Ints, keys: Keys, table: Ints) -> tuple[Ints, Ints]:
    """Each of `rows`, which are sorted by key and table, with the first row of that key in each earlier table."""
    is_first = np.ones(len(rows), dtype=np.bool_)
    is_first[1:] = (keys[rows[1:]] != keys[rows[:-1]]) | (np.diff(table[rows]) != 0)
    firsts = rows[is_first]
    place = np.cumsum(is_first) - 1
    later = [rows[:0]]
    earlier = [rows[:0]]
    while len(rows):
        has_earlier = (place > 0) & (keys[firsts[place - 1]] == keys[rows])
        rows = rows[has_earlier]
        place = place[has_earlier] - 1
        later.append(rows)
        earlier.append(firsts[place])
    return np.concatenate(later), np.concatenate(earlier)


def _same_place(incidents: Incidents, rows: Ints, others: Ints) -> Bools:
    lon = incidents.lon
    lat = incidents.lat
    return np.hypot(lon[rows] - lon[others], lat[rows] - lat[others]) <= _SAME_PLACE_DEGREES


def _same_time(incidents: Incidents, rows: Ints, others: Ints) -> Bools:
    """To the minute, or to the day if either has no time of day."""
    time = incidents.time[rows]
    other = incidents.time[others]
    is_timed = (incidents.minute[rows] >= 0) & (incidents.minute[others] >= 0)
    same_day = time.astype("datetime64[D]") == other.astype("datetime64[D]")
    return np.where(is_timed, np.abs(minutes_between(time, other)) <= 1, same_day)
