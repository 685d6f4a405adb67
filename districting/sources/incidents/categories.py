"""Find the column that says what kind of incident each row is, and match categories by name."""

import re
import unicodedata
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

from districting.errors import InputError
from districting.sources.incidents.settings import Reading
from districting.sources.tables.model import Sample, Table, is_blank
from districting.sources.tables.names import fold, name_key, nearest_names, words
from districting.sources.tables.roles import Chooser, Contender, Role

_NAME_SCORES = (
    (r"crim|\bcrm|offen[sc]e|\bofns|delit|delik|delict|rubrica|straftat|infra[cz]|\breat[oi]|misdrijf|conducta", 4),
    (r"nibr|\bucr|\bmci\b|nature[zs]?a?\b|naturaleza|primary|modalidad|problem|преступ|罪|범죄", 3),
    (r"incident|\bcall|event|\bcfs|ocorrencia|hecho", 1),
    (
        r"type|\btyp|\btipo|categ|kategor|\bcat\b|class|\bart\b|\bsoort|\bkind|категор|\bтип|\bвид|类型|類型|種別|유형",
        2,
    ),
    (r"desc", 1.5),
    (r"\bsub|second|detail|against|initial|original|vincul|group", -1),
)
_ANOTHER_SUBJECT = re.compile(
    r"\bloc|local|lugar|place|prem|addr|street|\bweap|\barma\b|status|outcome|dispos|resol|\bvic|susp|\bperp|offender"
    r"|person|pessoa|race|descent|sex\b|gender|\bage\b|vehic|veic|\bcor\b|juris|report|\blaw\b|atpt|flag|source|unit"
    r"|district|area|neigh|(?<!type )\bid\b|date|time|\bdata|fecha|hora|geo|priority"
)
_OFFENCES = re.compile(
    r"theft|larceny|burglary|robbery|assault|battery|homicide|vandal|stolen|roubo|furto|\bhurto|\brobo\b|lesion"
    r"|homicidio|\bvols?\b|cambriolage|diebstahl|einbruch|\braub|rapina|diefstal|inbraak|kradziez|краж|грабеж"
)


def choose_category(table: Table, sample: Sample, reading: Reading, *, taken: Sequence[str]) -> Role:
    """Most files tell the kind of incident in several columns, each as true as the next. So this never asks."""
    if reading.category_column:
        return Role(name="category", column=table.column(reading.category_column, flag="--category-column"))
    merits = {column: _merit(column, sample) for column in table.columns if column not in taken}
    contenders = (
        Contender(
            column=column, merits={"it says less of the kind of incident": merit}, flag=f'--category-column "{column}"'
        )
        for column, merit in merits.items()
        if merit > 0
    )
    return Chooser(table.name, asks=False).choose("category", contenders)


def _merit(column: str, sample: Sample) -> float:
    name = words(column)
    values = sample.values[column]
    offences = sample.share(column, lambda text: _OFFENCES.search(fold(text[:200])))
    if not values or (_ANOTHER_SUBJECT.search(name) and offences < 0.3):
        return 0
    by_name = sum(score for pattern, score in _NAME_SCORES if re.search(pattern, name))
    if sample.share(column, re.compile(r"[^\W\d_]{3}|[^\x00-\x7f]").search) < 0.5:
        is_code = by_name >= 2 and (len(set(values)) <= len(values) / 2 or by_name == 2)
        return by_name / 100 if is_code else 0  # codes serve only if nothing is in words
    if by_name <= 1 and offences < 0.2:
        return 0
    is_free_text = len(values) > 50 and len(set(values)) > 0.8 * len(values)
    filled = sample.filled[column] / max(sample.filled.values())
    return (max(by_name, 0) + 1 + 2 * (offences >= 0.05)) * filled / (4 if is_free_text else 1)


def tidy_category(text: str) -> str:
    """A category as it is shown, or "" for none."""
    return "" if is_blank(text) else " ".join(unicodedata.normalize("NFC", text).split())


def matching(wanted: str, names: Sequence[str], *, source: str) -> list[int]:
    if not (found := find_matching(wanted, names)):
        raise InputError(f"{source} {wanted!r} matches no category. The nearest are {nearest_names(wanted, names)}.")
    return found


def find_matching(wanted: str, names: Sequence[str]) -> list[int]:
    """The positions of the names that `wanted` means. Spelling does not matter, and * is any text."""
    forms = _forms(tuple(names))
    wanted = name_key(wanted)
    found = [index for index, (key, _) in enumerate(forms) if key == wanted]
    if not found and "*" in wanted:
        found = [index for index, both in enumerate(forms) if any(_fits(form, wanted) for form in both)]
    return found


@lru_cache(maxsize=1)
def _forms(names: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(name_key(name), fold(name)) for name in names]


def _fits(name: str, pattern: str) -> bool:
    return fnmatchcase(name, re.sub(r"[\[?]", r"[\g<0>]", pattern))
