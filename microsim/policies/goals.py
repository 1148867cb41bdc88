"""Solve all the goals of an arm together: roughly on a small pilot, then on the run's own women."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace

import numpy as np

from microsim.engine import Workers
from microsim.errors import caveat
from microsim.measures.totals import Totals
from microsim.policies.description import among
from microsim.policies.mix import Mix
from microsim.policies.need_met import has_need_met
from microsim.policies.pilots import Pilot, resized, within_scope
from microsim.policies.prevalence import Prevalence
from microsim.policies.solver import Search, Trial
from microsim.scenario import Scenario
from microsim.scenario.policy import Change, Policy, Scope
from microsim.scenario.rates import Floats

Goal = Prevalence | Mix

MET_WITHIN = 0.3  # percentage points
_PILOT_WOMEN, _MOST_WOMEN = 30_000, 2_000_000
_FEWEST_WOMEN = 10_000  # with fewer, solving on the run's own women would chase their noise
_ON_PILOT = "These figures are from a pilot, and a run of so few women matches them only within its noise."
_CLEAR_MISS = 1.0  # points


@dataclass(frozen=True)
class _Arm:
    scenario: Scenario
    steps: tuple[Change | Goal, ...]

    @property
    def goals(self) -> list[Goal]:
        return [step for step in self.steps if not isinstance(step, Change)]

    def split(self, array: Floats) -> list[Floats]:
        return np.split(array, np.cumsum([goal.size for goal in self.goals])[:-1])

    def changes(self, solved: list[Change]) -> tuple[Change, ...]:
        remaining = iter(solved)
        return tuple(step if isinstance(step, Change) else next(remaining) for step in self.steps)

    def _views(self, totals: Totals) -> list[Totals]:
        """What each goal is measured on."""
        years = (goal.scope.goal_year for goal in self.goals)
        return [
            within_scope(totals, self.scenario, goal.scope, range(year, year + 1) if year else None)
            for goal, year in zip(self.goals, years, strict=True)
        ]

    def targets(self, pilot: Pilot) -> list[Floats]:
        return [goal.target(view) for goal, view in zip(self.goals, self._views(pilot.baseline), strict=True)]

    def attempts(self, pilot: Pilot, targets: list[Floats]) -> Callable[[Floats], Trial]:
        def attempt(values: Floats) -> Trial:
            parts = list(zip(self.goals, self.split(values), strict=True))
            views = self._views(pilot.arm(self.changes([goal.change(own) for goal, own in parts])))
            trials = [
                goal.trial(own, view, target)
                for (goal, own), view, target in zip(parts, views, targets, strict=True)
            ]
            return Trial(*map(np.concatenate, zip(*map(astuple, trials), strict=True)))

        return attempt


def _steps(scenario: Scenario, policy: Policy) -> list[Change | Goal]:
    steps: list[Change | Goal] = []
    for place, lever in enumerate(policy.levers):
        steps.append(lever.change)
        scope, earlier = lever.change.scope, policy.changes[: place + 1]
        if lever.prevalence:
            after_goal = any(isinstance(step, Prevalence) for step in steps)
            steps.append(Prevalence(lever.prevalence, scope, after_goal or has_need_met(scenario, earlier)))
        if lever.mix:
            # A method that an earlier goal brought in has a weight by now.
            guessed = (
                step if isinstance(step, Change) else step.change(np.zeros(step.size)) for step in steps
            )
            steps.append(Mix.plan(lever.mix, scope, scenario, tuple(guessed)))
    return steps


def solve_goals(
    scenario: Scenario, policy: Policy, last: tuple[Change, ...], workers: Workers
) -> tuple[Change, ...]:
    """The policy's changes with each goal's solution in its place, and then `last`."""
    arm = _Arm(scenario, (*_steps(scenario, policy), *last))
    if not arm.goals:
        return arm.changes([])
    years = [goal.scope.goal_year or 0 for goal in arm.goals]
    stages = [(resized(scenario, _PILOT_WOMEN, scenario.seed, max(years) if all(years) else None), 0.25, 16)]
    if scenario.women >= _FEWEST_WOMEN:
        stages.append((resized(scenario, min(scenario.women, _MOST_WOMEN), scenario.seed), 0.15, 8))
    bounds = np.concatenate([np.full(goal.size, goal.bound) for goal in arm.goals])
    search = Search(0 * bounds, -bounds, bounds)
    for sized, tolerance, most in stages:
        pilot = Pilot(sized, workers)
        targets = arm.targets(pilot)
        search, best = search.run(arm.attempts(pilot, targets), tolerance, most)
    results = zip(arm.goals, arm.split(best.values), arm.split(best.reached), targets, strict=True)
    solved = [_with_note(policy, *result) for result in results]
    if len(stages) == 1:
        solved[-1] = replace(solved[-1], note=f"{solved[-1].note} {_ON_PILOT}")
    return arm.changes(solved)


def _with_note(policy: Policy, goal: Goal, values: Floats, reached: Floats, target: Floats) -> Change:
    year, miss = goal.scope.goal_year, np.abs(target - reached).max()
    where = (
        f"in {year}" if year else "over the whole run",
        among(Scope(ages=goal.scope.ages, groups=goal.scope.groups)),
    )
    sought = " ".join([goal.wording(target, target), *filter(None, where)])
    if miss <= MET_WITHIN:
        return replace(goal.change(values), note=f"The goal is {sought}.")
    got = goal.wording(reached, target)
    if (miss > _CLEAR_MISS and isinstance(goal, Mix)) or np.abs(values).max() >= goal.bound:
        note = f"The goal of {sought} cannot be reached. {goal.limit(values)} {got}."
    else:
        note = (
            f"The goal of {sought} was missed: the nearest found is {got}. Simulate more women, or see whether "
            "another lever works against it."
        )
    caveat(f"policy '{policy.name}': {note}")
    return replace(goal.change(values), note=note)
