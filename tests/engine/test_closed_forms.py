"""One mechanism at a time, added to `textbook`, in a limiting case whose answer has a closed form.

In `textbook` every woman is in union from month 180 of her life, and conceives with a chance of 0.2 a month.
"""

from math import exp, log

import numpy as np
import polars as pl
import pytest

import microsim

WOMEN, FIRST_MONTH, HAZARD = 4000, 180, -log(0.8)
AT_ONCE = {"biology.fecundability": 1}
PERFECT = {"contraception.adoption": 1, "methods.pill.failure": 0, "methods.pill.discontinuation": 0}
LIMITING = PERFECT | {"preferences.desired_children": 0}
TWO_METHODS = {
    "contraception.mix": {"pill": 1, "iud": 1},
    "methods.iud.failure": 0,
    "methods.iud.discontinuation": 0,
}
column = pl.col


def lives(changes, women=WOMEN):
    return microsim.Run(microsim.load("textbook", changes | {"women": women}), pl.DataFrame()).histories(
        women
    )


def assert_mean(sample, expected):
    """Of independent values. Chance fails it once in 150,000."""
    sample = np.asarray(sample, float)
    assert len(sample) >= 300
    assert sample.mean() == pytest.approx(expected, abs=4.5 * sample.std() / len(sample) ** 0.5 + 1e-9)


def wait_for_first(frame, month):
    """Each woman's months from the start of her union until her first such event, or to the end."""
    waits = frame.filter(number=1)[month].to_numpy() - FIRST_MONTH
    return np.append(waits, [600] * (WOMEN - len(waits)))


@pytest.mark.parametrize("correlation", [0, 0.4, 1])
def test_insusceptibility_is_the_longer_of_amenorrhea_and_abstinence(correlation):
    """Of independent exponential times with means a and b, the longer has the mean a + b - ab / (a + b)."""
    biology = {
        "infecundable_after_birth": 12,
        "infecundable_spread": 1,
        "abstinence_after_birth": 8,
        "abstinence_spread": 1,
        "abstinence_correlation": correlation,
    }
    pregnancies = lives(AT_ONCE | {"biology": biology}, 1000).pregnancies
    waits = pregnancies.with_columns(wait=column("conceived") - column("ended").shift() - 1)
    expected = correlation * 12 + (1 - correlation) * (20 - 96 / 20)
    assert_mean(waits.filter(column("number").is_between(2, 9))["wait"], expected)


def test_breastfeeding_has_its_mean_and_spread_and_ends_when_the_child_dies():
    feeding = {"biology": {"breastfeeding": 20, "breastfeeding_spread": 0.3, "infecundable_after_birth": 0}}
    dying = {"deaths.infants": 0.5, "deaths.neonatal_share": 1, "preferences.desired_children": 1}
    found = lives(LIMITING | AT_ONCE | feeding | dying)
    first = found.pregnancies.filter(number=1).join(found.children.filter(order=1), "woman")
    months, lived = first["weaned"] - first["ended"] - 1, first["died"].is_null()
    assert set(months.filter(~lived)) == {0}
    assert_mean(months.filter(lived), 20)
    assert_mean((months.filter(lived) - 20) ** 2, 6**2 + 1 / 6)  # rounding at random adds a sixth


def test_breastfeeding_is_as_long_for_its_mean_as_amenorrhea_is():
    biology = {
        "breastfeeding": 12,
        "breastfeeding_spread": 0.5,
        "infecundable_after_birth": 6,
        "infecundable_spread": 0.5,
    }
    births = lives(LIMITING | {"biology": biology, "preferences.desired_children": 1}, 300).pregnancies
    feeding, amenorrhea = (births[name] - births["ended"] - 1 for name in ("weaned", "menses_again"))
    assert amenorrhea.n_unique() > 10 and set(feeding - 2 * amenorrhea) <= {-1, 0, 1}


