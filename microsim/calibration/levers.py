"""The behaviours in which a part of a population may differ from the whole. Their sizes are assumptions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from microsim.calibration.reference import Kind
from microsim.calibration.traits import log_odds, percent_of
from microsim.results import CATALOGUE, PER_1000, PERCENT
from microsim.scenario.rates import Floats

_TRADITIONAL = ("periodic_abstinence", "withdrawal", "other_traditional")
_ADOPTION = ("adoption.later", "adoption.never", "start_after_abortion")


@dataclass(frozen=True)
class Lever:
    """A shift on the scale of its keys: years for an age, log odds for a chance, and otherwise log."""

    keys: Mapping[str, float]  # each with the part of the shift that it takes
    alone: float  # standard deviation of the shift
    together: float = 0.0  # a further shift that all levers make at once, towards town and wealth


LEVERS: dict[str, Lever] = {
    "children": Lever({"preferences.desired_children": 1}, 0.2, -0.18),
    "spacing": Lever({"preferences.spacing": 1}, 0.15, 0.08),
    "union_age": Lever({"exposure.first_union_age": 1}, 1.3, 1.4),
    "sex_age": Lever({"exposure.first_sex_age": 1}, 0.8, 0.6),
    "access": Lever({"contraception.never_use": -1}, 0.6, 0.35),
    "adoption": Lever({f"contraception.{key}": 1 for key in _ADOPTION}, 0.5, 0.25),
    "single_use": Lever({"contraception.adoption_outside_union": 1}, 0.3),
    "traditional": Lever({f"contraception.mix.{name}": 1 for name in _TRADITIONAL}, 0.5),
    "abortion": Lever({"abortion.probability.mistimed": 1, "abortion.probability.unwanted": 1}, 0.25),
}
_ALONE, _TOGETHER = np.array([(own.alone, own.together) for own in LEVERS.values()]).T
COVARIANCE = np.diag(_ALONE**2) + np.outer(_TOGETHER, _TOGETHER)
SIZES = np.sqrt(np.diag(COVARIANCE))


def shifts_of(values: Floats, held: Sequence[str] = ()) -> dict[str, float]:
    """By key, rounded as a file holds them. `held` keys, and the weights of a held mix, do not move."""
    return {
        key: round(float(part * value), 3) + 0.0
        for lever, value in zip(LEVERS.values(), values, strict=True)
        for key, part in lever.keys.items()
        if key not in held and key.rpartition(".")[0] not in held
    }


def values_of(shifts: Mapping[str, float]) -> Floats:
    """The levers' values that give these shifts."""
    firsts = (next(iter(lever.keys.items())) for lever in LEVERS.values())
    return np.array([shifts.get(key, 0.0) / part for key, part in firsts])


def scaled(indicator: str, value: Floats | float) -> Floats:
    """On a scale where a difference between two groups stays much the same as the level changes."""
    unit = CATALOGUE[indicator].unit
    return log_odds(value) if unit == PERCENT else np.log(np.add(value, _least(unit)))


def unscaled(indicator: str, value: Floats | float) -> Floats:
    unit = CATALOGUE[indicator].unit
    return percent_of(value) if unit == PERCENT else np.maximum(np.exp(value) - _least(unit), 0)


def _least(unit: str) -> float:
    return 1 if unit == PER_1000 else 0.01


def steepness(indicator: str, value: Floats | float) -> Floats:
    """How much a figure changes for one unit of its scale."""
    return 1e-4 / (scaled(indicator, np.add(value, 1e-4)) - scaled(indicator, value))


def all_scaled(kinds: Sequence[Kind], values: Floats) -> Floats:
    """The first axis is the kind."""
    return np.array([scaled(kind[0], own) for kind, own in zip(kinds, values, strict=True)])


def step(
    slopes: Floats, misses: Floats, covariance: Floats, values: Floats, longest: Floats, damping: float = 0.03
) -> Floats:
    """Towards the most probable values. Misses are in tolerances.

    Slopes are noisy, so Marquardt's damping holds back moves in which two levers are expected to cancel.
    """
    curvature, precision = slopes.T @ slopes, np.linalg.inv(covariance)
    damped = curvature + damping * np.diag(np.diag(curvature)) + precision
    move = np.linalg.solve(damped, slopes.T @ misses - precision @ values)
    return values + move / max(np.abs(move / longest).max(), 1)
