"""Find the most probable parameters: rounds of fresh slopes and trust-region steps, on growing samples."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from microsim.calibration.corrections import better_corrections, first_corrections
from microsim.calibration.problem import Problem
from microsim.engine import Progress, Workers
from microsim.scenario.rates import Floats


@dataclass(frozen=True)
class Round:
    women_for_slopes: int  # over all the differences; 0 keeps the last slopes
    women: int  # in each trial
    trials: int
    reach: float  # of the first step, in prior standard deviations


ROUNDS = (
    Round(80_000, 4_000, 6, 2.5),
    Round(100_000, 6_000, 6, 2.0),
    Round(160_000, 10_000, 6, 1.5),
    Round(330_000, 25_000, 6, 1.0),
    Round(0, 50_000, 3, 0.7),
    Round(0, 100_000, 2, 0.5),
)
SEEDS_PER_ROUND = 1000
_NOTABLE_PUSH = 0.3  # tolerances
_LEARNS_FROM = 0.5  # a shorter step tells more of noise than of slopes


@dataclass(frozen=True)
class Solution:
    problem: Problem  # with its failure corrections
    scores: Floats
    residuals: Floats  # by target
    slopes: Floats  # of the residuals, by (target, parameter)

    @property
    def covariance(self) -> Floats:
        return covariance(self.slopes)

    def opponents(self) -> list[int | None]:
        """For each target, the other whose pull does most to keep the fit from it; None if none does much."""
        pushes = -(self.slopes @ self.covariance @ self.slopes.T) * self.residuals
        pushes *= np.sign(self.residuals)[:, None]
        return [int(row.argmax()) if row.max() > _NOTABLE_PUSH else None for row in pushes]


def covariance(slopes: Floats) -> Floats:
    """Of the scores, by Laplace's approximation."""
    return np.asarray(np.linalg.inv(slopes.T @ slopes + np.eye(slopes.shape[1])), float)


def solve(
    problem: Problem, seed: int, workers: Workers, progress: Progress, rounds: Sequence[Round] = ROUNDS
) -> Solution:
    """Uses the seeds from `seed` up to, but without, `seed + SEEDS_PER_ROUND * len(rounds)`."""
    scores, own = np.zeros(len(problem.priors)), problem.given
    problem = replace(problem, given={**first_corrections(problem.base), **own})
    for number, round in enumerate(rounds):
        progress(number, len(rounds))
        round_seed = seed + SEEDS_PER_ROUND * number
        corrections = better_corrections(problem.scenario(scores, 2 * round.women, round_seed))
        problem = replace(problem, given={**corrections, **own})
        if round.women_for_slopes:
            women = round.women_for_slopes // (2 * len(scores))
            slopes = problem.slopes(scores, women, round_seed + 1, workers)

        def errors(
            trial: Floats, problem: Problem = problem, run: tuple[int, int] = (round.women, round_seed)
        ) -> Floats:
            return problem.errors(trial, *run)

        scores, left = descend(problem, errors, slopes, scores, np.zeros(len(scores)), round)
    residuals, softening = problem.softened(left)
    return Solution(problem, scores, residuals, softening[:, None] * slopes)


def descend(
    problem: Problem,
    errors: Callable[[Floats], Floats],
    slopes: Floats,
    start: Floats,
    centre: Floats,
    round: Round,
) -> tuple[Floats, Floats]:
    """Lower the squared errors plus the squared distance from `centre`. Gives the scores and their errors.

    Between simulations the slopes are mended by Broyden's rule, which costs nothing.
    """
    tried: dict[bytes, Floats] = {}
    slopes, last = slopes.copy(), None

    def residuals(step: Floats) -> Floats:
        tried[step.tobytes()] = errors(start + step)
        return np.concatenate([problem.softened(tried[step.tobytes()])[0], start + step - centre])

    def jacobian(step: Floats) -> Floats:
        nonlocal last, slopes
        found = tried[step.tobytes()]
        if last is not None:
            moved = step - last
            surprise = found - tried[last.tobytes()] - slopes @ moved
            slopes += np.outer(surprise, moved) / (moved @ moved + _LEARNS_FROM**2)
        last = step.copy()
        return np.vstack([problem.softened(found)[1][:, None] * slopes, np.eye(len(step))])

    best = least_squares(
        residuals, np.zeros(len(start)), jacobian, x_scale=round.reach, max_nfev=round.trials
    ).x
    return start + best, tried[best.tobytes()]
