"""A share who start a method after a pregnancy replaces the baseline's, which may already be higher."""

import numpy as np

from microsim.engine import Grid
from microsim.errors import caveat
from microsim.scenario import Scenario
from microsim.scenario.policy import Policy

_AFTER = {
    "contraception.start_after_birth": "a delivery",
    "contraception.start_after_abortion": "an abortion",
}
_ROUNDING = 1e-9


def warn_of_lower_offers(scenario: Scenario, policy: Policy) -> None:
    paths = [path for path in _AFTER if any(path in change.set for change in policy.changes)]
    if not paths:
        return
    arm = Grid(scenario, policy.changes)
    for path in paths:
        before, after = np.broadcast_arrays(arm.before_policy(path)[..., 0], arm.rate(path))
        if (lowered := after < before - _ROUNDING).any():
            caveat(
                f"policy '{policy.name}': it lowers the share of women who start a method after {_AFTER[path]}, "
                f"because up to {before[lowered].max():.0%} already do in the baseline. For a programme that "
                "adds users, give a higher share than that."
            )
