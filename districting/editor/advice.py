"""Why an edit cannot be saved or rebalanced, in the words of the screen: districts, streets and buttons.

The solver's own refusals speak of flags and of units' codes, so each is foreseen here, and none is passed on.
"""

import threading
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely

from districting._arrays import Bools, Ints
from districting._words import count, district_title, listing
from districting.bcp.model.instance import components
from districting.errors import ConflictError
from districting.pipeline import rebalancing
from districting.pipeline.editing import Edit
from districting.pipeline.reopening import OpenPlan
from districting.plans.borders import street_names
from districting.plans.faults import Fault, faults_of
from districting.sources.projection import DEGREES, project


class ObstacleError(ConflictError):
    """What is in the way, and the units for the page to zoom to."""

    def __init__(self, advice: str, units: Ints) -> None:
        super().__init__(advice)
        self.units = units


def check_savable(plan: OpenPlan, edit: Edit) -> None:
    for obstacle in _Review(plan, edit).of_saving():
        raise ObstacleError(f"Not saved. {obstacle}", obstacle.units)


def rebalance(plan: OpenPlan, edit: Edit, *, cancel: threading.Event) -> tuple[Ints, tuple[str, ...]]:
    """`rebalancing.rebalance`, unless something is in its way."""
    review = _Review(plan, edit)
    for obstacle in review.of_rebalancing():
        raise ObstacleError(f"Nothing moved. {obstacle}", obstacle.units)
    try:
        return rebalancing.rebalance(plan, edit, cancel=cancel)
    except ConflictError as error:
        raise review.tangle() from error