def test_a_gamma_frequency_of_sex_gives_a_wait_with_a_power_tail():
    changes = {"exposure.frequency": 0.5, "exposure.frequency_spread": 0.8}
    waits = wait_for_first(lives(changes).pregnancies, "conceived")
    for months in (3, 24):
        assert_mean(waits >= months, (1 + 0.8**2 * 0.5 * HAZARD * months) ** -(0.8**-2))


def test_each_pregnancy_may_bring_her_first_union_forward():
    """She conceives in the first month of each year of age, and a fifth of women never enter a union."""
    exposure = {"first_union_age": 40, "first_sex_age": 15, "sex_outside_union": 1, "never_in_union": 0.2}
    unions = lives(AT_ONCE | {"exposure": exposure | {"union_on_pregnancy": 0.3}}).unions
    waits = wait_for_first(unions, "first_month")
    for earlier in (0, 2):
        assert_mean(waits == 12 * earlier + 1, 0.8 * 0.7**earlier * 0.3)


def test_a_union_is_new_for_24_months():
    changes = {"exposure.frequency": 0.5, "exposure.frequency_new_union": 0.1}
    waits = wait_for_first(lives(changes).pregnancies, "conceived")
    for months in (23, 24, 25, 36):
        assert_mean(waits >= months, exp(-0.5 * HAZARD * (0.1 * min(months, 24) + max(months - 24, 0))))


@pytest.mark.parametrize("setting", ["in_union", "outside_union"])
def test_pauses_take_the_share_of_a_chain_with_two_states(setting):
    exposure = {f"pause_{setting}": 0.6, "pause_months": 4, "sex_outside_union": 1, "first_sex_age": 15}
    exposure["never_in_union"] = int(setting == "outside_union")
    row = microsim.run(
        "textbook", {"exposure": exposure, "biology.fecundability": 0}, women=2000, threads=1
    ).row("reproductive_years")
    begins, ends = 1 - 0.4 ** (1 / 12), 1 / 4
    paused = sum(begins / (begins + ends) * (1 - (1 - begins - ends) ** month) for month in range(420))
    assert row["value"] == pytest.approx((420 - paused) / 12, abs=5 * row["se"])


def test_the_pauses_until_she_stops_her_method_are_geometric():
    """She decides once in each pause, however often her rates change in it."""
    often = {f"{age}-{age}": 0.1 + age / 1000 for age in range(10, 50)}
    changes = {
        "exposure.pause_in_union": 0.9,
        "methods.pill.stop_at_pause": 0.25,
        "biology.fecundability": often,
    }
    found = lives(LIMITING | changes, 3000)
    first = found.episodes.filter(number=1)
    assert set(first["reason"]) == {"pause"}
    pauses = found.pauses.join(first, "woman").filter(column("first_month") <= column("last_month_right") + 1)
    assert_mean(pauses.group_by("woman").len()["len"], 1 / 0.25)


@pytest.mark.parametrize(
    "wish",
    [
        {"preferences.desired_children": 0, "preferences.undecided.never": 0.6},
        {"preferences": {"wait_before_first": 600, "spacing": 600, "undecided.later": 0.6}},
    ],
    ids=["never", "later"],
)
def test_an_undecided_woman_has_welcome_births_until_she_decides(wish):
    found = lives(PERFECT | AT_ONCE | wish)
    assert set(found.pregnancies["intention"]) == {"intended"}
    assert_mean(found.women["births"], 0.6 / (1 - 0.6))


def test_only_the_undecided_who_start_no_method_have_births():
    undecided = {"preferences.undecided": 0.8, "contraception.use_while_undecided": 0.25}
    assert_mean(lives(LIMITING | AT_ONCE | undecided).women["births"] > 0, 0.8 * (1 - 0.25))


