"""The estimates that a fit follows through time: fertility, union, women and mortality."""

import numpy as np
import polars as pl
from scipy.optimize import brentq
from scipy.special import expit, logit

from calibration.sources import table

YEARS = range(1980, 2051)
_COLUMNS = ("population", "year", "indicator", "group", "value")
_BOUNDS = ("tfr_lower_80", "tfr_upper_80")
_MATERNAL = "maternal_deaths_per_100k_births"
year, indicator, group = pl.col("year"), pl.col("indicator"), pl.col("group")


def shifted_to_total(percents: np.ndarray, women: np.ndarray, total: float) -> np.ndarray:
    """Move every age by the same log odds, until the mean over women is the total."""
    odds = logit(np.clip(percents, 0.05, 99.95) / 100)
    shift = brentq(lambda shift: np.average(expit(odds + shift), weights=women) - total / 100, -10, 10)
    return 100 * expit(odds + shift)


def in_union() -> pl.DataFrame:
    """The table by age is of an older edition than the total, so only its shape is kept."""
    rows = table("history/in_union").filter(year % 5 == 0, year >= YEARS[0])
    totals = rows.filter(group == "all")
    women = table("history/wpp_population").filter(indicator == "women")
    ages = (
        rows.join(women.select("population", "year", "group", women="value"), ["population", "year", "group"])
        .join(totals.select("population", "year", total="value"), ["population", "year"])
        .sort("population", "year", "group")
    )
    shifted = [
        shifted_to_total(own["value"].to_numpy(), own["women"].to_numpy(), own["total"][0])
        for own in ages.partition_by("population", "year")
    ]
    return pl.concat([totals, ages.with_columns(value=np.concatenate(shifted)).select(totals.columns)])


def series() -> pl.DataFrame:
    fertility, people = table("history/wpp_fertility"), table("history/wpp_population")
    maternal = table("history/maternal_and_urban").filter(indicator == _MATERNAL)
    parts = [
        fertility.filter(indicator == "tfr"),
        fertility.filter(indicator == "asfr"),
        fertility.filter(indicator.is_in(_BOUNDS), year % 5 == 0),
        in_union(),
        people.filter(indicator == "women"),
        # A death rate is of the five years that start in its year.
        people.filter(indicator.str.starts_with("death_rate")).with_columns(year + 2),
        maternal.filter((year % 5 == 0) | (year == year.max().over("population"))),
    ]
    first_age = group.str.extract(r"^(\d+)").cast(pl.Int64)
    ordered = [part.select(_COLUMNS).sort(indicator, first_age, year) for part in parts]
    return pl.concat(ordered).filter(year.is_between(YEARS[0], YEARS[-1]))
