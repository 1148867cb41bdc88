"""Print each method's discontinuation, reasons and switching, as medians over the latest DHS of each country.

python -m calibration.method_defaults
"""

import polars as pl

from calibration.extract_lives import FEWEST_EPISODES, REVERSIBLE
from calibration.sources import table

# DHS pools lack of access, cost and inconvenience. The share of these that is access or cost is an assumption.
ACCESS_SHARE = {
    "pill": 1 / 3,
    "injectable": 0.6,
    "iud": 0.15,
    "implant": 0.3,
    "condom": 0.25,
    "other_modern": 0.25,
}
_IN_NEED = ("side_effects", "more_effective", "other_method", "other")
_NOT_IN_NEED = ("failure", "wanted_pregnancy", "other_fertility")


def latest_rates() -> pl.DataFrame:
    """A row for each country and method, in percent. The other modern methods are pooled by their episodes."""
    rows = table("lives/dhs_discontinuation").filter(
        pl.col("year") == pl.col("year").max().over("population")
    )
    short = pl.col("indicator").str.replace(r"^discontinuation_12m_|_12m$", "")
    wide = rows.with_columns(short).pivot("indicator", index=["population", "year", "group"], values="value")
    episodes, rates = pl.col("episodes"), ("discontinuation", "switching", *_IN_NEED, *_NOT_IN_NEED)
    pooled = (
        wide.drop_nulls(["episodes", "discontinuation"])
        .group_by("population", "year", method=pl.col("group").str.split("/").list.first())
        .agg(
            episodes.sum(), *((pl.col(name).fill_null(0) * episodes).sum() / episodes.sum() for name in rates)
        )
    )
    # From 2021 the reasons lack changes in bleeding, which is a side effect.
    gap = (pl.col("discontinuation") - pl.sum_horizontal(*_IN_NEED, *_NOT_IN_NEED)).clip(0)
    return pooled.filter(episodes >= FEWEST_EPISODES).with_columns(
        pl.col("side_effects") + pl.when(pl.col("year") >= 2021).then(gap).otherwise(0)
    )


def net_probability(part: pl.Expr, whole: pl.Expr) -> pl.Expr:
    """The chance of stopping for some reasons if there were no others, when the hazards are proportional."""
    return 1 - (1 - whole / 100) ** (part / whole)


def medians(rates: pl.DataFrame) -> dict[str, float]:
    in_need, whole = pl.sum_horizontal(_IN_NEED), pl.col("discontinuation")
    return (
        rates.filter(in_need > 0)
        .select(
            *((pl.col(name) / in_need).median() for name in _IN_NEED),
            pl.col("discontinuation", *_NOT_IN_NEED).median(),
            switching=(pl.col("switching") / in_need).clip(0, 1).median(),
            net=net_probability(in_need, whole).median(),
            countries=pl.len(),
        )
        .row(0, named=True)
    )


def section(method: str, found: dict[str, float]) -> str:
    access, total = ACCESS_SHARE.get(method, 0), sum(found[name] for name in _IN_NEED)
    reasons = {
        "side_effects": found["side_effects"],
        "more_effective": found["more_effective"],
        "inconvenient": found["other_method"] * (1 - access),
        "access": found["other_method"] * access,
        "other": found["other"],
    }
    weights = ", ".join(f"{name} = {100 * share / total:.0f}" for name, share in reasons.items())
    reported = ", ".join(f"{name} {found[name]:.1f}" for name in ("discontinuation", *_NOT_IN_NEED))
    return (
        f"[methods.{method}]\n# {found['countries']} countries. Reported within 12 months, %: {reported}\n"
        f"discontinuation = [{found['net']:.3f}]\nreasons = {{ {weights} }}\nswitching = {found['switching']:.2f}\n"
    )


def text() -> str:
    rates = latest_rates()
    return "\n".join(
        section(name, medians(rates.filter(method=name))) for name in (*REVERSIBLE, "other_modern")
    )


if __name__ == "__main__":
    print(text(), end="")
