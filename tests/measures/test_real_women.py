"""Runs whose trend gives the real women by age and year."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import microsim
from microsim.results import AGE_BANDS

GIRLS = ("0-4", "5-9", "10-14")


def counted(year):
    """Later cohorts are larger, and migration adds 2% a year to each."""
    return {
        ages: 1e5 * 1.01 ** (year - 2000 - 5 * place) * 1.02 ** (year - 2000)
        for place, ages in enumerate((*GIRLS, *AGE_BANDS))
    }


def run(years, tables=range(2000, 2041, 5), women=5000, values=(), **changes):
    values = {"population.women": {str(year): counted(year) for year in tables}, **dict(values)}
    scenario = {"years": years, "biology.fecundability": 0.02, "layers": {"trend": {"values": values}}}
    return microsim.run(scenario | {"deaths.women": 0.003} | changes, women=women, threads=1)


@pytest.fixture(scope="module")
def with_arms():
    policies = [
        {"name": "fewer", "start": 2005, "set": {"biology.fecundability": 0.005}},
        {"name": "dying", "start": 2005, "set": {"deaths.children": 0.1}},
    ]
    return run([2000, 2035], women=14_000, policy=policies)


def test_the_baselines_women_are_those_of_the_layer(with_arms):
    for year in range(2000, 2036):
        for ages in AGE_BANDS:
            # Between two tables the single ages within a band are estimated from the neighbouring bands.
            allowed = 0.002 if year % 5 else 1e-9
            assert with_arms.value("women", ages, year=year) == pytest.approx(
                counted(year)[ages], rel=allowed
            )


def test_births_are_the_real_women_times_their_rates(with_arms):
    births = sum(counted(2020)[ages] * with_arms.value("asfr", ages, year=2020) / 1000 for ages in AGE_BANDS)
    assert with_arms.value("births", year=2020) == pytest.approx(births)


def test_an_arms_later_cohorts_differ_by_its_own_births_and_child_deaths(with_arms):
    def ratio(indicator, arm, year, group="all"):
        return with_arms.value(indicator, group, arm=arm, year=year) / with_arms.value(
            indicator, group, year=year
        )

    # Those aged 15-19 in 2030 stand for the births from mid-2010 to mid-2015.
    born = sum(ratio("births", "fewer", year + half) for year in range(2010, 2015) for half in (0, 1)) / 10
    assert born < 0.5
    assert ratio("women", "fewer", 2030, "15-19") == pytest.approx(born, rel=0.01)
    assert ratio("women", "dying", 2030, "15-19") == pytest.approx(0.6703, rel=0.01)  # exp(-4 × 0.1)
    for arm in with_arms.arms[1:]:
        assert (ratio("women", arm, 2019), ratio("women", arm, 2030, "30-34")) == pytest.approx((1, 1))


def test_a_years_row_uses_no_later_month():
    """From 2011 the second run has other rates, and from 2015 other numbers of women."""
    later = {
        "population.women": {str(year): counted(year + 50 * (year > 2010)) for year in range(2000, 2041, 5)},
        "biology.twins": {"2010": 0, "2011": 0.5},
        "exposure.first_union_age": {"2010": 15, "2011": 25},
        "deaths.infants": {"2010": 0, "2011": 0.3},
    }
    one, other = (run([2005, 2025], values=values, women=2000).table for values in ({}, later))
    assert_frame_equal(*(table.filter(pl.col("year") <= 2010) for table in (one, other)))
    assert not one.filter(year=2011).equals(other.filter(year=2011))


def test_after_the_last_table_the_cohorts_age_and_die():
    for first in (2008, 2015):
        found = run([first, 2015], tables=(2000, 2010), **{"deaths.women": 0})
        for earlier, ages in zip(("10-14", *AGE_BANDS), AGE_BANDS, strict=False):
            assert found.value("women", ages, year=2015) == pytest.approx(counted(2010)[earlier])


def test_a_period_has_the_women_of_its_year_and_a_users_table_replaces_them_all():
    assert run(None, period=2010, women=500).value("women", "20-24") == pytest.approx(counted(2010)["20-24"])
    scenario = run([2010, 2010], women=35).scenario.change({"population.women": {"0-49": 5000}, "women": 700})
    assert microsim.run(scenario, threads=1).value("women", year=2010) == pytest.approx(3500)
