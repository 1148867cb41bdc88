"""The behaviours that may move over the years, and how smoothly they are expected to. All are assumptions."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from microsim.scenario.rates import AgeTable, Floats, YearPath

KNOT_YEARS = 5
_PERSISTENCE = 0.6  # the correlation between the changes of two neighbouring five-year periods
_BY_AGE = ((10, 29), (30, 34), (35, 39), (40, 49))


@dataclass(frozen=True)
class Path:
    """A shift, on the scale of its keys, that is straight between knots."""

    keys: Mapping[
        str, float | tuple[float, ...]
    ]  # each with the part of the shift that it takes, or one by age
    level: float  # standard deviation of the shift in the reference year
    pace: float  # standard deviation of its change in five years
    with_transition: float = 0.0  # a further change that all paths make together, as fertility falls


PATHS: dict[str, Path] = {
    "children": Path({"preferences.desired_children": 1}, 0.15, 0.11, -0.07),
    "ideal": Path({"preferences.ideal_factor": 1}, 0.08, 0.03),
    "spacing": Path({"preferences.spacing": 1}, 0.15, 0.1, 0.03),
    "first_wait": Path({"preferences.wait_before_first": 1}, 0.3, 0.25),
    "stopping_age": Path({"preferences.stopping_age": 1}, 1.5, 0.9, -0.3),
    "undecided": Path({"preferences.undecided.later": 1, "preferences.undecided.never": 1}, 0.5, 0.3, -0.1),
    "union_age": Path({"exposure.first_union_age": 1}, 0.8, 0.6, 0.1),
    "never_in_union": Path({"exposure.never_in_union": 1}, 0.4, 0.3),
    "dissolution": Path({"exposure.dissolution": 1}, 0.3, 0.2),
    "sex_age": Path({"exposure.first_sex_age": 1}, 0.5, 0.3),
    "single_sex": Path({"exposure.sex_outside_union": 1}, 0.5, 0.3),
    "frequency": Path({"exposure.frequency": 1}, 0.1, 0.05),
    "older_frequency": Path({"exposure.frequency": (0, 0.3, 0.7, 1)}, 0.15, 0.1),
    "access": Path({"contraception.never_use": -1}, 0.6, 0.4, 0.25),
    "adoption": Path(
        {
            "contraception.adoption.later": 1,
            "contraception.adoption.never": 1,
            "contraception.start_after_abortion": 1,
        },
        0.5,
        0.3,
        0.15,
    ),
    "first_use": Path({"contraception.adoption_first_time": 1}, 0.5, 0.2),
    "use_at_low_risk": Path(
        {
            "contraception.adoption_while_infecundable": 1,
            "contraception.adoption_short_wait": 1,
            "contraception.use_while_undecided": 1,
        },
        0.4,
        0.3,
        0.15,
    ),
    "single_use": Path({"contraception.adoption_outside_union": 1}, 0.5, 0.25),
    "abortion": Path({"abortion.probability.mistimed": 1, "abortion.probability.unwanted": 1}, 0.3, 0.25),
}


def knots_between(first: int, last: int) -> tuple[int, ...]:
    """They begin ten years early, because a year's women bear the marks of the years before."""
    count = -(-(last - first) // KNOT_YEARS) + 2
    return tuple(last - KNOT_YEARS * step for step in range(count, -1, -1))


def interpolation(knots: tuple[int, ...], years: np.ndarray) -> Floats:
    """By (year, knot). Outside the knots a path is flat."""
    return np.stack([np.interp(years, knots, row) for row in np.eye(len(knots))], axis=1)


def wandering(knots: tuple[int, ...], year: int, persistence: float = _PERSISTENCE) -> Floats:
    """The covariance between knots of a path that is 0 in `year`, and changes by about 1 from knot to knot."""
    steps = np.arange(len(knots) - 1)
    summed = np.tril(np.ones((len(knots), len(steps))), -1)
    from_year = summed - interpolation(knots, np.array([year])) @ summed
    return from_year @ persistence ** np.abs(steps[:, None] - steps) @ from_year.T


def prior_covariance(paths: Mapping[str, Path], knots: tuple[int, ...], year: int) -> Floats:
    """Between the shifts of every (path, knot)."""
    level, pace, together = np.array([(own.level, own.pace, own.with_transition) for own in paths.values()]).T
    changes = np.diag(pace**2) + np.outer(together, together)
    return np.kron(np.diag(level**2), np.ones((len(knots),) * 2)) + np.kron(changes, wandering(knots, year))


def year_path(years: tuple[int, ...], shifts: Floats) -> YearPath:
    """Rounded as a file holds it, so that what is fitted is what is saved. `shifts` is by year, or (year, age)."""
    values = (np.round(shifts, 3) + 0.0).tolist()
    return YearPath(years, tuple(AgeTable(_BY_AGE, tuple(own)) if shifts.ndim > 1 else own for own in values))


def shifts_of(paths: Mapping[str, Path], knots: tuple[int, ...], values: Floats) -> dict[str, YearPath]:
    """By key, from `values` by (path, knot)."""
    by_key: dict[str, Floats] = {}
    for path, own in zip(paths.values(), values, strict=True):
        for key, part in path.keys.items():
            by_key[key] = by_key.get(key, 0) + own[:, None] * np.array(part)
    return {key: year_path(knots, own[:, 0] if own.shape[1] == 1 else own) for key, own in by_key.items()}
