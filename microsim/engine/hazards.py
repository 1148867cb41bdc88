"""Arithmetic that turns a grid's values into what the kernel draws against."""

from collections.abc import Iterable

import numpy as np

from microsim.engine.layout import CERTAIN
from microsim.scenario.rates import Floats

Fields = dict[str, np.ndarray]  # of a record, each with the grid's axes and then the field's own


def hazard(chance: Floats, months: int = 1) -> Floats:
    """The monthly hazard that gives this chance over so many months."""
    with np.errstate(divide="ignore"):
        return np.minimum(np.abs(np.log1p(-chance)) / months, CERTAIN)


def cumulative(weights: Floats) -> Floats:
    """Ends at exactly 1, so that every draw falls on a weight above zero."""
    running = np.cumsum(weights, axis=-1)
    return running / np.where(running[..., -1:] > 0, running[..., -1:], 1)


def stacked(parts: Iterable[Floats | float]) -> Floats:
    """Along a new axis, the first after the grid's."""
    arrays = list(parts)
    shape = np.broadcast(*arrays).shape
    together = np.empty((*shape[:4], len(arrays), *shape[4:]))
    for place, part in enumerate(arrays):
        together[:, :, :, :, place] = part
    return together
