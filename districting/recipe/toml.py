"""Settings as TOML files."""

import os
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tomli_w

from districting._formats import FORMAT_VERSION, check_version
from districting._nesting import shallow
from districting.errors import InputError

HEADING = "# A recipe for districting. Each key is a flag, and paths are relative to this file.\n"


@contextmanager
def settings_in(path: Path) -> Iterator[dict[str, Any]]:
    """The file's settings by name. An error in using them names the file."""
    from districting.sources.files import read_text  # which --help does not need

    text = read_text(path)
    try:
        yield _parse(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def format_recipe(settings: Mapping[str, Any], records: Mapping[str, Mapping[str, str]]) -> str:
    table = {"format-version": FORMAT_VERSION} | {name.replace("_", "-"): value for name, value in settings.items()}
    return HEADING + tomli_w.dumps(table | {name: dict(record) for name, record in records.items() if record})


def relative(file: str, folder: Path) -> str:
    """A file's path from `folder`: relative if the two could be moved together, and absolute otherwise."""
    # A linked file keeps its own name, which may be what tells its format.
    path = Path(file).parent.resolve() / Path(file).name
    folder = folder.resolve()
    if path.parts[:2] != folder.parts[:2]:
        return path.as_posix()
    return Path(os.path.relpath(path, folder)).as_posix()


def _parse(text: str) -> dict[str, Any]:
    try:
        table = shallow(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"This is not a TOML recipe: {error}. Write a line for each setting, such as k = 5 or "
            "streets = 'C:\\data\\streets.shp', with straight single quotes around a path that has backslashes."
        ) from None
    settings = {key.replace("-", "_"): value for key, value in table.items()}
    if len(settings) < len(table):
        raise InputError("A setting is given twice, once with - and once with _. Remove one.")
    check_version(settings.pop("format_version", FORMAT_VERSION), "This recipe")
    return settings
