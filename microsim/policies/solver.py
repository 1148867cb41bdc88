"""Searches within bounds, for unknowns whose every trial costs a simulation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from microsim.scenario.rates import Floats

_LONGEST_STEP = 2.5
_NOISE = 0.3  # points; a smaller response says little about slopes
_LEAST_GAIN, _MOST_GAIN = 0.3, 30.0
_DAMPING = 0.1
_AT_REST = 0.7  # of the tolerance
_ENOUGH = 0.7  # of a gap, to close in one step


@dataclass(frozen=True)
class Trial:
    """Each array has one element for each unknown, and an unknown raises its own result."""

    values: Floats
    pull: Floats  # a first guess at the step that would close the gap
    gap: Floats  # the target less the result, in percentage points
    reached: Floats  # the result
    target: Floats
    baseline: Floats  # the result without the goal


@dataclass(frozen=True)
class Search:
    """Broyden's method. It keeps what it has learnt of the slopes, so that it can go on with a larger sample."""

    values: Floats
    low: Floats
    high: Floats
    gain: Floats | None = None  # turns pulls into steps

    def free(self, trial: Trial) -> np.ndarray:
        """The unknowns that are not pressed against a bound."""
        return ~np.where(trial.pull > 0, trial.values >= self.high, trial.values <= self.low)

    def miss(self, trial: Trial) -> float:
        return float(np.abs(trial.gap * self.free(trial)).max(initial=0))

    def run(self, attempt: Callable[[Floats], Trial], tolerance: float, most: int) -> tuple["Search", Trial]:
        """The best of at most so many trials."""
        gain = np.eye(len(self.values)) if self.gain is None else self.gain
        best = trial = attempt(self.values)
        for _ in range(most - 1):
            if self.miss(best) <= tolerance:
                break
            free = self._moving(trial, tolerance)
            step = gain @ (trial.pull * free) * free
            if step @ trial.gap <= 0:
                gain, step = np.eye(len(step)), trial.pull * free
            step = step / max(np.abs(step).max() / _LONGEST_STEP, 1)
            following = attempt(np.clip(trial.values + step, self.low, self.high))
            gain, trial = self._learn(gain, trial, following), following
            best = min(trial, best, key=self.miss)
        return replace(self, values=best.values, gain=gain), best

    def blend(self, trials: Sequence[Trial]) -> Floats:
        """The shares of these trials that leave the least gap. One that went too far offsets one that fell short."""
        gaps = np.array([trial.gap * self.free(trial) for trial in trials])
        # No share may be below zero. There are few trials, so every subset of them is tried.
        best, least = np.eye(len(trials))[-1], np.inf
        for chosen in (
            list(own) for size in range(len(trials)) for own in combinations(range(len(trials)), size + 1)
        ):
            first, *others = gaps[chosen]
            rest = np.linalg.lstsq((first - np.array(others)).T, first)[0] if others else np.zeros(0)
            shares = np.zeros(len(trials))
            shares[chosen] = [1 - rest.sum(), *rest]
            if shares.min() >= 0 and (left := float(np.linalg.norm(shares @ gaps))) < least:
                best, least = shares, left
        return best

    def _moving(self, trial: Trial, tolerance: float) -> np.ndarray:
        return self.free(trial)

    def _learn(self, gain: Floats, before: Trial, after: Trial) -> Floats:
        free = self.free(before) & self.free(after)
        moved, eased = (after.values - before.values) * free, (before.pull - after.pull) * free
        # Weighing by points keeps the noise of a rare method out of the slopes.
        closed = (before.gap - after.gap) * free
        if np.abs(closed).max() > _NOISE and closed @ eased > 0:
            return gain + np.outer(moved - gain @ eased, closed) / (closed @ eased)
        return 2 * gain if self.miss(after) > 2 * _NOISE else gain


@dataclass(frozen=True)
class YearlySearch(Search):
    """For many unknowns, whose pulls already allow for the way in which each year acts on later ones.

    A few trials cannot tell so many slopes apart, so it learns one factor for each row of years.
    """

    rows: tuple[slice, ...] = ()

    def _moving(self, trial: Trial, tolerance: float) -> np.ndarray:
        """Every step stirs the lives that follow it, so the first years of a row rest once they are near enough."""
        moving = self.free(trial)
        for row in self.rows if trial.values.any() else ():
            moving[row] &= np.maximum.accumulate(np.abs(trial.gap[row]) * moving[row]) > _AT_REST * tolerance
        return moving

    def _learn(self, gain: Floats, before: Trial, after: Trial) -> Floats:
        factors = np.diag(gain).copy()
        moved = (after.values != before.values) & self.free(after)
        for row in self.rows:
            gap, left = before.gap[row] * moved[row], after.gap[row] * moved[row]
            closed = 1 - (left @ gap) / (gap @ gap + 1e-12)
            # Too long a step is always mended. Too short a one may be noise, or the doing of the other rows.
            is_clear = np.abs(gap).max() > max(2 * _NOISE, self.miss(before) / 3)
            if gap.any() and (closed > 1 or (is_clear and closed < _ENOUGH)):
                factors[row] = np.clip(
                    factors[row] / np.clip(closed / _ENOUGH**0.5, 0.6, 2), _LEAST_GAIN, _MOST_GAIN
                )
        return np.diag(factors)


def steps_within(slopes: Floats, gap: Floats, least: Floats, most: Floats) -> Floats:
    """The steps that close each year's gap, given slopes by (year, period).

    A year whose step would pass its limit is given up, and the later years are solved with that in mind. Its pull
    goes on pointing outwards, so that the search can see that it is pressed against the bound.
    """
    damped = slopes + np.diag(_DAMPING * np.diag(slopes) + 1e-12)
    steps, free = np.zeros(len(gap)), np.ones(len(gap), bool)
    while free.any():
        rest = gap[free] - damped[np.ix_(free, ~free)] @ steps[~free]
        steps[free] = np.linalg.lstsq(damped[np.ix_(free, free)], rest)[0]
        if not (beyond := free & ((steps < least) | (steps > most))).any():
            break
        first = np.argmax(beyond)
        steps[first], free[first] = np.clip(steps[first], least[first] - 1e-9, most[first] + 1e-9), False
    return steps
