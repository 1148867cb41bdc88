"""A folder of results that belong together."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from microsim.errors import InputError
from microsim.files.atomic import atomic_path, scratch_folder


def check_folder(folder: Path, *names: str) -> None:
    """Refuse, before any long work, a place where these files cannot be written. Nothing is created."""
    try:
        for name in names:
            if (folder / name).is_dir():
                raise InputError(
                    f"{folder / name}: this is a folder, where a file must go. Choose another place."
                )
        existing = next(place for place in (folder, *folder.parents) if os.path.lexists(place))
        with scratch_folder(existing) as trial:
            for part in folder.relative_to(existing).parts:
                (trial / part).mkdir(exist_ok=True)  # the name may be too long, or not allowed
    except OSError as error:
        raise InputError(
            f"{folder}: results cannot be written there ({error.strerror}). Give a folder that you may write to."
        ) from None


def write_together(folder: Path, files: Mapping[str, bytes]) -> None:
    """No earlier file is replaced until every new one is whole on the disk."""
    with ExitStack() as stack:
        for name, content in files.items():
            with stack.enter_context(atomic_path(folder / name)).open("wb") as scratch:
                scratch.write(content)
                scratch.flush()
                os.fsync(scratch.fileno())
