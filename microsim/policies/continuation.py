"""A new method's discontinuation as studies print it: within 12 months, for any reason.

The key `discontinuation` leaves out women who become pregnant, want a child or have no more need. The unknown is
the hazard in the first year that goes with them to the figure given.
"""

from dataclasses import dataclass

import numpy as np

from microsim.engine import Grid
from microsim.measures import life_tables
from microsim.measures.totals import Totals
from microsim.policies.aims import MORE_WOMEN, SHARE_HELD_WITHIN, Aim, Verdict
from microsim.policies.pilots import Pilot
from microsim.policies.solver import Trial
from microsim.policies.timeline import Timeline
from microsim.scenario import Scenario
from microsim.scenario.policy import Change, ContinuationGoal, Scope
from microsim.scenario.rates import Floats

_HIGHEST = 6.0


def _hazard(chance: Floats | float) -> Floats:
    return -np.log1p(-np.minimum(chance, 0.997))


@dataclass(frozen=True)
class Continuation(Aim):
    goal: ContinuationGoal
    timeline: Timeline
    later_years: Floats  # hazards by year of use, relative to the first

    @classmethod
    def plan(cls, goal: ContinuationGoal, scenario: Scenario, earlier: tuple[Change, ...]) -> "Continuation":
        borrowed = Grid(scenario, earlier).by_year_of_use(f"methods.{goal.method}.discontinuation")
        hazards = _hazard(borrowed[:, -1].mean(axis=(0, 1, 2)))
        return cls(
            goal, Timeline.once(scenario, Scope()), hazards / hazards[0] if hazards[0] else hazards * 0 + 1
        )

    def bounds(self) -> tuple[Floats, Floats]:
        return np.zeros(1), np.full(1, _HIGHEST)

    def changes(self, values: Floats) -> tuple[Change, ...]:
        chances = tuple((-np.expm1(-values[0] * self.later_years)).tolist())
        return (Change(set={f"methods.{self.goal.method}.discontinuation": chances}, solved=True),)

    def trial(self, values: Floats, totals: Totals, pilot: Pilot) -> Trial:
        episodes = totals.episodes[0, :, :, totals.methods.index(self.goal.method)].sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            reached = life_tables.discontinuation(episodes)
        target = np.full(1, self.goal.percent)
        known = np.where(np.isnan(reached), target, reached)
        return Trial(
            values, _hazard(target / 100) - _hazard(known / 100), target - known, reached, target, target
        )

    def verdict(self, trial: Trial) -> Verdict:
        sought = f"{self.goal.percent:g}% of those who start {self.goal.method} stop within 12 months, for any reason"
        if np.isnan(reached := trial.reached[0]):
            return Verdict("", (f"It was to be so that {sought}, but no woman is followed for so long.",))
        if abs(trial.gap[0]) <= SHARE_HELD_WITHIN:
            return Verdict(f"{sought}.")
        if trial.values[0] > 0:
            return Verdict(
                "",
                (f"The goal that {sought}, was missed: the nearest found is {reached:.1f}%. {MORE_WOMEN}",),
            )
        floor = (
            f"The goal that {sought}, cannot be reached. In this population {reached:.1f}% stop even if none dislikes "
            "the method: they become pregnant, want a child or have no more need. The run has that figure."
        )
        return Verdict("", (floor,))
