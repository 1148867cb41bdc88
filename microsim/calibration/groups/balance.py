"""Keep the groups adding up to their population, in its one cohort and in every year of its trend."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from microsim.calibration.groups.trial import Trial, divided
from microsim.calibration.levers import COVARIANCE, SIZES, all_scaled, shifts_of, steepness, step
from microsim.calibration.problem import simulate_whole
from microsim.calibration.reference import Kind
from microsim.calibration.series.paths import KNOT_YEARS, interpolation, year_path
from microsim.calibration.targets import measure_all
from microsim.results import EVERYONE, IN_UNION, Group
from microsim.scenario import Scenario
from microsim.scenario.rates import Floats, YearPath
from microsim.scenario.splits import Split

# The figures of the whole that dividing it must leave alone, each within so much, or so large a part of it.
KEPT: dict[Kind, tuple[float, float]] = {
    ("tfr", EVERYONE): (0.008, 0),
    ("cpr", EVERYONE): (0.12, 0),
    ("mcpr", EVERYONE): (0.15, 0),
    ("cpr", Group(status=IN_UNION)): (0.25, 0),
    ("mcpr", Group(status=IN_UNION)): (0.3, 0),
    ("unmet_need", EVERYONE): (0.4, 0),
    ("in_union", EVERYONE): (0.7, 0),
    ("asfr", Group(ages=(15, 19))): (1, 0.015),
    ("abortion_rate", EVERYONE): (0.5, 0.025),
    ("unintended_pregnancy_rate", EVERYONE): (1, 0.025),
}
WOMEN_IN_A_COHORT, _WOMEN_OVER_YEARS = 36_000, 50_000
_CORRECTED_EVERY = 15  # years
_LONGEST = 60  # years, up to the trend's last
_NOISIER = 2.0  # the tolerances of a period of years, beside those of the cohort
# A step falls short by a part of itself, so a long one is followed by another.
_MOST_STEPS, _LAST_STEP = 3, 0.15


def tolerances(values: Floats) -> Floats:
    """On the figures' scales. `values` start with those of `KEPT`."""
    return np.array(
        [
            max(least, part * value) / steepness(kind[0], value)
            for (kind, (least, part)), value in zip(KEPT.items(), values, strict=False)
        ]
    )


def _common_move(slopes: Floats, wanted: Floats, found: Floats, looser: float = 1.0) -> Floats:
    """The shift of all groups that brings the whole back. `slopes` are the whole's, by (kind, lever)."""
    kinds, allowed = list(KEPT), looser * tolerances(wanted)
    misses = (all_scaled(kinds, wanted[: len(KEPT)]) - all_scaled(kinds, found[: len(KEPT)])) / allowed
    return step(slopes[: len(KEPT)] / allowed[:, None], misses, COVARIANCE / 16, 0 * SIZES, SIZES)


def in_one_cohort(
    trial: Trial, values: Floats, slopes: Floats, wanted: Floats, seed: int
) -> tuple[Floats, Floats]:
    """The values with a common shift, and the last run on the way to them.

    `wanted` comes from the same women, undivided, so that their luck cancels.
    """
    for _ in range(_MOST_STEPS):
        found = trial.measure(values, WOMEN_IN_A_COHORT, seed)
        move = _common_move(np.einsum("kg,kgl->kl", trial.weights(found), slopes), wanted, found[:, -1])
        values = values + move
        if np.abs(move / SIZES).max() < _LAST_STEP:
            break
    return values, found


def years_of_trend(scenario: Scenario) -> tuple[int, int] | None:
    """Without its first ten years, which only shape the lives of the women who are there afterwards."""
    knots = [
        year for path in (scenario.trend.shifts if scenario.trend else {}).values() for year in path.years
    ]
    if not knots or max(knots) - min(knots) <= 2 * KNOT_YEARS:
        return None
    return max(min(knots) + 2 * KNOT_YEARS, max(knots) - _LONGEST), max(knots)


def over_the_years(
    trial: Trial, split: Split, first_guess: Mapping[int, Floats], slopes: Floats, seed: int
) -> dict[str, YearPath]:
    """`Split.balance`. The guess is by year and lever; runs over all years then show what it leaves."""
    knots, guess = tuple(first_guess), np.array(list(first_guess.values()))
    if span := years_of_trend(trial.scenario):
        years, count = np.arange(span[0], span[1] + 1), (span[1] - span[0]) // _CORRECTED_EVERY + 2
        centres = tuple(np.linspace(*span, min(count, 5)).round().astype(int).tolist())
        pooling = interpolation(centres, years)
        settings = {path: own for path, own in trial.scenario.settings.items() if path != "population.year"}
        dated = replace(trial.scenario, settings={**settings, "years": span})

        def pooled(own: Split) -> Floats:
            totals, _ = simulate_whole(divided(dated, trial.by, own, _WOMEN_OVER_YEARS, seed))
            yearly = np.nan_to_num(measure_all(totals, KEPT)[:, 0, :-1])
            return (yearly @ pooling / pooling.sum(axis=0)).T

        wanted = pooled(replace(split, shifts={name: {} for name in split.shifts}, balance={}))
        for _ in range(_MOST_STEPS):
            found = pooled(replace(split, balance=_paths(knots, guess, trial)))
            moves = np.array(
                [_common_move(slopes, *own, _NOISIER) for own in zip(wanted, found, strict=True)]
            )
            guess = guess + interpolation(centres, np.array(knots)) @ moves
            if np.abs(moves / SIZES).max() < _NOISIER * _LAST_STEP:
                break
    return _paths(knots, guess, trial)


def _paths(knots: tuple[int, ...], values: Floats, trial: Trial) -> dict[str, YearPath]:
    by_year = [shifts_of(own, trial.held) for own in values]
    return {key: year_path(knots, np.array([own[key] for own in by_year])) for key in by_year[0]}
