"""What is written down about a life: integer tallies and, if asked for, her history."""

from typing import Any

import numpy as np

from microsim.engine.kernel.compiler import step
from microsim.engine.kernel.records import Book, Woman
from microsim.engine.layout import (
    ADULT_MONTH,
    FIRST_STATUS,
    LIFE_TABLE_MONTHS,
    SETTINGS,
    STAGES,
    Event,
    Exit,
    Stage,
    Stop,
)

# Numba tests every signed index for being negative, and spares unsigned ones.
at: Any = np.uint64


@step
def count(book: Book, month: int, column: int, amount: int) -> None:
    book.events[at(month) // at(12), at(column)] += amount


@step
def spend(book: Book, column: int, first: int, until: int) -> None:
    """Count the months from `first` up to `until`, as two changes that are summed later."""
    book.month_changes[at(first), at(column)] += 1
    book.month_changes[at(until), at(column)] -= 1


@step
def rise(book: Book, column: int, month: int, amount: int) -> None:
    """Count so much more in each month from this one on. The end of her life takes it back."""
    book.month_changes[at(month), at(column)] += amount


@step
def spend_in(book: Book, status: int, setting: int, first: int, until: int) -> None:
    spend(book, FIRST_STATUS + SETTINGS * status + setting, first, until)


@step
def spend_at_stage(book: Book, doing: int, stage: int, first: int, until: int) -> None:
    """`doing` is NO_NEED, UNMET, or USER plus her method."""
    book.stage_changes[at(first), at(STAGES * doing + stage)] += 1
    book.stage_changes[at(until), at(STAGES * doing + stage)] -= 1


@step
def parity_stage(births: int) -> int:
    return min((births + 1) >> 1, Stage.PARITY_5.value)


@step
def band(book: Book, month: int) -> Any:
    return at(max(month - ADULT_MONTH, 0) * book.by_band) // at(60)


@step
def close_episode(book: Book, her: Woman, last_month: int, how: Exit) -> None:
    """Enter the part of an episode that was observed into the life table."""
    entered, left = max(her.seen_from - her.method_since, 0), last_month - her.method_since
    if left >= entered:
        table = book.episodes[band(book, her.method_since), her.method]
        table[at(min(entered, LIFE_TABLE_MONTHS)), Exit.ENTERED.value] += 1
        table[at(min(left, LIFE_TABLE_MONTHS)), at(how.value)] += 1


@step
def count_stop(book: Book, her: Woman, last_month: int, how: int, switched: bool) -> None:
    """Why an episode ended, if that was observed and in its first year."""
    months = last_month - her.method_since
    if (months < 12) & (last_month >= her.seen_from):
        table = book.stops[band(book, her.method_since), her.method, at(months)]
        table[at(how)] += 1
        table[Stop.SWITCHED.value] += switched


@step
def note(book: Book, month: int, event: Event, first: int, second: int) -> None:
    if book.recording:
        book.history[book.entries, 0] = month
        book.history[book.entries, 1] = event.value
        book.history[book.entries, 2] = first
        book.history[book.entries, 3] = second
        book.entries += 1
