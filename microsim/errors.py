"""The error and the warning that users are meant to read."""

import difflib
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

# What each listener does with a caveat, and whether it passes the caveat on.
_listeners: ContextVar[tuple[tuple[Callable[[str], None], bool], ...]] = ContextVar("listeners", default=())


class InputError(ValueError):
    """Bad input. The message names the file, the key or row, the value and the remedy."""


class MicrosimWarning(UserWarning):
    """A result was produced, but with a caveat that its reader should know."""


def caveat(message: str) -> None:
    """Tell the reader of a result something that they should know. Every warning of the package comes this way.

    It goes to those who listen, from the innermost outward, and becomes a `MicrosimWarning` if none holds it back.
    """
    for hear, passes_on in reversed(_listeners.get()):
        hear(message)
        if not passes_on:
            return
    warnings.warn(message, MicrosimWarning, stacklevel=_level_of_user())


def _level_of_user() -> int:
    """A warning points at the user's own line, however deep in the package it arose."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "microsim":
        level, frame = level + 1, frame.f_back
    return level


@contextmanager
def _listening(passes_on: bool, show: Callable[[str], None] | None = None) -> Iterator[list[str]]:
    """Python's warning filters belong to the whole process, so they would mix the caveats of runs side by side."""
    heard: list[str] = []

    def hear(message: str) -> None:
        if message not in heard:
            heard.append(message)
            if show:
                show(message)

    token = _listeners.set((*_listeners.get(), (hear, passes_on)))
    try:
        yield heard
    finally:
        _listeners.reset(token)


def keeping_caveats() -> AbstractContextManager[list[str]]:
    """Collect each distinct caveat of a block, to store with its result. The user still hears them."""
    return _listening(passes_on=True)


def held_caveats(show: Callable[[str], None] | None = None) -> AbstractContextManager[list[str]]:
    """Collect each distinct caveat of a block and let none go further. `show` is given each as it arises."""
    return _listening(passes_on=False, show=show)


def suggestion(given: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or lists the names when none is near."""
    names = list(valid)
    by_lower_case = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(given.lower(), by_lower_case, n=1, cutoff=0.6)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    if not names:
        return "None is defined."
    shown = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
    return f"Choose from: {shown}."
