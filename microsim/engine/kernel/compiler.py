"""How kernel functions are compiled and cached."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from microsim.engine.disk_cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, and counting references to its arrays would cost more than its arithmetic.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_KERNEL = Path(__file__).parent
_SOURCES = (*sorted(_KERNEL.glob("*.py"), key=Path.as_posix), _KERNEL.parent / "layout.py")
# What those take from other parts of the package, all of which must be constants.
_BORROWED = re.compile(r"^from (microsim\.(?!engine\b)[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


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
    """Changes with any source or constant of the kernel. Numba's own check misses edits in another file."""
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for source in _SOURCES:
        code = source_bytes(source)
        digest.update(code)
        for module, names in _BORROWED.findall(code.decode()):
            constants = [
                getattr(import_module(module), name) for name in re.findall(r"\w+", names.split("#")[0])
            ]
            digest.update(repr(constants).encode())
    return digest.hexdigest()[:16]


def source_bytes(file: Path) -> bytes:
    """The same in a checkout with Windows line ends."""
    return file.read_bytes().replace(b"\r\n", b"\n")
