"""Every setting of a run, each declared once."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Self

from districting.bcp.model.settings import AIMS, METHODS, Settings
from districting.errors import InputError
from districting.recipe import toml, values
from districting.recipe.layer import split_choices
from districting.recipe.setting import Setting, SettingGroup, flag
from districting.recipe.values import amount, day, file, layer, whole
from districting.sources import CALL_ROLES, DATE_ORDERS, NETWORK_TYPES, STREET_ROLES, WORKLOADS

STREET_SOURCES = ("place", "bbox", "streets")
GROUND_RULES = ("min_change", "barriers", "keep_whole", "stations", "within")
RULES = (*GROUND_RULES, "fix", "also")
# A run takes at most one setting from each of these.
_ALTERNATIVES = (STREET_SOURCES, ("incidents", "portal"))

_ground = SettingGroup("streets and units", "plan build sweep evaluate")
_workload = SettingGroup("what counts as workload", "plan build sweep evaluate")
_reading = SettingGroup(
    "reading incidents (worked out from the file unless given)", "plan build sweep evaluate inspect"
)
_rules = SettingGroup("today's districts, and rules", "plan solve sweep")
_solving = SettingGroup("solving", "plan solve sweep")
_response = SettingGroup("response times", "plan solve sweep evaluate")
_page = SettingGroup("map", "plan solve sweep evaluate")
_positional = SettingGroup("", "")

_File = str | Path | None


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """A run's settings. Each field is the flag of the same name, and is checked when the recipe is made.

    >>> Recipe(place="Loop, Chicago", portal="chicago", k=5).time_limit
    60.0
    """

    place: str | None = _ground("NAME", 'download the streets of a place, such as "Loop, Chicago"', common=True)
    bbox: tuple[float, float, float, float] | None = _ground(
        "W,S,E,N", "download the streets of a box, in degrees; for inspect, it hints at --crs", values.box,
        also_for="inspect",
    )  # fmt: skip
    streets: _File = _ground("FILE", "or read them: a line layer, OSM XML or PBF, or GraphML", layer, common=True)
    street_column: Sequence[str] = _ground(
        "ROLE=COLUMN",
        f"in a layer of centrelines: {', '.join(STREET_ROLES)}",
        default=(),
        needs="streets",
        also_for="inspect",
    )
    boundary: _File = _ground("LAYER", "polygons of the study area", layer, not_for="evaluate")
    network_type: str = _ground.choice("TYPE", "which OpenStreetMap ways count", NETWORK_TYPES, "drive")
    units: str | Path = _ground(
        "UNITS", "intersections, blocks, or a LAYER of your own polygons", values.units, "intersections",
        common=True, not_for="evaluate",
    )  # fmt: skip
    id: str | None = _ground("COLUMN", "the column that names your polygons", common=True)

    instance: _File = _positional("INSTANCE", "a .gpkg from `build`, or a .in file", file)
    areas: _File = _positional("AREAS", "a LAYER of districts, or an earlier evaluation's recipe", layer)

    incidents: Sequence[str | Path] = _workload("FILE", "CSV, Excel, JSON, Parquet or points", file, (), common=True)
    portal: str | None = _workload("NAME", "download them: chicago, new-york, los-angeles, or a Socrata or ArcGIS URL")
    offline: bool = _workload.switch("take streets and incidents from the cache, and download nothing")
    crs: str | None = _reading("CRS", "the system of projected coordinates, such as EPSG:3435", also_for="solve")
    x_column: str | None = _reading("COLUMN", "longitude or easting")
    y_column: str | None = _reading("COLUMN", "latitude or northing")
    location_column: str | None = _reading("COLUMN", 'both in one cell, as "(lat, lon)" or WKT')
    swap_xy: bool = _reading.switch("the file has latitude and longitude the wrong way round")
    time_column: Sequence[str] = _reading("COLUMN", "the date, then the time of day if it is apart", default=())
    call_column: Sequence[str] = _reading("ROLE=COLUMN", f"in dispatch records: {', '.join(CALL_ROLES)}", default=())
    category_column: str | None = _reading("COLUMN", "the kind of incident")
    date_order: str | None = _reading.choice("ORDER", "how to read 01/02/2024", DATE_ORDERS, None)
    time_zone: str | None = _reading("ZONE", "move times with a UTC mark or offset here, such as America/Chicago")
    encoding: str | None = _reading("NAME", "the text encoding of tables and layers, such as cp1252", also_for="solve")

    since: date | None = _workload("DATE", "the first day that counts, as 2024-01-31", day)
    until: date | None = _workload("DATE", "the last day that counts", day)
    hours: str | None = _workload("SPAN", "such as 8-16, or 22-6 across midnight")
    weekdays: Sequence[str] = _workload("DAYS", "such as fri,sat or mon-fri", default=())
    category: Sequence[str] = _workload("NAME", "count only this category, where * stands for any text", default=())
    exclude_category: Sequence[str] = _workload("NAME", "leave this category out", default=())
    where: Sequence[str] = _workload("COLUMN=A,B", "keep only these rows; COLUMN!=A,B leaves them out", default=())
    workload: str = _workload.choice("KIND", "what is balanced, where time is car-hours", WORKLOADS, "rows")
    service_minutes: float | None = _workload(
        "M", "the time on a call, where the file has none", amount("minutes", positive=True), also_for="solve"
    )
    weight_column: str | None = _workload("COLUMN", "weigh each incident by this column")
    category_weights: _File = _workload("FILE", "weigh by a table of two columns: category and weight", file)
    drop_hotspots: bool = _workload.switch("leave out exact points that hold an outsized share, such as stations")
    sigma: float | None = _workload(
        "METRES", "how far each incident is spread (default: 100 on intersections, else 0)", amount("metres"),
        not_for="evaluate",
    )  # fmt: skip

    current: _File = _rules("LAYER", "today's districts, for names, before and after, and the area", layer, common=True)
    current_id: str | None = _rules("COLUMN", "the column that names today's districts", needs="current", common=True)
    holdout_since: date | None = _rules(
        "DATE", "plan on the days before this, and test on the rest", day, also_for="evaluate", not_for="solve"
    )
    min_change: bool = _rules.switch("reach --tolerance while moving as little of --current as possible")
    barriers: _File = _rules("LAYER", "lines, such as a river, across which units are not adjacent", layer)
    keep_whole: _File = _rules("LAYER", "polygons that no district boundary may split", layer)
    stations: _File = _rules("LAYER", "points where cars wait; each district must hold one", layer, also_for="evaluate")
    within: _File = _rules(
        "LAYER", "divisions that districts nest in; k is shared out by workload", layer, also_for="evaluate"
    )
    within_id: str | None = _rules(
        "COLUMN", "the column that names those divisions", needs="within", also_for="evaluate"
    )
    fix: _File = _rules("FILE", "a table of unit and district: those units stay put", file)

    k: int | None = _solving("K", "the number of districts", whole(1), common=True, not_for="sweep")
    tolerance: float | None = _solving(
        "PERCENT", "keep every district this close to the mean, and then as compact as possible", amount("percent"),
        common=True,
    )  # fmt: skip
    minimize: str = _solving.choice("AIM", "what to keep short once the balance is met", AIMS, Settings.minimize)
    also: Sequence[str] = _solving(
        "MEASURE=PERCENT", "keep shifts, street-km, area or a column near its mean too", values.further_measure, ()
    )
    effort: float = _solving("X", "a multiple of the usual work", amount("times", positive=True), Settings.effort)
    method: str = _solving.choice("METHOD", "how to solve", METHODS, Settings.method)
    warm_start: bool = _solving.switch("start a formulation from the search's plan", Settings.warm_start)
    time_limit: float = _solving(
        "SECONDS", "then give the best plan so far, as Ctrl-C does", amount("seconds", positive=True),
        Settings.time_limit,
    )  # fmt: skip
    seed: int = _solving("N", "another seed gives another plan", whole(0), Settings.seed, also_for="evaluate")

    cars: int | _File = _response("N|FILE", "cars in each district, or a table: replay the calls", values.cars)
    dispatch: str = _response.choice("RULE", "which free car goes", ("beat", "nearest"), "beat", needs="cars")

    title: str | None = _page("TEXT", "the map's heading")
    credit: Sequence[str] = _page("TEXT", "a source to credit on the map", default=())
    map: bool = _page.switch("write map.html", True, not_for="sweep")

    sha256: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The inputs' hashes when the recipe was saved. A run reports those that have changed since."""
    origin: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The release that saved the recipe, and hashes of what it gave. A run that gives something else says so."""

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            if getattr(self, name) is not None or setting.default is not None:
                object.__setattr__(self, name, setting.checked(name, getattr(self, name)))
        object.__setattr__(self, "sha256", values.record("sha256", self.sha256))
        object.__setattr__(self, "origin", values.record("origin", self.origin))
        if late := [key for key in self.origin if key.replace("-", "_") in SETTINGS]:
            raise InputError(f"{late[0]} comes too late to count. Move it up, above [sha256] and [origin].")
        for names in _ALTERNATIVES:
            if len(given := self.given(names)) > 1:
                raise InputError(f"Give only one of {' and '.join(flag(name) for name in given)}.")

    @classmethod
    def load(cls, path: str | Path) -> "Recipe":
        """Read a TOML recipe. Its paths are relative to its own folder."""
        with toml.settings_in(Path(path)) as settings:
            _refuse_unknown(settings)
            recipe = cls(**settings)
        folder = Path(path).expanduser().resolve().parent
        return recipe._with_paths(lambda name: str(folder / name))

    def to_toml(self, folder: str | Path = ".") -> str:
        """The text of a recipe file that will be kept in `folder`."""
        return toml.format_recipe(self.saved_in(Path(folder)), {"sha256": self.sha256, "origin": self.origin})

    def saved_in(self, folder: Path) -> dict[str, Any]:
        """The settings as a file in `folder` holds them. Defaults are spelled out, so no release can move them."""
        moved = self._with_paths(lambda name: toml.relative(name, folder))
        return {name: value for name in SETTINGS if (value := getattr(moved, name)) not in (None, ())}

    def override(self, **settings: Any) -> Self:
        """A copy with these settings. A new source of streets or of incidents replaces the old one.

        >>> Recipe(place="Loop, Chicago").override(streets="loop.osm.pbf").place is None
        True
        """
        _refuse_unknown(settings)
        replaced = [name for names in _ALTERNATIVES if any(settings.get(name) for name in names) for name in names]
        if settings.get("units", self.units) != self.units:  # these were chosen for the old units
            replaced += ["sigma", "id"]
        return replace(self, **{name: SETTINGS[name].default for name in replaced} | settings)

    @property
    def solves_a_plan(self) -> bool:
        """Whether the instance is the plan.gpkg of a plan folder, as in the recipe of an edited plan."""
        path = Path(self.instance or "")
        return path.name == "plan.gpkg" and path.with_name("plan.json").is_file()

    def given(self, names: Iterable[str]) -> list[str]:
        """Those of the settings that are not at their defaults."""
        return [name for name in names if getattr(self, name) != SETTINGS[name].default]

    def settings_for(self, kind: type) -> dict[str, Any]:
        """The settings that are also fields of this dataclass."""
        return {member.name: getattr(self, member.name) for member in fields(kind) if member.name in SETTINGS}

    def files(self) -> Iterator[tuple[str, str]]:
        """Each input file as (setting, name), with any choice of layer or rows still attached."""
        for setting in self.given(SETTINGS):
            value = getattr(self, setting)
            if values.names_a_file(SETTINGS[setting].convert, value):
                yield from ((setting, name) for name in (value if isinstance(value, tuple) else (value,)))

    def _with_paths(self, move: Callable[[str], str]) -> Self:
        moved: dict[str, Any] = {}
        for setting, name in self.files():
            path, choices = split_choices(name)
            name = move(path) + choices
            moved[setting] = (*moved.get(setting, ()), name) if SETTINGS[setting].default == () else name
        return replace(self, **moved)


SETTINGS: Mapping[str, Setting] = {
    member.name: member.metadata["setting"] for member in fields(Recipe) if member.metadata
}
INCIDENT_SETTINGS = (
    *(name for name, setting in SETTINGS.items() if setting.group in (_workload.title, _reading.title)),
    "holdout_since",
)
DISTRICT_SETTINGS = tuple(
    name for name, setting in SETTINGS.items() if setting.group != _page.title and name not in ("offline", "dispatch")
)
"""Those that can bear on a plan's districts."""
INSTANCE_SETTINGS = tuple(
    name
    for name in DISTRICT_SETTINGS
    if SETTINGS[name].group != _solving.title and (name not in RULES or name == "within")
)
"""Those that can bear on the units and their weights, before any rule is applied. Divisions can be the study area."""


def _refuse_unknown(names: Iterable[str]) -> None:
    for name in names:
        if name not in (*SETTINGS, "sha256", "origin"):
            near = " or ".join(get_close_matches(name.lower().removeprefix("no_"), SETTINGS)).replace("_", "-")
            advice = f"Did you mean {near}?" if near else "The settings are the flags of `districting plan --help`."
            raise InputError(f"There is no setting {name.replace('_', '-')!r}. {advice}")
