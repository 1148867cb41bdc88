"""A survey follows its population's trend, with `years` or without."""

import polars as pl
import pytest

import microsim
from microsim.synthetic import setting

YOUNG, OLD = {"0-14": 900, "15-29": 600, "30-49": 200}, {"0-14": 300, "15-29": 300, "30-49": 700}
# Women want six children until 2005 and one from 2006.
FALLING = {
    "base": "textbook",
    "preferences": {"desired_children": 1},
    "layers": {
        "trend": {
            "values": {
                "preferences.desired_children": {"2005": 6, "2006": 1},
                "population.women": {"1990": YOUNG, "2020": OLD, "2030": OLD},
            }
        }
    },
}


def women_of(changes=None, **options):
    return microsim.survey(FALLING, changes, women=1000, threads=1, clustering=0, **options).women


@pytest.mark.parametrize(
    ("changes", "year", "dated", "ideal", "older"),
    [
        ({}, None, 2020, 1, 0.7),
        ({}, 1990, 1990, 6, 0.25),
        ({"period": 1990}, None, 1990, 6, 0.25),
        ({"years": [1990, 2025]}, 2020, 2020, 1, 0.7),
    ],
)
def test_behaviour_and_ages_are_those_of_the_surveys_year(monkeypatch, changes, year, dated, ideal, older):
    monkeypatch.delattr(setting, "simulate_arms")  # the trend gives the ages
    women = women_of(changes, year=year)
    assert set(women["v007"]) == {dated} and set(women.filter(v213=0)["v613"]) == {ideal}
    assert abs((women["v012"] >= 30).mean() - older) < 3.5 * (older * (1 - older) / 1000) ** 0.5


def test_it_is_the_survey_of_a_calendar_run_of_that_year():
    assert women_of(year=2012).equals(women_of({"years": [2012, 2012]}))


def test_older_women_have_the_histories_of_their_own_time():
    def wishes(made):
        """For the second to sixth births of 2004 and 2005."""
        births = made.births.filter(pl.col("b2").is_between(2004, 2005), pl.col("bord").is_between(2, 6))
        return set(births["m10"].drop_nulls())

    following, cohort = (
        microsim.survey(FALLING, {"trend": trend}, women=300, threads=1, year=2008) for trend in (True, False)
    )
    assert wishes(following) == {1} and wishes(cohort) == {3}


def test_a_policy_without_dates_holds_for_life():
    policy = {"policy": [{"name": "none", "set": {"biology.fecundability": 0}}]}
    assert women_of(policy, arm="none")["v201"].max() == 0 < women_of(policy)["v201"].max()


@pytest.mark.parametrize(("year", "nearest"), [(1970, 1990), (2300, 2030)])
def test_a_year_outside_the_tables_of_women_is_named(year, nearest):
    with pytest.warns(microsim.MicrosimWarning, match=f"{year} are given the ages of {nearest}"):
        women_of(year=year)
