"""From a study and its rules to the problem that the solver takes."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from districting._arrays import Ints
from districting._words import count
from districting.bcp.instances.in_format import read_instance
from districting.bcp.model.constraints import Constraints
from districting.bcp.model.terrain import Terrain
from districting.errors import ConflictError, InputError
from districting.pipeline.studies import with_units
from districting.pipeline.terrain import terrain_of
from districting.plans.also import further_measures
from districting.plans.study import PlaceStudy, Study
from districting.response.between_units import road_nodes
from districting.rules.applying import apply_rules
from districting.rules.fixed import Fixed, fix_units
from districting.sources.assignments import AssignmentTable
from districting.store.reading import district_names

_SAME_BLOCK_M = 5.0


@dataclass(frozen=True, eq=False)
class Problem:
    study: Study
    """With the edges and the cells that the rules leave."""
    k: int
    constraints: Constraints
    """The rules that edges cannot express. The districts that --fix names are the first labels."""

    @property
    def is_given(self) -> bool:
        """Whether every unit is fixed, so that there is nothing to choose."""
        return self.constraints.fixed is not None and bool((self.constraints.fixed >= 0).all())

    @property
    def is_rebalance(self) -> bool:
        """--fix with --min-change asks for what the editor's Rebalance does."""
        return self.constraints.fixed is not None and self.constraints.current is not None

    @property
    def terrain(self) -> Terrain | None:
        """What the streets add to the aim."""
        study = self.study
        aim = self.study.recipe.minimize
        if not isinstance(study, PlaceStudy) or aim == "cuts" or self.is_given:
            return None
        rules = self.constraints
        has_rival_aim = aim == "drive" or bool(rules.also) or rules.current is not None or rules.fixed is not None
        terrain = terrain_of(study.units, guards_shapes=has_rival_aim)
        if aim != "drive":
            return terrain
        if (roads := study.scene.roads) is None:
            remedy = "Give --streets or --place"
            if study.recipe.instance:
                remedy = "A saved instance keeps no incidents, so run `districting plan` with the original files"
            raise InputError(f"--minimize drive needs streets and incidents. {remedy}.")
        return replace(terrain, roads=roads.graph, road_nodes=road_nodes(roads, study.units, study.scene.incidents))


def problem_of(study: Study, k: int | None) -> Problem:
    """Without k, there are as many districts as --fix names."""
    labels = None
    names = tuple[str, ...]()
    if table := study.rules.fixed:
        fixed = _fixed(study, table, k)
        labels = fixed.labels
        names = fixed.districts
        _check_room(table.file, labels, len(names), k or len(names))
        note = f"{table.file} fixes {(labels >= 0).sum():,} of {count(len(labels), 'unit')}."
        study = replace(study, notes=(*study.notes, note, *fixed.notes))
    k = k or len(names)
    constraints = Constraints()
    if isinstance(study, PlaceStudy):
        rules = replace(study.rules, barriers=None, within=None) if study.is_from_a_plan else study.rules
        to_solve = labels is None or bool((labels < 0).any())
        units, on_ground, notes = apply_rules(study.units, k, rules, to_solve=to_solve)
        study = with_units(study, study.units if study.is_from_a_plan else units, notes)
        constraints = replace(on_ground or constraints, also=further_measures(study))
    if labels is not None and constraints.current is not None and study.rules.current:
        constraints = replace(constraints, current=_in_labels(constraints.current, study.rules.current.names, names))
    return Problem(study, k, replace(constraints, fixed=labels, district_names=names))


def _fixed(study: Study, table: AssignmentTable, k: int | None) -> Fixed:
    path = Path(study.recipe.fix or "")
    instance = study.instance
    ids = study.units.ids if isinstance(study, PlaceStudy) else instance.names
    if isinstance(study, PlaceStudy) and study.units.kind == "blocks":
        _check_same_blocks(study, path)
    own = district_names(path.parent) if path.name == "assignment.csv" else ()
    known = {*own, *(study.rules.current.names if study.rules.current else ())}
    return fix_units(table, instance.names, ids, edges=instance.edges, k=k, known=known, id_column=study.recipe.id)


def _check_same_blocks(study: PlaceStudy, table: Path) -> None:
    """Blocks are only numbered, so a plan's table names other ground once the streets or the area have changed."""
    if table.name != "assignment.csv" or not (graph := table.with_name("instance.in")).is_file():
        return
    theirs = read_instance(graph)
    units = study.units
    if theirs.names == units.names and theirs.xy is not None:
        middles = shapely.points(units.to_metres(*theirs.xy.T))
        if shapely.dwithin(units.cells, middles, _SAME_BLOCK_M).all():
            return
    raise InputError(
        f"The blocks of {table.parent} are not those of this run, so its table would name other ground. To keep its "
        f"own blocks, run `districting solve {table.with_name('plan.gpkg')} --fix {table}`."
    )


def _check_room(file: str, labels: Ints, named: int, k: int) -> None:
    free = int((labels < 0).sum())
    if not named:
        raise ConflictError(f"{file} gives no unit a district. Fill in its district column, or drop --fix.")
    if named > k:
        raise ConflictError(f"{file} names {named} districts, but k is {k}. Give -k {named}, or merge districts.")
    if named + free < k:
        raise ConflictError(
            f"{file} names {count(named, 'district')} and leaves {count(free, 'unit')} free, too few for k = {k}. "
            f"Give -k {named + free}, or remove rows."
        )


def _in_labels(current: Ints, current_names: tuple[str, ...], fixed_names: tuple[str, ...]) -> Ints:
    """A current district takes the label of the fixed one of its name. The others follow, the largest first."""
    labels = {name: label for label, name in enumerate(fixed_names)}
    for district in np.argsort(-np.bincount(current, minlength=len(current_names)), kind="stable"):
        labels.setdefault(current_names[district], len(labels))
    return np.array([labels[name] for name in current_names])[current]
