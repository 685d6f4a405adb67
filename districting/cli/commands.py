"""What each command does, and how to show its result. The pipeline is imported only once the arguments are good."""

import re
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import districting
from districting.cli import summary
from districting.cli.console import say
from districting.errors import InputError
from districting.recipe.model import SETTINGS, Recipe
from districting.sources.demo import CREDIT, demo_folder

if TYPE_CHECKING:
    from districting.bcp.model.instance import Instance

_LARGEST_K = 100_000
Show = Callable[[], None]


def demo(arguments: Namespace) -> Show:
    data = demo_folder()
    title = "Patrol districts for a square mile of Mesa, Arizona"
    recipe = Recipe(streets=data / "streets.shp", incidents=[data / "crimes.shp"], k=4, title=title, credit=[CREDIT])
    return _plan(recipe, arguments.out)


def plan(arguments: Namespace) -> Show:
    """Also `solve`, which is `plan` with an instance in place of streets and incidents."""
    return _plan(_recipe(arguments, arguments.source, otherwise="instance"), arguments.out)


def build(arguments: Namespace) -> Show:
    recipe = (Recipe.load(arguments.source) if arguments.source else Recipe()).override(**_settings(arguments))
    return partial(summary.show_study, districting.build(recipe, out=arguments.out), arguments.out)


def inspect(arguments: Namespace) -> Show:
    recipe = Recipe(**_settings(arguments))
    return partial(summary.show_inspection, districting.inspect(arguments.file, recipe), as_json=arguments.json)


def evaluate(arguments: Namespace) -> Show:
    recipe = _recipe(arguments, arguments.source, otherwise="areas")
    return partial(summary.show_evaluation, districting.evaluate(recipe, out=arguments.out), arguments.out)


def sweep(arguments: Namespace) -> Show:
    ks = parse_ks(arguments.ks)
    recipe = _recipe(arguments, arguments.source, otherwise="instance")
    _compile_ahead()
    return partial(
        summary.show_sweep, districting.sweep(recipe, ks, out=arguments.out, jobs=arguments.jobs), arguments.out
    )


def edit(arguments: Namespace) -> Show:
    from districting.editor import serve

    return partial(serve, arguments.plan, port=arguments.port, open_browser=not arguments.no_browser)


def export(arguments: Namespace) -> Show:
    return partial(summary.show_export, districting.export_plan(arguments.plan, arguments.out, crs=arguments.crs))


def generate_grid(arguments: Namespace) -> Show:
    from districting.bcp.instances.generate import grid

    return _save(
        grid(arguments.height, arguments.width, weight_class=arguments.weights, seed=arguments.seed), arguments.out
    )


def generate_random(arguments: Namespace) -> Show:
    from districting.bcp.instances.generate import random_graph

    return _save(
        random_graph(arguments.n, arguments.m, weight_class=arguments.weights, seed=arguments.seed), arguments.out
    )


def parse_ks(text: str) -> list[int]:
    """
    >>> parse_ks("3-5,8"), parse_ks("2..4")
    ([3, 4, 5, 8], [2, 3, 4])
    """
    ks: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:(?:-|\.\.|:)\s*([0-9]{1,9})\s*)?", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= _LARGEST_K:
            raise InputError(
                f"-k must be a rising range or a list of numbers from 1, as 8-14 or 10,15,20, not {text!r}."
            )
        ks.extend(range(int(match[1]), int(match[2] or match[1]) + 1))
    return ks


def _compile_ahead() -> None:
    from districting.bcp.ahead import compile_ahead

    compile_ahead()


def _plan(recipe: Recipe, out: Path) -> Show:
    _compile_ahead()
    return partial(summary.show_plan, districting.plan(recipe, out=out), out)


def _save(instance: "Instance", out: Path) -> Show:
    from districting.store.instance_files import write_instance

    write_instance(instance, out)
    return partial(say, f"Wrote {out}: {instance.n:,} vertices and {len(instance.edges):,} edges.")


def _recipe(arguments: Namespace, source: str | None, *, otherwise: str) -> Recipe:
    """The flags, over the recipe that `source` names. Any other kind of file is the setting `otherwise`."""
    saved = source is not None and Path(source).suffix.lower() == ".toml"
    if source and not saved and otherwise == "instance" and "incidents" in arguments:
        raise InputError(f"{source!r} follows no flag. Quote a name that has spaces, and repeat a flag for each value.")
    base = Recipe.load(source) if source and saved else Recipe().override(**{otherwise: source})
    return base.override(**_settings(arguments))


def _settings(arguments: Namespace) -> dict[str, Any]:
    return {name: value for name, value in vars(arguments).items() if name in SETTINGS}
