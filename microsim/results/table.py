"""The one tidy table in which simulations, surveys and fits give their numbers."""

import polars as pl

BASELINE = "baseline"

SCHEMA = pl.Schema(
    {
        "arm": pl.String(),
        "year": pl.Int64(),
        "indicator": pl.String(),
        "group": pl.String(),
        "value": pl.Float64(),
        "se": pl.Float64(),
        "difference": pl.Float64(),
        "difference_se": pl.Float64(),
    }
)

# A 95% interval is this many standard errors each way: Student's t for a jackknife over 32 batches.
INTERVAL_95 = 2.0395
