"""The column of the streets' names."""

import numpy as np

from districting.sources.streets.columns.model import Candidate, Column, Layer

_HEADINGS = (
    "name",
    "full(st|street|road|rd)?(name?)?|fullstree|.*(st|street|linear)namefull",
    "streetname|stlabel|stname|streetnam|street|roadname|name1|nome|nombre",
    "label",
    ".*(name|nombre|nome|naam|strasse|logradouro|calle).*|nom.*|.*nam",
)
_OF_SOMETHING_ELSE = (
    r"\b(from|to|f|t|l|r|left|right|old|id)\b|cross|alias|alt|city|muni|town|county|state|zone|distr|owner|user|"
    "edit|creat|file|layer|subdiv|type|class"
)
_LEAST_FILLED = 0.6  # of what the fullest column fills


def name_candidates(layer: Layer) -> list[Candidate]:
    columns = [
        column
        for column in layer.columns
        if column.rank(_HEADINGS) > 1 or (column.rank(_HEADINGS) and not column.says(_OF_SOMETHING_ELSE))
    ]
    faults = {column: _fault(column) for column in columns}
    sound = [column for column in columns if not faults[column]]
    fullest = max((column.filled.mean() for column in sound), default=0)
    full = [column for column in sound if column.filled.mean() >= _LEAST_FILLED * fullest]
    best_rank = max((column.rank(_HEADINGS) for column in full), default=1)
    return [
        Candidate(
            column=column.name,
            merits={
                "it has fewer values": column in full,
                "its heading is less likely": column.rank(_HEADINGS),
                "it has fewer different names": column.texts.nunique(),
                "it comes later": -place,
            },
            fault=faults[column],
            is_likely=column.rank(_HEADINGS) > best_rank and bool(column.filled.any()),
            values=column.texts.to_numpy(),
        )
        for place, column in enumerate(columns)
    ]


def _fault(column: Column) -> str:
    if column.is_given:
        return ""
    if not column.filled.any():
        return "it is empty"
    if np.mean(column.texts[column.filled].str.fullmatch(r"[-0-9.]+")) > 0.9:
        return "it holds numbers"
    if column.rank(_HEADINGS) == 1 and column.texts[column.filled].nunique() <= max(1, len(column.texts) / 200):
        return "it has too few different values"
    return ""
