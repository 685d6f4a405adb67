"""What the values of one column say of the direction of travel."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from districting._arrays import Bools, Floats, Geometries, Ints
from districting.sources.streets.columns.model import NO, YES, Column
from districting.sources.streets.tags import for_each

Meaning = Literal["both", "against", "along", "yes", ""]

# Matched against a value without its spaces and punctuation. The first that fits counts.
_WORDS: dict[Meaning, str] = {
    "both": rf"{'|'.join(NO)}|b|bi|bd|tw|.*(both|twoway|2way|bidir|double|doble|dupl|deuxsens|beide|ambos).*",
    "against": r"tf|ba|bwd|rev|.*(tofrom|against|oppos|revers(?!ible)|invers|backward|negativ|decr|gegen|terug).*",
    "along": r"ft|ab|fwd|.*(fromto|with(?!out)|along|same|forward|positiv|increas|crecien|inrichtung|heen).*|"
    r"(oneway)?(in|digiti[sz](ed|ing))direction.*|(sens)?directo?",
    "yes": rf"{'|'.join(YES)}|ow|(an?)?(one|1)way(street|road|traffic)?|"
    r".*(unique|unico|unica|unsentido|einbahn|unidir).*",
}
_NEGATION = r"(.*?)(?:not|non|nicht)(.+)"
_NEGATED: dict[Meaning, Meaning] = {"along": "against", "against": "along", "yes": "both"}
_REVERSED = r"(revers(?!ible)|way rev\b|against|opposite|invert|flip)(?!.*(lane|curve|park))"
# Letters that mean something only beside each other. The first scheme that has the column's letters counts.
_LETTERS: tuple[dict[str, Meaning], ...] = (
    {"f": "along", "t": "against"},
    {"f": "along", "r": "against"},
    {"w": "along", "a": "against", "t": "both"},
    {"h": "along", "t": "against"},
    {"s": "yes"},
    {"o": "yes", "t": "both"},
    {"j": "yes"},
)
_COMPASS = r"(?:oneway)?(n|s|e|w|[ns][ew])(?:b|orth|outh|ast|est)?(?:bound)?"
_BEARINGS = {"n": 1j, "s": -1j, "e": 1, "w": -1, "ne": 1 + 1j, "nw": -1 + 1j, "se": 1 - 1j, "sw": -1 - 1j}
_ODD_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Directions:
    column: Column
    kind: Literal["ways", "flag", "reversal", "compass", "numbers"]
    """A flag does not say which way, and a reversal says only that.

    Numbers are codes such as 1, 2 and 3, which each publisher assigns anew.
    """
    oneway: Ints
    is_read: Bools

    @property
    def says_both(self) -> Bools:
        return self.is_read & (self.oneway == 0)


def read_directions(column: Column, lines: Geometries) -> Directions:
    if is_reversal(column):
        oneway = np.where(column.codes.isin([*YES, "t", "-1"]), -1, 1)
        return Directions(column, "reversal", oneway, np.ones(len(oneway), dtype=np.bool_))
    bare = for_each(column.codes, _bare, object)
    meanings = for_each(bare, meaning_of, object)
    if (compass := _by_compass(column, bare, meanings, lines)) is not None:
        return compass
    is_complete = bool(np.mean(np.isin(bare, ["t", "f"])) > 0.95)
    letters = _letters(bare[column.filled & (meanings == "")], is_complete=is_complete)
    meanings = for_each(bare, lambda code: letters.get(code) or meaning_of(code), object)
    is_number = for_each(bare, str.isdigit, np.bool_)
    if any(code.isdigit() and meaning_of(word) != "both" for code, word in column.meanings.items()):
        meanings[is_number & ~column.texts.isin(list(column.meanings)).to_numpy()] = "both"
    elif _are_numbered(bare[is_number], len(bare)):
        return Directions(column, "numbers", np.zeros(len(bare), dtype=np.int64), np.zeros(len(bare), dtype=np.bool_))
    oneway = np.isin(meanings, ["along", "yes"]).astype(np.int64) - (meanings == "against")
    has_ways = np.isin(meanings, ["along", "against"]).any()
    return Directions(column, "ways" if has_ways else "flag", oneway, meanings != "")


def meaning_of(code: str) -> Meaning:
    """
    >>> [meaning_of(code) for code in ("in opposite direction", "from-to", "two way", "oui", "-1", "x")]
    ['against', 'along', 'both', 'yes', 'against', '']
    """
    if code == "-1":
        return "against"
    if negation := re.fullmatch(_NEGATION, _bare(code)):
        said, denied = map(meaning_of, negation.groups())
        return _NEGATED.get(denied, said) if said in ("", "yes") else said
    return next((meaning for meaning, pattern in _WORDS.items() if re.fullmatch(pattern, _bare(code))), "")


def is_reversal(column: Column) -> bool:
    """Whether it says yes or no to a heading such as REVERSED."""
    return bool(re.search(_REVERSED, column.heading)) and set(column.codes) <= {*YES, *NO, "t", "f", "-1", ""}


def is_prefix(code: str) -> bool:
    """Whether it could be the N or North of a street's name, as NB could not."""
    return bool(_bearing(_bare(code))) and not code.endswith(("b", "bound"))


