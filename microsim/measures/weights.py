"""How many real women each simulated woman stands for.

Every array starts with the axis replicate: first the whole sample, then the sample without each batch in turn.
"""

from dataclasses import dataclass

import numpy as np

from microsim.engine import (
    ADULT_AGE,
    END_AGE,
    END_MONTH,
    FIRST_AGE,
    FIRST_STATUS,
    RISK_UNIT,
    Count,
    Sample,
    Tables,
    Tallies,
)
from microsim.measures.real_women import real_women
from microsim.scenario import Scenario
from microsim.scenario.rates import Floats

AGES = np.arange(FIRST_AGE, END_AGE)


def replicates(by_batch: np.ndarray, errors: bool) -> Floats:
    total = by_batch.sum(axis=0, keepdims=True)
    return (np.concatenate([total, total - by_batch]) if errors else total).astype(float)


def years_lived(tallies: Tallies, errors: bool) -> Floats:
    """Simulated woman-years by (replicate, group, year, age)."""
    return replicates(tallies.months[..., FIRST_STATUS:].sum(axis=-1), errors) / 12


def per(amount: Floats | float, base: Floats) -> Floats:
    """A weight, which is zero where no woman is there to carry it."""
    return amount / np.where(base > 0, base, np.inf)


@dataclass(frozen=True)
class Yardstick:
    """What every arm's weights take from the baseline, by (replicate, group, year, age)."""

    years: Floats  # lived by simulated women
    survivors: Floats  # their births that are expected to live to five

    @property
    def errors(self) -> bool:
        return len(self.years) > 1


def yardstick(tallies: Tallies, errors: bool) -> Yardstick:
    births, deaths = (tallies.events[..., column] for column in (Count.BIRTHS, Count.RISK_OF_CHILDREN))
    survivors = replicates(births, errors) - RISK_UNIT * replicates(deaths, errors)
    return Yardstick(years_lived(tallies, errors), survivors)


def cohort_weights(scenario: Scenario, sample: Sample, baseline: Yardstick) -> Floats:
    """For a cohort run, by (replicate, group, 1, age)."""
    real, shares = real_women(scenario), sample.shares[:, None, None]
    if real is not None:
        return per(real[0, AGES] * shares, baseline.years)
    sizes = replicates(sample.batch_sizes(), baseline.errors)[..., None]
    return np.broadcast_to(per(scenario.women * shares, sizes), baseline.years.shape)


def calendar_weights(
    scenario: Scenario, sample: Sample, baseline: Yardstick, tables: Tables, tallies: Tallies
) -> Floats:
    """For a calendar run, by (replicate, group, year, cohort). Daughters belong to their mother's group,
    unless the groups layer sets the shares.

    In each year whose real women are known, the baseline is weighted to them, which takes in migration. After the
    last such year a cohort keeps its weight.
    """
    assert sample.first_ages is not None
    real, sizes = real_women(scenario), replicates(sample.batch_sizes(), baseline.errors)
    weights = np.zeros((*sizes.shape[:2], sample.years, sizes.shape[2]))
    if real is None:
        alike = per(scenario.women / len(sample.first_ages) * sample.shares[:, None], sizes)[:, :, None]
        return _at_each_years_shares(weights + alike, sample)
    known = len(real)
    matched = per(real[:, AGES] * sample.shares[:, None, None], baseline.years[:, :, :known])
    births, own = (
        replicates(tallies.events[..., Count.BIRTHS], baseline.errors),
        yardstick(tallies, baseline.errors),
    )

    def born(weighted: Floats, by_age: Floats, first_age: int) -> Floats:
        """The cohort stands for those born in the twelve months around its 1 January."""
        return sum(
            (weighted[:, :, year, mothers(year)] * by_age[:, :, year, ADULT_AGE - FIRST_AGE :]).sum(-1)
            for year in (-first_age - 1, -first_age)
        ) + np.zeros(1)

    # A cohort has the weight of its nearest known year.
    first_ages, years = sample.first_ages, np.arange(sample.years)[:, None]
    seen = first_ages[first_ages + known > FIRST_AGE]
    nearest = np.clip(np.minimum(years, known - 1), FIRST_AGE - seen, END_AGE - 1 - seen)
    weights[..., : len(seen)] = matched[:, :, nearest, seen + nearest - FIRST_AGE]
    of_baseline, is_baseline = weights.copy(), np.array_equal(own.survivors, baseline.survivors)
    girls_at_birth = scenario.settings["population.girls_at_birth"]
    kept = _kept_by_group(sample, baseline, real, girls_at_birth)
    for cohort, first_age in enumerate(first_ages):
        counted_at = first_age + known - 1
        if counted_at < FIRST_AGE:
            if counted_at >= 0:
                girls = real[-1, counted_at] * sample.shares
            else:
                girls = born(weights, births, first_age) / 2 * girls_at_birth * kept[..., cohort]
            survival = _survival_to_first_month(tables, first_age, counted_at)
            weights[..., cohort] = of_baseline[..., cohort] = per(girls * survival, sizes[..., cohort])[
                ..., None
            ]
        if first_age < 0 <= counted_at and not is_baseline:
            # The real girls are the baseline's. An arm has as many more or fewer as it has surviving births.
            usual = born(of_baseline, baseline.survivors, first_age)
            weights[..., cohort] *= 1 + per(born(weights, own.survivors, first_age) - usual, usual)[..., None]
    return _at_each_years_shares(weights, sample)


def _at_each_years_shares(weights: Floats, sample: Sample) -> Floats:
    if sample.shares_by_year is None:
        return weights
    return weights * (sample.shares_by_year / sample.shares[:, None])[..., None]


def _kept_by_group(sample: Sample, baseline: Yardstick, real: Floats, girls_at_birth: float) -> Floats:
    """By (replicate, group, cohort): the factor on daughters that keeps each group of the layer at its share.

    It rests on the baseline alone, so that a policy for one group leaves the weights of the others as they were.
    """
    assert sample.first_ages is not None
    factors = np.ones((len(baseline.years), *sample.sizes.shape))
    if sample.shares_by_year is None:
        return factors
    counted_at = sample.first_ages + len(real) - 1
    women = np.tile(real[-1, counted_at.clip(0, END_AGE - 1)], (len(factors), 1, 1))
    for cohort in np.flatnonzero(counted_at < 0):
        years = -sample.first_ages[cohort] - np.arange(2)
        rates = per(baseline.survivors[:, :, years], baseline.years[:, :, years])[
            ..., ADULT_AGE - FIRST_AGE :
        ]
        births = (women[:, :, [mothers(year) for year in years]] * rates).sum(axis=(2, 3))
        of_all = (births * sample.shares_by_year[:, years[0]]).sum(axis=1, keepdims=True)
        factors[..., cohort], women[..., cohort] = per(of_all, births), of_all / 2 * girls_at_birth
    return factors


def mothers(year: int) -> np.ndarray:
    """The cohorts aged 15 to 49 in a year of the run, youngest first."""
    return END_AGE - 1 + year - np.arange(ADULT_AGE, END_AGE)


def _survival_to_first_month(tables: Tables, first_age: int, counted_at: int) -> Floats:
    """By group: from birth, or from the middle of the age at which they were counted, until lives begin."""
    alive = tables.girls_alive(END_MONTH - 12 * first_age)
    return per(alive[:, -1], alive[:, 12 * counted_at + 5]) if counted_at >= 0 else alive[:, -1]
