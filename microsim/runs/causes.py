"""Why the baseline's fertility changed between two years, by simulation.

A cohort lives at the rates of the first year. Its keys are then moved to those of the second year, one cause at a
time, in one order and in the reverse order. A cause is credited with the mean of its two steps, which shares the
joint effect of any two causes equally between them (as Shapley's value does), and makes the causes add up.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from microsim.engine import BATCHES, Workers, workers_for
from microsim.errors import InputError
from microsim.measures.arms import simulate_baseline
from microsim.measures.table import estimate, standard_error
from microsim.results import ALL
from microsim.runs.running import Run
from microsim.scenario import Scenario, Trend
from microsim.scenario.rates import Floats, YearPath, tables_within
from microsim.scenario.trend import WOMEN

# How the keys of each cause begin. The last takes every other key.
CAUSES = {
    "union": ("exposure.",),
    "wishes": ("preferences.",),
    "contraception": ("contraception.", "methods."),
    "abortion": ("abortion.probability", "abortion.gestation"),
    "insusceptibility": ("biology.infecundable_after_birth", "biology.abstinence", "biology.breastfeeding"),
    "other": ("",),
}
TIMING, TOTAL = "timing", "total"
_WOMEN = (2000, 10_000)  # the fewest and the most by default, which is a 25th of the run's
_SCHEMA = pl.Schema({"cause": pl.String, "change": pl.Float64, "se": pl.Float64})


def explain_fertility(
    run: Run, years: tuple[int, int] | None = None, *, women: int | None = None, threads: int | None = None
) -> pl.DataFrame:
    """Split the change in the baseline's total fertility rate between two years into its causes.

    Args:
        run: A run over calendar years.
        years: Two years of the run. By default they are its first and its last.
        women: The size of each of up to twelve cohorts that are simulated. By default it is 2,000 to 10,000.
        threads: How many cores to use. By default, all of them.

    Returns:
        The columns `cause`, `change` (births per woman) and `se`. The rows are `union`, `wishes`, `contraception`,
        `abortion`, `insusceptibility`, `other`, `timing` and their sum, `total`, which is the run's own change.
        `timing` is what the causes leave: real women have lived through earlier years, so a change acts late.
    """
    first, last = _checked(run, years)
    ends = [run.row("tfr", year=year) for year in (first, last)]
    usual = min(max(run.scenario.women // 25, _WOMEN[0]), _WOMEN[1], max(run.scenario.women, 2 * BATCHES))
    cohort = _cohort(run.scenario, first, usual if women is None else women)
    with workers_for(threads, None) as workers:
        steps = _steps(cohort, last - first, workers)
    explained = sum(steps.values(), np.zeros((1, 1)))
    total = ends[1]["value"] - ends[0]["value"]
    # The three estimates are taken as independent. The two years share some women, at different ages.
    total_se = math.hypot(*(math.nan if row["se"] is None else row["se"] for row in ends))
    found = {cause: (step[0, 0], standard_error(step)[0]) for cause, step in steps.items()}
    found[TIMING] = total - explained[0, 0], np.hypot(total_se, standard_error(explained)[0] if steps else 0)
    found[TOTAL] = total, total_se
    rows = [(cause, *map(float, found.get(cause, (0, 0)))) for cause in (*CAUSES, TIMING, TOTAL)]
    return pl.DataFrame(rows, _SCHEMA, orient="row").fill_nan(None)


def _checked(run: Run, years: Any) -> tuple[int, int]:
    covered = run.scenario.years
    if covered is None or covered[0] == covered[1]:
        raise InputError(
            f"{run.scenario.name}: a change needs two years. Run it with, for example, years = [2000, 2020]."
        )
    match covered if years is None else years:
        case [int(first), int(last)] if covered[0] <= first < last <= covered[1]:
            return first, last
    raise InputError(
        f"years = {years!r}: give two years from {covered[0]} to {covered[1]}, the earlier first."
    )


def _cohort(scenario: Scenario, year: int, women: int) -> Scenario:
    """The baseline as one cohort at a year's rates. A rate needs no real numbers of women."""
    sized = scenario.change(women=women).settings
    settings = {path: value for path, value in sized.items() if path not in ("years", WOMEN)}
    # The trend that is followed already holds what was solved for another projection.
    trend = replace((scenario.followed_trend or Trend()).without([WOMEN]), solved=None)
    settings["projection"] = "medium"
    return replace(scenario, settings={**settings, "period": year}, policies=(), trend=trend)


def _cause(path: str) -> str:
    return next(cause for cause, starts in CAUSES.items() if path.startswith(starts))


def _steps(cohort: Scenario, gap: int, workers: Workers) -> dict[str, Floats]:
    """The change in the TFR that each cause makes, by replicate. A cause with no moving key is left out."""

    @cache
    def tfr(moved: frozenset[str]) -> Floats:
        totals = simulate_baseline(_advanced(cohort, moved, gap), workers, errors=True)
        return estimate(totals, only=["tfr"])["tfr", ALL]

    def step(cause: str, order: list[str]) -> Floats:
        before = frozenset(order[: order.index(cause)])
        return tfr(before | {cause}) - tfr(before)

    assert cohort.trend
    layers = [cohort.settings, cohort.trend.shifts, cohort.trend.values]
    layers += [group.settings for group in cohort.groups.values()]
    moving = {
        _cause(path)
        for layer in layers
        for path, value in layer.items()
        if any(isinstance(table, YearPath) for table in tables_within(value))
    }
    order = [cause for cause in CAUSES if cause in moving]
    return {cause: (step(cause, order) + step(cause, order[::-1])) / 2 for cause in order}


def _advanced(cohort: Scenario, causes: Collection[str], gap: int) -> Scenario:
    """The keys of these causes take the values that they have so many years later."""

    def redated(value: Any) -> Any:
        if isinstance(value, YearPath):
            return YearPath(tuple(year - gap for year in value.years), value.values)
        if isinstance(value, dict):
            return {name: redated(item) for name, item in value.items()}
        return tuple(map(redated, value)) if isinstance(value, tuple) else value

    def moved(layer: Mapping[str, Any]) -> dict[str, Any]:
        return {path: redated(value) if _cause(path) in causes else value for path, value in layer.items()}

    assert cohort.trend
    return replace(
        cohort,
        settings=moved(cohort.settings),
        groups={
            name: replace(group, settings=moved(group.settings)) for name, group in cohort.groups.items()
        },
        trend=replace(cohort.trend, shifts=moved(cohort.trend.shifts), values=moved(cohort.trend.values)),
    )
