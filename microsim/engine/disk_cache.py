"""The folder that keeps compiled code between runs."""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np

from microsim.errors import InputError
from microsim.files.atomic import atomic_path

_ENGINE = Path(__file__).parent
_SOURCES = (
    *sorted(_ENGINE.glob("kernel/*.py"), key=Path.as_posix),
    _ENGINE / "layout.py",
    _ENGINE / "native.py",
)
# What those take from other parts of the package, all of which must be constants.
_BORROWED = re.compile(r"^from (microsim\.(?!engine\b)[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_CHECKSUM_BYTES = 32


def kept(name: str, make: Callable[[], bytes]) -> bytes:
    """What `make` gives, from the file of an earlier run if that is whole. A folder that fails only costs time."""
    try:
        usual = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
        file = (
            Path(os.environ.get("MICROSIM_CACHE") or Path(usual or Path.home() / ".cache") / "microsim")
            / name
        )
    except RuntimeError:  # the user has no home
        return make()
    with suppress(OSError):
        stored = file.read_bytes()
        if hashlib.sha256(stored[_CHECKSUM_BYTES:]).digest() == stored[:_CHECKSUM_BYTES]:
            return stored[_CHECKSUM_BYTES:]
    content = make()
    with suppress(InputError, OSError), atomic_path(file) as scratch:
        scratch.write_bytes(hashlib.sha256(content).digest() + content)
    return content


@cache
def fingerprint() -> str:
    """Changes with any source or constant of the kernel."""
    digest = hashlib.sha256(np.__version__.encode())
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
