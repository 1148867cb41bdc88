"""The one tidy table in which simulations, surveys and fits give their numbers."""

import polars as pl

BASELINE = "baseline"
ALL = "all"
# What people call these groups in their own files.
GROUP_SYNONYMS = dict.fromkeys(("married", "married_women", "currently_married", "in-union"), "in_union") | {
    "all_women": ALL
}
AGE_BANDS = ("15-19", "20-24", "25-29", "30-34", "35-39", "40-44", "45-49")
# The rates that sum up a population, where a reader asks for none by name.
KEY_RATES = ("tfr", "tar", "unintended_pregnancy_rate", "mcpr", "unmet_need")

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
