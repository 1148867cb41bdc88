"""The observations that a fit passes near: contraceptive use, method mix and abortion, each with a tolerance."""

import polars as pl

from calibration.sources import table

FIRST_YEAR = 1975
COLUMNS = ("population", "year", "indicator", "group", "value", "tolerance", "source")

# All tolerances are assumptions. They are standard deviations in percentage points, and add in squares.
USUAL = 1.5
_OTHER_PROGRAMME = 2.0  # not DHS or MICS
_OTHER_WOMEN = 3.0  # another sample, or other ages than 15-49 or 15-44
_OTHER_QUESTIONS = 2.0
_STAND_IN = 5.0  # part of a country, or all women listed in place of those in union
_WEIGHTED = 1.0  # from the share in union, which is not the survey's own
_MIX_SHARE = 0.06  # of a method's share, beside 1 point
_ABORTION_SHARE = {"official": 0.1, "study": 0.25, "survey": 0.3}  # of the rate
_LOWEST_ABORTION_RATE = 2.0  # per 1,000: a lower count shows what is legal or recorded, not what happens
_LEAST_NEED = 0.02  # of non-users: a lower unmet need is taken for a fault of the survey or its compiler

year, indicator, group, value, flags = map(pl.col, ("year", "indicator", "group", "value", "flags"))
_SURVEY = ("population", "year", "date", "survey_type", "survey_id", "indicator")
_PARTIAL = flags.str.contains("subnational")
_OLD = year < FIRST_YEAR


def _added(*parts: tuple[pl.Expr, float | pl.Expr]) -> pl.Expr:
    squares = [pl.when(applies).then(size**2).otherwise(0) for applies, size in parts]
    return pl.sum_horizontal(USUAL**2, *squares).sqrt()


def _faults() -> list[tuple[pl.Expr, float]]:
    other_sample = "ever_married|sexually_active|partnered|husbands_and_wives|both_sexes|narrow_base"
    other_ages = ~pl.col("ages").fill_null("").str.contains(r"^(1[0-6]-|<)(44|45|49|50)$")
    return [
        (~pl.col("survey_type").is_in(["DHS", "MICS"]), _OTHER_PROGRAMME),
        (flags.str.contains(other_sample) | other_ages, _OTHER_WOMEN),
        (flags.str.contains("modern_high|modern_low|folk_methods"), _OTHER_QUESTIONS),
        (flags.str.contains("no_probing"), _OTHER_QUESTIONS / 2),
        (_PARTIAL, _STAND_IN),
    ]


def _best_kind(rows: pl.DataFrame) -> pl.DataFrame:
    """National surveys since 1975. Only a country with none keeps its subnational ones, or else its older ones."""
    rank = 2 * _OLD.cast(pl.Int8) + _PARTIAL.cast(pl.Int8)
    return rows.filter(rank == rank.min().over("population"))


def _one_a_year(rows: pl.DataFrame) -> pl.DataFrame:
    """Surveys of one year are averaged by their precision, and their disagreement widens the tolerance."""
    weight = pl.col("tolerance") ** -2
    mean = (weight * value).sum() / weight.sum()
    spread = (weight * (value - mean) ** 2).sum() / weight.sum()
    return rows.group_by("population", "year", "indicator", "group").agg(
        value=mean,
        tolerance=(pl.col("tolerance").min() ** 2 + spread).sqrt(),
        source=pl.col("survey_type").unique().sort().str.join(" and "),
    )


def _for_all_women(rows: pl.DataFrame) -> pl.DataFrame:
    """Prevalence among all women, from the surveys that asked women in union and the others."""
    single = rows.filter(indicator="cpr", group="not_in_union").select(*_SURVEY, single="value")
    share = table("history/in_union").filter(group="all").select("population", "year", share=value / 100)
    both = rows.filter(group="in_union").join(single, _SURVEY, nulls_equal=True)
    return both.join(share, ["population", "year"]).with_columns(
        group=pl.lit("all"),
        value=pl.col("share") * value + (1 - pl.col("share")) * pl.col("single"),
        tolerance=(pl.col("tolerance") ** 2 + _WEIGHTED**2).sqrt(),
    )


