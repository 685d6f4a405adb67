"""What the pipeline's functions return."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from geopandas import GeoDataFrame

from districting._arrays import Ints
from districting.bcp.model.partition import is_cut, loads
from districting.bcp.model.solution import Solution
from districting.errors import InputError
from districting.plans.claim import Claim
from districting.plans.report import Report, once
from districting.plans.study import PlaceStudy, RowAccount, Study
from districting.plans.sweep import SweepRow, merged_notes
from districting.recipe.model import Recipe
from districting.render import explore, framed, render_drawing, render_map

if TYPE_CHECKING:
    import folium


class _Shown:
    """What a notebook does with a result."""

    report: Report | None

    def page(self) -> str:
        """The text of map.html."""
        return render_map(self._of_a_place())

    def explore(self, m: "folium.Map | None" = None, **options: Any) -> "folium.Map":
        """The districts on the Folium map `m`, or on a new one that is made with these options."""
        return explore(self._of_a_place(), m, options)

    def _repr_html_(self) -> str:
        return framed(self.page())

    def _of_a_place(self) -> Report:
        if self.report is None:
            raise InputError("This instance has no longitudes and latitudes, so it cannot be put on a map.")
        return self.report


@dataclass(frozen=True, eq=False, kw_only=True)
class Assignment(_Shown):
    """A district for each unit, and what is measured of them. It is all that a plan folder needs."""

    study: Study
    """With the rules applied."""
    labels: Ints
    names: tuple[str, ...]
    """Of each label."""
    report: Report | None
    """None for an instance that is not of a real place."""

    @property
    def assignment(self) -> dict[str, str]:
        """Each unit's district."""
        return {unit: self.names[label] for unit, label in zip(self.study.instance.names, self.labels, strict=True)}

    @property
    def districts(self) -> GeoDataFrame | None:
        """A polygon and its measures for each district, in degrees."""
        return self.report.as_frame() if self.report else None

    @property
    def notes(self) -> tuple[str, ...]:
        return self.report.notes if self.report else self.study.notes

    def as_dict(self) -> dict[str, Any]:
        """The figures of plan.json."""
        study = self.study
        k = len(self.names)
        weights = loads(study.instance, self.labels, k).tolist()
        sizes = np.bincount(self.labels).tolist()
        rows = {n: {"district": n, "weight": w, "units": s} for n, w, s in zip(self.names, weights, sizes, strict=True)}
        measures: dict[str, Any] = self.report.as_dict() if self.report else {"districts": rows.values()}
        weighted = study.weights if isinstance(study, PlaceStudy) and study.scene.quantity != "weight" else None
        return {
            "k": k,
            "objective": min(weights),
            "cut_edges": int(is_cut(study.instance, self.labels).sum()),
            "weight_per_incident": weighted and weighted.per_incident,
            "sigma_m": weighted and weighted.sigma_m,
            "unit_kind": study.units.kind if isinstance(study, PlaceStudy) else None,
            "incident_rows": study.account and asdict(study.account),
            **measures,
            "districts": [rows[row["district"]] | row for row in measures["districts"]],
            "notes": list(self.notes),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(Assignment):
    """An assignment, with what the solver proved of it."""

    solution: Solution
    claim: Claim

    @property
    def notes(self) -> tuple[str, ...]:
        return once(self.solution.notes, super().notes)

    def page(self) -> str:
        if self.report:
            return super().page()
        title = self.study.recipe.title or Path(self.study.recipe.instance or "Instance").name
        return render_drawing(self.study.instance, self.solution, names=self.names, claim=self.claim, title=title)

    def as_dict(self) -> dict[str, Any]:
        """The figures of plan.json."""
        names = ("k", "status", "objective", "upper_bound", "gap", "proof", "tolerance_met", "stopped_by", "nodes")
        claim = {name: getattr(self.solution, name) for name in (*names, "more_effort_helps")}
        claim |= {"upper_bound": int(self.solution.upper_bound), "seconds": round(self.solution.seconds, 3)}
        return claim | {"cuts": dict(self.solution.cuts)} | super().as_dict()


@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation(_Shown):
    recipe: Recipe
    account: RowAccount
    report: Report

    @property
    def districts(self) -> GeoDataFrame:
        """A polygon and its measures for each district, in degrees."""
        return self.report.as_frame()

    @property
    def notes(self) -> tuple[str, ...]:
        return self.report.notes

    def as_dict(self) -> dict[str, Any]:
        """The figures of evaluation.json."""
        return {"incident_rows": asdict(self.account), **self.report.as_dict()}


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep:
    recipe: Recipe
    account: RowAccount | None
    rows: tuple[SweepRow, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return merged_notes(self.rows)

    def as_dict(self) -> dict[str, Any]:
        """The figures of sweep.json."""
        return {
            "incident_rows": self.account and asdict(self.account),
            "plans": [row.as_dict() for row in self.rows],
            "notes": list(self.notes),
        }
