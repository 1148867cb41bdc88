"""How often the 95% range of contraceptive use holds a survey that the fit has not seen.

    python -m calibration.backtest_ranges [NAME ...]

Each country is fitted without any figure on contraception or on women's lives after 2012, and without Adding It Up.
It keeps the UN's fertility and mortality up to 2025. Its ranges are then set beside the later surveys.
Fits are kept in build/left-out, so a study that is stopped resumes.
"""

import argparse
from dataclasses import replace

import numpy as np
import polars as pl

import microsim
from calibration.batch import RESULTS, WORK, job, markdown
from calibration.catalogue import TWELVE
from microsim.calibration.figures import Figures
from microsim.calibration.population import fit_population
from microsim.calibration.recipe import Recipe
from microsim.calibration.reference import dated
from microsim.calibration.uncertainty import with_draws
from microsim.engine import Threads
from microsim.errors import held_caveats
from microsim.files.atomic import write_text

FOLDER = WORK / "left-out"
FIRST_SEEN, LAST_SEEN, LAST = 1995, 2012, 2025
TESTED = ("cpr", "mcpr")
WOMEN = 100_000


def held_back(figures: Figures) -> Figures:
    targets = tuple(
        own
        for own in dated(figures.targets)
        if FIRST_SEEN <= own.year <= (LAST if own.indicator in ("tfr", "asfr") else LAST_SEEN)
    )
    context = {
        path: {year: value for year, value in by_year.items() if FIRST_SEEN <= year <= LAST}
        for path, by_year in figures.dated.items()
    }
    return replace(figures, targets=targets, dated=context, tfr_bounds={})


def tested(name: str) -> pl.DataFrame:
    figures = job(name, ("series", "surveys", "lives"))[0]
    surveys = [own for own in dated(figures.targets, *TESTED) if own.group.label == "in_union"]
    later, fitted, done = (
        [own for own in surveys if own.year > LAST_SEEN],
        FOLDER / f"{name}.toml",
        FOLDER / f"{name}.csv",
    )
    if not later or not any(FIRST_SEEN <= own.year <= LAST_SEEN for own in surveys):
        return pl.DataFrame()
    if not fitted.exists():
        fit_population(held_back(figures), Recipe()).save(fitted)
    if not done.exists():
        scenario = with_draws(microsim.load(fitted), Threads(1))
        run = microsim.run(scenario, {"years": [LAST_SEEN, LAST]}, women=WOMEN, threads=1, ranges=True)
        rows = [
            {"population": name, "indicator": own.indicator, "year": own.year, "survey": own.value}
            | {"value": row["value"], "low": row["parameter_low"], "high": row["parameter_high"]}
            for own in later
            if (row := run.row(own.indicator, "in_union", year=own.year))
        ]
        write_text(done, pl.DataFrame(rows).write_csv(float_precision=1))
    return pl.read_csv(done)


def summary(results: pl.DataFrame) -> str:
    rows = []
    for name in TESTED:
        own = results.filter(indicator=name).with_columns(held=pl.col("survey").is_between("low", "high"))
        by_country = own.group_by("population").agg(pl.col("held").mean())["held"]
        errors, widths = (own["value"] - own["survey"]).abs(), own["high"] - own["low"]
        rows.append(
            [
                f"`{name}` in union",
                f"{own.height} in {len(by_country)} countries",
                f"{own['held'].mean():.0%}",
                f"{by_country.mean():.0%}",
                *(f"{np.median(points):.1f}" for points in (errors, widths)),
            ]
        )
    headings = ["Figure", "Surveys", "The range holds", "With countries counted alike"]
    return markdown([*headings, "Median error, points", "Median width"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Test the ranges of contraceptive use on later surveys.")
    parser.add_argument("names", nargs="*", help="by default, the twelve reference countries")
    names = parser.parse_args().names
    FOLDER.mkdir(parents=True, exist_ok=True)
    with held_caveats():
        results = pl.concat([own for own in map(tested, names or TWELVE) if own.height])
    if not names:
        write_text(RESULTS / "left-out-surveys.csv", results.write_csv(float_precision=1))
    print(summary(results))


if __name__ == "__main__":
    main()
