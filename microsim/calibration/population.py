"""Fit one population: its keys to the figures of one year, and then its trend to those of all years."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from microsim.calibration import cohort, region, series
from microsim.calibration.figures import Figures
from microsim.calibration.groups.fitting import add_groups
from microsim.calibration.quality import assess_series
from microsim.calibration.recipe import Recipe
from microsim.calibration.reference import (
    BORROWED,
    at_year,
    borrowed,
    for_a_cohort,
    projected_from,
    reference_year,
)
from microsim.calibration.search import SEEDS_PER_ROUND
from microsim.calibration.series import search
from microsim.calibration.series.aims import with_projected_use
from microsim.calibration.series.girls import with_girls
from microsim.calibration.series.paths import KNOT_YEARS
from microsim.calibration.targets import Target
from microsim.engine import Progress, Threads, Workers
from microsim.scenario import Scenario
from microsim.scenario.keys import KEYS
from microsim.scenario.settings import read_settings

_SEEDS_PER_FIT = 100 * SEEDS_PER_ROUND  # so that no fit uses the small seeds that runs do


def of_one_year(figures: Figures, recipe: Recipe) -> tuple[Figures, Figures, Sequence[Target]]:
    """The figures with projected ones added, those of the reference year, and those that it borrows."""
    own = figures
    if figures.is_series:
        year = recipe.year or reference_year(figures)
        figures = with_projected_use(with_girls(figures, year), year)
        own = at_year(figures, year)
    return figures, own, borrowed(own) if recipe.borrow else []


def fit_population(
    figures: Figures, recipe: Recipe, workers: Workers | None = None, progress: Progress | None = None
) -> Scenario:
    """The fitted scenario, with its record in `fit`."""
    workers, seed = workers or Threads(1), _SEEDS_PER_FIT * (recipe.seed + 1)
    steps = region.STEPS if recipe.base else len(cohort.ROUNDS) + 1 + figures.is_series * len(search.ROUNDS)
    report = progress or (lambda done, total: None)
    if recipe.base:
        scenario = region.fit_region(figures, recipe, seed, workers, lambda done: report(done, steps))
    else:
        scenario = _fit_whole(figures, recipe, seed, workers, lambda done: report(done, steps))
    scenario = add_groups(
        scenario, figures.groups, seed + _SEEDS_PER_FIT - SEEDS_PER_ROUND, _held(recipe), recipe.borrow
    )
    report(steps, steps)
    return scenario


def _held(recipe: Recipe) -> list[str]:
    """The keys that neither a trend nor a group may move."""
    return [*read_settings(recipe.set), *(name for name in recipe.fixed if name in KEYS)]


def _fit_whole(
    figures: Figures, recipe: Recipe, seed: int, workers: Workers, report: Callable[[int], None]
) -> Scenario:
    before = len(cohort.ROUNDS) + 1
    figures, own, lent = of_one_year(figures, recipe)
    scenario = cohort.fit_keys(own, for_a_cohort(lent, figures.is_series), recipe, seed, workers, report)
    if figures.is_series:
        assert own.year
        trend, rows = series.add_trend(
            scenario, figures, lent, _held(recipe), own.year, seed + _SEEDS_PER_FIT // 2, workers,
            lambda done: report(before + done), recipe.continue_pace,
        )  # fmt: skip
        given = [row for row in rows if row.get("source") != BORROWED]
        record = {**scenario.fit, **assess_series(scenario.fit, given)}
        # Yearly rates by age would make up most of a stored run's scenario.
        every_fifth = len({row["year"] for row in given if row["indicator"] == "asfr"}) > 30
        kept = [
            row
            for row in given
            if not (every_fifth and row["indicator"] == "asfr" and row["year"] % KNOT_YEARS)
        ]
        record["targets"] = [*record["targets"], *kept]
        if forecast := projected_from(figures):
            record["projected_from"] = forecast
        last = max(row["year"] for row in rows) if rows else own.year
        source = recipe.trend_source or (
            f"The baseline follows the figures of {record['source']} up to {last}, and behaviour then stays as it is."
        )
        scenario = replace(scenario, trend=replace(trend, source=source), fit=record)
    return scenario
