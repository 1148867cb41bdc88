"""A woman's state in the model shows in her answers."""

import numpy as np
import polars as pl
import pytest

import microsim
from tests.synthetic.populations import make

FIXED = {
    "biology.infecundable_after_birth": 5,
    "biology.abstinence_after_birth": 8,
    "biology.breastfeeding": 14,
}


def textbook(changes, women=2000):
    return microsim.survey("textbook", changes, women=women, threads=1)


def assert_share(found, chance):
    assert len(found) > 200 and abs(found.mean() - chance) < 3.5 * (chance * (1 - chance) / len(found)) ** 0.5


def test_amenorrhea_abstinence_and_breastfeeding_each_last_their_own_time():
    made = textbook(FIXED, 500)
    births, women = made.births.filter(pl.col("b19") < 60), made.women.filter(pl.col("v222").is_not_null())
    for told, months, going_on, flag in (
        ("m6", 5, 96, "v405"),
        ("m8", 8, 96, "v406"),
        ("m4", 14, 95, "v404"),
    ):
        assert births[told].to_list() == [going_on if since <= months else months for since in births["b19"]]
        assert (women[flag] == (women["v222"] <= months)).all()
    abstaining = women.filter(v406=1)
    assert (abstaining["v529"] - abstaining["v222"]).is_between(-11, 11).all() and set(
        abstaining["v528"]
    ) == {31}


def test_a_child_who_has_died_is_not_breastfed():
    births = textbook({**FIXED, "deaths.infants": 0.4, "biology.twins": 0.3}, 300).births
    dead = births.filter(pl.col("b19") < 60, b5=0)
    assert dead.height > 100 and dead["m4"].equals(dead["b7"].clip(upper_bound=14), check_names=False)


def test_breastfeeding_is_blank_where_it_is_not_modelled():
    made = textbook({}, 50)
    assert made.women["v404"].count() == made.births["m4"].count() == 0
    assert made.codebook.filter(variable="v404")["meaning"].item().startswith("Always blank")


@pytest.mark.parametrize("frequency", [0.25, 1])
def test_days_since_sex_follow_her_frequency_and_come_in_weeks(frequency):
    """At 4.5 times a month the wait is exponential. An interview falls at any hour, so a week is 6.5 days."""
    changes = {"exposure.frequency": frequency, "biology.fecundability": 0}
    days = textbook(changes).women.filter(pl.col("v012") > 15)["v528"]
    assert_share(days < 7, 1 - np.exp(-4.5 * frequency * 6.5 / 30.44))
    assert set(days.filter(days >= 14)) <= {14, 21, 28, 31}


def test_a_pause_shows_as_no_sex_for_months():
    """With monthly chances p of pausing and q of resuming, p / (p + q) of women are in a pause."""
    changes = {"exposure.pause_in_union": 0.5, "exposure.pause_months": 8, "exposure.frequency": 5}
    women = textbook({**changes, "biology.fecundability": 0}).women.filter(pl.col("v012") >= 18)
    pausing = 1 - 0.5 ** (1 / 12)
    assert_share(women["v528"] == 31, pausing / (pausing + 1 / 8))
    assert_share(women.filter(v528=31)["v529"] >= 6, (7 / 8) ** 5)


def test_the_undecided_say_so():
    changes = {"preferences.desired_children": 2, "preferences.undecided.never": 0.3, "biology.twins": 0}
    finished = textbook(changes).women.filter(pl.col("v222") > 0, pl.col("v218") >= 2, v213=0)
    assert set(finished["v605"]) == {4, 5}
    assert_share(finished["v605"] == 4, 0.3)


def test_the_stated_ideal_is_not_the_number_she_acts_on():
    women = textbook({"preferences.desired_children": 2, "preferences.ideal_factor": 2}, 200).women
    assert set(women["v613"]) == {4} and set(women.filter(pl.col("v222") > 0, v218=2)["v605"]) == {5}


def test_most_infecund_women_do_not_say_so():
    women = make(women=3000).women.filter(v626a=9)
    assert 0.1 < (women["v605"] == 7).mean() < 0.5 and (women["v215"] == 994).any()
    assert women.filter(v215=994)["v012"].min() >= 40
