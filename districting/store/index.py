"""Read plan.json, which says what a plan folder holds."""

import re
from pathlib import Path
from typing import Any

from districting._formats import check_version
from districting._nesting import parse_json
from districting.errors import InputError


def read_plan_index(folder: Path) -> dict[str, Any]:
    """The plan.json of a plan of a real place. It is sure to have `files`, `settings`, `credits` and `notes`."""
    path = folder / "plan.json"
    try:
        if not path.is_file():
            raise InputError(_why_no_plan(folder))
        index = {"settings": {}, "credits": [], "notes": []} | parse_json(path.read_bytes())
        check_version(index["format_version"], str(path))
        for key, kind in (("files", dict), ("settings", dict), ("credits", list), ("notes", list)):
            if not isinstance(index[key], kind) or not all(isinstance(text, str) for text in index[key]):
                raise ValueError(f"its {key} cannot be read")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}. Check the path.") from error
    except (ValueError, LookupError, TypeError) as error:
        cause = f" ({error})" if isinstance(error, ValueError) else ""
        raise InputError(
            f"{path} is damaged or is not from districting{cause}. Restore it, or run the plan's recipe again."
        ) from error
    if "plan.gpkg" not in index["files"]:
        raise InputError(
            f"The plan in {folder} is of a bare graph, not of a real place, so it has no map. Use its assignment.csv."
        )
    return index


def colours_in(index: dict[str, Any]) -> dict[str, str]:
    """Each district's colour, in a plan that the editor saved."""
    colours = index.get("colours")
    return colours if isinstance(colours, dict) and all(map(is_colour, colours.values())) else {}


def is_colour(value: Any) -> bool:
    return isinstance(value, str) and re.fullmatch("#[0-9a-f]{6}", value) is not None


def _why_no_plan(folder: Path) -> str:
    if (folder / "evaluation.json").is_file():
        return (
            f"{folder} is not a plan folder. It is an evaluation. "
            "To start from those districts, `plan` with --current and --min-change."
        )
    finding = "is not a plan folder" if folder.exists() else "does not exist"
    if (folder / "sweep.json").is_file():
        finding = "is a sweep"
    if inside := sorted(index.parent for index in folder.glob("*/plan.json")):
        return f"{folder} {finding}. Give one of the plans inside it, such as {inside[0]}."
    return f"{folder} {finding}. Give the --out of `districting plan`."
