"""The column, or the two columns, that say which streets are one-way, and which way."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from districting._arrays import Bools, Geometries, Ints
from districting._words import count
from districting.sources.streets.columns.direction_codes import (
    Directions,
    is_prefix,
    is_reversal,
    line_tips,
    meaning_of,
    read_directions,
)
from districting.sources.streets.columns.model import NO, YES, Candidate, Column, Layer, joint_name
from districting.sources.streets.sense import MOST_STRANDED, stranded_share
from districting.sources.streets.tags import for_each
from districting.sources.tables.names import quoted

_HEADINGS = (
    r".*((one|1|two)way|einbahn|sensuniq|sentidouni|maounica).*|(is)?ow(dir.*|flag)?|"
    r".*(dir.*(trav|traf|flow)|(trav|traf|trf|flow|driv).*dir|directionality|sens.*cir|(fahr|rij)richt).*",
    r"(?!.*(pre|suf|pos|director)).*dir.*|(traffic)?flow|sens|sentido.*|mao|richtung|richting",
)
_SURE = len(_HEADINGS)
_OF_OTHER_TRAFFIC = r"bike|bicycle|cycl|\bbus\b|\bpsv|foot|\bped|truck|date|year|source|conditional"
_PER_DIRECTION = r"speed|spd|mph|kph|kmh|minutes|cost|time|imped|lanes|access|allow|open|one ?way|travel"
_OF_HEIGHT = r"lev|lvl|layer|\b[ft]?z\b|grade|slope|bridge|tunnel"
_ONE_WAY = r"\b(one|1).?way"
_AGREED = 0.8
_NEARLY_ALL = 0.95


def direction_candidates(layer: Layer) -> list[Candidate]:
    lines = layer.frame.geometry.to_numpy()
    columns = [column for column in layer.columns if not column.says(_OF_OTHER_TRAFFIC)]
    pairs = [pair for pair in replace(layer, columns=columns).pairs() if _is_per_direction(*pair)]
    read = [
        read_directions(column, lines)
        for column in columns
        if (column.rank(_HEADINGS) or is_reversal(column) or _has_direction_codes(column))
        and not any(column in pair for pair in pairs)
    ]
    read = [each for each in read if each.column.rank(_HEADINGS) or _is_mostly_read(each)]
    singles = {each: _single(each) for each in read}
    flags = [each for each in read if each.kind == "flag" and not singles[each].fault]
    if any(each.column.rank(_HEADINGS) and not each.oneway.any() for each in read):  # no street is one-way
        singles |= {each: replace(singles[each], is_likely=False) for each in read if each.kind == "reversal"}
    joined = []
    for flag in flags:
        for ways in read:
            if _explains(ways, flag):
                joined.append(_joined(flag, ways))
                singles[flag] = replace(singles[flag], is_likely=False)
                singles[ways] = replace(singles[ways], is_likely=False)
    found = [*joined, *(each for each in singles.values() if each.column not in {one.column for one in joined})]
    found += [_per_direction(*pair) for pair in pairs]
    sound = sum(not each.fault for each in found)
    if sound:  # then codes that only look like directions are no loss
        hints = {each.column.name for each in read if _is_only_a_hint(each)}
        found = [replace(each, is_likely=False) if each.column in hints else each for each in found]
    if sound < 2:
        return found
    return [_with_network(each, lines) for each in found]


def _candidate(name: str, oneway: Ints, *, rank: int, has_ways: bool, is_backed: bool = False) -> Candidate:
    merits: dict[str, float] = {
        "no other column bears it out": is_backed,
        "it only implies a direction": rank >= 0,
        "it does not say which way": has_ways,
        "its heading is less likely": rank,
    }
    return Candidate(column=name, merits=merits, reading=oneway, values=oneway)


def _has_direction_codes(column: Column) -> bool:
    """Whether a column of any heading has values that are used for directions."""
    codes = column.vocabulary
    if pd.api.types.is_numeric_dtype(column.cells) and column.cells.dropna().isin([-1, 0, 1]).all():
        codes = set(column.codes)
    if {"1", "-1"} <= codes:
        return codes <= {"1", "-1", "0", ""} and not column.says(_OF_HEIGHT)
    meanings = set(map(meaning_of, codes - {"-1"}))
    says_one_way = any(re.search(_ONE_WAY, code) for code in codes)
    return says_one_way or "against" in meanings or {"along", "both"} <= meanings or {"f", "t", "b"} <= codes


def _is_mostly_read(directions: Directions) -> bool:
    filled = directions.column.filled
    return bool(filled.any() and directions.is_read[filled].mean() > 0.9)


def _is_only_a_hint(directions: Directions) -> bool:
    """Whether neither its heading nor its words say that it holds directions. Words for both directions do."""
    column = directions.column
    if column.rank(_HEADINGS) or directions.kind == "reversal":
        return False
    is_word = np.asarray(column.codes.str.len() > 1) & np.asarray(column.codes != "-1")
    has_both = {1, -1} <= set(directions.oneway[is_word].tolist())
    return not has_both and not any(re.search(_ONE_WAY, code) for code in column.vocabulary)


def _single(directions: Directions) -> Candidate:
    column = directions.column
    rank = column.rank(_HEADINGS)
    oneway = directions.oneway
    if directions.kind == "flag" and column.says("two ?way"):
        oneway = directions.says_both.astype(np.int64)
    unread = column.unread(directions.is_read)
    are_prefixes = bool(column.filled.any() and for_each(column.codes, is_prefix, np.bool_)[column.filled].mean() > 0.9)
    fault = ""
    has_unknown_codes = False
    if directions.kind == "reversal":
        fault = "it says which streets are reversed, but not which are one-way"
        oneway = np.minimum(oneway, 0)
    elif _is_only_a_hint(directions):
        fault = "its values look like directions, but its heading does not say so"
    elif (are_prefixes or directions.kind == "compass") and rank != _SURE:
        fault = "it holds points of the compass, which may be part of a name"
    elif directions.kind == "numbers" or (unread and not oneway.any()):
        fault = f"its codes ({quoted(list(unread), limit=5)}) are not understood"
        has_unknown_codes = True
    elif not oneway.any() and not column.is_given:
        fault = "it marks no street as one-way"
    elif rank != _SURE and directions.is_read[column.filled].mean() < 0.5:
        fault = "most of its values are not understood"
    elif rank != _SURE and np.mean(oneway != 0) > _NEARLY_ALL:
        fault = "it gives every street a direction"
    elif rank != _SURE and directions.kind == "flag" and set(column.codes[oneway != 0]) <= {*YES, "t", "s", "o", "j"}:
        fault = "it does not say whether its yes means one-way"
    return replace(
        _candidate(column.name, oneway, rank=rank, has_ways=directions.kind != "flag"),
        fault=fault,
        has_unknown_codes=has_unknown_codes,
        is_likely=bool(oneway.any() or unread)
        and (rank == _SURE or (not are_prefixes and bool(column.vocabulary or len(unread) < 5))),
        unread=unread,
        how="by the compass" if directions.kind == "compass" else "",
    )


def _explains(ways: Directions, flag: Directions) -> bool:
    """Whether `ways` gives the direction of the streets that `flag` marks as one-way."""
    if ways.kind not in ("ways", "reversal", "compass") or flag.column.says("two ?way"):
        return False
    marked = flag.oneway != 0
    directed = ways.oneway != 0
    if ways.column.is_given:
        return True
    if ways.kind == "reversal":
        return bool(np.any(marked & (ways.oneway < 0)))
    is_prefix_like = ways.kind == "compass" and ways.column.rank(_HEADINGS) != _SURE
    if is_prefix_like or _is_only_a_hint(ways):  # it would stand on two-way streets too, if it were something else
        return bool(np.sum(marked & directed) >= _AGREED * np.sum(marked | directed) and not directed.all())
    is_within = np.sum(marked & directed) >= _AGREED * directed.sum() or directed.mean() > _NEARLY_ALL
    return bool(is_within and np.mean(ways.says_both[marked]) <= 1 - _AGREED)


def _joined(flag: Directions, ways: Directions) -> Candidate:
    """The flag says whether, and the other column which way. Where that is blank, traffic follows the line."""
    marked = flag.oneway != 0
    directed = ways.oneway != 0
    is_everywhere = directed.mean() > _NEARLY_ALL
    is_open = ~marked if is_everywhere else flag.says_both
    oneway = np.where(is_open | ways.says_both, 0, np.where(directed, ways.oneway, flag.oneway))
    name = ways.column.name if np.array_equal(oneway, ways.oneway) else joint_name(flag.column, ways.column)
    notes = []
    if at_odds := int(np.sum((marked & ways.says_both) | (directed & is_open & ~is_everywhere))):
        notes.append(
            f"{flag.column.name!r} and {ways.column.name!r} disagree on {count(at_odds, 'street line')}, "
            "which were taken for two-way."
        )
    if undirected := int(np.sum(marked & ~ways.is_read)):
        notes.append(
            f"{ways.column.name!r} has no direction for {count(undirected, 'one-way street line')}, "
            "so traffic was taken to run as each was drawn."
        )
    return replace(
        _candidate(name, oneway, rank=ways.column.rank(_HEADINGS), has_ways=True, is_backed=True),
        unread=flag.column.unread(flag.is_read) | ways.column.unread(ways.is_read | is_open),
        how="by the compass" if ways.kind == "compass" else "",
        notes=tuple(notes),
    )


def _is_per_direction(along: Column, against: Column) -> bool:
    if not along.is_given and not along.says(_PER_DIRECTION):
        return False
    if is_reversal(against) and not re.search(r"f(or)?w|along|with", along.heading):
        return False
    stated = [np.logical_or(*_access(column))[column.filled] for column in (along, against)]
    is_signed = along.is_given and any({"1", "-1"} <= set(column.codes) for column in (along, against))
    return not is_signed and all(len(each) and each.mean() > 0.9 for each in stated)


def _access(column: Column) -> tuple[Bools, Bools]:
    """Where a column for one direction opens it, with yes or a speed, a time or lanes, and where it closes it."""
    numbers = pd.to_numeric(column.codes, errors="coerce")
    is_open = (numbers > 0) | column.codes.isin([*YES, "t"])
    is_closed = (numbers <= 0) | column.codes.isin([*NO, "f"])
    return is_open.to_numpy(dtype=np.bool_), is_closed.to_numpy(dtype=np.bool_)


def _per_direction(along: Column, against: Column) -> Candidate:
    open_along, closed_along = _access(along)
    open_against, closed_against = _access(against)
    oneway = (open_along & closed_against).astype(np.int64) - (open_against & closed_along)
    return replace(
        _candidate(joint_name(along, against), oneway, rank=-1, has_ways=True),
        fault="" if oneway.any() or along.is_given else "it marks no street as one-way",
        is_likely=bool(oneway.any()),
        how="where only one direction is open",
    )


def _with_network(candidate: Candidate, lines: Geometries) -> Candidate:
    """With one more merit, which outweighs the heading: that a car could get about."""
    tips = np.column_stack(line_tips(lines)).round(6)
    ends = np.unique(tips, return_inverse=True)[1].reshape(-1, 2)
    is_drivable = stranded_share(ends, candidate.values) <= MOST_STRANDED
    *first, last = candidate.merits.items()
    return replace(candidate, merits=dict([*first, ("it would strand much of the network", is_drivable), last]))
