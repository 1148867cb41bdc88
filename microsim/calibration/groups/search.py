"""Find the groups' most probable shifts, such that they differ as the figures say and add up to the whole."""

from collections.abc import Sequence

import numpy as np

from microsim.calibration.groups.balance import KEPT, tolerances
from microsim.calibration.groups.contrasts import JOINED, WHOLE, Contrast
from microsim.calibration.groups.trial import Trial
from microsim.calibration.levers import COVARIANCE, LEVERS, SIZES, all_scaled, scaled, steepness, step
from microsim.calibration.reference import BORROWED
from microsim.results import CATALOGUE, PERCENT
from microsim.results.groups import SPLITS
from microsim.scenario.rates import Floats

# For each step: the women for new slopes, or 0 to keep the last; the women of its run; and the part that is taken.
_STEPS = (
    (2500, 0, 1.0),
    (0, 4000, 1.0),
    (0, 5000, 1.0),
    (9000, 9000, 1.0),
    (0, 12_000, 0.9),
    (0, 20_000, 0.8),
)
_LONGEST_STEP = 2.0  # sizes of a lever
_ABORTION_APART = 0.3  # figures seldom tell of abortion by group, so it should not explain their differences
_HIGHEST = 90  # percent, to which a group's figure may be raised
_WHOLE_TFR, _WHOLE_OTHER = (
    0.008,
    0.03,
)  # added to the tolerances of the whole, which the balance then makes exact
# Assumptions. A percentage may be missed by so many points, and a rate by so much of itself.
_POINTS, _PARTS = {"mcpr": 1.0, "cpr": 1.3}, {"tfr": 0.015}
_OTHER_POINTS, _OTHER_PARTS, _LEAST_ODDS, _BORROWED_LOOSER = 2.0, 0.08, 0.04, 1.5


def tolerance_of(contrast: Contrast, name: str) -> float:
    """On the figure's scale."""
    indicator = contrast.kind[0]
    steep = float(steepness(indicator, contrast.values[name]))
    usual = _PARTS.get(indicator, _OTHER_PARTS)
    if CATALOGUE[indicator].unit == PERCENT:
        usual = max(_POINTS.get(indicator, _OTHER_POINTS) / steep, _LEAST_ODDS)
    if name in contrast.tolerances:
        return max(contrast.tolerances[name] / steep, usual / 2)
    return usual * (_BORROWED_LOOSER if contrast.source == BORROWED else 1)


def _at_the_level_of(simulated: Floats, contrast: Contrast) -> Floats:
    """As use rises from one survey to the next, gaps stay the same in points more nearly than in log odds."""
    given = np.array(list(contrast.values.values()))
    if CATALOGUE[contrast.kind[0]].unit != PERCENT:
        return given
    return given + max(min(simulated.mean() - given.mean(), _HIGHEST - given.max()), 0)


def compare(contrast: Contrast, trial: Trial, found: Floats) -> tuple[Floats, Floats, Floats]:
    """For each of its members: the simulated value, the miss in tolerances, and how each group's scale moves that.

    A miss that all members share is one of level, and does not count.
    """
    indicator, own, names = contrast.kind[0], found[trial.kinds.index(contrast.kind)], SPLITS[trial.by]
    members = [names if name == WHOLE else JOINED.get(name, (name,)) for name in contrast.values]
    parts = np.array([np.isin(names, member) * trial.shares for member in members])
    parts /= parts.sum(axis=1, keepdims=True)
    simulated = np.where([name == WHOLE for name in contrast.values], own[-1], parts @ own[:-1])
    precision = 1 / np.array([tolerance_of(contrast, name) for name in contrast.values])
    centred = precision[:, None] * (np.eye(len(members)) - precision**2 / (precision @ precision))
    misses = scaled(indicator, _at_the_level_of(simulated, contrast)) - scaled(indicator, simulated)
    moves = parts * steepness(indicator, own[:-1]) / steepness(indicator, simulated)[:, None]
    return simulated, centred @ misses, centred @ moves


def _prior(groups: int) -> Floats:
    """Between groups: a gradient from the first to the last, a shift of all, and a little for each by itself."""
    gradient = np.linspace(-1, 1, groups)
    apart = np.array([_ABORTION_APART if name == "abortion" else 1 for name in LEVERS])
    between = np.kron(
        np.outer(gradient, gradient) + 0.15 * np.eye(groups), COVARIANCE * np.outer(apart, apart)
    )
    return between + np.kron(np.full((groups, groups), 0.25), COVARIANCE)


def solve(trial: Trial, contrasts: Sequence[Contrast], whole: Floats, seed: int) -> tuple[Floats, Floats]:
    """The values by (group, lever), and the slopes near them. `whole` is the undivided population, by kind."""
    groups, kept = len(trial.shares), len(KEPT)
    values, found = np.zeros((groups, len(SIZES))), np.tile(whole[:, None], groups + 1)
    allowed = np.hypot(tolerances(whole), [_WHOLE_TFR if kind[0] == "tfr" else _WHOLE_OTHER for kind in KEPT])
    for number, (for_slopes, women, gain) in enumerate(_STEPS):
        if for_slopes:
            slopes = trial.slopes(values, for_slopes, seed + 2 * number)
            slopes = slopes if number else np.repeat(slopes.mean(axis=1, keepdims=True), groups, axis=1)
        if women:
            found = trial.measure(values, women, seed + 2 * number + 1)
        misses = [(all_scaled(trial.kinds, whole) - all_scaled(trial.kinds, found[:, -1]))[:kept] / allowed]
        rows = [(trial.weights(found)[..., None] * slopes)[:kept] / allowed[:, None, None]]
        for contrast in contrasts:
            _, own, moves = compare(contrast, trial, found)
            misses.append(own)
            rows.append(moves[..., None] * slopes[trial.kinds.index(contrast.kind)])
        matrix, longest = (
            np.concatenate(rows).reshape(-1, values.size),
            np.tile(_LONGEST_STEP * SIZES, groups),
        )
        best = step(matrix, np.concatenate(misses), _prior(groups), values.ravel(), longest)
        values = values + gain * (best.reshape(values.shape) - values)
    return values, slopes
