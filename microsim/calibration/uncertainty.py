"""Draws from what a fit leaves uncertain.

Each draw is a fit of its own, to targets and priors that are shaken by their standard deviations (randomised
maximum likelihood). Draws from the linear approximation alone would stray from the targets.
"""

from typing import Any

import numpy as np

from microsim.calibration.problem import Problem
from microsim.calibration.record import defaults_of, prior_of, read_record, targets_of
from microsim.calibration.search import Round, covariance, descend
from microsim.engine import Progress, Threads, Workers
from microsim.errors import InputError, caveat
from microsim.scenario import Scenario
from microsim.scenario.rates import Floats, plain
from microsim.scenario.settings import within

MOST_DRAWS = 10_000
_EFFORT = Round(women_for_slopes=300_000, women=16_000, trials=5, reach=2.0)
_SEED = 7_000_000


def draw_changes(
    scenario: Scenario,
    count: int,
    seed: int,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> list[dict[str, Any]]:
    """Changes for `Scenario.change`, each a population that agrees with the fit's targets and priors.

    A key that has been changed since the fit keeps its value in every draw, and a warning names it. The first
    draws are the same whatever `count` is.
    """
    if not 1 <= count <= MOST_DRAWS:
        raise InputError(f"draws = {count}: give a whole number from 1 to {MOST_DRAWS:,}.")
    problem, estimates = fitted_problem(scenario)
    fitted = problem.keys(estimates)
    held = [path for path, value in fitted.items() if plain(scenario.settings.get(path)) != value]
    if len(held) == len(fitted):
        raise InputError(f"{scenario.name}: every fitted key has been changed, so none is left to draw.")
    held += [path for group in scenario.groups.values() for path in group.settings if path in fitted]
    if held:
        caveat(
            f"{scenario.name}: these keys were set after the fit, and keep their values in every draw: "
            f"{', '.join(dict.fromkeys(held))}."
        )
    drawn = [path for path, value in fitted.items() if plain(scenario.settings.get(path)) == value]
    every = (
        problem.keys(values) for values in draw_values(problem, estimates, count, seed, workers, progress)
    )
    return [{path: keys[path] for path in drawn} for keys in every]


def fitted_problem(scenario: Scenario) -> tuple[Problem, dict[str, float]]:
    """The problem as it was solved, whatever has been changed since, and the estimates."""
    record = read_record(scenario)
    given, usual = {**record["given"]}, defaults_of(scenario)
    for path, value in scenario.settings.items():
        if path.endswith(".failure_correction") and path.split(".")[1] in usual.methods:
            given[path] = plain(value)
    priors = {row["name"]: prior_of(row) for row in record["parameters"]}
    problem = Problem(targets_of(record), priors, record["fixed"], given, usual)
    estimates = {row["name"]: row["estimate"] for row in record["parameters"]}
    with within(f"{scenario.name}: fit"):
        try:
            problem.base.change(problem.keys(estimates))
        except KeyError as error:
            raise InputError(f"its parameters or defaults lack {error}. Calibrate again.") from None
    return problem, estimates


def draw_values(
    problem: Problem,
    estimates: dict[str, float],
    count: int,
    seed: int,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> list[dict[str, float]]:
    workers = workers or Threads()
    best = np.array([prior.score(estimates[name]) for name, prior in problem.priors.items()])
    slopes = problem.slopes(best, _EFFORT.women_for_slopes // (2 * len(best)), _SEED, workers)
    errors = problem.errors(best, 8 * _EFFORT.women, _SEED - 1)
    softening = problem.softened(errors)[1]
    drawn = []
    for scores in workers.map(
        _draw, ((problem, best, slopes, softening, seed, index) for index in range(count))
    ):
        drawn.append(problem.values(scores))
        if progress:
            progress(len(drawn), count)
    return drawn


def _draw(problem: Problem, best: Floats, slopes: Floats, softening: Floats, seed: int, index: int) -> Floats:
    """Works in departures from the best fit, with the same women for both, so that their luck cancels."""
    random = np.random.default_rng([seed, index])
    luck = int(random.integers(2**62))
    prior_shake, target_shake = random.normal(size=len(best)), random.normal(size=len(softening))
    weighted = softening[:, None] * slopes
    linear = best + covariance(weighted) @ (weighted.T @ target_shake + prior_shake)
    at_best = problem.errors(best, _EFFORT.women, luck)

    def errors(scores: Floats) -> Floats:
        return softening * (problem.errors(scores, _EFFORT.women, luck) - at_best) - target_shake

    return descend(problem, errors, weighted, linear, best + prior_shake, _EFFORT)[0]
