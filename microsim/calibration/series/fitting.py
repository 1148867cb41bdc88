"""Give a fitted population its trend, check that on fresh random numbers, and add it to the record."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from microsim.calibration.behaviour import rounded
from microsim.calibration.figures import Figures
from microsim.calibration.problem import simulate_whole
from microsim.calibration.reference import by_kind, projected_from, years_of
from microsim.calibration.series import context
from microsim.calibration.series.aims import PROJECTED, aims, at_recent_pace
from microsim.calibration.series.mix import MixPaths
from microsim.calibration.series.paths import KNOT_YEARS, PATHS, knots_between
from microsim.calibration.series.search import Calendar, by_year, solve, window
from microsim.calibration.targets import Target
from microsim.engine import Workers
from microsim.errors import InputError
from microsim.limits import MAX_YEARS
from microsim.scenario import Scenario, Trend
from microsim.scenario.rates import Floats, YearPath

CHECK_WOMEN = 200_000
_OF_THE_MIX = ("method_mix", "mcpr")
# Where the search starts: a path's shift for each unit of change in a figure, on the figure's own scale.
_FIRST_GUESSES = {"children": ("tfr", 0.7), "access": ("cpr", 1.0), "adoption": ("cpr", 0.5)}


def add_trend(
    scenario: Scenario,
    figures: Figures,
    borrowed: Sequence[Target],
    held: Collection[str],
    year: int,
    seed: int,
    workers: Workers,
    progress: Callable[[int], None],
    continue_pace: bool,
) -> tuple[Trend, list[dict[str, Any]]]:
    """The trend and the record's dated rows. `scenario` is fitted to `year`, and its `held` keys must not move."""
    targets = aims(figures, borrowed, year)
    first, last = min(years_of(targets)[0], year), max(years_of(targets)[-1], year)
    if last - first >= MAX_YEARS - KNOT_YEARS:
        raise InputError(
            f"{figures.files[0]}: the figures run from {first} to {last}. Keep at most {MAX_YEARS - KNOT_YEARS} years."
        )
    shifts, values = context.given_shifts(figures, figures.targets, year), context.given_values(figures)
    trend = Trend(shifts, values, context.tfr_paths(figures), replaced=tuple(held)).without(held)
    knots, dated = knots_between(first, last), _over_years(replace(scenario, trend=trend), first, last)
    yearly = by_year(simulate_whole(dated.change(women=5000))[0], list(by_kind(targets)))
    targets = [own for own in targets if (own.indicator, own.group) in yearly]
    with_use = {(own.group, own.year) for own in targets if own.indicator == "cpr"}
    searched = [
        own
        for own in targets
        if own.indicator not in _OF_THE_MIX
        or (own.indicator == "mcpr" and (own.group, own.year) not in with_use)
    ]
    paths = {name: path for name, path in PATHS.items() if not set(path.keys) <= set(held)}
    if searched:
        calendar = Calendar(dated, paths, knots, tuple(by_kind(searched)), {})
        start = np.array([_first_guess(name, searched, knots, year) for name in paths])
        mix = MixPaths(dated, targets, knots, year)
        searched += at_recent_pace(targets) if continue_pace else []
        dated, totals = solve(calendar, searched, mix, start, year, seed, workers, progress)
    else:
        totals = simulate_whole(dated.change(women=CHECK_WOMEN // 4, seed=seed), workers)[0]
    assert dated.trend
    trend, values = dated.trend, dict(values)
    if "deaths.women" in values:
        values["deaths.women"] = context.net_death_rates(values["deaths.women"], totals, first)
    risk: dict[str, YearPath] = {
        "deaths.child_risk_correction": context.child_risk_shift(dated, totals, knots)
    }
    trend = replace(replace(trend, shifts={**trend.shifts, **risk}, values=values).without(held), replaced=())
    final = _over_years(replace(scenario, trend=trend), first, last)
    fresh = simulate_whole(final.change(women=CHECK_WOMEN, seed=seed - 1), workers)[0]
    found, forecast = by_year(fresh, list(yearly)), projected_from(figures)
    return trend, [_row(own, found[own.indicator, own.group], first, forecast) for own in targets]


def _over_years(scenario: Scenario, first: int, last: int) -> Scenario:
    """Women who are counted in one year only stand for every year, as rates need no more than their ages."""
    assert scenario.trend
    settings = {path: value for path, value in scenario.settings.items() if path != "population.year"}
    values = dict(scenario.trend.values)
    if women := settings.pop("population.women", None):
        values.setdefault("population.women", YearPath((first, last + 100), (women, women)))
    counted = values.get("population.women")
    if counted and counted.years[-1] < last:
        values["population.women"] = YearPath(
            (*counted.years, last + 100), (*counted.values, counted.values[-1])
        )
    return replace(
        scenario, settings={**settings, "years": (first, last)}, trend=replace(scenario.trend, values=values)
    )


def _first_guess(path: str, targets: Sequence[Target], knots: tuple[int, ...], year: int) -> Floats:
    indicator, slope = _FIRST_GUESSES.get(path, ("", 0))
    series = max((own for kind, own in by_kind(targets).items() if kind[0] == indicator), key=len, default=[])
    if not series:
        return np.zeros(len(knots))
    years, values = np.array(sorted((own.year or 0, own.value) for own in series)).T
    scaled = np.log(values) if indicator == "tfr" else np.log((values + 1) / (101 - values))
    return slope * (np.interp(knots, years, scaled) - np.interp(year, years, scaled))


def _row(target: Target, by_year: Floats, first_year: int, forecast: int | None) -> dict[str, Any]:
    value = float(by_year[window(target, first_year)].mean())
    is_forecast = target.source == PROJECTED or (forecast is not None and (target.year or 0) >= forecast)
    return {
        "indicator": target.indicator,
        "group": target.group.label,
        "year": target.year,
        **({"value": rounded(value)} if np.isfinite(value) else {}),
        "target": target.value,
        "tolerance": target.tolerance,
        **({"source": target.source} if target.source else {}),
        **({"projected": True} if is_forecast and target.source in (PROJECTED, "") else {}),
    }
