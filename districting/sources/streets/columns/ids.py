"""The column that tells each line from every other, so that an export can be joined to the user's own layer."""

import numpy as np

from districting._arrays import Bools
from districting._words import count
from districting.sources.streets.columns.model import Candidate, Column, Layer

_HEADINGS = (
    r"(rcl)?nguid|rclunqid",
    r"(st|street|road|rd|cl)?seg(ment)?(id|num|no)|(centerline|centreline|cl|rcl|trans|physical|link)id|cnn|tlid",
    r"osmid|(street|road|linear|unique|facility|feature)id",
    r"id|objectid1?|oid|fid|gid",
    r"(?!globalid)(.*(id|identifier|key)|id.*|.*seg.*(num|nbr|no|code))",
    r"globalid",
)
_ANY_ID_RANK = 2
_FEATURE_ID_RANK = 1.5  # it may change when the layer is edited or copied
_OF_SOMETHING_ELSE = r"\b(from|to|f|t|l|r|left|right|start|end)\b|node|junc|inter|width"
_NEARLY_ALL = 0.95


def id_candidates(layer: Layer) -> list[Candidate]:
    ranks = {column: _rank(column, layer) for column in layer.columns}
    own = {column: _is_own(column, layer) for column, rank in ranks.items() if rank}
    best_rank = max((ranks[column] for column in own if own[column].all()), default=0)
    return [
        Candidate(
            column=column.name,
            merits={
                _shortfall(column, is_own): int(is_own.sum()),
                "its heading is less likely": ranks[column],
                "it comes later": -place,
            },
            fault="" if column.is_given or _is_nearly_unique(is_own) else _shortfall(column, is_own),
            is_likely=ranks[column] > max(best_rank, _ANY_ID_RANK) and bool(column.filled.any()),
            values=np.where(is_own | column.is_given, column.texts, ""),
            notes=() if is_own.all() else (_note(column, is_own),),
        )
        for place, (column, is_own) in enumerate(own.items())
    ]


def _rank(column: Column, layer: Layer) -> float:
    if column.name == layer.frame.attrs.get("row_id"):
        return _FEATURE_ID_RANK
    rank = column.rank(_HEADINGS)
    return 0 if rank == _ANY_ID_RANK and column.says(_OF_SOMETHING_ELSE) else rank


def _is_own(column: Column, layer: Layer) -> Bools:
    """Which rows have an id that no other has. Rows that a filter left out count, since the join will meet them."""
    elsewhere = layer.frame.attrs.get("left_out")
    is_own = column.filled & ~column.texts.duplicated(keep=False).to_numpy()
    if elsewhere is None:
        return is_own
    return is_own & ~column.texts.isin(Column(column.name, elsewhere.rows[column.name]).texts).to_numpy()


def _is_nearly_unique(is_own: Bools) -> bool:
    odd = int((~is_own).sum())
    return bool(is_own.mean() >= _NEARLY_ALL) or odd <= min(2, len(is_own) / 4)


def _shortfall(column: Column, is_own: Bools) -> str:
    return "several lines share an id in it" if (column.filled & ~is_own).any() else "some lines have no id in it"


def _note(column: Column, is_own: Bools) -> str:
    result = "A join on it will be wrong for those" if column.is_given else "Those will be exported with no id"
    return f"{column.name!r} is blank or repeated on {count(int((~is_own).sum()), 'street line')}. {result}."
