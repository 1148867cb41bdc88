"""Every indicator of every arm, with jackknife standard errors, as the result table."""

from collections.abc import Collection, Mapping

import numpy as np
import polars as pl

from microsim.measures.indicators import MEASURES, Measure
from microsim.measures.kinds_of_women import use_and_need
from microsim.measures.totals import Totals
from microsim.results import ALL, BASELINE, CATALOGUE, COUNT, MONEY, PER_1000, SCHEMA
from microsim.scenario.rates import Floats

Estimates = dict[tuple[str, str], Floats]  # by indicator and group, each by (replicate, period)


def estimate(totals: Totals, groups: Collection[str] = (), only: Collection[str] | None = None) -> Estimates:
    areas = {ALL: totals} | {name: totals.of_group(index) for index, name in enumerate(groups)}
    by_band = {
        name: [area.aged(first, first + 4) for first in range(15, 50, 5)] for name, area in areas.items()
    }
    with np.errstate(divide="ignore", invalid="ignore"):
        further = {name: use_and_need(own, by_band[name], only) for name, own in areas.items()}
        return {
            (name, group if area == ALL else area if group == ALL else f"{area}/{group}"): values
            for name, measure in MEASURES.items()
            if only is None or name in only
            for area, own in areas.items()
            for group, values in (*measure.rows(own, by_band[area]), *further[area].get(name, ()))
        }


def standard_error(values: Floats) -> Floats:
    """From the replicates that each leave out one batch. NaN if there are none."""
    left_out = values[1:] - values[:1]
    if not len(left_out):
        return np.full(values.shape[1:], np.nan)
    return np.sqrt((len(left_out) - 1) * left_out.var(axis=0))


def arm_table(
    arm: str, estimates: Estimates, baseline: Mapping[tuple[str, str], Floats], years: tuple[int, int] | None
) -> pl.DataFrame:
    """A row whose value is undefined, such as the failure rate of a method that no one uses, is left out."""
    periods = np.array([*(range(years[0], years[1] + 1) if years else ()), -1])
    lengths = [values.shape[1] for values in estimates.values()]
    own = np.concatenate(list(estimates.values()), axis=1)
    with np.errstate(invalid="ignore"):
        change = own - np.concatenate(
            [baseline.get(key, _absent(key[0], v)) for key, v in estimates.items()], axis=1
        )
        change = np.full_like(own, np.nan) if arm == BASELINE else change
        numbers = {"value": own[0], "se": standard_error(own), "difference": change[0]}
        numbers["difference_se"] = standard_error(change)
    names = pl.DataFrame(list(estimates), schema=["indicator", "group"], orient="row")
    return (
        names[np.repeat(np.arange(len(lengths)), lengths)]
        .with_columns(
            pl.lit(arm).alias("arm"),
            pl.Series("year", np.concatenate([periods[-length:] for length in lengths])).replace(-1, None),
            *(
                pl.Series(name, np.where(np.isfinite(x), x, np.nan), nan_to_null=True)
                for name, x in numbers.items()
            ),
        )
        .filter(pl.col("value").is_not_null())
        .sort("year", maintain_order=True)
        .select(SCHEMA.names())
        .cast(SCHEMA)
    )


def _absent(indicator: str, values: Floats) -> Floats:
    """What the baseline has for a method that only the policy knows: no users, and so no life table."""
    is_amount = indicator == "method_mix" or CATALOGUE[indicator].unit in (COUNT, PER_1000, MONEY)
    is_amount = is_amount and MEASURES[indicator] != Measure()  # a comparison of two arms has no difference
    return np.full_like(values, 0 if is_amount else np.nan)
