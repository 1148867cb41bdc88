"""Wealth and schooling, which the model itself does not have. Every number here is an assumption.

Both follow a woman's kind of place, and through it the lifelong draws that shape her life.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from microsim.dhs.survey import Floats, Integers
from microsim.synthetic.places import KINDS, Strata, words_of

QUINTILES = ("poorest", "poorer", "middle", "richer", "richest")  # v190, from 1
LEVELS = ("no_education", "primary", "secondary", "higher")  # v106, from 0
LAST_YEARS = np.array([0, 6, 12, 18])  # of each level
_SCHOOL_AGE = 6
PLACE = ndtri((np.arange(KINDS) + 0.5) / KINDS)
# Parts of a household's score of wealth.
WEALTH_OF_PLACE, WEALTH_OF_TOWN, WEALTH_BY_CHANCE = 0.55, 1.0, 0.5
# Years of school for a standard deviation of wealth, of place and of chance, and for each year younger than 30.
_YEARS_OF_WEALTH, _YEARS_OF_PLACE, _YEARS_BY_CHANCE, _YEARS_OF_YOUTH = 2.0, 1.5, 3.5, 0.12


def level_of(years: Integers) -> Integers:
    """v106."""
    return np.searchsorted(LAST_YEARS, years)


def wealth_ranks(
    strata: Strata, shares: Floats, stratum: Integers, kind: Integers, random: np.random.Generator
) -> Floats:
    """From 0 to 1 among all women, of whom `shares` live in each stratum and kind of place."""
    typical = WEALTH_OF_PLACE * PLACE + WEALTH_OF_TOWN * strata.urban[:, None]
    scores = np.linspace(-4, 5, 200)
    below = ndtr((scores[:, None] - typical.ravel()) / WEALTH_BY_CHANCE) @ shares.ravel()
    score = typical[stratum, kind] + WEALTH_BY_CHANCE * random.standard_normal(len(kind))
    return np.interp(score, scores, below).clip(1e-6, 1 - 1e-6)


def add_standing(
    women: np.ndarray,
    kind: Integers,
    rank: Floats,
    groups: list[str],
    typical_years: float,
    random: np.random.Generator,
) -> None:
    """Set the `wealth` and `schooling` of `RESPONDENT` records. A group's name, such as `poorest`, fixes either."""
    quintile = _named(groups, QUINTILES)[women["group"]]
    rank = np.where(quintile < 0, rank, (quintile + rank) / len(QUINTILES))
    women["wealth"] = np.where(quintile < 0, 1 + rank * len(QUINTILES), 1 + quintile)
    rank = rank.clip(1e-6, 1 - 1e-6)

    age = (women["interview"] - women["born"]) // 12
    years = typical_years + _YEARS_OF_WEALTH * ndtri(rank) + _YEARS_OF_PLACE * PLACE[kind]
    years += _YEARS_BY_CHANCE * random.standard_normal(len(kind)) + _YEARS_OF_YOUTH * (30 - age)
    # School ends by her first union.
    left_at = np.where(women["ever_in_union"], (women["first_union"] - women["born"]) // 12, age)
    years = np.minimum(years, left_at - _SCHOOL_AGE).clip(0, LAST_YEARS[-1])
    level = _named(groups, LEVELS)[women["group"]]
    first_years = np.append(0, LAST_YEARS[:-1] + 1)
    women["schooling"] = np.rint(
        np.where(level < 0, years, years.clip(first_years[level], LAST_YEARS[level]))
    )


def _named(groups: list[str], names: tuple[str, ...]) -> Integers:
    """For each group, the place in `names` of the one that its name holds, or -1."""
    return np.array(
        [
            next((place for place, name in enumerate(names) if words_of(name) <= words_of(group)), -1)
            for group in groups or [""]
        ]
    )
