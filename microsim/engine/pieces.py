"""Simulate in pieces whose size and order make no difference to the result."""

from collections.abc import Callable
from typing import Any

import numpy as np

from microsim.engine.layout import BATCHES
from microsim.engine.sample import Sample
from microsim.engine.tables import Tables
from microsim.engine.tallies import Tallies, tally_part
from microsim.engine.workers import Progress, Workers

CHUNK = 200_000  # women in one piece of work: well under a second, so that an interruption is prompt


def simulate(
    tables: Tables,
    sample: Sample,
    workers: Workers,
    progress: Progress | None = None,
    chunk: int = CHUNK,
    batches: int = BATCHES,
) -> Tallies:
    """One arm's tallies by batch. One batch gives the same totals sooner, but no standard errors."""
    return gather(_tally_alone, (tables,), sample, workers, progress, chunk, batches)[0]


def _tally_alone(tables: Tables, sample: Sample, index: int, parts: int) -> list[Tallies]:
    return [tally_part(tables, sample, index, parts)]


def gather(
    tally: Callable[..., list[Tallies]],
    shared: tuple[Any, ...],
    sample: Sample,
    workers: Workers,
    progress: Progress | None,
    chunk: int,
    batches: int,
) -> list[Tallies]:
    """Add up, by batch, what `tally(*shared, sample, index, parts)` gives for each of some arms."""
    women = int(sample.sizes.sum())
    pieces = -(-women // (batches * chunk))
    parts = batches * pieces
    totals: list[Tallies] = []
    for index, arms in enumerate(
        workers.map(tally, ((*shared, sample, index, parts) for index in range(parts)))
    ):
        totals = totals or [
            Tallies(*(np.zeros((batches, *part.shape), np.int64) for part in arm.arrays())) for arm in arms
        ]
        for so_far, arm in zip(totals, arms, strict=True):
            for total, part in zip(so_far.arrays(), arm.arrays(), strict=True):
                total[index // pieces] += part
        if progress:
            progress(women * (index + 1) // parts, women)
    return totals
