"""Fit to figures simulated from known parameters, to see whether the intervals hold them as often as they claim."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from microsim.calibration.corrections import better_corrections, first_corrections
from microsim.calibration.problem import Problem
from microsim.calibration.search import ROUNDS, SEEDS_PER_ROUND, Round, solve
from microsim.engine import Threads
from microsim.scenario.rates import Floats


def recover(problem: Problem, seed: int, rounds: Sequence[Round] = ROUNDS) -> tuple[Floats, Floats]:
    """Draws the truth from the priors, and gives each target an error of its tolerance.

    Returns the error of each parameter and the standard deviation that the fit claims, both as scores.
    """
    random, first = np.random.default_rng(seed), 100 * SEEDS_PER_ROUND * (seed + 1)
    truth, women = random.normal(size=len(problem.priors)), rounds[-1].women
    world = replace(problem, given={**first_corrections(problem.base), **problem.given})
    world = replace(
        world, given={**world.given, **better_corrections(world.scenario(truth, women // 2, first - 1))}
    )
    departures = world.errors(truth, women, first - 2) + random.normal(size=len(problem.targets))
    targets = tuple(
        replace(target, value=target.value + departure * target.tolerance)
        for target, departure in zip(problem.targets, departures, strict=True)
    )
    solution = solve(replace(problem, targets=targets), first, Threads(1), lambda done, total: None, rounds)
    return solution.scores - truth, np.sqrt(np.diag(solution.covariance))
