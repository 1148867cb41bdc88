"""Move what a book holds of one cohort into the tallies of all cohorts."""

from typing import Any

from microsim.engine.kernel.book import at
from microsim.engine.kernel.compiler import step
from microsim.engine.kernel.records import Book
from microsim.engine.layout import (
    BANDS,
    END_AGE,
    END_MONTH,
    FIRST_AGE,
    FIRST_STATUS,
    MILESTONE_AGES,
    MILESTONES,
    POSTPARTUM_USE_MONTHS,
    Lived,
)


@step
def _add(source: Any, target: Any) -> None:
    """`source` may be longer."""
    for index in range(len(target)):
        target[at(index)] += source[at(index)]


@step
def _move(source: Any, target: Any) -> None:
    """Both are contiguous, and `source` may be longer along its first axis."""
    flat, totals = source.flat, target.flat
    for index in range(target.size):
        totals[index] += flat[index]
        flat[index] = 0


@step
def _live_year(changes: Any, age: int, columns: int) -> None:
    """Row 0 of `changes` counts the women in each column now, and row 1 their months in this year of age."""
    now, lived = changes[0], changes[1]
    lived[:columns] = 0
    for month in range(12 * age, 12 * age + 12):
        change = changes[at(month)]
        for column in range(columns):
            now[at(column)] += change[at(column)]
            lived[at(column)] += now[at(column)]
            change[at(column)] = 0


@step
def _empty_years(book: Book, group: int, born: int, ages: Any, yearly: Any, milestones: Any) -> None:
    """A cohort run has no date of birth, and one year that holds every age."""
    months, events, stages = yearly
    for age in ages:
        _live_year(book.month_changes, age, months.shape[3])
        _live_year(book.stage_changes, age, stages.shape[3])
        year, place = age - (END_MONTH - born) // 12 if born else 0, age - FIRST_AGE
        if 0 <= year < months.shape[1]:
            _add(book.month_changes[1], months[group, year, place])
            _add(book.stage_changes[1], stages[group, year, place])
            _add(book.events[age], events[group, year, place])
        book.events[age] = 0
        if place < MILESTONE_AGES:
            for milestone in range(MILESTONES):
                milestones[milestone, place] += book.month_changes[0, Lived.HAD_SEX + milestone]
            for column in range(FIRST_STATUS, months.shape[3]):
                milestones[MILESTONES, place] += book.month_changes[0, column]
    book.month_changes[0] = book.month_changes[END_MONTH] = 0
    book.stage_changes[0] = book.stage_changes[END_MONTH] = 0


@step
def empty_book(book: Book, group: int, born: int, first: int, end: int, tallies: Any) -> None:
    """Of lives between the months `first` and `end`.

    A cohort run keeps its age bands apart, and a calendar run its cohorts, of which the oldest is 49.
    """
    months, events, stages, episodes, stops, intervals, postpartum, parity, milestones = tallies
    own = born // 12 - 1 if born else BANDS - 1
    # A stop is dated a month back, and the months after a birth are entered ahead.
    ages = range(max((first - 1) // 12, FIRST_AGE), min((end + POSTPARTUM_USE_MONTHS) // 12 + 1, END_AGE))
    _empty_years(book, group, born, ages, (months, events, stages), milestones[group, own])
    for band in range(BANDS if book.by_band else 1):
        part = band if book.by_band else own
        _move(book.episodes[band], episodes[group, part])
        _move(book.stops[band], stops[group, part])
        _move(book.intervals[band], intervals[group, part])
        _move(book.postpartum[band], postpartum[group, part])
    _move(book.parity, parity[group, own])
