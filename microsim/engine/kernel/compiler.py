"""How kernel functions are compiled and cached."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from microsim.engine.kernel.disk_cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, and counting references to its arrays would cost more than its arithmetic.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_PACKAGE = Path(__file__).parents[2]
_SOURCES = (
    *sorted(Path(__file__).parent.glob("*.py")),
    *(
        _PACKAGE / name
        for name in ("engine/layout.py", "scenario/keys.py", "scenario/policy.py", "limits.py")
    ),
)


def step(function: Function) -> Function:
    """A part of a life, compiled into its caller."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def entry_point(function: Function) -> Function:
    """A function that Python calls. It is cached on disk where that is possible."""
    folder = cache_folder(fingerprint())
    if folder is None:
        return cast(Function, numba.njit(**_OPTIONS)(function))
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return cast(Function, numba.njit(**_OPTIONS, cache=True)(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def fingerprint() -> str:
    """Changes with any source of the kernel. Numba's own check misses edits to a callee in another file."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for source in _SOURCES:
        digest.update(source_bytes(source))
    return digest.hexdigest()[:16]


def source_bytes(file: Path) -> bytes:
    """The same in a checkout with Windows line ends."""
    return file.read_bytes().replace(b"\r\n", b"\n")
