"""The compiled loop over women that Python calls."""

from typing import Any

from microsim.engine.kernel.compiler import step
from microsim.engine.kernel.draws import take_key
from microsim.engine.kernel.emptying import empty_book
from microsim.engine.kernel.life import grow_up, live
from microsim.engine.kernel.records import Book, Rates
from microsim.engine.kernel.schedule import lay_course
from microsim.engine.layout import ADULT_MONTH, LONGEST_HISTORY


@step
def live_all(
    blocks: Any, spans: Any, tables: tuple[Rates, Any, Any], desk: Any, halted: Any, women: Any, results: Any
) -> int:
    """Simulate blocks of (first woman, count, group, date of birth, first month seen, end, and four more).

    Those four tell `take_key` of the whole cohort.
    `spans` has the months at which each block resumes and halts. Lives go on from `halted`, unless that is empty.
    Each woman's last state goes to `women`, unless that has one place only. `results` are the tallies and the rows of
    a history, and the book on the `desk` says which to write. Gives the blocks done: fewer if the history is full.
    """
    (rates, schedules, traits), (books, courses), (tallies, history) = tables, desk, results
    schedule, book, course, done = schedules[0], books[0], courses[0], 0
    book.written = 0
    for block in range(len(blocks)):
        if book.recording and book.written + LONGEST_HISTORY > len(history):
            return block
        first, count, group = blocks[block, 0], blocks[block, 1], blocks[block, 2]
        born, seen_from, end = blocks[block, 3], blocks[block, 4], blocks[block, 5]
        resume, halt, done = spans[block, 0], spans[block, 1], done + count
        if count == 0 or (len(halted) > 0 and resume >= end):
            continue
        lay_course(course, rates, schedule, group, born, end)
        book.by_band, book.entries = born == 0, 0
        for place in range(done - count, done):
            seat = min(place, len(women) - 1)
            her = women[seat]
            if len(halted) == 0:
                take_key(her, schedule.seed, first + count - done + place, blocks[block, 6:])
                her.group, her.born, her.seen_from, her.end = group, born, max(seen_from, ADULT_MONTH), end
                her.counted_from = 0 if book.recording else seen_from
                grow_up(her, rates, course, traits[group], book, halt)
            elif halted[place].month < halted[place].end:
                women[seat] = halted[place]
            else:
                continue
            live(her, rates, schedule, course, traits[group], book, halt)
        if book.recording:
            _copy_history(book, block, history)
        else:
            empty_book(book, group, born, resume, end, tallies)
    return len(blocks)


@step
def _copy_history(book: Book, block: int, history: Any) -> None:
    for entry in range(book.entries):
        history[book.written, 0] = block
        for field in range(4):
            history[book.written, field + 1] = book.history[entry, field]
        book.written += 1
