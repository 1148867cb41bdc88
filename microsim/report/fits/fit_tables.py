"""The tables that a fit's terminal summary and its page share."""

import polars as pl

from microsim.calibration.fit import Fit
from microsim.results import CATALOGUE


def readable_targets(fit: Fit) -> pl.DataFrame:
    return fit.targets.select(
        "indicator",
        "group",
        "target",
        pl.col("value").alias("simulated"),
        "tolerance",
        pl.col("indicator")
        .replace_strict({name: each.unit for name, each in CATALOGUE.items()})
        .alias("unit"),
        pl.when("missed").then(pl.lit("missed")).otherwise(pl.lit("met")).alias("verdict"),
    )


def readable_checks(fit: Fit) -> pl.DataFrame:
    verdict = pl.when("plausible").then(pl.lit("within")).otherwise(pl.lit("outside"))
    return fit.checks.select("indicator", "group", "value", "low", "high", verdict.alias("verdict"))