class _Review:
    """The obstacles of one edit. Each search yields them with the root cause first."""

    def __init__(self, plan: OpenPlan, edit: Edit) -> None:
        self.plan = plan
        self.edit = edit
        self.labels = edit.labels
        self.edges = plan.study.instance.edges
        self.stations = plan.constraints.stations
        self.noun = plan.study.units.kind.removesuffix("s")
        self.titles = [district_title(name) for name in edit.names]
        is_brought = edit.held & (edit.origins[edit.labels] != plan.labels)
        self.faults = faults_of(self.edges, plan.constraints, edit.labels, edit.names, is_brought=is_brought)

    def of_saving(self) -> Iterator[ObstacleError]:
        yield from self._lost_stations()
        yield from self._too_few_stations()
        for fault in self.faults:
            yield ObstacleError(f"{fault.text} {self._remedy(fault)}", fault.units)

    def of_rebalancing(self) -> Iterator[ObstacleError]:
        yield from self._lost_stations()
        yield from self._too_few_stations()
        for fault in self.faults:
            if fault.label >= 0 and self.edit.closed[fault.label]:
                remedy = f"It is locked, so clear its Lock in the table first. {self._remedy(fault)}"
                yield ObstacleError(f"{fault.text} {remedy}", fault.units)
            elif fault.kind == "group":
                yield from self._torn_group(fault)
        for fault in self.faults:
            if fault.kind == "pieces":
                yield from self._cut_off(fault)
            elif fault.kind == "station":
                yield from self._no_way_to_a_station(fault)
        yield from self._no_room()

    def tangle(self) -> ObstacleError:
        """For a conflict that only the search finds."""
        if not self.faults:
            advice = f"Rebalance found no way around what is painted and locked. Use Unlock on some {self.noun}s."
            return ObstacleError(f"Nothing moved. {advice}", np.flatnonzero(self.edit.held))
        fault = max(self.faults, key=lambda fault: bool(self._is_held[fault.units].any()))
        remedy = self._remedy(fault)
        if fault.kind == "pieces":
            remedy = f"Unlock the piece{self._near(fault.units[0])} for Rebalance to give away, or paint a way to it."
        advice = f"{fault.text} Rebalance found no way around what is painted and locked. {remedy}"
        return ObstacleError(f"Nothing moved. {advice}", fault.units)

    @cached_property
    def _sites(self) -> Ints:
        """A number for each unit, which the units of an area that is kept whole share."""
        own = np.arange(len(self.labels))
        groups = self.plan.constraints.groups
        return own if groups is None else np.where(groups < 0, own, len(own) + groups)

    @cached_property
    def _is_held(self) -> Bools:
        return self.edit.held | self.edit.closed[self.labels]

    @cached_property
    def _owners(self) -> Ints:
        """The district that each unit must end in, or -1. To hold one unit of an area kept whole holds it all."""
        owners = np.full(self._sites.max() + 1, -1)
        owners[self._sites[self._is_held]] = self.labels[self._is_held]
        return owners[self._sites]

    def _main_piece(self, label: int) -> Bools:
        is_main: Bools = self.labels == label
        for fault in self.faults:
            if (fault.kind, fault.label) == ("pieces", label):
                is_main[fault.units] = False
        return is_main

    def _reach(self, label: int) -> Bools:
        """The units that a district could grow to, from its main piece."""
        is_open = np.isin(self._owners, (-1, label))
        parts = components(len(self.labels), self.edges[is_open[self.edges].all(axis=1)])
        return np.isin(parts, parts[self._main_piece(label) & is_open])

    def _without_station(self) -> list[int]:
        if self.stations is None:
            return []
        return [int(label) for label in np.setdiff1d(np.arange(len(self.titles)), self.labels[self.stations])]

    def _lost_stations(self) -> Iterator[ObstacleError]:
        """Rebalance would carry such a district across the map, to whichever station is left."""
        for label in self._without_station():
            had = np.flatnonzero(self.stations & (self.plan.labels == self.edit.origins[label]))
            if len(had):
                title = self.titles[label]
                station = f"{self._station_at(had[0])} is now in {self.titles[self.labels[had[0]]]}"
                verb = "Press Take its station back, paint" if self._spare_stations()[had].any() else "Paint"
                advice = f"{verb} that {self.noun} back into {title}, or remove {title}."
                yield ObstacleError(f"{title} has no station: {station}. {advice}", had[:1])

    def _too_few_stations(self) -> Iterator[ObstacleError]:
        if self.stations is None:
            return
        sites = len(np.unique(self._sites[self.stations]))
        if (extra := len(self.titles) - sites) > 0:
            lacking = self._without_station()
            shared = " that can be in different districts" * (sites < self._station_count())
            shortage = f"There are {len(self.titles)} districts and only {count(sites, 'station')}{shared}"
            which = f"Without one: {listing(self.titles[label] for label in lacking)}. " if len(lacking) > 1 else ""
            remedy = self.titles[lacking[0]] if len(lacking) == extra == 1 else count(extra, "district")
            advice = f"{shortage}, but each district needs its own. {which}Remove {remedy}."
            yield ObstacleError(advice, np.flatnonzero(np.isin(self.labels, lacking)))

    def _torn_group(self, fault: Fault) -> Iterator[ObstacleError]:
        holders = np.unique(self.labels[fault.units[self._is_held[fault.units]]])
        if len(holders) > 1 or self.edit.closed[holders].any():
            whose = listing(self.titles[label] for label in holders)
            advice = f"Rebalance cannot move what is painted or locked in {whose}. Unlock it, or press Make whole."
            yield ObstacleError(f"{fault.text} {advice}", fault.units)

    def _cut_off(self, fault: Fault) -> Iterator[ObstacleError]:
        """A stray piece that must stay and cannot be joined, or that no district could take."""
        title = self.titles[fault.label]
        beyond = fault.units[~self._reach(fault.label)[fault.units]]
        if len(held := beyond[self._is_held[beyond]]):
            piece = f"What you painted or locked of {title}{self._near(held[0])}"
            parts = components(len(self.labels), self.edges)
            if parts[held[0]] in parts[self._main_piece(fault.label)]:
                why = f"{self.noun}s that are locked or painted lie between. Unlock those, or unlock this piece"
            else:
                why = "a barrier or a division's border lies between. Unlock this piece"
            yield ObstacleError(f"{piece} cannot be joined to the rest: {why} for Rebalance to give away.", held)
        elif len(beyond) and len(shut_in := beyond[~self._can_be_taken[beyond]]) and not self._empty():
            piece = f"A piece of {title}{self._near(shut_in[0])} is cut off, and no unlocked district can reach it."
            yield ObstacleError(f"{piece} Unlock a district beside it, or Add one for it.", shut_in)

    @cached_property
    def _can_be_taken(self) -> Bools:
        takers = [label for label in np.unique(self.labels) if not self.edit.closed[label]]
        return np.logical_or.reduce([self._reach(label) for label in takers])

    def _no_way_to_a_station(self, fault: Fault) -> Iterator[ObstacleError]:
        if not (self._reach(fault.label) & self._spare_stations()).any():
            title = self.titles[fault.label]
            advice = f"It can reach no spare one. Paint a station's {self.noun} into it, or remove {title}."
            yield ObstacleError(f"{fault.text} {advice}", fault.units)

    def _no_room(self) -> Iterator[ObstacleError]:
        empty = self._empty()
        if empty and len(np.unique(self._sites)) < len(self.titles):
            advice = f"is empty, and there are not enough {self.noun}s for one more district. Remove it."
            yield ObstacleError(f"{self.titles[empty[-1]]} {advice}", np.empty(0, dtype=np.int64))
        is_free = self._owners < 0 if self.stations is None else (self._owners < 0) & self._spare_stations()
        if len(np.unique(self._sites[is_free])) < len(empty):
            what = self.noun if self.stations is None else "spare station"
            advice = f"is empty, and each {what} that it could start from is locked or painted. Paint it, or remove it."
            yield ObstacleError(f"{self.titles[empty[-1]]} {advice}", np.empty(0, dtype=np.int64))

    def _empty(self) -> list[int]:
        return [fault.label for fault in self.faults if fault.kind == "empty"]

    def _spare_stations(self) -> Bools:
        """The stations of districts that have more than one."""
        assert self.stations is not None
        first_units = np.flatnonzero(self.stations)[np.unique(self._sites[self.stations], return_index=True)[1]]
        return self.stations & (np.bincount(self.labels[first_units], minlength=len(self.titles)) > 1)[self.labels]

    def _remedy(self, fault: Fault) -> str:
        if fault.kind == "pieces":
            return f"Press Give to neighbours or Join up, for the piece{self._near(fault.units[0]) or ' on the map'}."
        if fault.kind == "station":
            return f"Press Reach a spare station, or remove {self.titles[fault.label]}."
        return "Press Make whole." if fault.kind == "group" else "Paint it, or remove it."

    def _station_count(self) -> int:
        stations = self.plan.study.rules.stations
        return len(stations.names) if stations else 0

    def _station_at(self, unit: int) -> str:
        units = self.plan.study.units
        stations = self.plan.study.rules.stations
        assert stations is not None
        cell = project(units.cells[unit], units.crs, DEGREES)
        return f"its station {stations.names[shapely.distance(stations.points, cell).argmin()]}{self._near(unit)}"

    def _near(self, unit: int) -> str:
        """Where a unit is, to follow a noun. It is empty where neither the units nor the streets have names."""
        units = self.plan.study.units
        if units.kind == "areas":
            return f" at area {units.ids[unit]}"
        lines = units.streets.geometry.to_numpy()
        beside = np.flatnonzero(shapely.dwithin(lines, units.cells[unit], 1))
        beside = beside[np.argsort(shapely.distance(lines[beside], shapely.Point(units.xy[unit])), kind="stable")]
        names = list(dict.fromkeys(filter(None, street_names(units.streets.iloc[beside]))))
        return f" near {' and '.join(names[:2])}" if names else ""
