"""Summaries of birth intervals, ages at first birth and completed families, each by (replicate, period)."""

from collections.abc import Iterator

import numpy as np

from microsim.engine import FIRST_AGE
from microsim.measures.totals import Totals
from microsim.scenario.rates import Floats

_HIGH_PARITY = 10
_SHORT_INTERVAL = 24  # months


def _crossing_half(shares: Floats) -> Floats:
    """Where shares by whole unit add up to one half, by straight lines within a unit. NaN if they never do."""
    reached = np.cumsum(shares, axis=-1)
    unit = np.argmax(reached >= 0.5, axis=-1)[..., None]
    upper, within = (np.take_along_axis(array, unit, -1)[..., 0] for array in (reached, shares))
    return np.where(upper >= 0.5, unit[..., 0] + 1 - (upper - 0.5) / within, np.nan)


def _distribution(counts: Floats) -> Floats:
    summed = counts.sum(axis=2)
    return summed / summed.sum(axis=-1, keepdims=True)


def median_age_at_first_birth(totals: Totals) -> Floats:
    births, years = np.moveaxis(totals.first_births[:, -1:].sum(axis=2), -1, 0)
    # A run of under six years has no girls of the youngest ages, and so has no median.
    return FIRST_AGE + _crossing_half(births / np.where(years > 0, years, np.nan))


def parities(totals: Totals) -> Iterator[tuple[str, Floats]]:
    shares = 100 * _distribution(totals.parity)
    yield from ((str(births), shares[..., births]) for births in range(_HIGH_PARITY))
    yield f"{_HIGH_PARITY}+", shares[..., _HIGH_PARITY:].sum(axis=-1)


def completed_fertility(totals: Totals) -> Floats:
    return (_distribution(totals.parity) * np.arange(totals.parity.shape[-1])).sum(-1)


def median_birth_interval(totals: Totals) -> Floats:
    return _crossing_half(_distribution(totals.intervals))


def short_birth_intervals(totals: Totals) -> Floats:
    return 100 * _distribution(totals.intervals)[..., :_SHORT_INTERVAL].sum(-1)
