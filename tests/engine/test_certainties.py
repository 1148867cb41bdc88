"""Chances of 0 and 1, one woman and no births: cases whose answer is known without error."""

import numpy as np
import polars as pl
import pytest

import microsim
from microsim.engine.kernel.draws import Purpose
from microsim.engine.sample import plan_sample
from microsim.engine.tables import build_tables
from microsim.limits import MAX_YEARS
from tests.engine.scenarios import eventful

AT_ONCE = {"biology.fecundability": 1}
LIMITING = {"preferences.desired_children": 0, "contraception.adoption": 1}


def lives(changes, women=50, base="textbook"):
    return microsim.Run(microsim.load(base, changes | {"women": women}), pl.DataFrame()).histories(women)


def test_no_two_purposes_share_their_random_numbers():
    numbers = [int(purpose) for purpose in Purpose.__members__.values()]
    assert len(set(numbers)) == len(numbers) and max(numbers) < 64


def test_one_woman_who_conceives_at_once():
    """She conceives in month 180, gives birth in 189 and conceives again in 192."""
    run = microsim.run("textbook", AT_ONCE, women=1)
    pregnancies = run.histories().pregnancies
    assert pregnancies["conceived"].to_list() == list(range(180, 600, 12))
    assert pregnancies["ended"].to_list() == list(range(189, 600, 12))
    assert (run.value("tfr"), run.value("completed_fertility"), run.value("asfr", "45-49")) == (35, 35, 1000)
    assert run.table["se"].is_null().all()


@pytest.mark.parametrize(
    ("changes", "outcome", "cycle"),
    [
        ({"biology.infecundable_after_birth": 0}, "birth", 10),
        ({"biology.stillbirth": 1, "biology.infecundable_after_stillbirth": 4}, "stillbirth", 14),
        ({"abortion.probability.intended": 1}, "safe_abortion", 5),
        (
            {"abortion": {"probability.intended": 1, "gestation_months": 9, "unsafe": 1}},
            "unsafe_abortion",
            11,
        ),
        ({"biology.miscarriage": 1, "biology.miscarriage_months": 1}, "miscarriage", 3),
        (
            {"biology.miscarriage": 1, "biology.miscarriage_months": 3, "abortion.probability.intended": 1},
            "miscarriage",
            5,
        ),
        (
            {"biology.miscarriage": 1, "biology.miscarriage_months": 4, "abortion.probability.intended": 1},
            "safe_abortion",
            5,
        ),
    ],
)
def test_a_cycle_lasts_one_month_plus_gestation_plus_infecundability(changes, outcome, cycle):
    pregnancies = lives(AT_ONCE | changes).pregnancies
    assert set(pregnancies["outcome"].drop_nulls()) == {outcome}
    assert pregnancies["conceived"].to_list() == 50 * list(range(180, 600, cycle))


@pytest.mark.parametrize(
    ("changes", "cycle"),
    [
        ({}, 10 + 12),
        ({"biology.stillbirth": 1}, 10 + 12),
        ({"abortion.probability.intended": 1}, 5),
        ({"biology.miscarriage": 1, "biology.miscarriage_months": 1}, 3),
    ],
)
def test_a_postpartum_policy_reaches_the_12_months_after_a_delivery(changes, cycle):
    policy = {"name": "p", "postpartum": True, "set": {"biology.fecundability": 0}}
    run = microsim.run("textbook", AT_ONCE | changes | {"policy": [policy]}, women=1)
    assert run.histories(arm="p").pregnancies["conceived"].to_list() == list(range(180, 600, cycle))


@pytest.mark.parametrize(("interval", "ratio"), [(23, 2), (24, 1)])
def test_an_interval_is_short_up_to_23_months(interval, ratio):
    deaths = {"children": 0.1, "child_risk.short_interval": 2}
    biology = {"infecundable_after_birth": interval - 10, "infecundable_after_child_death": 100}
    run = microsim.run("textbook", AT_ONCE | {"deaths": deaths, "biology": biology}, women=1)
    assert run.value("child_deaths") == pytest.approx(
        (1 + (run.value("births") - 1) * ratio) * (1 - np.exp(-0.4))
    )


def test_the_most_children_that_anyone_can_have():
    changes = {"biology.twins": 1, "biology.infecundable_after_birth": 0, "exposure.first_union_age": 10}
    assert microsim.run("textbook", AT_ONCE | changes, women=2).value("completed_fertility") == 96


