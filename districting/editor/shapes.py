"""The address at which the page asks whether districts are ragged."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from flask import Blueprint

from districting._arrays import Ints
from districting.editor.messages import field, read_edit
from districting.editor.session import Session
from districting.plans.polygons import district_polygons
from districting.plans.ragged import PHRASES, find_ragged
from districting.plans.study import PlaceStudy


def shape_routes(session: Session, read_message: Callable[[], Any]) -> Blueprint:
    routes = Blueprint("shapes", __name__)

    @routes.post("/ragged")
    def ragged() -> dict[str, Any]:
        message = read_message()
        edit = read_edit(message, session.plan)
        asked = field(message, "asked", list)
        return {"ragged": _ragged(session.plan.study, edit.labels, asked)}

    return routes


def _ragged(study: PlaceStudy, labels: Ints, asked: list[int]) -> list[dict[str, Any]]:
    """Those of the districts asked about that the saved map would call ragged, with the units at fault."""
    scene = study.scene
    drawn, places = np.unique(labels, return_inverse=True)
    shapes = district_polygons(study.units, places, keep_cells=study.rules.shape_cells)
    wanted = np.array([label in asked for label in drawn.tolist()])
    faults = find_ragged(shapes[wanted], scene.area, scene.cells, scene.walls)
    answers = []
    for label, found in zip(drawn[wanted].tolist(), faults, strict=True):
        if found:
            own = np.flatnonzero(labels == label)
            units = own[shapely.intersects(study.units.cells[own], found.place)]
            answers.append(
                {"label": label, "phrase": PHRASES[found.fault], "units": (units if len(units) else own).tolist()}
            )
    return answers
