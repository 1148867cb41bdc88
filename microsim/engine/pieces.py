"""Simulate one arm, in pieces whose size and order make no difference to the result."""

from microsim.engine.sample import BATCHES, Sample
from microsim.engine.tables import Tables
from microsim.engine.tallies import Tallies, no_tallies, tally_part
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
    """Tallies by batch. One batch gives the same totals sooner, but no standard errors."""
    women = int(sample.sizes.sum())
    pieces = -(-women // (batches * chunk))
    parts = batches * pieces
    totals = no_tallies(sample, len(tables.methods), batches)
    tasks = ((tables, sample, index, parts) for index in range(parts))
    for index, tallies in enumerate(workers.map(tally_part, tasks)):
        for total, part in zip(totals.arrays(), tallies.arrays(), strict=True):
            total[index // pieces] += part
        if progress:
            progress(women * (index + 1) // parts, women)
    return totals
