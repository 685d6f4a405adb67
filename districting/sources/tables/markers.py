"""What a column of districts is called, and what it holds where there is no district."""

import math
import re
from collections.abc import Collection

from districting.sources.tables.model import is_blank
from districting.sources.tables.names import name_key

DISTRICT_WORD = re.compile(r"district|\bdist\b|beat|sector|precinct|\bpct\b|zone|\barea|station|division|\bpost\b")
_MARKER = re.compile(
    r"z{2,}|x{3,}|un ?(assigned|allocated|known|defined)|not? (assigned|applicable|district|beat|data|value)|unk|tbd"
    r"|blank|empty|missing|null|none|nil|n[./ ]?a\.?|#(ref|value)!|-(1|9+)(\.0*)?|[\u2013\u2014]"
)
# Numbered, lettered, and in words. Where several names are of each, the earlier is likelier to be the districts'.
_KINDS = (r"\d", r"^[^\W_]{1,2}$", r"[^\W_]")


def is_unassigned(name: str) -> bool:
    """Whether a cell surely names no district. The Census writes ZZZ, ArcGIS <Null> and R NA.

    >>> [is_unassigned(name) for name in ("", "ZZZ", "<Null>", "(blank)", "Unassigned", "-1", "0", "Z", "Nassau")]
    [True, True, True, True, True, True, False, False, False]
    """
    return is_blank(name) or bool(_MARKER.fullmatch(name_key(name).strip("<>()[]")))


def is_doubtful(name: str, names: Collection[str]) -> bool:
    """Whether a name may be a district or stand for none: 0, nines far beyond the other `names`, or NA beside NB.

    >>> [is_doubtful(name, ["00", "1", "9", "99"]) for name in ("00", "9", "99")], is_doubtful("99", ["84", "99"])
    ([True, False, True], False)
    >>> is_doubtful("NA", ["NA", "NB", "SA"]), is_doubtful("NA", ["NA", "North", "South"])
    (True, False)
    """
    key = name_key(name)
    if is_unassigned(name):
        codes = [name_key(other) for other in names if _is_code(other) and not is_unassigned(other)]
        return _is_code(name) and any(code[0] == key[0] or code[1:] == key[1:] for code in codes)
    others = _numbers(names, but=key)
    is_nines = bool(re.fullmatch("9{2,9}", key)) and int(key) > 2 * max(others, default=0)
    return len(names) > 1 and (key == "0" or is_nines)


def is_out_of_series(name: str, names: Collection[str], *, districts: int) -> bool:
    """Whether a doubtful name cannot be among so many `districts` numbered in even steps.

    >>> [is_out_of_series("0", names, districts=3) for names in (["1", "2"], ["10", "20"], ["101", "102"])]
    [False, False, True]
    """
    key = name_key(name)
    if key != "0":
        return key.isdecimal() and int(key) > districts
    others = {number for number in _numbers(names, but=key) if not is_doubtful(str(number), names)}
    is_padded_alike = len(name) > 1 and all(len(other) == len(name) for other in names)
    step = math.gcd(*others) if len(others) > 1 else 1
    return not is_padded_alike and min(others, default=districts) >= districts * step


def misfits(names: Collection[str]) -> list[str]:
    """The names that are not of the others' pattern, and so may be some office's own mark for no district.

    >>> misfits(["1", "2A", "OUT", "free", "??"]), misfits(["North", "South", "XX"]), misfits(["A", "B", "*"])
    (['OUT', 'free', '??'], ['XX'], ['*'])
    """
    kinds: dict[int, list[str]] = {}
    for name in names:
        kinds.setdefault(_kind(name), []).append(name)
    usual = min(kinds, key=lambda kind: (kind == len(_KINDS), len(kinds[kind]) < 2, kind), default=None)
    return [name for name in names if _kind(name) != usual]


def alike_but_for_zeros(names: Collection[str]) -> list[list[str]]:
    """
    >>> alike_but_for_zeros(["01A", "1A", "10A", "Beat 2", "Beat 02"])
    [['01A', '1A'], ['Beat 2', 'Beat 02']]
    """
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(re.sub(r"(?<![0-9])0+(?=[0-9])", "", name_key(name)), []).append(name)
    return [group for group in groups.values() if len(group) > 1]


def _kind(name: str) -> int:
    return next((kind for kind, pattern in enumerate(_KINDS) if re.search(pattern, name)), len(_KINDS))


def _is_code(name: str) -> bool:
    return len(name) == 2 and name.isalpha()


def _numbers(names: Collection[str], *, but: str) -> list[int]:
    return [int(key) for key in map(name_key, names) if key != but and re.fullmatch("[0-9]{1,18}", key)]
