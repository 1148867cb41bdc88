"""Answers to "how long ago?", coded as a unit and a count: 203 is three weeks (v215 and v527)."""

import numpy as np

from microsim.dhs.codes import LastPeriod as Unit
from microsim.dhs.survey import Floats, Integers

DAYS_IN_MONTH = 365.25 / 12
CYCLE_DAYS = 28
OVER_A_MONTH = 31  # v528
_IN_DAYS = 0.15  # assumption: the share who still count in days during the second week


def as_told(days: Floats, random: np.random.Generator) -> Integers:
    """In completed days for a week, then weeks, months and years. Thirty days or less never become a month."""
    whole = days.astype(np.int64)
    in_days = (whole < 7) | ((whole < 14) & (random.random(len(days)) < _IN_DAYS))
    months = np.maximum(days / DAYS_IN_MONTH, 1).astype(np.int64)
    return np.select(
        [in_days, whole < OVER_A_MONTH, months < 12],
        [Unit.DAYS + whole, Unit.WEEKS + whole // 7, Unit.MONTHS + months],
        Unit.YEARS + months // 12,
    )


def in_days(told: Integers) -> Integers:
    """v528."""
    unit, count = told // 100 * 100, told % 100
    return np.select([unit == Unit.DAYS, unit == Unit.WEEKS], [count, 7 * count], OVER_A_MONTH)


def in_months(told: Integers) -> Integers:
    """v226 and v529. A special code, such as 995, stays as it is."""
    unit, count = told // 100 * 100, told % 100
    return np.select(
        [unit <= Unit.WEEKS, unit == Unit.MONTHS, unit == Unit.YEARS], [0, count, 12 * count], told
    )
