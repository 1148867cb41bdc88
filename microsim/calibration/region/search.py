"""Move the country's parameters as little as the region's figures allow: a few at first, and all only if need be."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from microsim.calibration.behaviour import rounded
from microsim.calibration.parameters import MIX, MOST_WEIGHT, STOPPING
from microsim.calibration.problem import Problem, simulate_whole
from microsim.calibration.region.mix import mending, wanted_mix
from microsim.calibration.search import Round, descend
from microsim.calibration.targets import TOLERANCES, Target
from microsim.engine import Workers
from microsim.scenario.rates import Floats

# Assumptions: how far regions lie from their country, in the standard deviations of each parameter's prior.
FIRST_TO_MOVE = {
    "preferences.desired_children": 0.8,
    "preferences.spacing": 0.8,
    "exposure.first_union_age": 0.5,
    "contraception.never_use": 1.0,
    "adoption_later": 0.8,
    "adoption_never": 0.8,
    "contraception.adoption_first_time": 0.5,
    "contraception.adoption_while_infecundable": 0.4,
    "contraception.adoption_short_wait": 0.4,
    "preferences.undecided.later": 0.4,
    "discontinuation_level": 0.4,
}
_CALLED_FOR = {
    "abortion_rate": "abortion_unwanted",
    "asfr": "exposure.first_sex_age",
}  # by a figure of its own
_OTHERS = 0.4
_NEVER_MOVED = (MIX, STOPPING, "sterility", "failure", "ideal_by_age")
_HEADLINES = {"tfr": 0.02, "cpr": 0.3, "mcpr": 0.3, "unmet_need": 0.4}  # in place of their default tolerances
# Each with the factor on the tolerances. Loose ones keep the first, long steps from being ruled by one figure.
_FIRST_ROUNDS = (
    (Round(24_000, 3000, 4, 2.5), 10),
    (Round(30_000, 3000, 4, 2.5), 5),
    (Round(50_000, 6000, 4, 2.0), 2),
    (Round(70_000, 12_000, 3, 1.5), 1),
)
_WIDER_ROUNDS = ((Round(150_000, 8000, 5, 3.0), 2), (Round(190_000, 12_000, 5, 2.0), 1))
_LAST_ROUNDS = ((Round(0, 20_000, 2, 0.7), 1), (Round(0, 50_000, 2, 0.5), 1))
_WIDENED_BEYOND = 3.0  # tolerances


def tightened(targets: Sequence[Target]) -> tuple[Target, ...]:
    """A region's headline figures are what its planner knows it by, so they do not give way to the country's."""

    def tight(own: Target) -> Target:
        is_default = own.tolerance == rounded(float(TOLERANCES[own.indicator].of(own.group, own.value)), 3)
        if own.indicator in _HEADLINES and not own.group.ages and is_default:
            return replace(own, tolerance=min(own.tolerance, _HEADLINES[own.indicator]))
        return own

    return tuple(map(tight, targets))


def _mended(values: Mapping[str, float], shifts: Mapping[str, float]) -> dict[str, float]:
    weights = {
        MIX + name: values[MIX + name] * np.exp(0.8 * own)
        for name, own in shifts.items()
        if MIX + name in values
    }
    return {
        name: float(np.clip(100 * own / sum(weights.values()), 1e-4, MOST_WEIGHT / 2))
        for name, own in weights.items()
    }


def solve(
    problem: Problem, start: Mapping[str, float], mix: Mapping[str, float], seed: int, workers: Workers
) -> dict[str, float]:
    """Every parameter's value. `start` and `mix` are the country's."""
    values, given = dict(start), problem.targets
    problem = replace(problem, targets=tightened([own for own in given if own.indicator != "method_mix"]))
    called = {_CALLED_FOR.get(own.indicator, ""): _OTHERS for own in given}
    few = {name: size for name, size in (called | FIRST_TO_MOVE).items() if name in start}
    every = {name: few.get(name, _OTHERS) for name in start if not name.startswith(_NEVER_MOVED)}
    slopes = np.zeros(0)

    def search(free: Mapping[str, float], rounds: Sequence[tuple[Round, float]], seed: int) -> Floats:
        nonlocal slopes
        priors = {
            name: replace(problem.priors[name], spread=size * problem.priors[name].spread)
            for name, size in free.items()
        }
        centre, errors = np.array([prior.score(start[name]) for name, prior in priors.items()]), np.zeros(0)
        for number, (round, looser) in enumerate(rounds):
            luck = seed + 100 * number
            own = replace(problem, priors=priors, fixed={**problem.fixed, **values})
            scores = np.array([prior.score(values[name]) for name, prior in priors.items()])
            for _ in range(2):
                totals = simulate_whole(own.scenario(scores, min(round.women, 15_000), luck), workers)[0]
                values.update(_mended(values, mending(wanted_mix(mix, given, totals), totals)))
                own = replace(own, fixed={**problem.fixed, **values})
            if not problem.targets or not free:
                continue
            if round.women_for_slopes:
                slopes = own.slopes(scores, round.women_for_slopes // (2 * len(free)), luck + 1, workers)
            own = replace(
                own, targets=tuple(replace(one, tolerance=looser * one.tolerance) for one in own.targets)
            )
            at = partial(own.errors, women=round.women, seed=luck)
            scores, errors = descend(own, at, slopes / looser, scores, centre, round)
            values.update(own.values(scores))
        return errors

    free = few
    if np.abs(search(few, _FIRST_ROUNDS, seed)).max(initial=0) > _WIDENED_BEYOND:
        search(free := every, _WIDER_ROUNDS, seed + 1000)
    search(free, _LAST_ROUNDS, seed + 2000)
    return {
        name: value if value == start[name] else rounded(float(value), 5) for name, value in values.items()
    }