def line_tips(lines: Geometries) -> tuple[Floats, Floats]:
    """Where each line starts and ends, as complex numbers on a plane with the same scale both ways."""
    lonlat, line = shapely.get_coordinates(lines, return_index=True)
    places = lonlat @ (np.cos(np.radians(lonlat[0, 1])), 1j)
    return places[np.diff(line, prepend=-1) != 0], places[np.diff(line, append=-1) != 0]


def _bare(code: str) -> str:
    return code if code == "-1" else re.sub(r"[\W_]", "", code)


def _letters(unknown: np.ndarray, *, is_complete: bool) -> dict[str, Meaning]:
    """The scheme that explains most. Where every street has T or F, they are true and false."""
    if is_complete:
        return {"t": "yes", "f": "both"}
    best = max(_LETTERS, key=lambda scheme: np.isin(unknown, list(scheme)).sum())
    return best if np.isin(unknown, list(best)).sum() >= len(unknown) / 2 else {}


def _are_numbered(numbers: np.ndarray, rows: int) -> bool:
    """Whether there are numbers besides 0 and 1 that are more than odd cells, so that 1 need not mean yes."""
    ones = np.sum(numbers == "1")
    others = np.sum(~np.isin(numbers, ["0", "1"]))
    is_odd_cell = others <= _ODD_SHARE * ones or (others == 1 and ones >= 3)
    return bool(others and (not is_odd_cell or ones > 0.8 * rows))


def _by_compass(column: Column, bare: np.ndarray, meanings: np.ndarray, lines: Geometries) -> Directions | None:
    """Points of the compass, if the lines do run that way. N and S may also be no and sí."""
    bearings = for_each(bare, _bearing, np.complex128)
    is_point = bearings != 0
    if not (is_point & (bare != "n")).any() or is_point.sum() < np.sum(column.filled & (meanings != "both")) / 2:
        return None
    starts, ends = line_tips(lines)
    cosines = np.cos(np.angle((ends - starts) * bearings.conj()))
    is_aligned = np.abs(cosines) > 0.3
    if (bare == "n").any() and np.mean(is_aligned[bare == "n"]) < 0.8:
        is_point &= bare != "n"  # so N is no
        if set(bare[is_point]) == {"s"}:
            return None
    if np.mean(is_aligned[is_point]) < 0.7:
        return None
    oneway = np.where(is_point & is_aligned, np.sign(cosines), 0).astype(np.int64)
    return Directions(column, "compass", oneway, np.where(is_point, is_aligned, meanings == "both"))


def _bearing(code: str) -> complex:
    found = re.fullmatch(_COMPASS, code)
    return _BEARINGS[found[1]] if found else 0
