"""How the solver's loops are compiled."""

import logging
import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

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

allocating = njit(cache=True, nogil=True, no_cfunc_wrapper=True)  # type: ignore[call-overload]
# Counting references to a tuple of arrays on every call would cost more than the search itself.
kernel = njit(cache=True, nogil=True, no_cfunc_wrapper=True, _nrt=False, error_model="numpy")  # type: ignore[call-overload]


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

    def on_end(self, event: event.Event) -> None:
        pass


@contextmanager
def announcing_compilation() -> Iterator[None]:
    with event.install_listener("numba:compile", _FirstCompilation()):
        yield
