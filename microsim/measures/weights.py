"""How many real women each simulated woman stands for.

Every array starts with the axis replicate: first the whole sample, then the sample without each batch in turn.
"""

import numpy as np

from microsim.engine import (
    ADULT_AGE,
    END_AGE,
    END_MONTH,
    FIRST_AGE,
    FIRST_MONTH,
    FIRST_STATUS,
    Count,
    Hazard,
    Sample,
    Tables,
    Tallies,
)
from microsim.scenario import Scenario
from microsim.scenario.rates import Floats

AGES = np.arange(FIRST_AGE, END_AGE)
_TYPICAL_MOTHER = (
    12 * 27
)  # whose age picks the child death rates, in the rare scenario where they depend on it


def replicates(by_batch: np.ndarray, errors: bool) -> Floats:
    total = by_batch.sum(axis=0, keepdims=True)
    return (np.concatenate([total, total - by_batch]) if errors else total).astype(float)


def years_lived(tallies: Tallies, errors: bool) -> Floats:
    """Simulated woman-years by (replicate, group, year, age)."""
    return replicates(tallies.months[..., FIRST_STATUS:].sum(axis=-1), errors) / 12


def per(amount: Floats | float, base: Floats) -> Floats:
    """A weight, which is zero where no woman is there to carry it."""
    return amount / np.where(base > 0, base, np.inf)


def real_women(scenario: Scenario) -> Floats | None:
    """By single year of age from 0; a band is spread evenly."""
    table = scenario.settings.get("population.women")
    if table is None:
        return None
    by_age = np.zeros(1000)
    for (first, last), women in zip(table.bands, table.values, strict=True):
        by_age[first : last + 1] = women / (last + 1 - first)
    return by_age[:END_AGE]


def cohort_weights(scenario: Scenario, sample: Sample, baseline_years: Floats) -> Floats:
    """For a cohort run, by (replicate, group, 1, age)."""
    real, shares = real_women(scenario), sample.shares[:, None, None]
    if real is not None:
        return per(real[AGES] * shares, baseline_years)
    sizes = replicates(sample.batch_sizes(), len(baseline_years) > 1)[..., None]
    return np.broadcast_to(per(scenario.women * shares, sizes), baseline_years.shape)


def calendar_weights(
    scenario: Scenario, sample: Sample, baseline_years: Floats, tables: Tables, tallies: Tallies
) -> Floats:
    """For a calendar run, by (replicate, group, cohort). Daughters belong to their mother's group."""
    assert sample.first_ages is not None
    errors, real = len(baseline_years) > 1, real_women(scenario)
    sizes = replicates(sample.batch_sizes(), errors)
    if real is None:
        return per(scenario.women / len(sample.first_ages) * sample.shares[:, None], sizes)
    births = replicates(tallies.events[..., ADULT_AGE - FIRST_AGE :, Count.BIRTHS], errors)
    weights = np.zeros_like(sizes)
    for cohort, age in enumerate(sample.first_ages):
        if age >= FIRST_AGE:
            weights[..., cohort] = per(real[age] * sample.shares, baseline_years[:, :, 0, age - FIRST_AGE])
            continue
        if age >= 0:
            girls = real[age] * sample.shares
        else:
            # The cohort stands for those born in the twelve months around its 1 January.
            born = sum(
                (weights[..., mothers(year)] * births[:, :, year]).sum(-1) for year in (-age - 1, -age)
            )
            girls = born / 2 * scenario.settings["population.girls_at_birth"]
        weights[..., cohort] = per(girls * _survival_to_first_month(tables, age), sizes[..., cohort])
    return weights


def mothers(year: int) -> np.ndarray:
    """The cohorts aged 15 to 49 in a year of the run, youngest first."""
    return END_AGE - 1 + year - np.arange(ADULT_AGE, END_AGE)


def _survival_to_first_month(tables: Tables, first_age: int) -> Floats:
    """By group: from birth, or from the middle of the first year, to the age at which simulated lives begin."""
    schedule, born = tables.schedule[0], END_MONTH - 12 * first_age
    groups = np.arange(len(tables.traits))[:, None] * schedule["group_stride"]
    at_birth = groups[:, 0] + schedule["age_offset"][_TYPICAL_MOTHER] + schedule["date_offset"][born]
    under_five = 1 - tables.rows["child_death"][at_birth]
    months = np.arange(60, FIRST_MONTH)
    later = groups + schedule["age_offset"][months] + schedule["date_offset"][born + months]
    over_five = under_five[:, -1:] * np.exp(-np.cumsum(tables.rows["hazards"][later, Hazard.DEATH], axis=1))
    alive = np.concatenate([under_five, over_five], axis=1)
    return per(alive[:, -1], alive[:, 12 * first_age + 5]) if first_age >= 0 else alive[:, -1]
