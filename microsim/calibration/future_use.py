"""Contraceptive use, unmet need and the traditional share in years that have no survey.

Each goes on from its own surveys, with a drift that all countries share. calibration/backtest_use.py estimates the
parameters and tests the rules. All percentages are of women in union, except the traditional share, which is of users.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from microsim.calibration.smoothing import Drift, Noise, filter_forward, smooth
from microsim.errors import InputError
from microsim.scenario.rates import Floats

Surveys = Sequence[tuple[int, float, float]]  # year, percent and tolerance
FIRST_YEAR = 1975  # of the surveys behind the parameters
REPLACEMENT = 2.1  # below this TFR, changes in fertility are taken to say nothing of use


@dataclass(frozen=True)
class Growth:
    """Use grows towards a ceiling, more slowly in each decade, and also as fertility falls."""

    pace: (
        float  # yearly gain in log odds in 2000, for each unit by which the share using is below the ceiling
    )
    slowing: float  # fall in the log of the pace in a decade
    ceiling: float  # in years whose fertility is not known
    ceiling_beside_tfr: float
    per_log_tfr: float  # gain in log odds when the log of the TFR falls by one
    last_year: int  # of the surveys behind the parameters: the pace slows no further after it

    def drift(self, years: Floats, tfr: Floats) -> Drift:
        """`tfr` is by (year, population), and NaN where it is not known."""
        fall = -np.diff(np.log(np.maximum(tfr, REPLACEMENT)), axis=0)
        ceiling, gain = np.where(np.isnan(fall), self.ceiling, self.ceiling_beside_tfr), np.nan_to_num(fall)
        pace = self.pace * np.exp(-self.slowing * (years.clip(FIRST_YEAR, self.last_year) - 2000) / 10)
        return lambda at, odds: pace[at] * (ceiling[at] - expit(odds)).clip(0) + self.per_log_tfr * gain[at]


@dataclass(frozen=True)
class Link:
    """The log odds of a share move with the share of women who use a method, and with its square."""

    per_use: float
    per_use_squared: float

    def drift(self, cpr: Floats) -> Drift:
        change = np.diff(self.per_use * cpr / 100 + self.per_use_squared * (cpr / 100) ** 2, axis=0)
        return lambda at, _: change[at]


USE = (
    Growth(
        pace=0.088, slowing=0.359, ceiling=0.803, ceiling_beside_tfr=0.616, per_log_tfr=1.156, last_year=2025
    ),
    Noise(level=0.042, slope=0.021, persistence=0.801, survey=0.06, per_tolerance=0.892),
)
NEED = (
    Link(per_use=1.813, per_use_squared=-2.978),
    Noise(level=0.075, slope=0.005, persistence=0.671, survey=0.01, per_tolerance=0.713),
)
TRADITIONAL = (
    Link(per_use=-3.895, per_use_squared=2.082),
    Noise(level=0.01, slope=0.026, persistence=0.904, survey=0.125, per_tolerance=1.21),
)


def _on_a_grid(surveys: Surveys, years: Sequence[int]) -> tuple[Floats, Floats, Floats]:
    """Every year that is needed, and a column each of percentages and tolerances. Surveys of a year are pooled."""
    if not surveys:
        raise InputError(
            "Contraception cannot be projected without a survey. Give a figure for at least one year."
        )
    dates, percents, tolerances = np.array(surveys, dtype=float).T
    grid = np.arange(min([*dates, *years]), max([*dates, *years]) + 1)
    weights = (grid[:, None] == dates) / np.maximum(tolerances, 1e-6) ** 2
    total = np.where(weights.any(axis=1), weights.sum(axis=1), np.nan)
    return grid, (weights @ percents / total)[:, None], total[:, None] ** -0.5


def _between(by_year: Mapping[int, float], grid: Floats, outside: float | None = None) -> Floats:
    dates = sorted(by_year)
    return np.interp(grid, dates, [by_year[year] for year in dates], outside, outside)[:, None]


def _at(years: Sequence[int], grid: Floats, path: Floats) -> list[float]:
    return np.interp(years, grid, path[:, 0]).tolist()


def project_use(
    surveys: Surveys, years: Sequence[int], tfr: Mapping[int, float] | None = None
) -> list[float]:
    """Prevalence in any years: before, between or after the surveys. `tfr` may have gaps and may end early."""
    (growth, noise), (grid, percents, tolerances) = USE, _on_a_grid(surveys, years)
    fertility = _between(tfr, grid, np.nan) if tfr else np.full(percents.shape, np.nan)
    return _at(years, grid, smooth(percents, tolerances, growth.drift(grid, fertility), noise))


def project_need(surveys: Surveys, years: Sequence[int], cpr: Mapping[int, float]) -> list[float]:
    """Unmet need, followed as a share of those who use no method. `cpr` should span the surveys and the years."""
    (link, noise), (grid, percents, tolerances) = NEED, _on_a_grid(surveys, years)
    use = _between(cpr, grid)
    others = np.maximum(1 - use / 100, 1e-6)
    return _at(years, grid, others * smooth(percents / others, tolerances / others, link.drift(use), noise))


def project_traditional(surveys: Surveys, years: Sequence[int], cpr: Mapping[int, float]) -> list[float]:
    """The percentage of users whose method is traditional. `cpr` should span the surveys and the years."""
    (link, noise), (grid, percents, tolerances) = TRADITIONAL, _on_a_grid(surveys, years)
    return _at(years, grid, smooth(percents, tolerances, link.drift(_between(cpr, grid)), noise))


def spread_by_year(surveys: Surveys, years: Sequence[int], noise: Noise) -> Floats:
    """The standard deviation of the true log odds in any years. It grows with the distance from the surveys."""
    grid, percents, tolerances = _on_a_grid(surveys, years)
    forward, backward = (
        filter_forward(percents[::way], tolerances[::way], lambda _, odds: 0 * odds, noise) for way in (1, -1)
    )
    precision = 1 / forward.spread_after[:, 0, 0, 0] + 1 / backward.spread_before[::-1, 0, 0, 0]
    return np.asarray(np.interp(years, grid, precision**-0.5))
