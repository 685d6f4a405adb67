"""Write a single instance file without destroying something else."""

import logging
from collections.abc import Callable
from pathlib import Path

from districting.bcp.instances.in_format import format_instance
from districting.bcp.model.instance import Instance
from districting.errors import InputError
from districting.sources.files import first_bytes
from districting.store.folder import check_closed, check_writable, replacing_file, write_text, writing_to

logger = logging.getLogger(__name__)


def write_instance(instance: Instance, path: Path) -> None:
    if path.suffix.lower() != ".in":
        raise InputError(f"--out {path} must be the name of a file that ends in .in.")
    check_replaceable(path, is_in_file)
    with replacing_file(path) as scratch:
        write_text(scratch, format_instance(instance))


def is_in_file(path: Path) -> bool:
    return first_bytes(path).startswith(b"nnodes nedges")


def check_replaceable(path: Path, is_same_kind: Callable[[Path], bool]) -> None:
    """Only a file of the kind that is being written may be replaced, and never in silence."""
    with writing_to(path):
        check_writable(path.parent)
        if path.exists() and not (path.is_file() and is_same_kind(path)):
            raise InputError(f"{path} is in the way, and is not from districting. Move it or give another --out.")
        if path.exists():
            check_closed(path)
            logger.warning("%s exists, and will be replaced.", path)
