"""Make the women whose need is met use the same mix as the baseline's modern users.

The weights in a mix are those of women who start. Users are another matter: methods last unequally, and women who
leave no gaps come to them at other ages and by other ways. So the weights of these women are solved for.
"""

from dataclasses import replace

import numpy as np

from microsim.engine import Grid, Workers, normalised
from microsim.errors import caveat
from microsim.measures.totals import Totals
from microsim.policies.mix import MIX, NEED_MET_MIX, pull
from microsim.policies.pilots import Pilot, resized, within_scope
from microsim.policies.solver import Search, Trial
from microsim.policies.uptake import NEED_MET
from microsim.scenario import Scenario
from microsim.scenario.policy import Change, Policy, Scope
from microsim.scenario.rates import Floats

# The pilot's size and seed are fixed, so that the weights are no source of noise between seeds.
_WOMEN, _SEED = 50_000, 0
_BOUND, _TOLERANCE, _MOST_TRIALS = 2.0, 0.2, 5
_NOTE = "Women whose need is met take up methods so that the mix of modern users stays the baseline's."
_NOTE_IF_SHIFTED = (
    "Women whose need is met start from the baseline's mix of users, which the policy may shift."
)
_NOTE_IF_MISSED = (
    "Women whose need is met cannot keep the baseline's mix of modern users: with all need met, one method's "
    "share differs by {miss:.0f} points."
)
_MISSED_FROM = 2.0  # points
_MOST_REMEMBERED = 64
_solved: dict[str, tuple[dict[str, float], float]] = {}


def has_need_met(scenario: Scenario, changes: tuple[Change, ...] = ()) -> bool:
    return bool(Grid(scenario, changes).rate(NEED_MET).any())


def follow_modern_users(scenario: Scenario, policy: Policy, workers: Workers) -> tuple[Change, ...]:
    """Nothing if no need is met, or if the scenario itself says what those women choose."""
    scopes = tuple(
        lever.change.scope
        for lever in policy.levers
        if lever.prevalence or lever.budget or lever.change.set.get(NEED_MET)
    )
    if not scopes:
        return ()
    grid, arm = Grid(scenario), Grid(scenario, policy.changes)
    if not (arm.mix(NEED_MET_MIX, arm.mix(MIX)) * _modern(arm)).any() and not any(
        lever.mix or lever.supply for lever in policy.levers
    ):
        message = (
            f"policy '{policy.name}': the mix has no modern method, so no need is met. Set {NEED_MET_MIX}."
        )
        caveat(message)
    offered = grid.mix(MIX).any(axis=(0, 1, 2, 3)) & _modern(grid)
    if offered.sum() < 2 or arm.mix(NEED_MET_MIX).any() or grid.rate(NEED_MET).any():
        return ()
    small = resized(scenario, _WOMEN, _SEED)
    key = repr((replace(small, sources={}, fit={}).to_toml(), scopes))
    if (solution := _solved.get(key)) is None:
        solution = _solve(small, scopes, [grid.methods[index] for index in np.flatnonzero(offered)], workers)
        if len(_solved) >= _MOST_REMEMBERED:
            _solved.clear()
        _solved[key] = solution
    factors, miss = solution
    paths = (path for change in policy.changes for path in (*change.set, *change.scale))
    shifts = any(lever.mix or lever.supply for lever in policy.levers) or any(
        path.startswith((MIX, "methods.")) for path in paths
    )
    note = _NOTE if miss <= _MISSED_FROM else _NOTE_IF_MISSED.format(miss=miss)
    return (Change(scale=dict(factors), note=_NOTE_IF_SHIFTED if shifts else note),) if factors else ()


def _modern(grid: Grid) -> np.ndarray:
    return np.array([grid.settings[f"methods.{name}.modern"] for name in grid.methods])


def _solve(
    scenario: Scenario, scopes: tuple[Scope, ...], methods: list[str], workers: Workers
) -> tuple[dict[str, float], float]:
    """Factors on the weights, and the points by which the worst method still misses.

    Solved with all need met. Women are drawn for it at random, so the same weights serve any share.
    """
    scope = scopes[0] if len(scopes) == 1 else Scope()
    periods = [-1]
    if scenario.years and scope.start is not None:
        years = range(scope.start // 12, min(scenario.years[1], (scope.end or 10**6) // 12) + 1)
        periods = [year - scenario.years[0] for year in years]
    meeting = tuple(Change(own, {NEED_MET: 1.0}) for own in scopes)

    def mix_of(totals: Totals) -> Floats:
        use = within_scope(totals, scenario, scope).use[0, periods].sum(axis=0)
        return 100 * normalised(use[[totals.methods.index(name) for name in methods]])

    def factors(values: Floats) -> dict[str, float]:
        return {
            f"{NEED_MET_MIX}.{name}": float(np.exp(value))
            for name, value in zip(methods, values, strict=True)
        }

    def attempt(values: Floats) -> Trial:
        reached = mix_of(pilot.arm((*meeting, Change(scale=factors(values)))))
        return Trial(values, pull(target, reached), target - reached, reached, target, target)

    pilot = Pilot(scenario, workers, scopes=scopes)
    target, bounds = mix_of(pilot.baseline), np.full(len(methods), _BOUND)
    if not target.any():
        return {}, 0
    best = Search(0 * bounds, -bounds, bounds).run(attempt, _TOLERANCE, _MOST_TRIALS)[1]
    return factors(best.values), float(np.abs(best.gap).max())