@pytest.mark.parametrize("chance", [0, 0.5, 1])
def test_reconsidering_her_number_changes_the_chance_of_a_second_child(chance):
    """Her number is the whole part of X + u, with X exponential with mean 2, and u uniform and lifelong."""
    wishes = {"desired_children": 2, "desired_children_spread": 1, "reconsider.children": chance}
    births = lives(PERFECT | AT_ONCE | {"preferences": wishes}).women["births"]
    steady, drawn_anew = 2 * (exp(-0.5) - exp(-1)), exp(-0.5) - exp(-1.5)
    assert_mean(births >= 2, (1 - chance) * steady + chance * drawn_anew)


def test_successive_intervals_are_correlated_as_far_as_she_keeps_her_spacing():
    wishes = {"spacing": 40, "spacing_spread": 0.25, "reconsider.spacing": 0.3}
    births = lives(PERFECT | AT_ONCE | {"preferences": wishes}).children.filter(column("order") <= 3)
    first, second = (np.diff(births["born"].to_numpy().reshape(WOMEN, 3)) - 50).T
    assert_mean((first - second) ** 2 / 2, 0.3 * 10**2)


@pytest.mark.parametrize("share", [0, 0.4])
def test_the_stated_ideal_and_wanted_fertility(share):
    """She acts on two children, states three, and has a birth in each of her 35 years."""
    wishes = {"desired_children": 2, "ideal_factor": 1.5, "rationalise": share}
    run = microsim.run("textbook", AT_ONCE | {"preferences": wishes}, women=1000, threads=1)
    # The births come in the tenth month of a year of age, so at 45-49 she has 32 and a sixth on average.
    for row, steady, rationalised in (
        (run.row("wanted_tfr"), 3, 35),
        (run.row("ideal_children", "45-49"), 3, 32 + 1 / 6),
    ):
        assert row["value"] == pytest.approx(
            steady + share * (rationalised - steady), abs=5 * row["se"] + 1e-9
        )


def test_only_her_first_start_is_slowed_by_never_having_used():
    changes = {
        "biology.fecundability": 0,
        "contraception.adoption": 0.4,
        "contraception.adoption_first_time": 0.25,
    }
    episodes = lives(LIMITING | changes | {"methods.pill.discontinuation": 0.3}).episodes
    assert_mean(wait_for_first(episodes, "first_month") >= 4, 0.6 ** (0.25 * 4))
    gaps = episodes.with_columns(gap=column("first_month") - column("last_month").shift() - 1)
    assert_mean(gaps.filter(number=2)["gap"], 1 / 0.4)


def test_starting_in_proportion_to_her_frequency_of_sex():
    changes = {
        "contraception.adoption": 0.2,
        "contraception.adoption_by_frequency": 1,
        "exposure.frequency_spread": 1,
    }
    waits = wait_for_first(lives(LIMITING | changes | {"biology.fecundability": 0}).episodes, "first_month")
    for months in (2, 24):
        assert_mean(waits >= months, 1 / (1 + HAZARD * months))


def test_a_short_wait_slows_starting_and_changes_the_mix():
    """Her wait ends in month 20, so from month 6 she would like a birth within two years."""
    changes = {
        "biology.fecundability": 0,
        "preferences.wait_before_first": 20,
        "contraception.adoption": 0.1,
        "contraception.adoption_short_wait": 0.5,
        "methods.iud.short_wait_weight": 0.25,
    }
    episodes = lives(PERFECT | TWO_METHODS | changes).episodes
    assert_mean(wait_for_first(episodes, "first_month") >= 20, 0.9 ** (6 + 0.5 * 14))
    short = episodes["first_month"] >= FIRST_MONTH + 6
    assert_mean(episodes["method"].filter(~short) == "iud", 1 / 2)
    assert_mean(episodes["method"].filter(short) == "iud", 0.25 / 1.25)


