"""The commands and their arguments."""

import argparse
import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

from districting._release import RELEASE
from districting.cli import commands
from districting.recipe.model import SETTINGS
from districting.recipe.setting import flag

_Commands: TypeAlias = "argparse._SubParsersAction[_Parser]"

_LAYER_HELP = """
A LAYER is a Shapefile, GeoPackage, GeoJSON or GeoParquet file. Choose rows as
FILE:COLUMN=VALUE,VALUE (beats.geojson:district=11), and a layer as FILE:NAME."""
_START = """to start:
  districting demo
  districting plan --place "Loop, Chicago" --incidents crimes.csv -k 5 --out loop
  districting plan --help"""


class _Parser(argparse.ArgumentParser):
    common: "argparse._ArgumentGroup"

    def __init__(self, **options: Any) -> None:
        formatter = partial(argparse.RawDescriptionHelpFormatter, max_help_position=30)
        # An abbreviation that works today would break when a flag is added.
        super().__init__(**options, formatter_class=formatter, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}\nSee `{self.prog} --help`.\n")

    def refuse(self, argument: str) -> NoReturn:
        name = argument.partition("=")[0]
        if not name.startswith("-"):
            self.error(f"{argument!r} follows no flag. Quote a name that has spaces, and repeat a flag for each value.")
        near = get_close_matches(name, self._option_string_actions, n=1, cutoff=0.7)
        self.error(f"This command has no flag {name}." + (f" Did you mean {near[0]}?" if near else ""))


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print("districting", RELEASE)
        parser.exit()


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="districting",
        description="Draw connected, compact and provably balanced patrol districts from streets and incidents.",
        epilog=_START,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for add in (_demo, _plan, _build, _solve, _inspect, _evaluate, _sweep, _edit, _export, _generate):
        add(subparsers)
    arguments, unknown = parser.parse_known_args(_with_bbox_joined(argv) or ["--help"])
    if unknown:
        arguments.parser.refuse(unknown[0])
    return arguments


def _with_bbox_joined(argv: Sequence[str]) -> list[str]:
    """Attach the box to its flag, since argparse takes -87.6,41.8,... for another flag.

    >>> _with_bbox_joined(["--bbox", "-87.7,41.8,", "-87.6", "41.9", "-k", "5"])
    ['--bbox=-87.7,41.8, -87.6 41.9', '-k', '5']
    """
    joined: list[str] = []
    for argument in argv:
        if joined and joined[-1].partition("=")[0] == "--bbox" and re.match(r"-?[\d.][-\d.,\s]*$", argument):
            joined[-1] += (" " if "=" in joined[-1] else "=") + argument
        else:
            joined.append(argument)
    return joined


def _command(
    subparsers: _Commands,
    name: str,
    run: Callable[[argparse.Namespace], commands.Show],
    summary: str,
    *,
    usage: str,
    examples: Sequence[str],
    out: tuple[str, str] | None = None,
) -> _Parser:
    parser = subparsers.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
    parser.usage = f"%(prog)s {usage}"
    parser.epilog = "\n  ".join(["examples:", *(f"{parser.prog} {example}" for example in examples)])
    parser.set_defaults(run=run, parser=parser)
    parser.common = parser.add_argument_group("what most runs need")
    if out:
        parser.common.add_argument("--out", type=_path, required=True, metavar=out[0], help=out[1])
    _add_settings(parser, name)
    parser.add_argument("-q", "--quiet", action="store_true", help="print warnings, but no progress")
    return parser


def _add_settings(parser: _Parser, command: str) -> None:
    """Add a flag for each of the command's settings.

    A flag that is not given is left out of the arguments, so that it does not override a recipe.
    """
    settings = {name: setting for name, setting in SETTINGS.items() if command in setting.commands}
    groups = {title: parser.add_argument_group(title) for title in dict.fromkeys(s.group for s in settings.values())}
    for name, setting in settings.items():
        options: dict[str, Any] = {"metavar": setting.metavar, "help": setting.help, "default": argparse.SUPPRESS}
        if setting.metavar is None:
            options = {"action": argparse.BooleanOptionalAction, "help": setting.help, "default": argparse.SUPPRESS}
        elif setting.default == ():
            options |= {"action": "append", "help": f"{setting.help}; repeatable"}
        elif setting.default is not None:
            options["help"] += f" (default: {setting.default})"
        (parser.common if setting.common else groups[setting.group]).add_argument(flag(name), **options)
    if any(setting.metavar == "LAYER" for setting in settings.values()):
        parser.epilog = f"{parser.epilog}\n{_LAYER_HELP}"


def _path(text: str) -> Path:
    if not text.strip():
        raise argparse.ArgumentTypeError("the name is empty")
    return Path(text)


def _demo(subparsers: _Commands) -> None:
    summary = "plan four districts on real data that is already installed"
    parser = _command(subparsers, "demo", commands.demo, summary, usage="[--out DIR]", examples=["--out mesa"])
    parser.add_argument("--out", type=_path, default="out/demo", metavar="DIR", help="(default: %(default)s)")


def _plan(subparsers: _Commands) -> None:
    parser = _command(
        subparsers,
        "plan",
        commands.plan,
        "from streets and incidents to districts on a map",
        usage="STREETS INCIDENTS -k K --out DIR [options]\n       %(prog)s RECIPE.toml --out DIR [options]",
        examples=[
            '--place "Loop, Chicago" --portal chicago --since 2024-01-01 -k 5 --out loop',
            "--streets centrelines.shp --units blocks --incidents calls.csv --current beats.shp -k 15 --out proposal",
            "proposal/recipe.toml --tolerance 5 --out rounder",
        ],
        out=("DIR", "the plan folder"),
    )
    parser.add_argument("source", nargs="?", metavar="RECIPE.toml", help="saved settings, which flags override")


