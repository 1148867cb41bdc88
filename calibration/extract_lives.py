"""What DHS surveys say of women's lives: timing, family size, ever use and discontinuation."""

import polars as pl

from calibration.extract_surveys import COLUMNS
from calibration.sources import table

FEWEST_EPISODES = 125  # DHS distrusts a rate that rests on fewer
REVERSIBLE = (
    *("pill", "iud", "injectable", "implant", "condom"),
    *("periodic_abstinence", "withdrawal", "other_traditional"),
)
_OF_WOMEN = {
    "median_birth_interval": ["all"],
    "median_insusceptibility": ["all"],
    "median_age_first_sex": ["25-49"],
    "median_age_first_union": ["25-49"],
    "median_age_at_first_birth": ["25-49"],
    "never_had_sex": ["all"],
    "begun_childbearing": ["15-19"],
    "ideal_children": ["all"],
    "ever_used": ["all", "in_union", "15-24", "25-39", "40-49"],
    "using_to_limit": ["in_union"],
}
_OF_EPISODES = {
    "discontinuation_12m": ["all", *REVERSIBLE],
    "discontinuation_12m_wanted_pregnancy": ["all"],
    "switching_12m": ["all"],
    "failure_12m": ["all"],
}
year, indicator, group = pl.col("year"), pl.col("indicator"), pl.col("group")


def _chosen(rows: pl.DataFrame, groups: dict[str, list[str]]) -> pl.DataFrame:
    wanted = pl.any_horizontal((indicator == name) & group.is_in(own) for name, own in groups.items())
    return rows.filter(wanted).with_columns(
        tolerance=pl.lit(None, pl.Float64), source=pl.format("DHS {}", "survey")
    )


def of_women() -> pl.DataFrame:
    names = ("dhs_timing", "dhs_fertility", "dhs_ever_use")
    return _chosen(pl.concat(table(f"lives/{name}") for name in names), _OF_WOMEN).select(COLUMNS)


def of_episodes() -> pl.DataFrame:
    """Rates of every survey that rest on enough episodes."""
    rows = table("lives/dhs_discontinuation")
    enough = rows.filter(indicator == "episodes", pl.col("value") >= FEWEST_EPISODES)
    return _chosen(rows.join(enough, ["survey", "group"], how="semi"), _OF_EPISODES).select(COLUMNS)


def lives() -> pl.DataFrame:
    distance = (year - 2019.25).abs()  # of two surveys equally near 2019, the later
    nearest = of_episodes().filter(distance == distance.min().over("population"))
    return pl.concat([of_women(), nearest]).sort("year", "indicator", "group")