@pytest.mark.parametrize(("reason", "expected"), [("wants_child", 0.6 + 0.4 / 2), ("failure", 1 / 2)])
def test_she_returns_to_a_method_only_if_she_left_it_for_lack_of_need(reason, expected):
    failure = {f"methods.{name}.failure": 0.9 * (reason == "failure") for name in ("pill", "iud")}
    changes = {"preferences.spacing": 60, "contraception.same_method": 0.6}
    episodes = lives(PERFECT | TWO_METHODS | failure | changes, 1000).episodes
    pairs = episodes.with_columns(same=column("method") == column("method").shift(-1).over("woman"))
    assert_mean(pairs.filter(reason=reason)["same"].drop_nulls(), expected)


def test_she_returns_to_a_method_as_far_as_it_is_in_stock():
    """Otherwise she gets the pill in proportion to its availability, 0.5 to 1."""
    changes = {"preferences.spacing": 60, "contraception.same_method": 1, "contraception.substitution": 1}
    pill = {"methods.pill.availability": 0.5, "methods.pill.resupply_months": 0}
    episodes = lives(PERFECT | TWO_METHODS | changes | pill, 1000).episodes
    pairs = episodes.with_columns(following=column("method").shift(-1).over("woman")).drop_nulls("following")
    assert_mean(pairs.filter(method="pill")["following"] == "pill", 0.5 + 0.5 / 3)


def test_after_a_stock_out_she_switches_by_substitution():
    pill = {"availability": 0.5, "resupply_months": 1, "switching": 0.9}
    changes = {f"methods.pill.{key}": value for key, value in pill.items()} | {
        "contraception.substitution": 0.3
    }
    episodes = lives(LIMITING | TWO_METHODS | changes | {"biology.fecundability": 0}).episodes
    gaps = episodes.with_columns(gap=column("first_month").shift(-1).over("woman") - column("last_month") - 1)
    assert_mean(gaps.filter(reason="access")["gap"] == 0, 0.3)


def test_women_without_a_source_go_without_or_take_a_traditional_method():
    """Of those who ask, half want withdrawal, and a share of the others take it when they are turned away."""
    contraception = {
        "without_source": 0.3,
        "traditional_without_source": 0.4,
        "mix": {"pill": 1, "withdrawal": 1},
    }
    first = lives(LIMITING | {"contraception": contraception, "biology.fecundability": 0}).episodes.filter(
        number=1
    )
    assert_mean(first["method"] == "pill", 0.7 / 2)
    assert_mean(first["first_month"] > FIRST_MONTH, 0.3 * 0.5 * 0.6)


@pytest.mark.parametrize(("usual", "strength"), [(0.1, 1), (0.04, 0.5)])
def test_a_childs_risk_is_the_product_of_its_ratios(usual, strength):
    """A birth comes every 12 months from age 15. The ratios fade where under 8% of children die."""
    ratios = {"short_interval": 1.6, "young_mother": 2.2, "older_mother": 1.3, "high_order": 1.9}
    short, young, older, high = (1 + (ratio - 1) * strength for ratio in ratios.values())
    deaths = {"children": -log(1 - usual) / 4, "child_risk": ratios, "child_risk_correction": 0.8}
    risks = (
        0.8
        * usual
        * np.array([young] + [young * short] * 2 + [short * high] * 17 + [short * high * older] * 15)
    )
    run = microsim.run("textbook", AT_ONCE | {"deaths": deaths}, women=1000, threads=1)
    assert run.value("under5_mortality") == pytest.approx(1000 * risks.mean())
    children = run.histories(1000).children
    for first, last in ((1, 1), (2, 3), (4, 20), (21, 30)):
        assert_mean(
            children.filter(column("order").is_between(first, last))["died"].is_not_null(), risks[first - 1]
        )
    # The ratios raise the chance of dying, and leave the ages at death as they are.
    ages = (
        children.filter(column("order") <= 30)
        .select(column("died") - column("born"))
        .to_series()
        .drop_nulls()
    )
    assert_mean(ages < 36, (1 - (1 - usual) ** 0.5) / usual)
