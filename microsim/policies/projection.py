"""Solve for the behaviour under which a baseline follows another path of the TFR than its trend's own.

One amount for each year moves desired children, spacing and access together. The pilots have a fixed size and seed,
and always cover the whole path, so the answer does not depend on a run's own size, seed or years.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from microsim.engine import Workers
from microsim.errors import InputError, caveat
from microsim.measures.indicators import MEASURES
from microsim.policies.pilots import Pilot
from microsim.scenario import Scenario, Trend
from microsim.scenario.rates import Floats, Integers, YearPath
from microsim.scenario.trend import WOMEN, Solved

# The shift of each key, on its own scale, for one unit towards higher fertility. The proportions are an assumption.
DIRECTION = {
    "preferences.desired_children": 0.6,
    "preferences.spacing": -0.2,
    "contraception.adoption.later": -0.6,
    "contraception.adoption.never": -0.6,
    "contraception.never_use": 0.6,
}
SEED = 0
_WOMEN_IN_A_COHORT = 1000  # a year's TFR then has a standard error near 0.05
_LEAST_RAMP, _KNOT_SPACING, _MARGIN = 5, 4, 2  # years
_PROBE, _LARGEST_STEP, _LARGEST = 0.7, 2.0, 5.0  # units
_ROUNDS = 6
_LOWEST_TFR = 0.01
_CLOSE = 0.02  # births per woman: the search ends when it expects to gain less
_MISSED = 0.12  # births per woman, in a mean over five years


def follow_projection(scenario: Scenario, workers: Workers) -> Scenario:
    """The scenario, with the solved shifts in its trend. One that needs none, or has them, is returned as it is."""
    wanted = scenario.projected_tfr
    if wanted is None:
        return scenario
    if scenario.is_unsolved and not _movable(scenario):
        raise InputError(
            f"{scenario.name}: projection moves {', '.join(DIRECTION)}, but you have given each its own value. "
            "Remove one of them, or the projection."
        )
    solved = _solve(scenario, wanted, workers) if scenario.is_unsolved else scenario
    _warn_of_a_miss(solved)
    return solved


def _movable(scenario: Scenario) -> list[str]:
    """A value that the user wrote in place of a trend holds in every year."""
    return [path for path in DIRECTION if path not in (scenario.trend or Trend()).replaced]


def _departure(scenario: Scenario, wanted: YearPath) -> int:
    """The last year that keeps its behaviour: the last that was estimated, or five years before the path."""
    projected, fitted = scenario.fit.get("projected_from"), scenario.fit.get("year")
    latest = wanted.years[0] - _LEAST_RAMP
    estimated = projected - 1 if isinstance(projected, int) else fitted if isinstance(fitted, int) else latest
    return max(min(estimated, latest), latest - 50)


def _moved(
    scenario: Scenario, wanted: YearPath, knots: Integers, amounts: Floats, miss: tuple[int, float] = (0, 0.0)
) -> Scenario:
    shifts = {
        path: YearPath(tuple(knots.tolist()), (0.0, *(DIRECTION[path] * amounts).round(4).tolist()))
        for path in _movable(scenario)
    }
    solved = Solved(wanted, shifts, YearPath(miss[:1], miss[1:]))
    return replace(scenario, trend=replace(scenario.trend or Trend(), solved=solved))


def _pilot_tfr(scenario: Scenario, years: Integers, workers: Workers) -> Floats:
    """By year. A rate needs no real numbers of women."""
    sizes = {
        "years": (int(years[0]), int(years[-1])),
        "women": _WOMEN_IN_A_COHORT * (len(years) + 34),
        "seed": SEED,
    }
    settings = {
        path: value for path, value in scenario.settings.items() if path not in ("period", WOMEN)
    } | sizes
    trend = scenario.trend and scenario.trend.without([WOMEN])
    tfr = MEASURES["tfr"].overall
    assert tfr
    return tfr(Pilot(replace(scenario, settings=settings, policies=(), trend=trend), workers).baseline)[
        0, :-1
    ]


def _smoothed(values: Floats) -> Floats:
    """A straight line through the years near each year."""
    places = np.arange(len(values))
    return np.array(
        [np.polyfit(places - at, values, 1, w=np.exp(-((places - at) ** 2) / 36))[1] for at in places]
    )


def _aims(wanted: YearPath, years: Integers, baseline: Floats) -> Floats:
    """The path in its own years. Its gap from the baseline opens steadily before them, and stays after them."""
    inside = years.clip(wanted.years[0], wanted.years[-1])
    gap = wanted.at(inside, np.zeros(1, int))[:, 0] - baseline[inside - years[0]]
    return baseline + gap * np.interp(years, [years[0], wanted.years[0]], [0, 1])


def _slopes(response: Floats, spans: int) -> Floats:
    """By (year, knot), from the response to an amount that rises to 1 at the first knot and then stays.

    The same rise at a later knot is taken to have the same response, so many years later.
    """
    delayed = [np.pad(response, (span * _KNOT_SPACING, 0))[: len(response)] for span in range(spans)]
    return -np.diff(np.column_stack(delayed), append=0)


def _search(
    tfr_at: Callable[[Floats], Floats], baseline: Floats, aims: Floats, spans: int
) -> tuple[Floats, Floats]:
    """The amounts at the knots, and the TFR that they give: damped least squares on the log of the TFR.

    The response is measured, because a change in desired children moves births more at first than later.
    """
    probe = np.copysign(_PROBE, np.mean(aims - baseline))
    amounts, tfr = np.zeros(spans), baseline
    slopes = _slopes(np.log(tfr_at(amounts + probe) / baseline) / probe, spans)
    for _ in range(_ROUNDS):
        step = np.linalg.lstsq(slopes, np.log(aims / tfr))[0]
        step = (amounts + step / max(1, abs(step).max() / _LARGEST_STEP)).clip(-_LARGEST, _LARGEST) - amounts
        expected = slopes @ step
        if np.sqrt(np.mean((expected * tfr) ** 2)) < _CLOSE:
            break
        tried = tfr_at(amounts + step)
        gain = expected @ np.log(tried / tfr) / (expected @ expected)
        if np.linalg.norm(np.log(aims / tried)) < np.linalg.norm(np.log(aims / tfr)):
            amounts, tfr, slopes = amounts + step, tried, slopes * np.clip(gain, 0.5, 2)
        else:
            slopes = 2 * slopes
    return amounts, tfr


def _solve(scenario: Scenario, wanted: YearPath, workers: Workers) -> Scenario:
    knots = np.arange(_departure(scenario, wanted), wanted.years[-1] + _KNOT_SPACING, _KNOT_SPACING)
    years, spans = np.arange(knots[0], knots[-1] + _MARGIN + 1), len(knots) - 1

    def tfr_at(amounts: Floats) -> Floats:
        return _pilot_tfr(_moved(scenario, wanted, knots, amounts), years, workers).clip(_LOWEST_TFR)

    baseline = tfr_at(np.zeros(spans))
    aims = _aims(wanted, years, _smoothed(baseline)).clip(_LOWEST_TFR)
    amounts, tfr = _search(tfr_at, baseline, aims, spans)
    misses = np.convolve((tfr - aims)[years <= wanted.years[-1]], np.ones(5) / 5, "valid")
    worst = abs(misses).argmax()
    return _moved(scenario, wanted, knots, amounts, (int(years[worst + 2]), round(float(misses[worst]), 3)))


def _warn_of_a_miss(scenario: Scenario) -> None:
    assert scenario.trend and scenario.trend.solved
    ((year, miss),) = scenario.trend.solved.worst_miss.plain().items()
    if abs(miss) > _MISSED:
        caveat(
            f"the baseline does not follow the projection: around {year} its TFR is {abs(miss):.1f} too "
            f"{'high' if miss > 0 else 'low'}. No smooth change in desired children, spacing and access was found "
            "that moves it so far or so fast."
        )
