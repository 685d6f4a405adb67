"""What is understood of a file of incidents, of streets or of cars."""

from pathlib import Path

from districting.errors import InputError
from districting.pipeline.inputs import IncidentSource, read_named
from districting.recipe.layer import Layer
from districting.recipe.model import Recipe
from districting.sources.incidents import Inspection, inspect_incidents
from districting.sources.rosters.inspection import inspect_cars
from districting.sources.rosters.recognition import holds_cars
from districting.sources.streets import holds_streets, inspect_streets
from districting.sources.tables.roles import TableInspection


def inspect(path: str | Path, recipe: Recipe | None = None) -> Inspection | TableInspection:
    """Read the file as a plan would, with the recipe's reading settings. Its `bbox` helps to suggest a `crs`."""
    recipe = recipe or Recipe()
    reading = IncidentSource.of(recipe).reading
    if recipe.street_column or _is_of_streets(path):
        return read_named(inspect_streets, path, recipe, street_columns=recipe.street_column)
    try:
        return inspect_incidents(path, reading=reading, bounds=recipe.bbox)
    except InputError:
        if not _is_of_cars(path, recipe):
            raise
    return inspect_cars(path, encoding=recipe.encoding)


def _is_of_streets(path: str | Path) -> bool:
    try:
        layer = Layer.parse(path)
        return holds_streets(layer.path, layer=layer.name)
    except InputError:  # reading it as incidents says what is wrong
        return False


def _is_of_cars(path: str | Path, recipe: Recipe) -> bool:
    try:
        return holds_cars(path, encoding=recipe.encoding)
    except InputError:
        return False
