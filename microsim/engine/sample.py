"""Which cohort, group and batch each simulated woman belongs to."""

from dataclasses import dataclass

import numpy as np

from microsim.engine.layout import ADULT_AGE, BATCHES, END_AGE, END_MONTH, FIRST_AGE
from microsim.errors import InputError
from microsim.scenario import Scenario
from microsim.scenario.rates import Floats, Integers

_LEAST_SIMULATED = 0.2  # of the women, for a group of the layer: a small one needs results too
_EQUAL_PART, _PRIME_UNTIL = 0.4, 40  # see `_by_need_for_them`
MOST_GROUP_YEARS = 400  # tallies take about 1.5 MB for each group and year


@dataclass(frozen=True)
class Sample:
    """Women are numbered from 0, group by group and within a group from the oldest cohort to the youngest.

    In a calendar run every woman is born on 1 January, so a year of age is a calendar year.
    """

    sizes: Integers  # women by (group, cohort)
    shares: Floats  # of the real population, by group
    first_ages: Integers | None  # each cohort's age in the first simulated year; None in a cohort run
    years: int  # simulated, from the year of the population's table
    lead: int  # those of them that come before the run's first year, and are not reported
    # By (group, year), where the groups layer sets them. Daughters then do not stay in their mothers' groups.
    shares_by_year: Floats | None = None
    # Every draw is spread evenly within each of so many equal parts. They are the batches, which stay independent.
    sequences: int = 0  # 0 makes every woman independent

    def blocks(self, first: Integers, count: Integers) -> Integers:
        """The kernel's description of `count` women from number `first`, both by (group, cohort). A row for each."""
        groups = np.arange(len(self.sizes))[:, None]
        if self.first_ages is None:
            dates: tuple[Integers | int, ...] = (0, 0, END_MONTH)
        else:
            age = 12 * self.first_ages
            seen_from, end = age + 12 * self.lead, np.minimum(age + 12 * self.years, END_MONTH)
            dates = (END_MONTH - age, seen_from, end)
        first_places = _before(-(-self.sizes // max(self.sequences, 1)))
        cohorts = (self.firsts, self.sizes, first_places, self.sequences)
        columns = np.broadcast_arrays(first, count, groups, *dates, *cohorts)
        return np.stack(columns, axis=-1).reshape(-1, len(columns))

    @property
    def firsts(self) -> Integers:
        return _before(self.sizes)

    def part(self, index: int, parts: int) -> tuple[Integers, Integers]:
        """The first woman and the count, by (group, cohort), of one of so many equal parts."""
        start, stop = (self.sizes * edge // parts for edge in (index, index + 1))
        return self.firsts + start, stop - start

    def batch_sizes(self) -> Integers:
        return np.stack([self.part(batch, BATCHES)[1] for batch in range(BATCHES)])

    def blocks_of(self, women: Integers) -> Integers:
        """One block for each of these women."""
        strata = np.searchsorted(np.cumsum(self.sizes), women, side="right")
        blocks = self.blocks(self.firsts, self.sizes)[strata]
        blocks[:, 0], blocks[:, 1] = women, 1
        return blocks


def _before(counts: Integers) -> Integers:
    return (np.cumsum(counts) - counts.ravel()).reshape(counts.shape)


def plan_sample(scenario: Scenario, batches: int = BATCHES) -> Sample:
    """With one batch there are no standard errors, and the noise is that of one batch of a larger run."""
    lead = scenario.lead_years
    first, last = scenario.years or (scenario.settings.get("period", 0),) * 2
    by_year = scenario.shares_in(range(first - lead, last + 1))
    years, shares = by_year.shape[1], by_year[:, lead]
    simulated = shares
    if scenario.split:
        simulated = np.maximum(shares, _LEAST_SIMULATED) / np.maximum(shares, _LEAST_SIMULATED).sum()
    first_ages = np.arange(END_AGE - 1, ADULT_AGE - years, -1) if scenario.years else None
    cohorts = 1 if first_ages is None else len(first_ages)
    strata = len(shares) * cohorts
    if len(shares) * years > MOST_GROUP_YEARS:
        raise InputError(
            f"{scenario.name}: {len(shares)} groups over {years} years is past the limit of {MOST_GROUP_YEARS} "
            "group-years. Use fewer of either."
        )
    if scenario.women < strata:
        raise InputError(
            f"{scenario.name}: women = {scenario.women}: each cohort of each group needs a woman. "
            f"Give at least {strata}."
        )
    edges = np.rint(np.cumsum(np.repeat(simulated / cohorts, cohorts)) * (scenario.women - strata)).astype(
        np.int64
    )
    sizes = 1 + np.diff(edges, prepend=0).reshape(len(shares), cohorts)
    sequences = 0
    if first_ages is not None and scenario.reduces_variance:
        sequences = batches
        sizes = np.array(
            [_by_need_for_them(women, first_ages, years, batches) for women in sizes.sum(axis=1)]
        )
    return Sample(sizes, shares, first_ages, years, lead, by_year if scenario.split else None, sequences)


def _by_need_for_them(women: int, first_ages: Integers, years: int, batches: int) -> Integers:
    """Women by cohort. Part are shared equally, and the rest by Neyman's rule: noise over the root of cost.

    Noise is taken to grow with the calendar years lived at the ages of most pregnancies, and cost with all the
    years of life simulated. The rule knows no policy, so that adding an arm changes no other.
    """
    mean = women // len(first_ages)
    least = min(max(int(_EQUAL_PART * mean), batches), mean)
    prime = np.minimum(first_ages + years, _PRIME_UNTIL) - np.maximum(first_ages, ADULT_AGE)
    wanted = np.cumsum(prime.clip(0) / np.sqrt(np.minimum(first_ages + years, END_AGE) - FIRST_AGE))
    edges = np.rint(wanted / wanted[-1] * (women - least * len(first_ages))).astype(np.int64)
    return least + np.diff(edges, prepend=0)
