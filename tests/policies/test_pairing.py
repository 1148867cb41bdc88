"""Arms share their luck."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

import microsim
from microsim.engine.workers import Threads
from microsim.measures.arms import simulate_arms
from microsim.measures.impact import AVERTED
from microsim.measures.table import estimate, standard_error
from microsim.policies import resolve_arms
from tests.intervals import LOOKS, in_band
from tests.policies.populations import DATED, GROUPS, RAMP, VARIED, change, run_policy, with_policy

POLICIES = {
    "need": {"meet_unmet_need": 0.5, **RAMP},
    "targeted": {"scale": {"contraception.adoption": 3}, "ages": [17, 23], "intention": "later", **RAMP},
    "postpartum": {
        "set": {"biology.infecundable_after_birth": 14},
        "postpartum": False,
        "groups": "rural",
        **RAMP,
    },
    "new": {"new_method": {"name": "ring", "like": "pill", "share": 0.1}, **RAMP},
    "stock": {"stock_out": "injectable", "start": 2024, "end": "2024-06"},
    "children": {"set": {"preferences.desired_children": {"2024": 2.5, "2028": 2}}, **RAMP},
}


def run_arms(names):
    policies = [{"name": name, **POLICIES.get(name, {})} for name in names]
    return microsim.run(DATED, {"groups": GROUPS, "policy": policies}, women=6000, threads=1)


@pytest.fixture(scope="module")
def run():
    return run_arms(["empty", *POLICIES])


def test_an_empty_policy_differs_by_exactly_zero(run):
    empty, baseline = (run.table.filter(arm=arm) for arm in ("empty", "baseline"))
    assert empty["value"].equals(baseline["value"])
    assert set(empty["difference"]) == {0}
    assert set(empty["difference_se"].drop_nulls()) == {0}


@pytest.mark.parametrize("arm", POLICIES)
def test_years_before_the_start_are_identical(run, arm):
    own = run.table.filter(arm=arm)
    before = own.filter(pl.col("year") < 2024)
    assert before.height > 1000
    compares_arms = pl.col("indicator").is_in(AVERTED)
    assert set(before.filter(~compares_arms)["difference"]) == {0}
    assert set(before.filter(compares_arms)["value"]) <= {0}
    assert own.filter(year=2025)["difference"].abs().max() > 0


def dated(run, arm, frame, column):
    histories = run.histories(6000, arm=arm)
    rows = getattr(histories, frame).join(histories.women.select("woman", "birth_year", "group"), "woman")
    return rows.with_columns(year=pl.col("birth_year") + pl.col(column) // 12).sort("woman", "number")


@pytest.mark.parametrize("arm", POLICIES)
def test_histories_are_identical_until_the_start(run, arm):
    for frame, column in (("pregnancies", "conceived"), ("episodes", "first_month")):
        ours, theirs = (
            dated(run, name, frame, column).filter(pl.col("year") < 2024).select("woman", column, "method")
            for name in (arm, "baseline")
        )
        assert ours.height > 3000
        assert ours.equals(theirs)


@pytest.mark.parametrize(
    ("arm", "untouched"),
    [
        ("targeted", (pl.col("birth_year") < 2001) | (pl.col("conceived") < 12 * 17)),
        ("postpartum", pl.col("group") == "urban"),
    ],
)
def test_women_outside_the_target_live_the_same_lives(run, arm, untouched):
    ours, theirs = (dated(run, name, "pregnancies", "conceived") for name in (arm, "baseline"))
    assert ours.filter(untouched).equals(theirs.filter(untouched))
    assert not ours.equals(theirs)


def test_adding_an_arm_changes_no_other(run):
    fewer = run_arms(["new", "need"])
    for arm in fewer.arms:
        assert fewer.table.filter(arm=arm).equals(run.table.filter(arm=arm))


def test_pairing_cuts_the_variance_of_a_small_policy_tenfold():
    run = run_policy(VARIED, {"meet_unmet_need": 0.1}, women=100_000)
    independent = run.row("tfr")["se"] ** 2 + run.row("tfr", arm="p")["se"] ** 2
    gain = independent / change(run, "tfr")[1] ** 2
    print("gain from pairing", gain)
    assert gain >= 10


def paired_estimates(scenario, arms, **sizes):
    indicators = ("tfr", "abortions", "maternal_deaths", "direct_cost")
    baseline, arm = (
        estimate(totals, only=indicators)
        for _, totals in simulate_arms(scenario.change(sizes), arms, Threads(1))
    )
    differences = np.stack([(arm[name, "all"] - baseline[name, "all"])[:, -1] for name in indicators], axis=1)
    differences = np.column_stack([differences, differences[:, 3] / differences[:, 1]])
    return differences[0], standard_error(differences)


@pytest.mark.slow
def test_intervals_cover_the_long_run_difference():
    """For four differences and for the cost of an abortion averted."""
    scenario = with_policy(VARIED, {"meet_unmet_need": 0.1})
    arms = resolve_arms(scenario, Threads(1))
    truth, _ = paired_estimates(scenario, arms, women=1_500_000, seed=0)
    found = []
    for samples in LOOKS:
        seeds = range(len(found) + 1, samples + 1)
        found += [paired_estimates(scenario, arms, women=4000, seed=seed) for seed in seeds]
        values, errors = np.moveaxis(found, 1, 0)
        covered = 100 * (np.abs(values - truth) <= stats.t.ppf(0.975, 31) * errors).sum(axis=0) / samples
        print("coverage", covered)
        if all(map(in_band, covered)):
            return
    pytest.fail(f"The intervals cover {covered} percent.")


def test_devices_taken_out_in_a_policys_first_month_count_in_its_first_year():
    policy = {"set": {"preferences.desired_children": 15, "preferences.spacing": 0}, "start": 2024}
    run = run_policy(DATED, policy, 6000)
    before, first = (run.row("removals", arm="p", year=year) for year in (2023, 2024))
    assert before["difference"] == 0 and first["difference"] > 4 * first["difference_se"]
