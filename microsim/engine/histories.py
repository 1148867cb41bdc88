"""The events of chosen women's lives, and each one's state when last seen."""

from dataclasses import dataclass

import numpy as np

from microsim.engine import layout
from microsim.engine.kernel.records import BOOK, WOMAN
from microsim.engine.tables import Tables
from microsim.scenario.rates import Integers

_BUFFER = 50 * layout.LONGEST_HISTORY


@dataclass(frozen=True)
class Lives:
    women: np.ndarray  # `Woman` records
    events: np.ndarray  # rows of (place in `women`, month of age, Event, two details), by woman


def record_lives(tables: Tables, blocks: Integers) -> Lives:
    """Each block is (woman, 1, group, date of birth, first month seen, end), with dates from `tables.origin`.

    A life is the same whatever its end: an earlier end only cuts it short.
    """
    from microsim.engine.kernel.entry import live_all

    blocks = np.ascontiguousarray(blocks, np.int64)
    book, women = np.zeros(1, BOOK), np.zeros(len(blocks), WOMAN)
    book["recording"] = True
    buffer, pieces, done = np.zeros((_BUFFER, 5), np.int32), [np.zeros((0, 5), np.int32)], 0
    while done < len(blocks):
        more, written = live_all(
            blocks[done:], tables.rates, tables.schedule, tables.traits, book, women[done:], buffer
        )
        pieces.append(buffer[:written].copy())
        pieces[-1][:, 0] += done
        done += more
    return Lives(women, np.concatenate(pieces))
