"""What an arm spends for each outcome that it averts."""

import numpy as np

from microsim.measures.impact import COST_PER_AVERTED
from microsim.measures.table import Estimates, standard_error
from microsim.results import ALL
from microsim.scenario import Scenario
from microsim.scenario.policy import Change, Policy
from microsim.scenario.settings import methods_chosen

# A ratio has no usable standard error unless its denominator is well clear of zero.
_CLEAR_OF_NOISE = 4
COSTED = ("contraception.", "methods.")  # the keys whose changes show in `direct_cost`


def flat_cost_caveat(scenario: Scenario, policy: Policy) -> tuple[Change, ...]:
    """A note for an arm that moves women between methods whose costs are not told apart."""
    shifts = any(
        lever.mix or lever.supply or methods_chosen(lever.change.set | lever.change.scale)
        for lever in policy.levers
    )
    priced = any(path.endswith(".cost_per_unit") for path in scenario.settings)
    if not shifts or priced or "costs.per_modern_user_year" not in scenario.settings:
        return ()
    note = (
        "A year of use costs the same here whatever the baseline's modern method, so a shift between them changes "
        "cost only through the number of users. Give each method a cost_per_unit to compare them."
    )
    return (Change(note=note),)


def changes_contraception(changes: tuple[Change, ...]) -> bool:
    paths = (path for change in changes for path in change.paths)
    return any(path.startswith(COSTED) for path in paths)


def cost_per_outcome(changes: tuple[Change, ...], own: Estimates, baseline: Estimates) -> Estimates:
    """For the whole run. Only contraception is costed, so an arm that leaves it alone has no ratios."""
    if not changes_contraception(changes):
        return {}
    added = (own["direct_cost", ALL] - baseline["direct_cost", ALL])[:, -1:]
    ratios = {}
    for name, outcome in COST_PER_AVERTED.items():
        averted = (baseline[outcome, ALL] - own[outcome, ALL])[:, -1:]
        if averted.min() > 0 and averted[0] > _CLEAR_OF_NOISE * np.nan_to_num(standard_error(averted)):
            ratios[name, ALL] = added / averted
    return ratios
