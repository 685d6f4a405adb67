"""The new folders that an edit is saved as, beside the one that was opened."""

import itertools
import re
from contextlib import suppress
from pathlib import Path

from districting.editor.messages import LONGEST_NAME
from districting.errors import InputError
from districting.pipeline.outputs import MAP
from districting.sources.scratch import clear_abandoned, is_there

# What Windows refuses or reads as a device, refused everywhere so that a folder can be handed on.
_UNFIT_NAME = re.compile(
    r'[<>:"/\\|?*\x00-\x1f\ud800-\udfff]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)', re.IGNORECASE
)
_LONGEST_NAME_BYTES = 240  # disks allow 255, and a plan that cannot be put in place gets an ending


def free_name(opened: Path) -> str:
    stem = re.sub(r"-edited(-\d+)?$", "", opened.name)[: LONGEST_NAME - 12]
    stem = stem.encode(errors="ignore")[: _LONGEST_NAME_BYTES - 12].decode(errors="ignore") + "-edited"
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(name for name in names if _is_free(opened.with_name(name)))


def new_folder(opened: Path, name: str) -> Path:
    path = _beside(opened, name)
    if not _is_free(path):
        raise InputError(f"{name} is already there, and is never overwritten. Give another name.")
    return path


def saved_map(opened: Path, name: str) -> Path | None:
    """The map of the plan that was saved under this name, if that plan is still there."""
    with suppress(InputError, OSError):
        path = _beside(opened, name)
        if (path / "plan.json").is_file():
            return path / MAP
    return None


def _beside(opened: Path, name: str) -> Path:
    if not name or _UNFIT_NAME.search(name):
        raise InputError('Give a plain folder name, with none of < > : " / \\ | ? * and no dot at either end.')
    if len(name) > LONGEST_NAME or len(name.encode()) > _LONGEST_NAME_BYTES:
        raise InputError(
            f"That name is too long for a folder. Give at most {LONGEST_NAME} letters, or "
            f"{_LONGEST_NAME_BYTES // 4} emoji."
        )
    return opened.with_name(name)


def _is_free(path: Path) -> bool:
    """A Save that was killed leaves a folder with only its hidden scratch, which must not use up the name."""
    if not is_there(path):
        return True
    if path.is_symlink() or not path.is_dir():
        return False
    with suppress(OSError):
        clear_abandoned(path)
        return not any(path.iterdir())
    return False
