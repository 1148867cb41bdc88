"""Estimate the rules of microsim/calibration/future_use.py, and test them on surveys that they have not seen.

python -m calibration.backtest_use

In each test, the parameters and the paths come only from the surveys on one side of a year. Fertility is the UN's
estimate of 2024, which did see later surveys, so prevalence is also projected without it.
"""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import cache

import numpy as np
import polars as pl
from scipy.optimize import minimize

from calibration.sources import HERE, table
from microsim.calibration.future_use import FIRST_YEAR, Growth, Link
from microsim.calibration.smoothing import Noise, filter_forward, smooth
from microsim.report import print_frame
from microsim.scenario.rates import Floats

YEARS = np.arange(FIRST_YEAR, 2026)
NAMES = sorted(path.stem for path in (HERE / "surveys").glob("*.csv"))
# Where each search starts, and its bounds.
_NOISE = [(0.05, 0.01, 0.5), (0.02, 0.001, 0.2), (0.7, 0, 0.95), (0.05, 0.01, 1), (1, 0.1, 3)]
_GROWTH = [(0.1, 0, 0.5), (0.2, -1, 1), (0.8, 0.3, 1), (0.7, 0.3, 1), (0.5, 0, 3)]
_LINK = [(0.0, -10, 10), (0.0, -10, 10)]


@dataclass(frozen=True)
class Observed:
    """By (year, country)."""

    percents: Floats
    tolerances: Floats

    def within(self, first: int, last: int) -> "Observed":
        kept = ((first <= YEARS) & (last >= YEARS))[:, None]
        return Observed(np.where(kept, self.percents, np.nan), self.tolerances)

    def over(self, share: Floats) -> "Observed":
        return Observed(self.percents / share, self.tolerances / share)


def grid(rows: pl.DataFrame, column: str = "value") -> Floats:
    found = {(year, name): value for year, name, value in rows.select("year", "population", column).rows()}
    return np.array([[found.get((year, name), np.nan) for name in NAMES] for year in YEARS])


@cache
def observed(indicator: str) -> Observed:
    if indicator == "traditional":
        cpr, modern = observed("cpr"), observed("mcpr")
        return Observed(cpr.percents - modern.percents, cpr.tolerances / 2).over(cpr.percents / 100)
    files = {name: pl.read_csv(HERE / "surveys" / f"{name}.csv", infer_schema=False) for name in NAMES}
    rows = pl.concat(own.with_columns(population=pl.lit(name)) for name, own in files.items())
    rows = rows.filter(indicator=indicator, group="in_union").cast(
        {"year": int, "value": float, "tolerance": float}
    )
    return Observed(grid(rows), grid(rows, "tolerance"))


@cache
def fertility(known: bool) -> Floats:
    return grid(table("history/wpp_fertility").filter(indicator="tfr")) * (1 if known else np.nan)


def most_likely(surprise: Callable[[Floats, Noise], float], own: list) -> tuple[list[float], Noise]:
    start, low, high = np.array([*own, *_NOISE]).T
    size = (high - low) / 10
    best = minimize(
        lambda steps: surprise((steps * size)[: len(own)], Noise(*(steps * size)[len(own) :])),
        start / size,
        bounds=np.column_stack([low / size, high / size]),
        options={"ftol": 1e-5},
    )
    values = (best.x * size).round(3).tolist()
    return values[: len(own)], Noise(*values[len(own) :])


def estimate_growth(seen: Observed, last_year: int, tfr: Floats) -> tuple[Growth, Noise]:
    """One set of parameters serves with and without fertility, so each country enters twice."""
    twice = [np.tile(part, 2) for part in astuple(seen)]
    tfr = np.hstack([tfr, np.nan * tfr])
    values, noise = most_likely(
        lambda own, noise: filter_forward(*twice, Growth(*own, last_year).drift(YEARS, tfr), noise).surprise,
        _GROWTH,
    )
    return Growth(*values, last_year), noise


def estimate_link(seen: Observed, cpr: Floats) -> tuple[Link, Noise]:
    values, noise = most_likely(
        lambda own, noise: filter_forward(*astuple(seen), Link(*own).drift(cpr), noise).surprise, _LINK
    )
    return Link(*values), noise


def projections(first: int, last: int) -> dict[tuple[str, str], tuple[Floats, tuple]]:
    """By indicator and rule: the paths and the parameters that the surveys of these years give."""
    seen = observed("cpr").within(first, last)
    growth, noise = estimate_growth(seen, last, fertility(True))
    cpr, alone = (smooth(*astuple(seen), growth.drift(YEARS, fertility(own)), noise) for own in (True, False))
    found = {("cpr", "with the TFR"): (cpr, (growth, noise)), ("cpr", "without it"): (alone, ())}
    for indicator, base in (("unmet_need", 1 - cpr / 100), ("traditional", np.ones_like(cpr))):
        seen = observed(indicator).within(first, last).over(base)
        link, noise = estimate_link(seen, cpr)
        found[indicator, "with projected use"] = (
            base * smooth(*astuple(seen), link.drift(cpr), noise),
            (link, noise),
        )
    return found


def nearest_survey(seen: Observed) -> Floats:
    filled = pl.DataFrame(seen.percents).fill_nan(None).fill_null(strategy="forward")
    return filled.fill_null(strategy="backward").to_numpy()


def errors(first: int, last: int) -> list[dict[str, str | float | None]]:
    """In percentage points, on the other surveys of the countries that have one in these years."""
    rows = []
    for (indicator, rule), (path, _) in projections(first, last).items():
        real, seen = observed(indicator).percents, observed(indicator).within(first, last)
        rivals = {"rule": path, "carried": nearest_survey(seen)}
        if last == 2017 and indicator != "traditional":
            rivals["un_2018"] = grid(table("history/fp_model").filter(indicator=indicator))
        tested = np.isnan(seen.percents) & ~np.isnan(real + sum(rivals.values()))
        misses = {name: (own - real)[tested] for name, own in rivals.items()}
        rows.append(
            {
                "seen": f"{first}-{last}",
                "indicator": indicator,
                "projected": rule,
                "surveys": int(tested.sum()),
            }
            | {f"median_{name}": np.median(abs(own)) for name, own in misses.items()}
            | {f"mean_{name}": abs(own).mean() for name, own in misses.items()}
            | {"bias": misses["rule"].mean()}
        )
    return rows


def main() -> None:
    spans = [(FIRST_YEAR, 2008), (FIRST_YEAR, 2013), (FIRST_YEAR, 2017), (2000, YEARS[-1])]
    print_frame(
        pl.DataFrame([row for span in spans for row in errors(*span)]).with_columns(
            pl.col(pl.Float64).round(2)
        ),
        "csv",
    )
    for (indicator, _), (_, parameters) in projections(FIRST_YEAR, int(YEARS[-1])).items():
        if parameters:
            print(indicator, *parameters)


if __name__ == "__main__":
    main()
