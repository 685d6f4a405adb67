"""A centreline layer's own street classes, in OpenStreetMap's words."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from districting._arrays import Geometries
from districting.sources.streets.columns.model import Candidate, Column, Layer, fullness
from districting.sources.streets.tags import MAJOR, for_each
from districting.sources.tables.names import quoted

_HEADINGS = (
    r"highway|.*(clas|cls|klass|func|fsystem|fcc|hierar|jerarq).*|n?f[rc]c?",
    r".*(categ|kategor).*",
    r".*(type|desc|carto|tipo).*|.*typ|art.*|layer",
)
_SURE = len(_HEADINGS)
_OF_SOMETHING_ELSE = r"bike|bicycle|cycl|truck|snow|plow|surf|pave|owner|juris|maint|zon(e|ing)|propos|future|\bold\b"

_OSM = re.compile(
    "(motorway|trunk|primary|secondary|tertiary)(_link)?|residential|unclassified|living_street|service|track|road|"
    "busway|pedestrian|footway|path|cycleway|steps|bridleway"
)
# The first that matches counts. Census codes are MTFCC (S1400) and the older CFCC (A41).
_WORDS = {
    "footway": r"walk|\bfoot|pedest|pieton|peaton|stair|\bpath|bike|bicycle|bridle|^trails?$|^s1(7[12]0|8[23]0)$|"
    r"^a7[12]$",
    "motorway_link": r"ramp|slip road|interchange|bretelle|^s1630$|^a63$",
    "service": r"\balley|laneway|ruelle|driveway|parking|service|private|^s1(640|7[3-8]0)$|^a(64|7[34])$",
    "track": r"vehicular trail|4wd|^s1500$|^a5[0-3]$",
    "residential": r"local|residen|neighbo|^minor( road| street|$)|not designated|no[nt].?(an )?arterial|unclassified|"
    r"anlieger|wohnstr|^s1400$|^a4[0-9]$",
    "motorway": r"interstate|freeway|expressway|motorway|toll|turnpike|(limited|controlled).access|"
    r"auto(route|pista|via|bahn|strada)|^s1100$|^a1[0-9]$",
    "tertiary": r"coll?ec?t(or|ric|eur)|distributor|ter[tc]iar|sammel|classified unnumbered",
    "secondary": r"(minor|local|residen|neighbo).*arter|arter.*(minor|local)|sec[ou]nda|^b road|^a3[0-9]$",
    "primary": r"(?<!qu)(?<!ch)arter|principal|major|primar|^main( road| street|$)|thoroughfare|haupt|"
    r"^a road|^s1200$|^a2[0-9]$",
    "trunk": r"highway|trunk",
}
_PATTERNS = {word: re.compile(pattern) for word, pattern in _WORDS.items()}
# What a street is not, or what it has beside it, is not its class.
_ASIDE = re.compile(
    r"\bno[nt]?(?![ -]?(an )?arterial| designated)[ -](an? )?\w+((/| or )\w+)*|\bnon(free|inter|express|toll)\w+|"
    r"\b(with (?!limited|controlled)|w/|without |except |excluding |other than ).*"
)
# These nouns outweigh the words that only describe them, as in Residential Collector.
_THROUGH_ROAD = re.compile(r"(?<!non)(?<!non.)(?<!not.)(?<!not an )(arteri|artere|coll?ec?t(or|ric|eur))")
_LESSER = ("footway", "service", "track", "residential")
_OF_STREETS = r"road|street|route|hwy|\b(rd|str?)\b|arter|coll?ec?t|freeway|highway|interstate"
# NENA's Primary is a limited-access highway, like the Census's S1100, and its Secondary a main artery.
_NENA = {"primary": "motorway", "secondary": "primary"}
_ONLY_NENA = ("ramp", "service drive", "vehicular trail", "walkway", "walkway/pedestrian trail", "parking lot")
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


def class_candidates(layer: Layer) -> list[Candidate]:
    found = [
        _candidate(column)
        for column in layer.columns
        if (column.rank(_HEADINGS) or _speaks_for_itself(column)) and not column.says(_OF_SOMETHING_ELSE)
    ]
    fullest = max((_share(each) for each in found if not each.fault), default=0)
    return [
        replace(
            each,
            merits={
                "it does not tell major streets from others": 0 < np.isin(each.values, MAJOR).mean() < 1,
                "it gives fewer streets a class": fullness(_share(each), fullest),
                **each.merits,
            },
            # Codes that are not understood are no loss beside a column that classes nearly every street.
            is_likely=each.is_likely and not (each.fault and fullest > 0.9),
        )
        for each in found
    ]


def _share(candidate: Candidate) -> float:
    return float(np.mean(candidate.values != ""))


def _speaks_for_itself(column: Column) -> bool:
    """Whether a column of any heading has words for ordinary streets and major ones, and little else."""
    if column.says("name|label|street$"):
        return False
    kinds = [class_of(code) for code in column.vocabulary if len(code) > 3]
    least = 2 if "residential" in kinds else 3
    return len({"residential", *MAJOR} & set(kinds)) >= least and kinds.count("") <= len(kinds) / 4


def _candidate(column: Column) -> Candidate:
    classes, how = _from_words(column)
    is_in_words = _is_enough(classes, column)
    if not is_in_words:
        classes, how = _from_numbers(column)
    unread = column.unread(classes != "")
    is_sound = is_in_words or bool(np.any(classes != ""))
    fault = f"its codes ({quoted(list(unread), limit=5)}) are not understood" if unread else "it is empty"
    rank = column.rank(_HEADINGS)
    kinds = len(set(classes) - {""})
    is_slight = not rank and kinds < 3
    if is_sound:  # Major and Minor may as well be said of potholes
        is_vague = is_slight and not re.search(_OF_STREETS, " ".join([column.heading, *column.vocabulary]))
        fault = "its words may be about something else" if is_vague else ""
    return Candidate(
        column=column.name,
        merits={
            "it has numbers, where the other has words": is_in_words and not is_slight,
            "its heading is less likely": rank,
            "it tells fewer classes apart": kinds,
        },
        fault=fault,
        has_unknown_codes=not is_sound and bool(unread),
        reading=classes,
        is_likely=kinds > 1 or (rank > 1 and len(unread) > 1),
        values=classes,
        unread=unread,
        how=how,
    )


def _is_enough(classes: Geometries, column: Column) -> bool:
    """A column of suffixes, such as Street, Alley and Highway, matches here and there without being one of classes."""
    is_read = classes[column.filled] != ""
    if not is_read.any():
        return False
    is_headed = column.rank(_HEADINGS) == _SURE and len(set(classes) - {""}) > 1
    return bool(column.meanings) or is_headed or bool(is_read.mean() >= _LEAST_SHARE)


def _from_words(column: Column) -> tuple[Geometries, str]:
    codes = column.codes
    present = set(codes.unique())
    if column.heading in ("highway", "fclass") and not column.meanings and any(map(_OSM.fullmatch, present)):
        return codes.to_numpy(dtype=object), ""
    scheme = {code: class_of(code) for code in present}
    how = ""
    if "minor" in present and any(scheme[code] == "residential" for code in present - {"minor"}):
        scheme["minor"] = "secondary"  # between major and local
    if _is_nena(column, scheme):
        scheme |= _NENA
        how = "as NENA's, whose Primary is a freeway" if "primary" in present else ""
    return for_each(codes, scheme.__getitem__, object), how


def _is_nena(column: Column, scheme: dict[str, str]) -> bool:
    """Primary, Secondary and Local are NENA's under its heading or among its other words, with no word for highways."""
    others = {kind for code, kind in scheme.items() if code not in _NENA}
    if "local" not in scheme or others & set(MAJOR) or {*_NENA} & {*column.meanings.values()}:
        return False
    return bool(re.search("r(oa)?d ?cla?s", column.heading)) or not scheme.keys().isdisjoint(_ONLY_NENA)


