"""The tables that a fit's terminal summary and its page share."""

import math

import polars as pl

from microsim.calibration.fit import Fit
from microsim.calibration.quality import root_mean_square
from microsim.calibration.reference import BORROWED
from microsim.report.fits.series import series_of
from microsim.report.table import Cell, Number, Titled, titled
from microsim.report.words import label, three_digits
from microsim.results import CATALOGUE


def readable_targets(fit: Fit) -> pl.DataFrame:
    """Those without a year. `series_table` has the others."""
    return fit.targets.filter(pl.col("year").is_null()).select(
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


def series_table(fit: Fit) -> list[Titled]:
    """One row for each indicator and group that has figures by year."""
    rows: list[list[Cell]] = []
    for (indicator, group), every in series_of(fit.record).items():
        if points := [point for point in every if math.isfinite(point.fitted)]:
            worst = max(points, key=lambda point: abs(point.error))
            decimals = label(indicator).decimals or 0
            rows.append(
                [
                    indicator,
                    group,
                    "-".join(dict.fromkeys(f"{point.year:.0f}" for point in (points[0], points[-1]))),
                    Number(len(points), 0),
                    Number(root_mean_square(point.error for point in points) or 0, decimals),
                    Number(worst.error, decimals, signed=True),
                    f"{worst.year:.0f}",
                ]
            )
    headings = ["indicator", "group", "years", "figures", "typical error", "largest error", "in"]
    return titled(
        "Figures by year: simulated less given. The typical error is the root mean square", headings, rows
    )


def groups_table(fit: Fit) -> list[Titled]:
    rows: list[list[Cell]] = []
    for row in fit.groups.iter_rows(named=True):
        numbers = [Number(row[part], label(row["indicator"]).decimals or 0) for part in ("target", "value")]
        verdict = BORROWED if row["source"] == BORROWED else "missed" if row["missed"] else "met"
        rows.append([row["indicator"], row["group"], str(row["year"] or ""), *numbers, verdict])
    title = "Groups: their differences are fitted, and their level is that of the whole"
    return titled(title, ["indicator", "group", "year", "given", "simulated", "verdict"], rows)


def borrowed_table(fit: Fit) -> list[Titled]:
    rows: list[list[Cell]] = []
    for row in fit.record.get("borrowed", ()):
        decimals = three_digits(row["target"])
        numbers = [
            Number(row[part], decimals) if part in row else None for part in ("target", "value", "tolerance")
        ]
        rows.append([row["indicator"], row["group"], *numbers])
    if base := fit.record.get("base"):
        title = f"No figure was given for these. They follow from the fit of {base} and from what was moved"
        return titled(title, ["indicator", "group", "simulated"], ([*row[:2], row[3]] for row in rows))
    title = "Borrowed from other countries: predictions, where this population has no figure"
    return titled(title, ["indicator", "group", "predicted", "simulated", "tolerance"], rows)
