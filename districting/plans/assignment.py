"""Draw, name and measure districts that are given as a label for each unit, whoever chose the labels."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from districting._arrays import Ints
from districting._words import count, listing
from districting.bcp.model.constraints import Measure
from districting.bcp.model.instance import pieces_of
from districting.plans.also import Kept
from districting.plans.claim import Claim
from districting.plans.comparison import Current, compare
from districting.plans.detours import detour_notes
from districting.plans.measures import Scorecard, count_pieces, measure_districts
from districting.plans.naming import carried_over, heirs, numbered, station_claims
from districting.plans.polygons import district_polygons, in_degrees
from districting.plans.report import Report, pieces_note, report_on
from districting.plans.study import PlaceStudy
from districting.units.model import Units

logger = logging.getLogger(__name__)


def report_assignment(
    study: PlaceStudy,
    labels: Ints,
    *,
    names: Sequence[str] = (),
    current: Current | None = None,
    also: Sequence[Measure] = (),
    claim: Claim | None = None,
    notes: Sequence[str] = (),
) -> Report:
    """The report on a label for each unit. Labels count from 0, and the first of them keep their `names`.

    `current` is what to compare with, in place of the study's own current districts. The solver's `claim` and `notes`
    are optional.
    """
    logger.info("Drawing and measuring %d districts", labels.max() + 1)
    units = study.units
    weights = study.weights
    rules = study.rules
    scene = study.scene
    # Rules were applied to the cells, so a tidied border could pass the wrong side of a station or a barrier.
    shapes = district_polygons(units, labels, keep_cells=rules.shape_cells)
    if current is None and rules.current:
        current = Current.within(units, rules.current)
    by_station = station_claims(shapes, labels, units, current, rules) if current else None
    names = carried_over(shapes, current, given=names, claims=by_station) if current else numbered(shapes, given=names)
    if current and current.label == "Today" and claim and claim.is_by_hand:
        current = replace(current, heirs=heirs(shapes, names, current))
    # The solver's own integers, scaled back, so that what is shown is what was proven.
    loads = np.bincount(labels, weights.integers) / weights.per_incident
    polygons = in_degrees(shapes, units.crs)
    # Borders between intersections run through the blocks, not along streets.
    scorecard = measure_districts(scene, names, polygons, workload=loads, name_borders=units.kind != "intersections")
    comparison = None
    if current:
        # A plan that was edited has the same units, so its workloads are known exactly.
        if weights.sigma_m or scene.incidents is None or current.label != "Today":
            work = current.shared_workload(labels, weights.integers / weights.per_incident)
            before = measure_districts(scene, current.names, current.polygons, workload=work.sum(axis=0))
        else:
            by_name = scorecard.areas
            work = current.shared_incidents(by_name.polygons, scene.incidents)
            work = work[[by_name.names.index(name) for name in names]]
            before = measure_districts(scene, current.names, current.polygons)
        comparison = compare(current, before, names=names, shapes=shapes, work=work)
    notes = (*notes, *study.notes, *rules.notes, *units.notes, *weights.notes, *(current.notes if current else ()))
    if current and current.label == "Today":
        notes += (*_renamed_note(current), *_lapsed_note(current, names))
    if scene.roads:
        notes += tuple(detour_notes(names, shapes, units.roads))
    return report_on(
        scene,
        scorecard,
        title=study.recipe.title,
        names=names,
        sigma_m=weights.sigma_m,
        claim=claim,
        also=tuple(Kept.of(measure, labels, current) for measure in also),
        units=f"{len(labels):,} {units.kind}",
        comparison=comparison,
        links=units.link_lines,
        notes=(*notes, *_joined_pieces_note(units, labels, names, scorecard)),
        credits=(*study.recipe.credit, *units.credits),
    )


def _renamed_note(current: Current) -> tuple[str, ...]:
    pairs = zip(current.names, current.heirs, strict=False)
    renamed = [f"{name} is now {heir}" for name, heir in pairs if heir not in ("", name)]
    return (f"Of today's districts, {listing(renamed)}. A new name does not count as ground moved.",) * bool(renamed)


def _lapsed_note(current: Current, names: Sequence[str]) -> tuple[str, ...]:
    pairs = zip(current.names, current.heirs or current.names, strict=True)
    if not (lapsed := [name for name, heir in pairs if name not in names and heir not in names]):
        return ()
    note = f"Today has {count(len(current.names), 'district')}. The plan has none named {listing(lapsed)}."
    if len(current.names) > 3 * len(names):
        note += " If the rows of --current are only parts of beats, name the beats' column with --current-id."
    return (note,)


def _joined_pieces_note(units: Units, labels: Ints, names: Sequence[str], scorecard: Scorecard) -> tuple[str, ...]:
    """On the districts that are connected, and yet drawn in pieces. One that is not connected is a fault."""
    first_units = np.unique(pieces_of(units.edges, labels), return_index=True)[1]
    is_connected = np.bincount(labels[first_units]) == 1
    split = [row.name for row in scorecard.districts if row.pieces > 1 and is_connected[names.index(row.name)]]
    return pieces_note(split, _why_in_pieces(units, labels, [names.index(name) for name in split]))


def _why_in_pieces(units: Units, labels: Ints, split: Sequence[int]) -> str:
    suspects = np.flatnonzero(np.isin(labels, split) & (shapely.get_num_geometries(units.cells) > 1))
    parted = np.array([unit for unit in suspects if count_pieces(units.cells[unit]) > 1], dtype=np.int64)
    reasons = []
    if len(parted):
        which = (
            f"Unit {units.describe(parted)} is itself" if len(parted) == 1 else f"Units {units.describe(parted)} are"
        )
        reasons.append(f"{which} in separate parts.")
    if set(split) - set(labels[parted].tolist()) or np.isin(labels[units.links], split).all(axis=1).any():
        joins = "An overpass, a tunnel or an added link" if units.kind == "intersections" else "An added link"
        reasons.append(f"{joins} joins the {'other ' * bool(reasons)}pieces.")
    return " ".join(reasons)
