"""The result table of several populations together."""

from collections.abc import Sequence

import polars as pl

from microsim.errors import caveat
from microsim.measures.impact import COST_PER_AVERTED
from microsim.results import AGE_BANDS, ALL, BASELINE, CATALOGUE, COUNT, MONEY, SCHEMA
from microsim.runs.running import Run

_ROW = ["arm", "year", "indicator", "group"]
_PREFIXES = {"value": "parameter_", "difference": "difference_parameter_"}
_ENDS = [(number, prefix + end) for number, prefix in _PREFIXES.items() for end in ("low", "high")]
_RANGES = [prefix + name for prefix in _PREFIXES.values() for name in ("sd", "low", "high")]
_NUMBERS = ["value", "se", "difference", "difference_se", *_RANGES]
_OF_WOMEN = (
    "asfr",
    "abortion_rate",
    "pregnancy_rate",
    "unintended_pregnancy_rate",
    "cpr",
    "mcpr",
    "unmet_need",
)
_OVER_LIFE = {"asfr": "tfr", "abortion_rate": "tar"}


def total_of(runs: list[Run]) -> pl.DataFrame | None:
    """Counts and money are added, and rates are weighted by women. A row that some population lacks is left out.

    The populations share their random numbers, and the sources of their figures, so their errors and their ranges
    are added too. That gives an upper limit.
    """
    if not all(run.scenario.real_women for run in runs):
        caveat(
            "there is no total, because a population has no real numbers of women. Give it population.women."
        )
        return None
    units = [COUNT, MONEY] if len({run.scenario["costs.currency"] for run in runs}) == 1 else [COUNT]
    added = [name for name, each in CATALOGUE.items() if each.unit in units and name not in COST_PER_AVERTED]
    rows = pl.concat([_with_reaches(run.table).with_columns(place=place) for place, run in enumerate(runs)])
    amounts = _summed(rows.filter(pl.col("indicator").is_in(added)), _ROW, len(runs))
    rates = _rates(rows, len(runs), _OF_WOMEN)
    lifetime = _summed(
        rates.filter(pl.col("indicator").is_in(_OVER_LIFE), pl.col("group").is_in(AGE_BANDS)).with_columns(
            pl.col("indicator").replace(_OVER_LIFE), pl.col(_NUMBERS) * 5 / 1000, group=pl.lit(ALL)
        ),
        _ROW,
        len(AGE_BANDS),
    )
    # The errors of the ages partly cancel, so those of their sum are taken from the populations' own sums.
    of_sums = _rates(rows, len(runs), [*_OVER_LIFE.values()]).drop("value", "difference")
    lifetime = lifetime.select(*_ROW, "value", "difference").join(
        of_sums, _ROW, "left", nulls_equal=True, maintain_order="left"
    )
    arms = pl.col("arm").replace_strict({arm: place for place, arm in enumerate(runs[0].arms)})
    total = (
        pl.concat([lifetime.select(rates.columns), rates, amounts])
        .sort(arms, "year", maintain_order=True)
        .cast(SCHEMA)
    )
    if not all(_RANGES[0] in run.table.columns for run in runs):
        return total.drop(_RANGES)
    ends = (pl.col(end) + pl.col(number) for number, end in _ENDS)
    return total.with_columns(*ends, draws=pl.lit(runs[0].table["draws"][0]))


def _with_reaches(table: pl.DataFrame) -> pl.DataFrame:
    """Each end of a range becomes its distance from the result, since distances can be weighted and added."""
    absent = (pl.lit(None, pl.Float64).alias(name) for name in _RANGES if name not in table.columns)
    whole = table.with_columns(absent).select(*_ROW, *_NUMBERS)
    return whole.with_columns(pl.col(end) - pl.col(number) for number, end in _ENDS)


def _summed(rows: pl.DataFrame, by: list[str], parts: int) -> pl.DataFrame:
    sums = (pl.when(pl.col(name).count() == parts).then(pl.col(name).sum()).alias(name) for name in _NUMBERS)
    return rows.group_by(by, maintain_order=True).agg(*sums).filter(pl.col("value").is_not_null())


def _rates(rows: pl.DataFrame, populations: int, indicators: Sequence[str]) -> pl.DataFrame:
    """Each arm is weighted by its own women, so a difference is that of the two pooled rates."""
    cell = ["arm", "year", "group"]
    women = rows.filter(indicator="women").select(
        *cell, "place", weight=pl.col("value") / pl.col("value").sum().over(cell)
    )
    weighted = (
        rows.filter(pl.col("indicator").is_in(indicators))
        .join(women, [*cell, "place"], nulls_equal=True, maintain_order="left")
        .with_columns(pl.col(_NUMBERS) * pl.col("weight"))
    )
    baseline = pl.col("value").filter(pl.col("arm") == BASELINE).first().over(_ROW[1:])
    return _summed(weighted, _ROW, populations).with_columns(
        difference=pl.when(pl.col("arm") != BASELINE).then(pl.col("value") - baseline)
    )
