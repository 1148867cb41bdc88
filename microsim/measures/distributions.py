"""Summaries of birth intervals, ages at first birth and completed families, each by (replicate, period)."""

from collections.abc import Iterator

import numpy as np

from microsim.engine import FIRST_AGE, INTERVAL_STEP, Count
from microsim.measures.totals import Totals
from microsim.scenario.rates import Floats

_HIGH_PARITY = 10
_SHORT_INTERVAL = 24  # months


def crossing_half(shares: Floats) -> Floats:
    """Where shares by whole unit add up to one half, by straight lines within a unit. NaN if they never do."""
    reached = np.cumsum(shares, axis=-1)
    unit = np.argmax(reached >= 0.5, axis=-1)[..., None]
    upper, within = (np.take_along_axis(array, unit, -1)[..., 0] for array in (reached, shares))
    return np.where(upper >= 0.5, unit[..., 0] + 1 - (upper - 0.5) / within, np.nan)


def distribution(counts: Floats) -> Floats:
    summed = counts.sum(axis=2)
    return summed / summed.sum(axis=-1, keepdims=True)


def median_age_at_first_birth(totals: Totals) -> Floats:
    births, years = np.moveaxis(totals.first_births[:, -1:].sum(axis=2), -1, 0)
    # A run of under six years has no girls of the youngest ages, and so has no median.
    return FIRST_AGE + crossing_half(births / np.where(years > 0, years, np.nan))


def parities(totals: Totals) -> Iterator[tuple[str, Floats]]:
    shares = 100 * distribution(totals.parity)
    yield from ((str(births), shares[..., births]) for births in range(_HIGH_PARITY))
    yield f"{_HIGH_PARITY}+", shares[..., _HIGH_PARITY:].sum(axis=-1)


def completed_fertility(totals: Totals) -> Floats:
    return (distribution(totals.parity) * np.arange(totals.parity.shape[-1])).sum(-1)


def median_birth_interval(totals: Totals) -> Floats:
    """Single years have intervals in steps of some months only. The whole run has them to the month."""
    steps = totals.events[:, :-1, Count.INTERVALS : Count.BY_METHOD]
    yearly = crossing_half(steps / steps.sum(axis=-1, keepdims=True))
    yearly = np.where(yearly < steps.shape[-1] - 1, INTERVAL_STEP * yearly, np.nan)
    return np.concatenate([yearly, crossing_half(distribution(totals.intervals))], axis=1)


def short_birth_intervals(totals: Totals) -> Floats:
    return 100 * distribution(totals.intervals)[..., :_SHORT_INTERVAL].sum(-1)
