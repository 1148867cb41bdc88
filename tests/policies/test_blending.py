"""In a draw, a goal's few trials are blended, so that a miss of the search does not pass for uncertainty."""

import numpy as np
import pytest

from microsim.engine import Threads
from microsim.measures.table import estimate
from microsim.policies import goals, solve_arms
from microsim.policies.pilots import Pilot, resized
from microsim.policies.solver import Search, Trial
from tests.policies.populations import VARIED, with_policy


@pytest.mark.parametrize(
    ("gaps", "shares"),
    [
        ([[3, 6], [-1, -2]], [0.25, 0.75]),
        ([[3, 6], [1, 2]], [0, 1]),  # never beyond the trials
        ([[2, 0], [0, 2], [-1, -1]], [0.25, 0.25, 0.5]),
        ([[1, 1]], [1]),
    ],
)
def test_misses_on_opposite_sides_cancel(gaps, shares):
    zero = np.zeros(2)
    trials = [Trial(zero, gap, gap, zero, zero, zero) for gap in np.array(gaps, float)]
    assert Search(zero, zero - 1, zero + 1).blend(trials) == pytest.approx(shares)


def test_a_search_that_overshoots_still_gives_its_goal(monkeypatch):
    """With far more room for new users, the first trial adds too many and the second too few."""
    monkeypatch.setattr(goals, "_IN_ANOTHER", (0, 2))
    scenario = with_policy(VARIED, {"goal": {"mcpr_added": 8}}, women=10_000)
    solution = solve_arms(scenario, Threads(1))["p"]
    other = Pilot(resized(scenario.change({"contraception.never_use": 0.9}), 10_000, 2), Threads(1))
    before, after = (
        estimate(own, {}, ["mcpr"])["mcpr", "all"][0, -1]
        for own in (other.baseline, solution.in_another(other))
    )
    # The trials differ a little in their woman-years, so a blend of their percents is not quite linear.
    assert after - before == pytest.approx(8, abs=0.05)
