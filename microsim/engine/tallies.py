"""Integer tallies of one arm, and the piece of work that makes some of them."""

import threading
from dataclasses import dataclass, fields

import numpy as np

from microsim.engine import layout
from microsim.engine.kernel.records import BOOK, WOMAN
from microsim.engine.layout import BANDS, END_AGE, FIRST_AGE, Count, Exit, Postpartum, Status, Stop
from microsim.engine.sample import Sample
from microsim.engine.tables import Tables
from microsim.scenario.rates import Integers

NO_HISTORY = np.zeros((0, 5), np.int32)
_local = threading.local()


@dataclass(frozen=True)
class Tallies:
    """Each array starts with the axis group, or (batch, group) once batches are put together.

    A slice is a cohort in a calendar run, and otherwise a five-year age band.
    """

    months: np.ndarray  # (year, age from 10, column): months lived
    events: np.ndarray  # (year, age from 10, Count)
    stages: np.ndarray  # (year, age from 10, STAGES x what she does + Stage): months lived
    episodes: np.ndarray  # (slice, method, month of use, Exit)
    stops: np.ndarray  # (slice, method, month of use up to 12, Stop)
    intervals: np.ndarray  # (slice, months since the last birth)
    postpartum: np.ndarray  # (slice, Postpartum, months that it lasted)
    parity: np.ndarray  # (slice, births by age 50)
    milestones: (
        np.ndarray
    )  # (slice, each milestone and then being alive, age from 10): women at that age's end

    def arrays(self) -> list[np.ndarray]:
        return [getattr(self, field.name) for field in fields(self)]


def no_tallies(sample: Sample, methods: int, *leading: int) -> Tallies:
    yearly = (*leading, len(sample.shares), sample.years, END_AGE - FIRST_AGE)
    sliced = (*leading, len(sample.shares), BANDS if sample.first_ages is None else len(sample.first_ages))
    shapes = (
        (*yearly, layout.FIRST_STATUS + layout.SETTINGS * (Status.USING + methods)),
        (*yearly, Count.BY_METHOD + layout.PER_METHOD * methods),
        (*yearly, layout.STAGES * (layout.USER + methods)),
        (*sliced, methods, layout.LIFE_TABLE_MONTHS + 1, len(Exit)),
        (*sliced, methods, 12, len(Stop)),
        (*sliced, layout.END_MONTH - layout.FIRST_MONTH),
        (*sliced, len(Postpartum), layout.POSTPARTUM_TABLE_MONTHS + 1),
        (*sliced, layout.MOST_BIRTHS + 1),
        (*sliced, layout.MILESTONES + 1, layout.MILESTONE_AGES),
    )
    return Tallies(*(np.zeros(shape, np.int64) for shape in shapes))


def tally_part(tables: Tables, sample: Sample, index: int, parts: int) -> Tallies:
    """Simulate one of so many equal parts of the sample."""
    from microsim.engine.kernel.entry import empty_book, live_all

    tallies = no_tallies(sample, len(tables.methods))
    # Emptying a book leaves it clean, so each thread keeps its own. One that an interruption left dirty is dropped.
    book = vars(_local).pop("book", None)
    book = np.zeros(1, BOOK) if book is None else book
    woman, blocks = np.zeros(1, WOMAN), sample.blocks(*sample.part(index, parts))
    for group, cohort in np.argwhere(blocks[..., 1]):
        block: Integers = blocks[group, cohort : cohort + 1]
        live_all(block, tables.rates, tables.schedule, tables.traits, book, woman, NO_HISTORY)
        own = slice(None) if sample.first_ages is None else slice(cohort, cohort + 1)
        first_age = END_AGE if sample.first_ages is None else int(sample.first_ages[cohort])
        sliced = tuple(array[group, own] for array in tallies.arrays()[3:])
        empty_book(
            book, first_age, tallies.months[group], tallies.events[group], tallies.stages[group], sliced
        )
    _local.book = book
    return tallies
