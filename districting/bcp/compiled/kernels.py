"""How the solver's loops are compiled."""

import hashlib
import logging
import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import platformdirs
from numba import config, njit
from numba.core import event
from numba.extending import register_jitable

logger = logging.getLogger(__name__)

_Function = TypeVar("_Function", bound=Callable[..., object])


def _choose_cache(beside: Path) -> None:
    """Numba tests a folder with `tempfile`, which on Windows tries for hours where it may not write."""
    if config.CACHE_DIR:  # type: ignore[attr-defined]
        return
    probe = beside / f"probe-{secrets.token_hex(4)}"
    try:
        probe.mkdir(parents=True)
        probe.rmdir()
    except OSError:
        folder = str(platformdirs.user_cache_path("districting") / "compiled")
        os.environ["NUMBA_CACHE_DIR"] = config.CACHE_DIR = folder  # type: ignore[attr-defined]


_choose_cache(Path(__file__).parent / "__pycache__")


def _key(folder: Path) -> str:
    digest = hashlib.sha256()
    for source in sorted(folder.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:10]


SOURCES = _key(Path(__file__).parents[1])
"""In the name of every cached kernel. Numba looks only at a kernel's own file, and not at those that it calls or takes
constants from, and pip leaves the cache behind. Without this, an upgrade would go on running the old solver."""

_cache_folders: set[Path] = set()


def allocating(function: _Function) -> _Function:
    """Compile a function that makes arrays of its own."""
    return _cached(function)


def kernel(function: _Function) -> _Function:
    """Compile one that does not. Counting references to a tuple of arrays would cost more than the search itself."""
    return _cached(function, _nrt=False, error_model="numpy")


def _cached(function: _Function, **options: Any) -> _Function:
    function.__qualname__ += f"_{SOURCES}"  # Numba names the cache's files after this
    compiled = njit(cache=True, nogil=True, no_cfunc_wrapper=True, **options)(function)  # type: ignore[call-overload]
    _cache_folders.add(Path(compiled.stats.cache_path))
    return compiled


def is_cached(compiled: Any) -> bool:
    return any(Path(compiled.stats.cache_path).glob(f"*.{compiled.py_func.__qualname__}-*.nbi"))


def _drop_stale_kernels() -> None:
    for folder in list(_cache_folders):
        for file in folder.glob("*.nb[ic]"):
            if SOURCES not in file.name:
                with suppress(OSError):  # another process may have it open, or have been quicker
                    file.unlink()


def inner(function: _Function) -> _Function:
    """For what only other kernels call, since unpacking arguments is much of what there is to compile.

    Called from Python, it runs as Python.
    """
    return register_jitable(forceinline=True, no_cfunc_wrapper=True, _nrt=False, error_model="numpy")(function)


class _FirstCompilation(event.Listener):
    announced = False

    def on_start(self, event: event.Event) -> None:
        if not _FirstCompilation.announced:
            _FirstCompilation.announced = True
            logger.info("Compiling the solver. This happens once after installing, and takes about half a minute.")
            _drop_stale_kernels()

    def on_end(self, event: event.Event) -> None:
        pass


@contextmanager
def announcing_compilation() -> Iterator[None]:
    with event.install_listener("numba:compile", _FirstCompilation()):
        yield