def _stand_ins(rows: pl.DataFrame) -> pl.DataFrame:
    """Surveys listed for all women often cover a narrower group, so they serve only where no other is near."""
    listed = rows.filter(group="all")
    others = rows.filter(group="in_union").select("population", "indicator", other="year")
    near = listed.join(others, ["population", "indicator"]).filter((year - pl.col("other")).abs() <= 5)
    return listed.join(near, ["population", "year", "indicator"], how="anti")


def _consistent(rows: pl.DataFrame) -> pl.DataFrame:
    """Averages over different surveys can leave a part larger than its whole."""
    cpr = value.filter(indicator == "cpr").first().over("population", "year", "group")
    most = pl.when(indicator == "mcpr").then(cpr).when(indicator == "unmet_need").then(100 - cpr)
    too_low = (indicator == "unmet_need") & (value < _LEAST_NEED * (100 - cpr))
    return rows.with_columns(value=pl.min_horizontal(value, most)).filter(~too_low.fill_null(False))


def use() -> pl.DataFrame:
    """`cpr`, `mcpr` and `unmet_need`."""
    compilers_differ = (pl.col("un_value").is_not_null(), (value - pl.col("un_value")) / 2)
    rows = _best_kind(table("history/surveys").filter(~flags.str.contains("un_excludes"))).with_columns(
        tolerance=_added(*_faults(), (group == "all", _STAND_IN), compilers_differ)
    )
    parts = [rows.filter(group="in_union"), _for_all_women(rows), _stand_ins(rows)]
    return _consistent(_one_a_year(pl.concat(parts, how="diagonal"))).select(COLUMNS)


def method_mix() -> pl.DataFrame:
    """Of each year's surveys, the most precise one, and then the one that names the most methods."""
    excluded = table("history/surveys").filter(flags.str.contains("un_excludes"), group == "in_union")
    rows = table("history/surveys_method_mix").filter(indicator == "method_mix", ~_OLD)
    survey = ["population", "year", "survey_id", "survey_type", "women", "ages", "cpr"]
    rows = _best_kind(rows.join(excluded, ["population", "survey_id"], how="anti")).with_columns(
        widening=_added(*_faults()) / USUAL, methods=pl.len().over(survey).cast(pl.Int64)
    )
    best = rows.sort("widening", -pl.col("methods"), *survey).unique(["population", "year"], keep="first")
    return (
        rows.join(best, survey, how="semi", nulls_equal=True)
        .with_columns(
            tolerance=pl.col("widening") * (1 + (_MIX_SHARE * value) ** 2).sqrt(), source="survey_type"
        )
        .select(COLUMNS)
    )


def abortion() -> pl.DataFrame:
    """Rates that may be complete, from the compiler that has the most of them since 1990.

    An official count with no verdict on its completeness takes the verdict of the country's nearest year.
    """
    rows = table("history/abortion").filter(indicator == "abortion_rate", ~_OLD).sort("year")
    official, complete = pl.col("kind") == "official", pl.col("complete")
    verdicts = rows.filter(official, complete.is_not_null()).select("population", "year", nearest="complete")
    rows = rows.join_asof(verdicts, on="year", by="population", strategy="nearest", check_sortedness=False)
    usable = rows.filter(
        complete.fill_null(pl.when(official).then("nearest")).ne_missing("no"),
        pl.col("includes_miscarriages").ne_missing("yes"),
        value >= _LOWEST_ABORTION_RATE,
    )
    counts = usable.group_by("population", "compiler").agg(recent=(year >= 1990).sum())
    chosen = counts.sort("recent", "compiler").unique("population", keep="last")
    usable = usable.join(chosen, ["population", "compiler"]).with_columns(
        tolerance=value * pl.col("kind").replace_strict(_ABORTION_SHARE),
        survey_type=pl.format("{} ({})", pl.col("compiler").str.to_titlecase(), "kind"),
    )
    return _one_a_year(usable).select(COLUMNS)


def surveys() -> pl.DataFrame:
    return pl.concat([use(), method_mix(), abortion()]).sort("year", "indicator", "group")
