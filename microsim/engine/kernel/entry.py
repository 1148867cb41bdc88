"""The compiled loops over women that Python calls."""

from typing import Any

from microsim.engine.kernel.compiler import entry_point, step
from microsim.engine.kernel.draws import woman_key
from microsim.engine.kernel.life import live
from microsim.engine.kernel.records import Book, Rates
from microsim.engine.layout import (
    ADULT_MONTH,
    BANDS,
    END_AGE,
    FIRST_AGE,
    FIRST_STATUS,
    LONGEST_HISTORY,
    MILESTONES,
    Lived,
)


@entry_point
def live_all(
    blocks: Any, rates: Rates, schedules: Any, traits: Any, books: Any, women: Any, history: Any
) -> tuple[int, int]:
    """Simulate blocks of (first woman, count, group, date of birth, first month seen, end) into the book.

    When the book is recording, each block is one woman: her last state goes to `women` and her events to
    `history`. Gives the blocks done, which are fewer than all if `history` is full, and the events written.
    """
    schedule, book, written = schedules[0], books[0], 0
    for block in range(len(blocks)):
        if book.recording and written + LONGEST_HISTORY > len(history):
            return block, written
        her = women[block if book.recording else 0]
        her.group, her.born, her.seen_from = (
            blocks[block, 2],
            blocks[block, 3],
            max(blocks[block, 4], ADULT_MONTH),
        )
        for woman in range(blocks[block, 0], blocks[block, 0] + blocks[block, 1]):
            her.key, her.end, book.entries = woman_key(schedule.seed, woman), blocks[block, 5], 0
            live(her, rates, schedule, traits[her.group], book)
        for entry in range(book.entries):
            history[written, 0] = block
            for field in range(4):
                history[written, field + 1] = book.history[entry, field]
            written += 1
    return len(blocks), written


@step
def _empty_years(book: Book, first_age: int, months: Any, events: Any, milestones: Any) -> None:
    """`first_age` is the cohort's age in the first year. A cohort run has one year, which holds every age."""
    for column in range(months.shape[2]):
        present = 0
        milestone = MILESTONES if column >= FIRST_STATUS else column - Lived.HAD_SEX
        is_milestone = column >= FIRST_STATUS or 0 <= milestone < MILESTONES
        for age in range(FIRST_AGE, END_AGE):
            lived = 0
            for month in range(12 * age, 12 * age + 12):
                present += book.month_changes[column, month]
                book.month_changes[column, month] = 0
                lived += present
            year = 0 if first_age == END_AGE else age - first_age
            if 0 <= year < len(months):
                months[year, age - FIRST_AGE, column] += lived
            if is_milestone and age - FIRST_AGE < milestones.shape[1]:
                milestones[milestone, age - FIRST_AGE] += present
        book.month_changes[column, 12 * END_AGE] = 0
    for age in range(FIRST_AGE, END_AGE):
        year = 0 if first_age == END_AGE else age - first_age
        for column in range(events.shape[2]):
            if 0 <= year < len(events):
                events[year, age - FIRST_AGE, column] += book.events[age, column]
            book.events[age, column] = 0


@step
def _empty_stages(book: Book, first_age: int, stages: Any) -> None:
    for column in range(stages.shape[2]):
        present = 0
        for age in range(FIRST_AGE, END_AGE):
            lived = 0
            for month in range(12 * age, 12 * age + 12):
                present += book.stage_changes[column, month]
                book.stage_changes[column, month] = 0
                lived += present
            year = 0 if first_age == END_AGE else age - first_age
            if 0 <= year < len(stages):
                stages[year, age - FIRST_AGE, column] += lived
        book.stage_changes[column, 12 * END_AGE] = 0


@step
def _move(source: Any, target: Any) -> None:
    """Both are contiguous, and `source` may be longer along its first axis."""
    flat, totals = source.flat, target.flat
    for index in range(target.size):
        totals[index] += flat[index]
        flat[index] = 0


@entry_point
def empty_book(books: Any, first_age: int, months: Any, events: Any, stages: Any, sliced: Any) -> None:
    """Move one cohort's tallies into the totals. Its age bands stay apart if the totals have room for them."""
    book = books[0]
    episodes, stops, intervals, postpartum, parity, milestones = sliced
    _empty_years(book, first_age, months, events, milestones[len(milestones) - 1])
    _empty_stages(book, first_age, stages)
    for band in range(BANDS):
        part = band if len(episodes) == BANDS else 0
        _move(book.episodes[band], episodes[part])
        _move(book.stops[band], stops[part])
        _move(book.intervals[band], intervals[part])
        _move(book.postpartum[band], postpartum[part])
    _move(book.parity, parity[len(parity) - 1])
