"""One set of districts as the page words it: its table, and each district's card."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from districting.plans.measures import SHIFTS, WEEKDAYS, District, Scorecard
from districting.plans.ragged import PHRASES
from districting.plans.report import Report
from districting.render import figures
from districting.render.colours import colour_polygons
from districting.render.figures import KM_PER_MILE


@dataclass(frozen=True)
class Column:
    heading: str
    unit: str
    label: str
    """The longer name, for a district's card."""
    values: list[Any]
    texts: list[str]
    in_table: bool
    in_miles: "Column | None" = None


@dataclass(frozen=True, eq=False)
class View:
    key: str
    label: str
    scorecard: Scorecard
    colours: list[str]
    report: Report

    @property
    def districts(self) -> tuple[District, ...]:
        return self.scorecard.districts

    @cached_property
    def columns(self) -> list[Column]:
        """Every known measure. The first two are the workload and its deviation."""
        planned = self.report.units is not None
        quantity = self.report.measure
        counts = quantity == "incidents" and self.scorecard.counted is not None and not counts_differ(self.report)
        largest = self.scorecard.workload.largest_deviation
        workload = workload_name(self.report)
        if counts:
            first = self._column("incidents", "Incidents", "raw count", workload)
        else:
            first = self._column(
                "workload", "Weight" if quantity == "weight" else "Workload", _kind(self.report), workload
            )
        columns = [
            first,
            self._column(
                "deviation", "From", "the mean", "From the mean", lambda v: figures.signed_percent(v, largest)
            ),
            None if counts else self._column("incidents", "Incidents", "raw count", "Incidents inside, raw count"),
            self._column("holdout_incidents", "Later", "raw count", "Later incidents, raw count"),
            _with_miles(self._column("area_km2", "Area", "km²", "Area, km²"), "sq mi", KM_PER_MILE**2),
            _with_miles(
                self._column("street_km", "Streets", "km", "Streets, km", in_table=False), "miles", KM_PER_MILE
            ),
            self._column("typical_drive_min", "Drive", "typical min", "Typical drive, min", "{:.1f}".format),
            self._column("longest_drive_min", "Drive", "longest min", "Longest drive, min", "{:.1f}".format),
            self._column(
                "compactness",
                "Compact",
                "0 to 1",
                "Compactness, 0 to 1",
                "{:.2f}".format,
                self.report.scene.roads is None,
            ),
            self._column("major_street_share", "Major", "streets", "Border on major streets", "{:.0%}".format, False),
            self._column("pieces", "Pieces", "", "Separate pieces", in_table=not planned)
            if self.scorecard.in_one_piece < len(self.districts)
            else None,
        ]
        return [column for column in columns if column]

    def cards(self) -> list[dict[str, Any]]:
        return [
            {
                "name": district.name,
                "colour": self.colours[i],
                "facts": [(column.label, column.texts[i]) for column in self.columns] + _ragged(district),
                "factsInMiles": [(c.label, c.texts[i]) for c in (column.in_miles or column for column in self.columns)]
                + _ragged(district),
                "periods": _periods(district),
                "borders": [district.border] if district.border else [],
            }
            for i, district in enumerate(self.districts)
        ]

    def _column(
        self,
        field: str,
        heading: str,
        unit: str,
        label: str,
        text: Callable[[float], str] | None = None,
        in_table: bool = True,
    ) -> Column | None:
        values = [getattr(district, field) for district in self.districts]
        if not (known := [value for value in values if value is not None]):
            return None
        text = text or partial(figures.amount, like=float(np.mean(known)))
        texts = ["\N{EN DASH}" if value is None else text(value) for value in values]
        return Column(heading, unit, label, values, texts, in_table)


def views_of(report: Report) -> list[View]:
    """The districts, and then today's if there are any. A name keeps its colour where its neighbours allow."""
    chosen = [report.colours[district.name] for district in report.scorecard.districts if report.colours]
    colours = chosen or colour_polygons(report.scorecard.polygons)
    plan = View("plan", "Proposed" if report.units else "Districts", report.scorecard, colours, report)
    if not report.comparison:
        return [plan]
    current = report.comparison.current
    by_name = {district.name: colour for district, colour in zip(plan.districts, colours, strict=True)}
    preferred = {i: by_name[district.name] for i, district in enumerate(current.districts) if district.name in by_name}
    return [
        plan,
        View("today", report.comparison.label, current, colour_polygons(current.polygons, preferred=preferred), report),
    ]


def counts_differ(report: Report) -> bool:
    """Whether the raw counts inside the polygons say anything that the workloads do not."""
    cards = [report.scorecard, *([report.comparison.current] if report.comparison else [])]
    rows = (row for card in cards for row in card.districts)
    return any(
        row.counted_workload is not None and not np.isclose(row.workload, row.counted_workload, 1e-9) for row in rows
    )


def workload_name(report: Report) -> str:
    return planned_workload_name(report.measure, report.sigma_m) if report.units else report.measure.capitalize()


def planned_workload_name(quantity: str, sigma_m: float) -> str:
    if quantity == "weight":
        return "Weight"
    name = "car-hours" if quantity == "car-hours" else "workload"
    return f"Smoothed {name}" if sigma_m else name.capitalize()


def _with_miles(column: Column | None, unit: str, size: float) -> Column | None:
    if column is None:
        return None
    values = [value / size for value in column.values]
    texts = [figures.amount(value, float(np.mean(values))) for value in values]
    return replace(column, in_miles=Column(column.heading, unit, f"{column.heading}, {unit}", values, texts, True))


def _kind(report: Report) -> str:
    if report.measure == "car-hours":
        return report.measure
    return "smoothed" if report.sigma_m else "weighted" if report.scene.weighted_by else ""


def _ragged(district: District) -> list[tuple[str, str]]:
    return [("Ragged", PHRASES[district.ragged])] if district.ragged else []


def _periods(district: District) -> list[dict[str, Any]]:
    charts = (("By shift", SHIFTS, district.by_shift), ("By weekday", WEEKDAYS, district.by_weekday))
    return [
        {"title": title, "labels": labels, "values": [round(value, 0 if max(values) >= 10 else 1) for value in values]}
        for title, labels, values in charts
        if values
    ]
