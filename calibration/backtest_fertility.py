"""Predict the TFR of 2015 from fertility up to 2000, and write results/backtest-fertility.csv.

    python -m calibration.backtest_fertility [NAME ...]

Each country is fitted to the UN's fertility up to 2000, and to use, need, method mix, union, mortality and numbers of
women up to 2015. It is given none of its own figures on women's lives. By default the countries are all those whose
TFR was over 3 in 2000, and which have a survey of contraception near each of the two years.
"""

import argparse
import statistics
from dataclasses import replace

import numpy as np
import polars as pl

import microsim
from calibration.batch import HERE, RESULTS, WORK, Processes, fit_all, job, markdown
from calibration.bongaarts import predicted_tfr
from microsim.calibration.figures import Figures
from microsim.calibration.recipe import Recipe
from microsim.calibration.reference import by_kind, dated, years_of
from microsim.files.atomic import write_text
from microsim.scenario import Scenario
from microsim.scenario.catalogue import countries

BASE, LATER = 2000, 2015
_NEAR = 2  # years
_LEAST_TFR = 3
_KNOWN_LONGER = ("cpr", "mcpr", "unmet_need", "method_mix", "in_union")
RIVALS = {
    "ours": "The fitted series",
    "use_alone": "The same with `continue_pace = false`",
    "bongaarts": "Bongaarts's indices",
    "pace": "The change of 1990-2000, continued",
    "unchanged": "The TFR of 2000",
}


def whole(name: str) -> Figures:
    return job(name, ("series", "surveys"))[0]


def held_back(figures: Figures) -> Figures:
    targets = [
        own
        for own in dated(figures.targets)
        if own.year <= (LATER if own.indicator in _KNOWN_LONGER else BASE)
    ]
    context = {
        path: {year: value for year, value in by_year.items() if year <= LATER}
        for path, by_year in figures.dated.items()
    }
    return replace(figures, targets=tuple(targets), dated=context, tfr_bounds={})


def known_in(figures: Figures, year: int) -> dict[tuple[str, str], float]:
    """Each series between its two nearest years. A method mix is that of the nearest survey."""
    known = {}
    mixes = years_of(dated(figures.targets, "method_mix"))
    nearest = min(mixes, key=lambda own: abs(own - year), default=None)
    for (indicator, group), series in by_kind(dated(figures.targets)).items():
        if kept := [own for own in series if indicator != "method_mix" or own.year == nearest]:
            years, values = np.array(sorted((own.year, own.value) for own in kept)).T
            known[indicator, group.label] = float(np.interp(year, years, values))
    return known


def is_testable(figures: Figures) -> bool:
    surveyed = years_of(own for own in dated(figures.targets, "cpr") if own.group.label == "in_union")
    return (
        known_in(figures, BASE)["tfr", "all"] > _LEAST_TFR
        and any(abs(year - BASE) <= _NEAR for year in surveyed)
        and any(LATER - _NEAR <= year <= LATER for year in surveyed)
    )


def simulated_tfr(scenario: Scenario) -> float:
    """The mean of three years, which has less noise than one."""
    run = microsim.run(scenario, {"years": [LATER - 1, LATER + 1]}, women=100_000, threads=1)
    return statistics.mean(run.value("tfr", year=LATER + step) for step in (-1, 0, 1))


def predictions(given: list[Figures], recipe: Recipe, folder: str) -> list[float]:
    fits = fit_all([(own, recipe) for own in given], WORK / folder)
    return list(Processes().map(simulated_tfr, ((fit.scenario,) for fit in fits)))


def continued(figures: Figures) -> float:
    earlier, last = (known_in(figures, year)["tfr", "all"] for year in (BASE - 10, BASE))
    return last * (last / earlier) ** ((LATER - BASE) / 10)


def summary(results: pl.DataFrame) -> str:
    rows = []
    for column, title in RIVALS.items():
        errors = results[column] - results["published"]
        numbers = (errors.abs().median(), errors.abs().mean(), errors.abs().max(), errors.mean())
        rows.append([title, str(results.height), *(f"{number:.2f}" for number in numbers)])
    return markdown(["Predicted by", "Countries", "Median error", "Mean error", "Largest", "Bias"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Back-test the TFR of fitted series.")
    parser.add_argument("names", nargs="*")
    names = parser.parse_args().names
    surveyed = [name for name in countries() if (HERE / "surveys" / f"{name}.csv").exists()]
    every = [own for own in map(whole, names or surveyed) if names or is_testable(own)]
    given = [held_back(own) for own in every]
    ours = predictions(given, Recipe(), "backtest")
    use_alone = predictions(given, Recipe(continue_pace=False), "backtest-use-alone")
    results = pl.DataFrame(
        {
            "population": figures.name,
            "published": known_in(figures, LATER)["tfr", "all"],
            "ours": tfr,
            "use_alone": alone,
            "bongaarts": predicted_tfr(known_in(seen, BASE), known_in(seen, LATER)),
            "pace": continued(seen),
            "unchanged": known_in(seen, BASE)["tfr", "all"],
        }
        for figures, seen, tfr, alone in zip(every, given, ours, use_alone, strict=True)
    )
    if not names:
        write_text(RESULTS / "backtest-fertility.csv", results.write_csv(float_precision=3))
    print(results.write_csv(float_precision=2), summary(results), sep="\n")


if __name__ == "__main__":
    main()
