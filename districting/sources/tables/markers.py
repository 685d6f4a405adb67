"""What a column of districts is called, and what it holds where there is no district."""

import re
from collections.abc import Collection

from districting.sources.tables.model import is_blank
from districting.sources.tables.names import name_key

DISTRICT_WORD = re.compile(r"district|\bdist\b|beat|sector|precinct|\bpct\b|zone|\barea|station|division|\bpost\b")
_MARKER = re.compile(
    r"z{2,}|x{3,}|un ?(assigned|allocated|known|defined)|not? (assigned|applicable|district|beat|data|value)|unk|tbd"
    r"|blank|empty|missing|null|none|nil|n[./ ]?a\.?|#(ref|value)!|-(1|9+)(\.0*)?|[\u2013\u2014]"
)


def is_unassigned(name: str) -> bool:
    """Whether a cell surely names no district. The Census writes ZZZ, ArcGIS <Null> and R NA.

    >>> [is_unassigned(name) for name in ("", "ZZZ", "<Null>", "(blank)", "Unassigned", "-1", "0", "Z", "Nassau")]
    [True, True, True, True, True, True, False, False, False]
    """
    return is_blank(name) or bool(_MARKER.fullmatch(name_key(name).strip("<>()[]")))


def is_doubtful(name: str, names: Collection[str]) -> bool:
    """Whether a name is 0, or nines far beyond the other `names`, which may be a district or stand for none.

    >>> [is_doubtful(name, ["00", "1", "9", "99"]) for name in ("00", "9", "99")], is_doubtful("99", ["84", "99"])
    ([True, False, True], False)
    """
    key = name_key(name)
    others = _numbers(names, but=key)
    is_nines = bool(re.fullmatch("9{2,9}", key)) and int(key) > 2 * max(others, default=0)
    return len(names) > 1 and (key == "0" or is_nines)


def is_out_of_series(name: str, names: Collection[str], *, districts: int) -> bool:
    """Whether a doubtful name cannot be among so many `districts` numbered in turn, as 0 is not beside 101."""
    key = name_key(name)
    others = [number for number in _numbers(names, but=key) if not is_doubtful(str(number), names)]
    return int(key) > districts if key != "0" else min(others, default=districts) >= districts


def _numbers(names: Collection[str], *, but: str) -> list[int]:
    return [int(key) for key in map(name_key, names) if key != but and re.fullmatch("[0-9]{1,18}", key)]