def class_of(code: str) -> str:
    """
    >>> [class_of(code) for code in ("minor arterial", "minor", "rue collectrice", "primary_link", "x")]
    ['secondary', 'residential', 'tertiary', 'primary_link', '']
    """
    if _OSM.fullmatch(code) and code != "road":
        return code
    code = _ASIDE.sub("", code.replace("_", " ")).strip()
    outweighed = _LESSER if _THROUGH_ROAD.search(code) else ()
    fits = (word for word, pattern in _PATTERNS.items() if word not in outweighed and pattern.search(code))
    return _ABBREVIATIONS.get(code) or next(fits, "")


def _from_numbers(column: Column) -> tuple[Geometries, str]:
    """FHWA's codes, or else a ranking in which the commonest number is an ordinary street."""
    numbers = for_each(column.codes, lambda code: int(code) if re.fullmatch("[0-9]{1,2}", code) else -1, np.int64)
    stated = pd.Series(numbers[numbers > 0])
    commonest = int(stated.mode()[0]) if len(stated) else 0
    heading = column.heading.replace(" ", "")
    is_functional = bool(re.search("func|fsystem|^n?fc$|fhwa|^fclass", heading))
    scheme: dict[int, str] = {}
    how = "as FHWA's codes"
    if is_functional and _fit(stated, _FHWA) and 7 not in set(stated) and np.mean(column.codes == "0") > 0.5:
        scheme = _FHWA | {0: "residential", 2: "primary"}  # some states' variant
        how = "0 is a local street, and otherwise lower numbers are larger roads"
    elif is_functional and _fit(stated, _FHWA_OLD) and not _fit(stated, _FHWA):
        scheme = _FHWA_OLD
    elif is_functional and _fit(stated, _FHWA) and (stated.isin([6, 7]).any() or re.search("system|fhwa", heading)):
        scheme = _FHWA
    elif (
        column.rank(_HEADINGS) == _SURE and 3 <= commonest <= 7 and np.mean(numbers == commonest) >= _LEAST_LOCAL_SHARE
    ):
        ranks = np.linspace(0, len(_RANKS) - 1, commonest - 1).round().astype(int)
        scheme = {number: _RANKS[rank] for number, rank in enumerate(ranks, 1)} | {commonest: "residential"}
        how = "lower numbers are larger roads"
    return np.array([scheme.get(number, "") for number in [*range(100), -1]], dtype=object)[numbers], how


def _fit(numbers: pd.Series, scheme: dict[int, str]) -> bool:
    """Whether the numbers are the scheme's, but for odd cells."""
    odd = int((~numbers.isin(list(scheme))).sum())
    return len(numbers) > 0 and odd <= max(0.05 * len(numbers), len(numbers) >= 10)
