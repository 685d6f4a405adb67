"""Hash a run's inputs, and report those that differ from when its recipe was saved."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from districting._words import listing
from districting.errors import InputError
from districting.recipe.layer import split_choices
from districting.recipe.model import Recipe
from districting.sources.files import existing
from districting.store.folder import joint_sha256, sha256

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def input_files(recipe: Recipe) -> dict[str, Path]:
    """Each input file under the key of its hash: streets, incidents, incidents-2 and so on. All must exist."""
    files = {}
    seen: Counter[str] = Counter()
    for setting, name in recipe.files():
        seen[setting] += 1
        key = setting.replace("_", "-") + (f"-{seen[setting]}" if seen[setting] > 1 else "")
        files[key] = existing(split_choices(name)[0])
    return files


def stamped(recipe: Recipe, downloads: Mapping[str, str | None]) -> tuple[Recipe, tuple[str, ...]]:
    """The recipe with today's hashes, and a note if they are not those that it was saved with."""
    files = input_files(recipe)
    hashes = {key: _hash(path) for key, path in files.items()} | {key: hash for key, hash in downloads.items() if hash}
    changed = [
        f"{key} ({files[key].name if key in files else 'the download'})"
        for key, hash in hashes.items()
        if recipe.sha256.get(key, hash) != hash and not (key in files and hashed_before(files[key], recipe.sha256[key]))
    ]
    note = f"Inputs have changed since the recipe was saved, so the results may differ: {listing(changed, most=20)}."
    return replace(recipe, sha256=hashes), (note,) if changed else ()


def hashed_before(path: Path, digest: str | None) -> bool:
    """Whether this is a Shapefile's hash up to release 0.2.0, which passed over BEATS.dbf beside beats.shp."""
    return path.suffix.lower() == ".shp" and _hash(path, spelling=str) == digest


def _hash(path: Path, *, spelling: Callable[[str], str] = str.lower) -> str:
    """A file's own SHA-256. For data in several files, that of their hashes in order."""
    try:
        if path.is_dir():
            parts = [part for part in path.iterdir() if part.is_file() and part.suffix != ".lock"]
        elif path.suffix.lower() == ".shp":
            siblings = (part for part in path.parent.iterdir() if spelling(part.stem) == spelling(path.stem))
            parts = [part for part in siblings if part.suffix.lower() in _SHAPEFILE_PARTS]
        else:
            return sha256(path)
        return joint_sha256(parts)
    except OSError as error:
        raise InputError(f"{error.filename or path} cannot be read: {error.strerror}.") from error
