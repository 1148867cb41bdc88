"""The causes of a change in fertility, against plain runs whose keys are written by hand."""

import math
from functools import cache

import pytest

import microsim

UNION, AMENORRHEA = "exposure.first_union_age", "biology.infecundable_after_birth"
BEFORE, AFTER = {UNION: 15, AMENORRHEA: 2}, {UNION: 20, AMENORRHEA: 10}
SHIFTS = {UNION: {"1990": 0, "2000": 5}, AMENORRHEA: {"1990": 0, "2000": math.log(5)}}
TREND = {**BEFORE, "layers": {"trend": {"shifts": SHIFTS}}}
PATHS = {key: {"1990": BEFORE[key], "2000": AFTER[key]} for key in BEFORE}
WOMEN = 640


@cache
def cohort_tfr(union, amenorrhea):
    return microsim.run({UNION: union, AMENORRHEA: amenorrhea}, women=WOMEN, threads=1).value("tfr")


def explained(scenario, years=None):
    run = microsim.run({"years": [1990, 2000], **scenario}, women=2000, threads=1)
    table = microsim.explain_fertility(run, years, women=WOMEN, threads=1)
    return run, dict(table["cause", "change"].rows())


@pytest.mark.parametrize("scenario", [TREND, PATHS, {"groups": {"all-women": {"share": 1, **PATHS}}}])
def test_two_causes_share_their_joint_effect_and_add_up(scenario):
    run, parts = explained(scenario)
    neither, later, longer, both = (cohort_tfr(*keys) for keys in ((15, 2), (20, 2), (15, 10), (20, 10)))
    # The same women have the same luck, so only rounding in the shifts can part the two.
    assert parts["union"] == pytest.approx((later - neither + both - longer) / 2, abs=0.01)
    assert parts["insusceptibility"] == pytest.approx((longer - neither + both - later) / 2, abs=0.01)
    assert [parts[cause] for cause in ("wishes", "contraception", "abortion", "other")] == [0] * 4
    assert parts.pop("total") == run.value("tfr", year=2000) - run.value("tfr", year=1990)
    assert sum(parts.values()) == pytest.approx(run.value("tfr", year=2000) - run.value("tfr", year=1990))


def test_any_two_years_of_the_run_can_be_compared():
    _, parts = explained({**TREND, "layers": {"trend": {"shifts": {UNION: SHIFTS[UNION]}}}}, (1992, 1996))
    assert parts["union"] == pytest.approx(cohort_tfr(18, 2) - cohort_tfr(16, 2), abs=0.01)


def test_what_was_solved_for_a_users_projection_is_among_the_causes():
    path = {"1990": 12, "2000": 11}
    solved = {"tfr": path, "shifts": {UNION: SHIFTS[UNION]}, "worst_miss": {"2000": 0}}
    _, parts = explained({**BEFORE, "projection": path, "layers": {"trend": {"solved": solved}}})
    assert parts["union"] == pytest.approx(cohort_tfr(20, 2) - cohort_tfr(15, 2), abs=0.01)
    assert parts["other"] == 0


def test_a_trend_that_is_turned_off_explains_nothing():
    _, parts = explained({**TREND, "trend": False})
    assert parts["union"] == parts["insusceptibility"] == 0


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("preferences.desired_children", "wishes"),
        ("contraception.adoption.never", "contraception"),
        ("methods.pill.failure", "contraception"),
        ("abortion.probability.unwanted", "abortion"),
        ("biology.abstinence_after_birth", "insusceptibility"),
        ("biology.fecundability", "other"),
    ],
)
def test_each_key_counts_under_its_cause(key, cause):
    planning = {
        "preferences.desired_children": 3,
        "contraception.adoption": 0.05,
        "abortion.probability": 0.3,
    }
    trend = {"trend": {"shifts": {key: {"1990": 0, "2000": 1}}}}
    _, parts = explained({**planning, "biology.abstinence_after_birth": 6, "layers": trend})
    assert {name for name, change in parts.items() if change} == {cause, "timing", "total"}


@pytest.mark.parametrize(
    ("covered", "years", "message"),
    [
        (None, None, "needs two years"),
        ([1990, 1990], None, "needs two years"),
        ([1990, 1992], (1992, 1990), "the earlier first"),
        ([1990, 1992], (1990, 1993), "from 1990 to 1992"),
        ([1990, 1992], 1991, "give two years"),
    ],
)
def test_years_that_the_run_lacks_are_refused(covered, years, message):
    with pytest.raises(microsim.InputError, match=message):
        microsim.explain_fertility(microsim.run({"years": covered}, women=64, threads=1), years)