@pytest.mark.parametrize(
    "changes",
    [
        {"biology.fecundability": 0},
        {"biology.primary_sterility": 1},
        {"biology.sterility": 1},
        {"exposure.never_in_union": 1},
        {"exposure.first_union_age": 50},
        LIMITING | {"methods.pill.failure": 0},
    ],
    ids=str,
)
@pytest.mark.parametrize("years", [None, [2020, 2039]], ids=["cohort", "calendar"])
def test_no_births(changes, years):
    run = microsim.run("textbook", changes | {"years": years, "population.women": {"0-49": 5000}}, women=64)
    assert (run.value("tfr"), run.value("births"), run.value("parity_at_50", "0")) == (0, 0, 100)
    assert "median_birth_interval" not in run.table["indicator"]
    assert run.table["value"].is_finite().all()
    assert run.histories().children.is_empty()


def test_a_woman_lives_through_the_month_of_her_death():
    women = lives(AT_ONCE | {"deaths.per_100k_births": 100_000}).women
    assert set(women["last_month", "death", "births"].rows()) == {(189, "maternal", 1)}


def test_a_stop_takes_effect_next_month_in_which_she_can_only_switch():
    stopping = LIMITING | {"methods.pill": {"failure": 0, "discontinuation": 1}, "biology.fecundability": 0}
    assert lives(stopping, 1).episodes["first_month"].to_list() == list(range(180, 600, 2))
    switching = {"contraception.mix": {"pill": 1e9, "iud": 0.01}, "methods.pill.switching": 1}
    episodes = lives(stopping | switching, 1).episodes
    assert episodes["method", "first_month", "last_month"].rows() == [("pill", 180, 180), ("iud", 181, None)]


def test_a_shortage_of_the_method_that_she_leaves_does_not_hinder_her_switch():
    pill = {"failure": 0, "discontinuation": 1, "switching": 1, "availability": 0.5, "resupply_months": 0}
    changes = {"methods.pill": pill, "contraception.mix": {"pill": 9, "iud": 1}, "biology.fecundability": 0}
    episodes = lives(LIMITING | changes).episodes
    assert episodes.filter(method="pill").height > 25
    assert episodes.filter(pl.col("first_month") != pl.col("last_month").shift().over("woman") + 1).is_empty()


@pytest.mark.parametrize("perfect", [{"failure": 0}, {"effectiveness": 1}], ids=str)
@pytest.mark.parametrize("fecundability", [0.2, 1])
def test_a_perfect_method_gives_no_conception_in_any_state(perfect, fecundability):
    methods = dict.fromkeys(("pill", "injectable", "withdrawal", "female_sterilization"), perfect)
    changes = {"methods": methods, "biology.fecundability": fecundability, "biology.fecundability_spread": 2}
    run = microsim.run(eventful(), changes, women=20_000)
    assert run.value("use_while_infecundable") > 5
    assert [run.value("conception_rate", name) for name in methods] == [0, 0, 0, 0]


def test_a_method_never_raises_her_chance():
    worst = LIMITING | {"methods.pill.failure": 1, "methods.pill.failure_correction": 1000}
    row = microsim.run("textbook", worst, women=20_000).row("failure_12m_net")
    # Two of the first twelve months after a birth are infecundable; a first episode has all twelve.
    assert 100 * (1 - 0.8**10) - 4 * row["se"] < row["value"] < 100 * (1 - 0.8**12)


def test_sterilization_is_for_good_and_for_those_who_want_no_more():
    found = lives({}, 3000, eventful())
    episodes = found.episodes.filter(method="female_sterilization")
    wishes = episodes.join_asof(
        found.intentions, left_on="first_month", right_on="month", by="woman", check_sortedness=False
    )
    assert set(wishes["intention"]) == {"never"}
    assert set(episodes["reason"]) == {None, "failure"}


def test_the_longest_run_has_rates_for_the_whole_life_of_its_youngest_cohort():
    """The kernel looks ahead to her 50th birthday, and does not check its indices."""
    scenario = microsim.load("textbook", AT_ONCE | {"years": [2000, 1999 + MAX_YEARS], "women": 200})
    born = plan_sample(scenario).blocks_of(np.arange(200))[:, 3]
    assert born.max() + 600 <= build_tables(scenario).schedule["date_offset"].size
    assert microsim.run(scenario).value("tfr", year=scenario.years[1]) == pytest.approx(35)


def test_the_death_of_her_only_child_cuts_infecundability_short_and_reopens_her_wish():
    changes = {
        "biology": {"infecundable_after_birth": 30, "infecundable_after_child_death": 3},
        "preferences": {"desired_children": 1, "spacing": 100},
        "deaths": {"infants": 0.5, "children": 0.3},
    }
    found = lives(AT_ONCE | changes, 300)
    first, second = found.children.filter(order=1), found.pregnancies.filter(number=2)
    died = first.join(second, "woman")["died"].fill_null(600)
    assert {189, 190, 218} <= set(died.clip(0, 218))
    assert second["conceived"].to_list() == (died + 4).clip(0, 220).to_list()
    assert (second["intention"] == "intended").to_list() == (died <= 220).to_list()
