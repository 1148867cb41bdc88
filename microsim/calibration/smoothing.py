"""The path of a percentage through noisy surveys and beyond them, by a Kalman filter on its log odds.

Each year the log odds move by a pooled drift, by the population's own slope, which fades, and by chance.
Arrays are by (year, population), so that the parameters can be estimated from many populations at once.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from microsim.scenario.rates import Floats

Drift = Callable[[int, Floats], Floats]  # from a year's index and its log odds, the change to the next year
_UNKNOWN = 1e4  # variance of the log odds before any survey
_DEGREES_OF_FREEDOM = 4  # of a survey's error, so that one far from the others counts for less


@dataclass(frozen=True)
class Noise:
    """Standard deviations are in log odds."""

    level: float  # of a year's chance change
    slope: float  # of a year's change in the slope
    persistence: float  # share of the slope that is left after a year
    survey: float  # of a survey's error, beyond its tolerance
    per_tolerance: float  # a survey's error, in tolerances


@dataclass(frozen=True)
class Filtered:
    """Level and slope by (year, population, 2), and their covariances, before and after that year's survey."""

    before: Floats
    after: Floats
    spread_before: Floats
    spread_after: Floats
    surprise: float  # the negative log likelihood of each survey given the earlier ones, less a constant


def _step(noise: Noise) -> Floats:
    return np.array([[1, 1], [0, noise.persistence]])


def filter_forward(percents: Floats, tolerances: Floats, drift: Drift, noise: Noise) -> Filtered:
    """`percents` is NaN where there is no survey."""
    surveyed = ~np.isnan(percents)
    shares = np.where(surveyed, percents / 100, 0.5).clip(0.002, 0.998)
    odds, begun = logit(shares), surveyed.cumsum(axis=0) - surveyed > 0
    errors = noise.per_tolerance * np.nan_to_num(tolerances) / 100
    variances = errors**2 * 4 / np.maximum(shares * (1 - shares), 0.025) + noise.survey**2
    step, chance = _step(noise), np.diag([noise.level**2, noise.slope**2])
    at_first = np.diag([_UNKNOWN, noise.slope**2 / (1 - noise.persistence**2)])
    before, after = np.zeros((2, *percents.shape, 2))
    spread_before, spread_after = np.zeros((2, *percents.shape, 2, 2)) + at_first
    surprise = 0.0
    for year, known in enumerate(begun):
        if known.any():
            before[year, known] = after[year - 1, known] @ step.T
            before[year, known, 0] += drift(year - 1, after[year - 1, :, 0])[known]
            spread_before[year, known] = step @ spread_after[year - 1, known] @ step.T + chance
        miss, link = odds[year] - before[year, :, 0], spread_before[year, :, 0]
        expected = link[:, 0] + variances[year]
        oddness = miss**2 / expected / _DEGREES_OF_FREEDOM
        terms = np.log(expected) + (_DEGREES_OF_FREEDOM + 1) * np.log1p(oddness)
        surprise += terms[known & surveyed[year]].sum() / 2
        gain = link * (surveyed[year] / (link[:, 0] + variances[year] * np.maximum(1, oddness)))[:, None]
        after[year] = before[year] + gain * miss[:, None]
        spread_after[year] = spread_before[year] - gain[:, :, None] * link[:, None, :]
    return Filtered(before, after, spread_before, spread_after, surprise)


def smooth(percents: Floats, tolerances: Floats, drift: Drift, noise: Noise) -> Floats:
    """The percentage in every year, given all surveys. Before the first, the drift is followed backwards."""
    found, step = filter_forward(percents, tolerances, drift, noise), _step(noise)
    begun, states = (~np.isnan(percents)).cumsum(axis=0) > 0, found.after.copy()
    for year in reversed(range(len(percents) - 1)):
        later = states[year + 1]
        gain = found.spread_after[year] @ step.T @ np.linalg.inv(found.spread_before[year + 1])
        within = states[year] + np.einsum("pij,pj->pi", gain, later - found.before[year + 1])
        slope = noise.persistence * later[:, 1]
        earlier = np.column_stack([later[:, 0] - slope - drift(year, later[:, 0]), slope])
        states[year] = np.where(begun[year, :, None], within, earlier)
    return 100 * expit(states[..., 0])
