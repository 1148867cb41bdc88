"""A prevalence goal. One unknown runs from -1, where no one starts a method, to 1, where all need is met."""

from dataclasses import dataclass

import numpy as np

from microsim.measures.indicators import MEASURES
from microsim.measures.totals import Totals
from microsim.policies.solver import Trial
from microsim.scenario.policy import Change, PrevalenceGoal, Scope
from microsim.scenario.rates import Floats

NEED_MET = "contraception.need_met"
_STARTING = ("adoption.later", "adoption.never", "start_after_birth", "start_after_abortion")
_USUAL_RANGE = 25  # points between the baseline and all need met; only a first guess


@dataclass(frozen=True)
class Prevalence:
    goal: PrevalenceGoal
    scope: Scope
    replaces_need_met: bool  # whether the baseline or another lever has some

    bound = 1.0
    size = 1

    def change(self, values: Floats) -> Change:
        value = float(values[0])
        if value >= 0:
            return Change(self.scope, {NEED_MET: value})
        # Prevalence hardly falls until few women start, which the cube evens out.
        factors = {f"contraception.{path}": (1 + value) ** 3 for path in _STARTING}
        return Change(self.scope, {NEED_MET: 0.0} if self.replaces_need_met else {}, factors)

    def _measure(self, totals: Totals) -> Floats:
        with np.errstate(invalid="ignore"):
            rows = dict(MEASURES[self.goal.indicator].rows(totals, [totals] * 7))
        return np.nan_to_num(rows["in_union" if self.goal.in_union else "all"][0])

    def target(self, baseline: Totals) -> Floats:
        return self.goal.percent + (self._measure(baseline) if self.goal.added else np.zeros(1))

    def trial(self, values: Floats, totals: Totals, target: Floats) -> Trial:
        reached = self._measure(totals)
        return Trial(values, (target - reached) / _USUAL_RANGE, target - reached, reached)

    def wording(self, percents: Floats, target: Floats) -> str:
        use = "use of modern methods" if self.goal.indicator == "mcpr" else "use of any method"
        women = "women in union" if self.goal.in_union else "all women"
        added = percents[0] - target[0] + self.goal.percent
        beside = f" ({added:+.1f} points on the baseline)" if self.goal.added else ""
        return f"{use} by {percents[0]:.1f}% of {women}{beside}"

    def limit(self, values: Floats) -> str:
        if values[0] > 0:
            return "The most that can be reached, with every woman's need met, is"
        return "The least that can be reached, with no woman starting a method, is"
