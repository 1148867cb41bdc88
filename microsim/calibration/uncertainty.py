"""Make the draws of a fit.

Each draw is the fit to figures and priors that are shaken by their errors (randomised maximum likelihood). It is
found from the slopes at the best fit, and then mended by a simulation, since the slopes alone would let it stray.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from microsim.calibration.draws import Draws, drawn_scenarios, fitted_problem, split_keys
from microsim.calibration.figure_errors import FigureErrors
from microsim.calibration.outlook import outlook
from microsim.calibration.problem import Problem
from microsim.calibration.record import read_record
from microsim.calibration.search import covariance
from microsim.calibration.unknowns import UNKNOWNS
from microsim.engine import Progress, Threads, Workers
from microsim.errors import InputError, caveat
from microsim.results import EVERYONE
from microsim.scenario import Scenario
from microsim.scenario.rates import Floats, plain
from microsim.scenario.scenario import layers_of

__all__ = ["draw_changes", "fitted_problem", "make_draws", "unknowns_at", "with_draws"]


@dataclass(frozen=True)
class Effort:
    women_for_slopes: int  # over all the differences
    women: int  # in each simulation of a draw
    mendings: int


DRAWS, MOST_DRAWS = 40, 10_000
EFFORT = Effort(130_000, 3_000, 1)
_SEED = 7_000_000
_MOST_SURPRISE = 8.0  # errors: a figure that becomes undefined must not throw a draw far off
_STRAYS = 0.05  # the part of the TFR by which a draw may miss its own figure
_MOST_MENDINGS, _DRAWN_IN = 8, 0.8
_FARTHEST = 4.0  # prior standard deviations from the best fit


def with_draws(scenario: Scenario, workers: Workers | None = None) -> Scenario:
    """A fitted scenario, with its draws in its record."""
    return replace(scenario, fit={**scenario.fit, "draws": make_draws(scenario, workers=workers).plain()})


def make_draws(
    scenario: Scenario,
    count: int = DRAWS,
    seed: int | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Draws:
    """The first draws are the same whatever `count` is. The seed is by default the fit's."""
    record, workers = read_record(scenario), workers or Threads()
    problem, estimates = fitted_problem(scenario)
    seed = _seed_of(record) if seed is None else seed
    errors = FigureErrors.of(record)
    # From here on, a target's error is counted in its own standard deviations.
    targets = tuple(
        replace(target, tolerance=own) for target, own in zip(problem.targets, errors.own, strict=True)
    )
    problem = replace(problem, targets=targets)
    best = np.array([prior.score(estimates[name]) for name, prior in problem.priors.items()])
    slopes = problem.slopes(best, max(EFFORT.women_for_slopes // (2 * len(best)), 1), _SEED, workers)
    at_best, spread = problem.errors(best, 8 * EFFORT.women, _SEED - 1), covariance(slopes)
    unknowns, of_targets, of_priors = np.split(
        _design(count, len(targets) + len(best), seed), np.cumsum([len(UNKNOWNS), len(targets)]), axis=1
    )
    for place, name in enumerate(own.parameter or "" for own in UNKNOWNS.values()):
        if name in problem.priors and not errors.shared[:, place].any():
            of_priors[:, list(problem.priors).index(name)] = unknowns[:, place]
    wanted = (
        np.array([errors.departures(*pair) for pair in zip(unknowns, of_targets, strict=True)]) / errors.own
    )
    linear = (wanted @ slopes + of_priors) @ spread
    tasks = (
        (
            problem,
            best,
            at_best,
            slopes,
            step,
            EFFORT,
            int(np.random.default_rng([seed, index, 1]).integers(2**62)),
        )
        for index, step in enumerate(linear)
    )
    scores = []
    for own in workers.map(_mended, tasks):
        scores.append(own)
        if progress:
            progress(len(scores), count)
    fitted = replace(problem.scenario(best, 1, 0), trend=scenario.trend)
    years, shifts = outlook(fitted, record, 2 * EFFORT.women, _SEED - 2, workers)
    return Draws(estimates, unknowns, np.array(scores), years, shifts)


def unknowns_at(count: int, seed: int) -> Floats:
    """By (draw, unknown): those of `make_draws` with this seed."""
    return _design(count, 0, seed)


def _seed_of(record: Mapping[str, Any]) -> int:
    seed = record.get("seed")
    return seed if isinstance(seed, int) and seed >= 0 else 0


def _design(count: int, further: int, seed: int) -> Floats:
    """Standard normal numbers by (draw, each unknown and then so many further columns).

    Within each set of DRAWS, the unknowns have exactly the mean 0 and the variance 1, and are unrelated to all other
    columns. So few draws give a steady range, and the part of each unknown can be told apart.
    """
    blocks = []
    for block in range(-(-count // DRAWS)):
        random = np.random.default_rng([seed, block])
        basis = np.linalg.qr(np.column_stack([np.ones(DRAWS), random.normal(size=(DRAWS, DRAWS - 1))]))[0][
            :, 1:
        ]
        main, rest = np.split(basis * random.choice([-1, 1], DRAWS - 1), [len(UNKNOWNS)], axis=1)
        others = rest @ random.normal(size=(rest.shape[1], further))
        blocks.append(np.sqrt(DRAWS) * np.hstack([main, others / np.linalg.norm(others, axis=0)]))
    return np.vstack(blocks)[:count]


def _mended(
    problem: Problem, best: Floats, at_best: Floats, slopes: Floats, linear: Floats, effort: Effort, seed: int
) -> Floats:
    """Gauss-Newton steps, until the figures have moved as the slopes said that they would."""
    gain, step = covariance(slopes) @ slopes.T, linear.clip(-_FARTHEST, _FARTHEST)
    near = [
        _STRAYS * own.value / own.tolerance if (own.indicator, own.group) == ("tfr", EVERYONE) else np.inf
        for own in problem.targets
    ]
    for done in range(_MOST_MENDINGS if effort.mendings else 0):
        moved = problem.errors(best + step, effort.women, seed) - at_best
        # Fertility is the best known figure, so a draw that strays from it is mended again, and at last drawn in.
        strays = (np.abs(moved - slopes @ linear) > near).any()
        if done >= effort.mendings and not strays:
            break
        if done > effort.mendings:
            linear, step = _DRAWN_IN * linear, _DRAWN_IN * step
            moved = problem.errors(best + step, effort.women, seed) - at_best
        allowed = (done + 2) * _MOST_SURPRISE
        surprise = (moved - slopes @ step).clip(-allowed, allowed)
        step = (linear - gain @ surprise).clip(-_FARTHEST, _FARTHEST)
    return best + step


def draw_changes(
    scenario: Scenario,
    count: int,
    seed: int,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> list[dict[str, Any]]:
    """Changes for `Scenario.change`, each a population that agrees with the fit's figures within their errors.

    A key that has been changed since the fit keeps its value in every draw, and a warning names it.
    """
    if not 1 <= count <= MOST_DRAWS:
        raise InputError(f"draws = {count}: give a whole number from 1 to {MOST_DRAWS:,}.")
    problem, estimates = fitted_problem(scenario)
    free, held = split_keys(scenario, problem, estimates)
    if not problem.keys(estimates).keys() & {*free}:
        raise InputError(f"{scenario.name}: every fitted key has been changed, so none is left to draw.")
    held += [path for group in scenario.groups.values() for path in group.settings if path in free]
    if held:
        caveat(
            f"{scenario.name}: these keys were set after the fit, and keep their values in every draw: "
            f"{', '.join(dict.fromkeys(held))}."
        )
    return [
        {path: plain(own.settings[path]) for path in free} | {"layers": layers_of(own)}
        for own in drawn_scenarios(scenario, make_draws(scenario, count, seed, workers, progress))
    ]