def _build(subparsers: _Commands) -> None:
    parser = _command(
        subparsers,
        "build",
        commands.build,
        "write the weighted graph alone, to solve later",
        usage="STREETS INCIDENTS --out FILE [options]\n       %(prog)s RECIPE.toml --out FILE [options]",
        examples=["--streets city.osm.pbf --incidents crimes.csv --out city.gpkg"],
        out=("FILE", ".gpkg keeps all that a map needs; .in is the paper's format"),
    )
    parser.add_argument("source", nargs="?", metavar="RECIPE.toml", help="saved settings, which flags override")


def _solve(subparsers: _Commands) -> None:
    parser = _command(
        subparsers,
        "solve",
        commands.plan,
        "partition an instance that is already built",
        usage="INSTANCE -k K --out DIR [options]",
        examples=["city.gpkg -k 12 --out twelve", "gg_10_10.in -k 3 --method flow --no-warm-start --out flow"],
        out=("DIR", "the plan folder"),
    )
    parser.add_argument("source", metavar="INSTANCE", help=SETTINGS["instance"].help)


def _inspect(subparsers: _Commands) -> None:
    parser = _command(
        subparsers,
        "inspect",
        commands.inspect,
        "show what is understood of a file of incidents, streets or cars",
        usage="FILE [--json] [options]",
        examples=["crimes.csv", "stateplane.csv --crs EPSG:3435 --json", "centrelines.shp", "cars.csv"],
    )
    parser.add_argument("file", metavar="FILE", help="incidents, streets or a table of cars")
    parser.add_argument("--json", action="store_true", help="print JSON")


def _evaluate(subparsers: _Commands) -> None:
    parser = _command(
        subparsers,
        "evaluate",
        commands.evaluate,
        "score any districts on any incidents",
        usage="AREAS --id COLUMN INCIDENTS --out DIR [options]\n       %(prog)s RECIPE.toml --out DIR [options]",
        examples=["beats.shp --id beat --incidents calls.csv --since 2024-01-01 --out today"],
        out=("DIR", "the folder for evaluation.json and the map"),
    )
    parser.add_argument("source", metavar="AREAS", help=SETTINGS["areas"].help)


def _sweep(subparsers: _Commands) -> None:
    parser = _command(
        subparsers,
        "sweep",
        commands.sweep,
        "plan for several numbers of districts, and compare them",
        usage="STREETS INCIDENTS -k RANGE --out DIR [options]\n       %(prog)s RECIPE.toml -k RANGE --out DIR",
        examples=[
            "--streets city.osm.pbf --incidents crimes.csv -k 8-14 --out how-many",
            "city.gpkg -k 10,15,20 --out few",
        ],
        out=("DIR", "the folder for index.html and a plan folder for each k"),
    )
    parser.add_argument("source", nargs="?", metavar="RECIPE.toml", help="saved settings, or a built instance")
    parser.common.add_argument("-k", dest="ks", required=True, metavar="RANGE", help="such as 8-14 or 10,15,20")
    parser.add_argument("--jobs", type=int, metavar="N", help="plans to solve at once (default: one a core)")


def _edit(subparsers: _Commands) -> None:
    summary = "change a plan by hand, in the browser"
    parser = _command(subparsers, "edit", commands.edit, summary, usage="PLAN [options]", examples=["proposal"])
    parser.add_argument("plan", type=_path, metavar="PLAN", help="a plan folder; edits are saved beside it")
    parser.add_argument("--port", type=int, default=0, metavar="N", help="on this computer (default: any free one)")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def _export(subparsers: _Commands) -> None:
    parser = _command(
        subparsers,
        "export",
        commands.export,
        "write a plan's files for a GIS or a dispatch system",
        usage="PLAN --out FILE [--crs CRS]",
        examples=["proposal --out beats.gdb --crs EPSG:3435", "proposal --out beats.xlsx"],
        out=("FILE", "ending in .shp, .gdb, .gpkg, .geojson, .kml, .kmz or .xlsx"),
    )
    parser.add_argument("plan", type=_path, metavar="PLAN", help="a plan folder")
    parser.common.add_argument("--crs", help="the coordinate system to write, such as EPSG:3435 (default: WGS 84)")


def _generate(subparsers: _Commands) -> None:
    summary = "write a seeded test instance in the paper's format"
    parent = subparsers.add_parser("generate", help=summary, description=f"W{summary[1:]}.")
    kinds = parent.add_subparsers(title="kinds", metavar="KIND", required=True)
    grid = _command(
        kinds,
        "grid",
        commands.generate_grid,
        "a grid, as the paper's gg_height_width",
        usage="HEIGHT WIDTH --out FILE [options]",
        examples=["10 10 --weights b --seed 3 --out gg_10_10_b_3.in"],
        out=("FILE", "the .in file"),
    )
    grid.add_argument("height", type=int, metavar="HEIGHT", help="rows")
    grid.add_argument("width", type=int, metavar="WIDTH", help="columns")
    random = _command(
        kinds,
        "random",
        commands.generate_random,
        "a random connected graph, as the paper's rnd_n_m",
        usage="N M --out FILE [options]",
        examples=["100 300 --out rnd_100_300.in"],
        out=("FILE", "the .in file"),
    )
    random.add_argument("n", type=int, metavar="N", help="vertices")
    random.add_argument("m", type=int, metavar="M", help="edges")
    for parser in (grid, random):
        parser.add_argument("--weights", choices="abc", default="a", help="a: 1-100 (default), b: 1-500, c: 1000-5000")
        parser.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")
