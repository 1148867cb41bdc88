"""A goal for the method mix. Its unknowns are the logarithms of factors on the weights with which women choose."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from microsim.engine import Grid, normalised
from microsim.errors import InputError, caveat
from microsim.measures.totals import Totals
from microsim.policies.solver import Trial
from microsim.scenario import Scenario
from microsim.scenario.goals import ROUNDING, TRADITIONAL
from microsim.scenario.policy import Change, MixGoal, Scope
from microsim.scenario.rates import Floats

MIX, NEED_MET_MIX = "contraception.mix", "contraception.need_met_mix"
BOUND = 6.9  # factors stay within a thousandfold
_RARE = 0.2  # points added to both sides of a ratio, since the share of a rare method is mostly noise
_FIRST_SHARE = 0.05  # of the weights, for a method that had none
_IN_THE_PAPER = {"other_modern": "vaginal"}


def percents_of_users(totals: Totals, parts: list[list[str]], among: list[str] | None = None) -> Floats:
    use = dict(zip(totals.methods, totals.use[0, 0], strict=True))
    users = sum(use.get(name, 0.0) for name in among or use)
    return np.array([100 * sum(use.get(name, 0.0) for name in part) / (users or 1) for part in parts])


def pull(target: Floats, reached: Floats) -> Floats:
    """The step of proportional fitting, against the methods that are not named."""
    rest = [max(100 - percents.sum(), 0) for percents in (target, reached)]
    logs = np.log((np.append(target, rest[0]) + _RARE) / (np.append(reached, rest[1]) + _RARE))
    return logs[:-1] - (logs[-1] if rest[0] > ROUNDING else 0)


@dataclass(frozen=True)
class Mix:
    scope: Scope
    percents: Mapping[str, float] | None
    parts: Mapping[str, list[str]]  # the methods under each name
    weights: Mapping[str, Mapping[str, float]]  # before this goal, by mix and method

    bound = BOUND

    @classmethod
    def plan(cls, goal: MixGoal, scope: Scope, scenario: Scenario, earlier: tuple[Change, ...]) -> "Mix":
        grid = Grid(scenario, earlier)
        traditional = [name for name in grid.methods if not grid.settings[f"methods.{name}.modern"]]
        percents = dict(goal.percents) if goal.percents else None
        if percents and (total := sum(percents.values())) >= 100 - ROUNDING:
            others = [name for name in grid.methods if not (TRADITIONAL in percents and name in traditional)]
            percents = dict.fromkeys(others, 0.0) | {
                name: 100 * part / total for name, part in percents.items()
            }
        parts = {name: traditional if name == TRADITIONAL else [name] for name in percents or grid.methods}
        period = np.searchsorted(grid.dates, 12 * (scope.goal_year or 9999) + 11, side="right") - 1
        weights = {}
        for path in (MIX, NEED_MET_MIX):
            mean = np.broadcast_to(grid.mix(path), (*grid.shape, len(grid.methods)))[:, period].mean(
                axis=(0, 1, 2)
            )
            if path == MIX or mean.any():
                weights[path] = dict(zip(grid.methods, mean.tolist(), strict=True))
        return cls(scope, percents, parts, weights)

    @property
    def size(self) -> int:
        return len(self.parts)

    def _ruled_out(self) -> np.ndarray:
        return np.array([self.percents is not None and self.percents[name] == 0 for name in self.parts])

    def change(self, values: Floats) -> Change:
        factors = np.exp(values) * ~self._ruled_out()
        weights: dict[str, float] = {}
        scale: dict[str, float] = {}
        for path, before in self.weights.items():
            for part, factor in zip(self.parts.values(), factors.tolist(), strict=True):
                if any(before[name] for name in part):
                    scale |= {f"{path}.{name}": factor for name in part if before[name]}
                elif factor:
                    weight = min(factor * _FIRST_SHARE * (sum(before.values()) or 1), 1e9)
                    weights |= {f"{path}.{name}": weight for name in part}
        return Change(self.scope, weights, scale)

    def target(self, baseline: Totals) -> Floats:
        if self.percents is not None:
            return np.array(list(self.percents.values()))
        return projected(
            dict(zip(self.parts, percents_of_users(baseline, list(self.parts.values())), strict=True))
        )

    def trial(self, values: Floats, totals: Totals, target: Floats) -> Trial:
        reached = percents_of_users(totals, list(self.parts.values()))
        stuck = self._ruled_out() | (values * np.sign(target - reached) >= BOUND)
        if target.sum() >= 100 - ROUNDING:
            # The other methods share in proportion whatever those that are stuck leave to them.
            target = np.where(stuck, target, normalised(target * ~stuck) * (100 - reached[stuck].sum()))
        gap = (target - reached) * ~self._ruled_out()
        # A method that is stuck must not pull on the others.
        pulls = np.where(stuck, np.sign(gap), pull(np.where(stuck, reached, target), reached))
        return Trial(values, pulls, gap, reached)

    def wording(self, percents: Floats, target: Floats) -> str:
        shown = np.maximum(percents, target) >= 0.05
        shares = [
            f"{name} {percent:.1f}%"
            for name, percent, show in zip(self.parts, percents, shown, strict=True)
            if show or self.size == 1
        ]
        whose = "Bongaarts and Johansson's" if self.percents is None and percents is target else "a"
        return f"{whose} mix of methods ({', '.join(shares) or 'none of these'}{' of users' * bool(shares)})"

    def limit(self, values: Floats) -> str:
        return "The nearest that can be reached by changing what women choose when they start is"


def projected(percents: Mapping[str, float]) -> Floats:
    """Bongaarts and Johansson's target. A method that their typical mix lacks, such as implants, keeps its share."""
    from microsim.formulas.bongaarts_johansson import TYPICAL_MIX, projected_method_mix

    known = {*TYPICAL_MIX, "periodic_abstinence", "withdrawal", "other_traditional"}
    covered = {
        _IN_THE_PAPER.get(name, name): part
        for name, part in percents.items()
        if _IN_THE_PAPER.get(name, name) in known
    }
    if not (total := sum(covered.values())):
        raise InputError(
            "goal.method_mix: the baseline has no users of the methods that Bongaarts and Johansson project. "
            "Give the mix in percent."
        )
    mix = {name: part / total for name, part in covered.items()}
    shares = projected_method_mix(mix=mix, survey_year=0, year=1, target_year=1)
    present = sum(float(shares[name]) for name in covered)
    if kept := [
        name for name, part in percents.items() if part and _IN_THE_PAPER.get(name, name) not in known
    ]:
        message = f"Bongaarts and Johansson's typical mix has no {' or '.join(kept)}, so that share of users is kept."
        caveat(message)
    moved = {name: total * float(shares[name]) / present for name in covered}
    return np.array([moved.get(_IN_THE_PAPER.get(name, name), part) for name, part in percents.items()])
