"""The real population by single year of age, from tables by age band."""

from functools import lru_cache

import numpy as np

from microsim.engine import END_AGE
from microsim.scenario import Scenario
from microsim.scenario.rates import AgeTable, Floats, YearPath

_LONGEST_GAP = 15  # years between two tables over which cohorts are followed


def real_women(scenario: Scenario) -> Floats | None:
    """By (year, age from 0), for each simulated year in which they are known. That is at least the first."""
    table = scenario.real_women
    if not isinstance(table, YearPath):
        return None if table is None else _by_single_age(table)[None]
    first, last = scenario.years or (scenario.settings["period"],) * 2
    first -= scenario.lead_years
    return _by_year(table, range(first, max(min(last, table.years[-1]), first) + 1))


@lru_cache(maxsize=8)
def _by_year(table: YearPath, years: range) -> Floats:
    counted = np.array(
        [_by_single_age(own, sloping=True) for own in table.values if isinstance(own, AgeTable)]
    )
    women = np.array([_in_year(table.years, counted, year) for year in years])
    women.flags.writeable = False
    return women


def _by_single_age(table: AgeTable, sloping: bool = False) -> Floats:
    """Each band keeps its total. Within it women are spread evenly, or along the slope of its neighbours."""
    firsts, lasts = np.array(table.bands).T
    means, middles = np.array(table.values) / (lasts + 1 - firsts), (firsts + lasts) / 2
    slopes = np.gradient(means, middles) if sloping and len(means) > 1 else 0 * means
    steepest = means / (lasts + 1 - firsts)
    by_age = np.zeros(1000)
    for band, slope in enumerate(np.clip(slopes, -steepest, steepest)):
        ages = np.arange(firsts[band], lasts[band] + 1)
        by_age[ages] = means[band] + slope * (ages - middles[band])
    return by_age[:END_AGE]


def _in_year(years: tuple[int, ...], counted: Floats, year: int) -> Floats:
    """Between two tables each cohort moves from its size in one to its size in the next."""
    if not years[0] < year < years[-1]:
        return counted[0 if year <= years[0] else -1]
    place = int(np.searchsorted(years, year, side="right")) - 1
    gap, since = years[place + 1] - years[place], year - years[place]
    before, after = counted[place : place + 2]
    by_age = before + (after - before) * since / gap
    if gap > _LONGEST_GAP:
        return by_age
    earlier = np.arange(END_AGE) - since
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = (after[gap:] / before[:-gap])[np.clip(earlier, 0, END_AGE - 1 - gap)]
        start = np.where(
            earlier >= 0, before[earlier], after[np.minimum(earlier + gap, END_AGE - 1)] / growth
        )
        by_cohort = start * growth ** (since / gap)
    return np.where(np.isfinite(by_cohort) & (by_cohort > 0), by_cohort, by_age)
