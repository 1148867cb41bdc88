"""Arms that are simulated together, or by weight, against arms that are simulated whole and alone."""

from pathlib import Path

import numpy as np
import pytest

import microsim
from microsim.engine import (
    END_MONTH,
    TERM,
    Threads,
    Trials,
    build_tables,
    plan_sample,
    simulate,
    simulate_together,
)
from microsim.engine.parting import halts_before, plan_branch
from tests.engine.scenarios import CHANGING, TWO_GROUPS, eventful

NEED_MET = "contraception.need_met"
PATCH = {"methods.patch.like": "pill", "methods.patch.discontinuation": 0.1}
LEVERS = {
    "need": {"set": {NEED_MET: 0.3}, "ramp_years": 2},
    "late": {"set": {NEED_MET: 0.3, "contraception.need_met_mix.pill": 1}, "start": 2012},
    "postpartum": {"set": {"contraception.adoption": 0.5}, "postpartum": True},
    "births": {"set": {"biology.stillbirth": 0.4, "deaths.infants": 0.3}},
    "deaths": {"set": {"deaths.women": 0.05}},
    "wishes": {"set": {"preferences.desired_children": 1, "exposure.first_union_age": 14}},
    "source": {"set": {"contraception.without_source": 0.6}},
    "new-unions": {"set": {"exposure.frequency_new_union": 3}},
    "older": {"set": {"abortion.probability.unwanted": 0.9}, "ages": [30, 39]},
    "method": {"set": PATCH | {"contraception.mix.patch": 0.5}, "ramp_years": 2},
    "method-for-need": {"set": PATCH | {NEED_MET: 0.3, "contraception.need_met_mix.patch": 1}},
    "unused-method": {"set": PATCH | {"contraception.mix.patch": 0}},
    "nothing": {"scale": {"contraception.adoption": 1}},
}
POLICIES = [{"name": name, "start": 2011} | lever for name, lever in LEVERS.items()]
CALENDAR = {"years": [2009, 2013], "policy": POLICIES}
OLDER = {"name": "older", "set": {NEED_MET: 0.5}, "ages": [30, 39]}
COHORT = TWO_GROUPS | {"policy": [OLDER, OLDER | {"name": "one", "groups": ["urban"]}]}


def arms_of(scenario):
    return [build_tables(scenario, changes) for changes in ((), *(own.changes for own in scenario.policies))]


def differing(one, other):
    return [name for name, array in vars(one).items() if not np.array_equal(array, getattr(other, name))]


@pytest.mark.parametrize(
    "changes", [CALENDAR, CHANGING | CALENDAR, COHORT], ids=["steady", "changing", "cohort"]
)
def test_sharing_changes_no_tally(changes):
    scenario = eventful().change(changes | {"women": 4000})
    arms, sample, workers = arms_of(scenario), plan_sample(scenario), Threads(1)
    partings = (None, 12 * 2011, 12 * 2012 + 5) if scenario.years else (None,)
    trials = [Trials(arms[0], sample, workers, 2000, by_weight=False, parting=date) for date in partings]
    for tables, together in zip(arms, simulate_together(arms, sample, workers), strict=True):
        alone = simulate(tables, sample, workers, batches=1)
        summed = type(together)(*(array.sum(axis=0, keepdims=True) for array in together.arrays()))
        for found in (summed, *(own.arm(tables) for own in trials)):
            assert differing(found, alone) == []


def test_lives_are_shared_until_a_pregnancy_before_the_policy_reaches_them():
    scenario = eventful().change(CALENDAR | {"women": 4000})
    (baseline, *arms), sample = arms_of(scenario), plan_sample(scenario)
    halts = {
        name: plan_branch(baseline, arm, sample, False).halts for name, arm in zip(LEVERS, arms, strict=True)
    }
    by_age = {
        name: dict(zip(sample.first_ages, own, strict=True)) for name, own in halts.items() if own is not None
    }
    assert by_age["need"][20] == 12 * 22 - TERM
    assert by_age["late"][20] == 12 * 23 - TERM
    assert [by_age["older"][age] for age in (20, 27, 39)] == [END_MONTH, 12 * 30 - TERM, END_MONTH]
    assert by_age["method"][20] == by_age["method-for-need"][20] == 12 * 22 - TERM
    assert np.array_equal(halts_before(12 * 2011, baseline, sample), halts["need"])
    assert set(halts["nothing"]) == set(halts["unused-method"]) == {END_MONTH}
    assert halts["deaths"] is None


def test_the_first_modern_method_parts_the_lives_of_women_whose_need_is_met():
    first = {"name": "p", "start": 2011, "set": PATCH | {"contraception.need_met_mix.patch": 1}}
    first["set"] |= {"methods.patch.modern": True}
    none_modern = {f"methods.{name}.modern": False for name in eventful().methods}
    scenario = eventful().change(CALENDAR | none_modern | {NEED_MET: 0.5, "women": 4000, "policy": [first]})
    assert plan_branch(*arms_of(scenario), plan_sample(scenario), False).halts.min() < END_MONTH


def test_only_an_arm_that_does_nothing_but_meet_need_is_weighted():
    both = {"name": "both", "set": {NEED_MET: 0.3, "abortion.unsafe": 0}}
    scenario = eventful().change(CALENDAR | {NEED_MET: 0, "women": 4000, "policy": [POLICIES[0], both]})
    (baseline, alone, mixed), sample = arms_of(scenario), plan_sample(scenario)
    already = build_tables(scenario.change({NEED_MET: 0.1}))
    pairs = ((baseline, alone), (baseline, mixed), (already, alone))
    assert [plan_branch(*pair, sample, True).weight for pair in pairs] == [0.3, 1, 1]


def need_met(by_weight, **sizes):
    policy = {
        "name": "p",
        "start": 2010,
        "ramp_years": 2,
        "set": {NEED_MET: 0.3, "contraception.need_met_mix.pill": 1},
    }
    changes = {NEED_MET: 0, "years": [2009, 2012], "population.women": {"0-49": 1e6}, "policy": [policy]}
    return microsim.run(eventful(), changes | {"variance_reduction": by_weight}, threads=1, **sizes)


def test_weighting_gives_the_same_effects_with_less_noise():
    drawn, weighted = need_met(False, women=150_000, seed=1), need_met(True, women=50_000, seed=2)
    for indicator in ("unintended_pregnancies", "births", "mcpr", "unmet_need", "method_starts"):
        for year in (2010, 2012, None):
            one, other = (run.row(indicator, arm="p", year=year) for run in (drawn, weighted))
            noise = np.hypot(one["difference_se"], other["difference_se"])
            assert abs(one["difference"] - other["difference"]) <= 4 * noise, (indicator, year)
    # A third of the women would otherwise have 1.7 times the error.
    errors = [run.row("unintended_pregnancies", arm="p")["difference_se"] for run in (drawn, weighted)]
    assert errors[1] < 1.35 * errors[0]


def test_a_run_of_the_first_format_is_repeated_without_weights():
    stored = microsim.open_run(next((Path(__file__).parents[1] / "project" / "fixtures").glob("*1/run.h5")))
    assert stored.scenario["variance_reduction"] is False
