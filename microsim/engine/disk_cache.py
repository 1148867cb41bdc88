"""The folder that keeps compiled code between runs."""

import io
import os
import pickletools
import sys
from functools import cache
from pathlib import Path

from microsim.files.atomic import scratch_folder

_PICKLES = {".nbi": 2, ".nbc": 1}  # in Numba's index, and in its compiled code


@cache
def cache_folder(name: str) -> Path | None:
    """A folder that can be written and holds no damaged file. None if there can be none."""
    try:
        usual = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
        root = os.environ.get("MICROSIM_CACHE") or Path(usual or Path.home() / ".cache") / "microsim"
        folder = Path(root) / name
        folder.mkdir(parents=True, exist_ok=True)
        with scratch_folder(folder):
            pass
        # Numba compiles again when a file is absent, but fails at every start when one is cut short.
        for file in folder.glob("*/*.nb[ic]"):
            if not _is_whole(file.read_bytes(), _PICKLES[file.suffix]):
                file.unlink(missing_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder


def _is_whole(content: bytes, pickles: int) -> bool:
    """Whether the bytes are so many complete pickles. Their instructions are listed, not run."""
    stream = io.BytesIO(content)
    try:
        return all(len(list(pickletools.genops(stream))) > 1 for _ in range(pickles)) and not stream.read(1)
    except (ValueError, OverflowError):
        return False
