"""A centreline layer's own street classes, in OpenStreetMap's words."""

import re

import numpy as np
import pandas as pd

from districting._arrays import Geometries
from districting.sources.streets.tags import for_each

HEADINGS = re.compile(
    r"^highway$|clas|cls|func|f_?system|fcc|^n?f[rc]c?$|hierarch|categ|type|typ$|desc|^art|carto|^layer$"
)
"""Columns that may hold classes. What is in them decides."""

_OSM = re.compile(
    "(motorway|trunk|primary|secondary|tertiary)(_link)?|residential|unclassified|living_street|service|track|road|"
    "busway|pedestrian|footway|path|cycleway|steps|bridleway"
)
# The first that matches counts. Census codes are MTFCC (S1400) and the older CFCC (A41).
_WORDS = {
    "footway": r"walk|\bfoot|pedestrian|stair|\bpath|bike|bicycle|bridle|^trails?$|^s1(7[12]0|8[23]0)$|^a7[12]$",
    "motorway_link": r"ramp|slip road|interchange|^s1630$|^a63$",
    "service": r"alley|driveway|parking|service|private|^s1(640|7[3-8]0)$|^a(64|7[34])$",
    "track": r"vehicular trail|4wd|^s1500$|^a5[0-3]$",
    "residential": r"local|residential|neighbo|minor (road|street)|not designated|non.?arterial|^s1400$|^a4[0-9]$",
    "motorway": r"interstate|freeway|expressway|motorway|toll|turnpike|(limited|controlled).access|^s1100$|^a1[0-9]$",
    "tertiary": r"collector|coletora|colectora|distributor|tertiary|classified unnumbered",
    "secondary": r"(minor|secondary).*arterial|arterial.*minor|^b road|^a3[0-9]$",
    "primary": r"arterial|principal|major|thoroughfare|^a road|^s1200$|^a2[0-9]$",
    "trunk": r"highway|trunk",
}
_PATTERNS = {word: re.compile(pattern) for word, pattern in _WORDS.items()}
# NENA's Primary is a highway, most often with no side access, and its Secondary a main artery.
_BESIDE_LOCAL = {"primary": "trunk", "secondary": "primary"}
_SHORT = {
    "motorway": "hi fw fwy frwy int exp expy",
    "motorway_link": "rm rmp",
    "primary": "ar art pa maj",
    "secondary": "ma mna",
    "tertiary": "co col coll mc",
    "residential": "rs res lo loc lcl",
}
_ABBREVIATIONS = {short: word for word, shorts in _SHORT.items() for short in shorts.split()}
# FHWA's functional classes, and its codes from before 2010, which tell rural (1 to 9) from urban (11 to 19).
_FHWA = {1: "motorway", 2: "motorway", 3: "primary", 4: "secondary", 5: "tertiary", 6: "tertiary", 7: "residential"}
_FHWA_OLD = {1: "motorway", 2: "primary", 6: "secondary", 7: "tertiary", 8: "tertiary", 9: "residential"}
_FHWA_OLD |= {11: "motorway", 12: "motorway", 14: "primary", 16: "secondary", 17: "tertiary", 19: "residential"}
_RANKS = ("motorway", "primary", "secondary", "tertiary")
_LEAST_SHARE = 0.5
_LEAST_LOCAL_SHARE = 0.35


def best_classes(columns: dict[str, pd.Series]) -> tuple[str, Geometries] | None:
    """What to call the column that says most of the streets' classes, and those classes. Words beat numbers."""
    texts = {heading: column.str.casefold() for heading, column in columns.items()}
    for read, how in ((_from_words, ""), (_from_numbers, " (lower numbers are larger roads)")):
        found = {heading: read(heading.casefold(), column) for heading, column in texts.items()}
        shares = {heading: round(float(np.mean(classes != "")), 1) for heading, classes in found.items()}
        best = max(shares, key=lambda heading: (shares[heading], len(set(found[heading]))), default=None)
        if best is not None and shares[best] > 0:
            return best + how, found[best]
    return None


def _from_words(heading: str, texts: pd.Series) -> Geometries:
    if heading in ("highway", "fclass") and texts.str.fullmatch(_OSM.pattern).any():
        return texts.to_numpy(dtype=object)
    osm = for_each(texts, lambda text: text if _OSM.fullmatch(text) else "", object)
    words = for_each(texts, _word, object)
    if texts.eq("local").any() and not texts.str.contains("arterial|collector|tertiary").any():
        osm = for_each(osm, lambda word: _BESIDE_LOCAL.get(word, word), object)
    classes = np.where((osm != "") & (osm != "road"), osm, words)
    filled = classes[texts != ""]
    # A column of suffixes, such as Street, Alley and Highway, matches here and there without being one of classes.
    is_classes = len(filled) and np.mean(filled != "") >= _LEAST_SHARE
    return classes if is_classes else np.full(len(texts), "", dtype=object)


def _word(text: str) -> str:
    text = text.replace("_", " ")
    return _ABBREVIATIONS.get(text) or next((word for word, pattern in _PATTERNS.items() if pattern.search(text)), "")


def _from_numbers(heading: str, texts: pd.Series) -> Geometries:
    """FHWA's codes, or else a ranking in which the commonest number is an ordinary street."""
    numbers = for_each(texts, lambda text: int(text) if re.fullmatch("[0-9]{1,2}", text) else 0, np.int64)
    counts = np.bincount(numbers[numbers > 0], minlength=1)
    commonest = int(counts.argmax())
    used = set(np.flatnonzero(counts).tolist())
    functional = bool(re.search("func|f_?system|^n?fc$|fhwa|^f_?class", heading))
    ranked = re.search("clas|cls|func|hierarch|^frc$", heading)
    scheme: dict[int, str] = {}
    if functional and used & {9, 14, 16, 17, 19} and used <= set(_FHWA_OLD):
        scheme = _FHWA_OLD
    elif functional and used <= set(_FHWA) and (used & {6, 7} or re.search("system|fhwa", heading)):
        scheme = _FHWA
    elif ranked and 3 <= commonest <= 7 and counts[commonest] >= _LEAST_LOCAL_SHARE * len(texts):
        ranks = np.linspace(0, len(_RANKS) - 1, commonest - 1).round().astype(int)
        scheme = {number: _RANKS[rank] for number, rank in enumerate(ranks, 1)} | {commonest: "residential"}
    return np.array([scheme.get(number, "") for number in range(len(counts))], dtype=object)[numbers]
