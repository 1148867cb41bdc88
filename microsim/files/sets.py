"""Write several files that belong together, so that old and new ones never lie side by side."""

import os
import secrets
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Self

from microsim.errors import InputError


class FileSet:
    """Within the block, `beside` gives scratch paths to write to. At its end they replace all their files, or none.

    The earlier files are first moved aside. That fails for a file that another program holds open, and those
    already moved then go back.
    """

    def __init__(self, main: Path) -> None:
        self.paths: list[Path] = []
        self._main = self._in_hand = main
        self._token = secrets.token_hex(6)

    def beside(self, ending: str) -> Path:
        """The scratch path for the main file's name with this added."""
        target = self._in_hand = self._main.with_name(self._main.name + ending)
        if target.is_dir():
            raise InputError(f"{target}: this is a folder. Give the name of a file.")
        target.parent.mkdir(parents=True, exist_ok=True)
        self.paths.append(target)
        return self._hidden(target, "partial")

    def _hidden(self, target: Path, state: str) -> Path:
        return target.with_name(f".{self._token}-{self.paths.index(target)}.{state}{target.suffix}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> None:
        try:
            if error is None:
                self._replace_all()
        except OSError as failure:
            error = failure
        finally:
            for target in self.paths:
                with suppress(OSError):
                    self._hidden(target, "partial").unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise InputError(self._refusal(error)) from error

    def _replace_all(self) -> None:
        for target in self.paths:
            self._in_hand = target
            with self._hidden(target, "partial").open("rb+") as written:
                os.fsync(written.fileno())
        moves = [(path, self._hidden(path, "earlier"), path) for path in self.paths if os.path.lexists(path)]
        moves += [(self._hidden(path, "partial"), path, path) for path in self.paths]
        done = []
        try:
            for source, destination, target in moves:
                self._in_hand = target
                source.replace(destination)
                done.append((source, destination))
        except BaseException:
            for source, destination in reversed(done):
                with suppress(OSError):
                    destination.replace(source)
            raise
        for target in self.paths:
            with suppress(OSError):
                self._hidden(target, "earlier").unlink(missing_ok=True)

    def _refusal(self, error: OSError) -> str:
        reason = os.strerror(error.errno) if error.errno else str(error)
        stranded = [
            f"The earlier {path.name} is kept as {aside.name}."
            for path in self.paths
            if os.path.lexists(aside := self._hidden(path, "earlier"))
        ]
        earlier = " ".join(stranded) or "The earlier files are unchanged."
        return (
            f"{self._in_hand}: cannot be written ({reason}). {earlier} "
            "Close it if another program has it open, free some space or choose another place."
        )
