"""Check that what was read of the streets could be true of a town."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from districting._arrays import Ints
from districting.sources.streets.tags import KMH_PER_MPH, MAJOR

MOST_STRANDED = 0.25
"""Of the junctions. Some are always cut off, where one-way streets leave the edge of a layer."""
_FEWEST_LINES = 50
_CITY_LINES = 1000
_USUAL_KMH = (15, 75)


def stranded_share(ends: Ints, oneway: Ints) -> float:
    """The share of the main network's junctions that one-way streets leave with no way there and back."""
    arcs = np.vstack([ends[oneway >= 0], ends[oneway <= 0, ::-1]])
    size = int(ends.max()) + 1
    graph = coo_array((np.ones(len(arcs)), tuple(arcs.T)), shape=(size, size))
    joined, drivable = (np.bincount(connected_components(graph, connection=how)[1]).max() for how in ("weak", "strong"))
    return float(1 - drivable / joined)


def doubts(lines: pd.DataFrame) -> list[str]:
    """A note for each thing in `Streets.lines` that is unlike a town. A few streets can be anything."""
    if len(lines) < _FEWEST_LINES:
        return []
    found = {"class": _of_classes(lines), "speed": _of_speeds(lines), "oneway": _of_directions(lines)}
    return [
        f"{doubt} Check the layer with `districting inspect`, and choose with --street-column {role}=COLUMN."
        for role, doubt in found.items()
        if doubt
    ]


def _of_classes(lines: pd.DataFrame) -> str:
    is_major = lines["highway"].isin(MAJOR)
    if not is_major.any() and (len(lines) >= _CITY_LINES or (lines["highway"] != "").any()):
        return "No street is classed as a major one, so borders cannot prefer major streets."
    if (share := (lines["highway"] == "motorway").mean()) > 0.4:
        return f"{share:.0%} of the streets are classed as freeways, on which no drive starts or ends."
    if is_major.mean() > 0.8:
        return f"{is_major.mean():.0%} of the streets are classed as major ones."
    if lines["kmh"][is_major].median() < lines["kmh"][lines["highway"] == "residential"].median():
        return "The major streets have lower speed limits than the local ones, so the classes may be upside down."
    return ""


def _of_speeds(lines: pd.DataFrame) -> str:
    """Judged on ordinary streets, since a layer may have limits for its highways alone."""
    limits = lines["kmh"][~lines["highway"].isin(["motorway", "trunk"])].dropna()
    if limits.empty or _USUAL_KMH[0] <= (usual := limits.median()) <= _USUAL_KMH[1]:
        return ""
    return f"The typical speed limit is {usual / KMH_PER_MPH:.0f} mph ({usual:.0f} km/h), which is odd for a town."


def _of_directions(lines: pd.DataFrame) -> str:
    oneway = lines["oneway"].to_numpy()
    if (share := stranded_share(lines[["u", "v"]].to_numpy(), oneway)) > MOST_STRANDED:
        return (
            f"One-way streets leave {share:.0%} of the junctions with no way there and back, so some may be reversed."
        )
    if np.mean(oneway != 0) > 0.9:
        return f"{np.mean(oneway != 0):.0%} of the streets are one-way."
    return ""
