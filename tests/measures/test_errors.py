"""Standard errors against the spread that results really have from seed to seed."""

import numpy as np
import pytest
from scipy import stats

import microsim
from microsim.engine.workers import Threads
from microsim.measures.arms import simulate_arms
from microsim.measures.table import arm_table, estimate
from microsim.policies import resolve_arms
from tests.engine.scenarios import TWO_GROUPS, eventful

POLICY = {"policy": [{"name": "more", "set": {"contraception.adoption": 0.2}}]}
NEED_MET = {"contraception.need_met": 0, "policy": [{"name": "more", "meet_unmet_need": 0.3}]}
WOMEN = {"population.women": {"0-19": 9000, "20-49": 6000}}
ROWS = {
    ("tfr", "all"),
    ("asfr", "20-24"),
    ("births", "all"),
    ("maternal_deaths", "all"),
    ("cpr", "in_union"),
    ("unmet_need", "all"),
    ("method_mix", "pill"),
    ("failure_12m", "all"),
    ("median_birth_interval", "all"),
    ("completed_fertility", "all"),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "seeds"),
    [
        (TWO_GROUPS, 100),
        ({"years": [2020, 2021]}, 50),
        (NEED_MET | {"years": [2020, 2021], "women": 15_000}, 50),
    ],
    ids=["cohort", "calendar", "stratified-by-weight"],
)
def test_errors_of_values_and_of_differences(changes, seeds):
    scenario, found = eventful().change(POLICY | WOMEN | {"women": 3000} | changes), []
    arms = resolve_arms(scenario, Threads(1))
    for seed in range(seeds):
        baseline, policy = (
            {
                row: values
                for row, values in estimate(totals, only={name for name, _ in ROWS}).items()
                if row in ROWS
            }
            for _, totals in simulate_arms(scenario.change(seed=seed), arms, Threads(1))
        )
        table = arm_table("more", policy, baseline, scenario.years)
        found.append(table["value", "difference", "se", "difference_se"].to_numpy())
    ratios = np.var(found, axis=0, ddof=1)[:, :2] / np.mean(np.square(found), axis=0)[:, 2:]
    low, high = stats.f.ppf([0.0005 / ratios.size, 1 - 0.0005 / ratios.size], seeds - 1, 31 * seeds)
    assert low < ratios.min() and ratios.max() < high
    # The mean is the sharper test. Rows are correlated, so they are counted as only five independent ones.
    assert abs(ratios.mean() - 1) < 3.3 * np.sqrt(2 / (seeds - 1) / 5)


def test_a_share_has_the_binomial_error():
    run = microsim.run("textbook", {"biology.primary_sterility": 0.3}, women=6400)
    ratio = run.row("parity_at_50", "0")["se"] ** 2 / (30 * 70 / 6400)
    assert stats.chi2.ppf(0.0005, 31) / 31 < ratio < stats.chi2.ppf(0.9995, 31) / 31


def test_too_few_women_have_no_error_rather_than_a_wrong_one():
    assert microsim.run(eventful(), women=31).table["se"].is_null().all()
    assert microsim.run(eventful(), women=32).row("tfr")["se"] > 0
