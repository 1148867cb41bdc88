"""How well the figures of a country's DHS are predicted from the other countries.

python -m calibration.backtest_borrowing
"""

from collections.abc import Callable, Iterable

import numpy as np
import polars as pl

from microsim.calibration.borrowing import FIGURES, Survey, borrow_from, subregion_of, surveys
from microsim.calibration.traits import INPUTS, Name
from microsim.report import print_frame

SINCE = 2015


def errors(tested: Iterable[Survey], inputs: Iterable[Name], lends: Callable[[Survey], bool]) -> pl.DataFrame:
    """Each prediction's error, beside that of a guess: the median of the countries that lend."""
    rows = []
    for survey in tested:
        lenders = [other for other in surveys() if other.name != survey.name and lends(other)]
        known = {name: survey.figures[name] for name in inputs}
        for name, (value, deviation) in borrow_from(lenders, known, subregion_of(survey.name)).items():
            if (real := survey.figures.get(name)) is not None:
                guess = np.median([other.figures[name] for other in lenders if name in other.figures])
                rows.append((" ".join(name), abs(value - real), abs(guess - real), deviation))
    return pl.DataFrame(rows, ["figure", "error", "guess", "deviation"], orient="row")


def by_figure(found: pl.DataFrame) -> pl.DataFrame:
    order = pl.Enum([" ".join(name) for name in FIGURES])
    medians = found.group_by("figure").agg(pl.len().alias("countries"), pl.exclude("figure").median())
    return medians.with_columns(ratio=pl.col("error") / pl.col("guess")).sort(pl.col("figure").cast(order))


def summary(case: str, found: pl.DataFrame) -> dict[str, str | float]:
    ratios, scores = by_figure(found)["ratio"].to_numpy(), (found["error"] / found["deviation"]).to_numpy()
    return {
        "case": case,
        "geometric_mean_ratio": np.exp(np.log(ratios).mean()),
        "largest_ratio": ratios.max(),
        "pct_within_1_sd": 100 * np.mean(scores <= 1),
        "pct_within_2_sd": 100 * np.mean(scores <= 2),
    }


def main() -> None:
    recent = [survey for survey in surveys() if survey.year >= SINCE]
    lowest = [survey for survey in surveys() if survey.figures["tfr", "all"] < 2.5]
    cases = {
        "all inputs": errors(recent, INPUTS, lambda _: True),
        "TFR alone": errors(recent, INPUTS[:1], lambda _: True),
        "TFR under 2.5, from the rest": errors(lowest, INPUTS, lambda other: other not in lowest),
    }
    print_frame(by_figure(cases["all inputs"]), "table")
    print_frame(pl.DataFrame([summary(*case) for case in cases.items()]), "table")


if __name__ == "__main__":
    main()
