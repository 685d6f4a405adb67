"""The column that says which streets are in tunnels."""

import numpy as np

from districting.sources.streets.columns.model import NO, YES, Candidate, Column, Layer

_TUNNEL = "tunn?el"
_HEADINGS = (f"(is|in)?{_TUNNEL}(yn|fl|flag|ind)?", f".*(struct|{_TUNNEL}).*")


def tunnel_candidates(layer: Layer) -> list[Candidate]:
    return [_candidate(column) for column in layer.columns if column.rank(_HEADINGS)]


def _candidate(column: Column) -> Candidate:
    """A column of yes and no, or one of structures in which some are called tunnels."""
    codes = column.codes
    is_flag = column.rank(_HEADINGS) == len(_HEADINGS)
    is_tunnel = np.asarray(codes.str.fullmatch(f"(road )?(in )?{_TUNNEL}") | (is_flag & codes.isin([*YES, "t"])))
    is_read = is_tunnel | np.asarray(codes.isin([*NO, "f", "building_passage", "covered", "culvert"]))
    unread = column.unread(is_read) if is_flag and not column.meanings else {}
    fault = "its values are not understood" if unread else "it marks no tunnel"
    return Candidate(
        column=column.name,
        merits={"its heading is less likely": is_flag, "it marks fewer tunnels": int(is_tunnel.sum())},
        fault="" if is_tunnel.any() or (column.is_given and not unread) else fault,
        reading=is_tunnel,
        is_likely=is_flag and bool(unread or is_tunnel.any()),
        values=is_tunnel,
        unread=unread,
    )
