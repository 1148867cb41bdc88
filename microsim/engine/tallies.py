"""Integer tallies of one arm, and the piece of work that makes some of them."""

import threading
from dataclasses import dataclass, fields

import numpy as np

from microsim.engine import layout, native
from microsim.engine.kernel.records import BOOK, COURSE, WOMAN
from microsim.engine.layout import BANDS, END_AGE, FIRST_AGE, Count, Exit, Postpartum, Status, Stop
from microsim.engine.sample import Sample
from microsim.engine.tables import Tables
from microsim.scenario.rates import Integers

LIVE_ALL = "microsim.engine.kernel.entry:live_all"
NO_HISTORY, NOBODY = np.zeros((0, 5), np.int32), np.zeros(0, WOMAN)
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


def _shapes(sample: Sample, methods: int) -> tuple[tuple[int, ...], ...]:
    yearly = (len(sample.shares), sample.years, END_AGE - FIRST_AGE)
    sliced = (len(sample.shares), BANDS if sample.first_ages is None else len(sample.first_ages))
    return (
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


def no_tallies(sample: Sample, methods: int) -> Tallies:
    return Tallies(*(np.zeros(shape, np.int64) for shape in _shapes(sample, methods)))


def with_room_for(tallies: Tallies, sample: Sample, methods: int) -> Tallies:
    """A copy with places for so many methods. Along every axis that has methods, they come last."""
    arrays = []
    for own, shape in zip(tallies.arrays(), _shapes(sample, methods), strict=True):
        arrays.append(np.zeros((*own.shape[: -len(shape)], *shape), np.int64))
        arrays[-1][tuple(map(slice, own.shape))] = own
    return Tallies(*arrays)


def clean_desk() -> tuple[np.ndarray, np.ndarray]:
    """What one thread writes on while it simulates."""
    return np.zeros(1, BOOK), np.zeros(1, COURSE)


def spans_of(blocks: Integers, resume: Integers | int, halt: Integers | int) -> Integers:
    spans = np.empty((len(blocks), 2), np.int64)
    spans[:, 0], spans[:, 1] = resume, halt
    return spans


def add_lives(
    tallies: Tallies,
    tables: Tables,
    blocks: Integers,
    spans: Integers,
    halted: np.ndarray = NOBODY,
    women: np.ndarray | None = None,
) -> None:
    """Lives go on from the states in `halted`, if given, and leave their last states in `women`."""
    # Emptying a book leaves it clean, so each thread keeps its own. One that an interruption left dirty is dropped.
    desk = vars(_local).pop("desk", None) or clean_desk()
    women, results = np.zeros(1, WOMAN) if women is None else women, (tuple(tallies.arrays()), NO_HISTORY)
    native.call(LIVE_ALL, blocks, spans, tables.for_kernel, desk, halted, women, results)
    _local.desk = desk


def tally_part(tables: Tables, sample: Sample, index: int, parts: int) -> Tallies:
    """Simulate one of so many equal parts of the sample."""
    tallies, blocks = no_tallies(sample, len(tables.methods)), sample.blocks(*sample.part(index, parts))
    add_lives(tallies, tables, blocks, spans_of(blocks, 0, layout.END_MONTH))
    return tallies
