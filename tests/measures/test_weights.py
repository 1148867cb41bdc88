"""Calendar runs: real numbers of women, and the rates of each year."""

from math import exp, hypot

import polars as pl
import pytest

import microsim
from microsim.results import AGE_BANDS
from tests.engine.scenarios import CHANGING, TWO_GROUPS, eventful

GIRLS = {"0-4": 6000, "5-9": 4000, "10-14": 4500, "15-19": 3000, "20-29": 5000, "30-49": 4000}
INFANTS, CHILDREN, WOMEN, DAUGHTERS = 0.1, 0.02, {"5-14": 0.01, "15-49": 0.02}, 0.45


def surviving(age):
    """From birth to the middle of a year of age. Infants who die do so in their first month."""
    infant = INFANTS / (1 + (1 - 1 / 24) * INFANTS)
    years_in = [min(max(age + 0.5 - first, 0), last - first) for first, last in ((1, 5), (5, 15), (15, 50))]
    return (1 - infant) * exp(
        -sum(map(lambda rate, years: rate * years, (CHILDREN, *WOMEN.values()), years_in))
    )


def project(births):
    """Women by age in the middle of each year, by the cohort-component method."""
    women = [
        count / (int(ages.split("-")[1]) + 1 - int(ages.split("-")[0]))
        for ages, count in GIRLS.items()
        for _ in range(int(ages.split("-")[0]), int(ages.split("-")[1]) + 1)
    ]
    for year in range(len(births)):
        if year:
            infants = DAUGHTERS * (births[year - 1] + births[year]) / 2 * surviving(0)
            women = [infants, *(women[age] * surviving(age + 1) / surviving(age) for age in range(49))]
        yield women


def test_numbers_of_women_follow_a_projection_of_each_arms_own_births():
    scenario = {
        "years": [2000, 2044],
        "population": {"women": GIRLS, "girls_at_birth": DAUGHTERS},
        "deaths": {"women": WOMEN, "infants": INFANTS, "neonatal_share": 1, "children": CHILDREN},
        "biology.fecundability": 0.02,
        "policy": [{"name": "fewer", "start": 2005, "set": {"biology.fecundability": 0.005}}],
    }
    run = microsim.run(scenario, women=160_000)
    for arm in run.arms:
        births = run.table.filter(pl.col("year").is_not_null(), arm=arm, indicator="births", group="all")[
            "value"
        ]
        for year, women in enumerate(project(births), 2000):
            for band, ages in enumerate(AGE_BANDS if year % 4 == 0 else ()):
                row, expected = (
                    run.row("women", ages, arm=arm, year=year),
                    sum(women[15 + 5 * band : 20 + 5 * band]),
                )
                # A woman lives through the month of her death, which is half a month more than the projection allows.
                assert abs(row["value"] - expected) <= 4 * row["se"] + expected * 0.02 / 24, (arm, year, ages)
    assert run.value("women", "15-19", arm="fewer", year=2030) < 0.5 * run.value("women", "15-19", year=2030)


def test_rates_are_the_same_in_the_first_year_as_in_the_tenth():
    """Nine years apart, a band holds different women, so the two errors are independent."""
    run = microsim.run(
        eventful(),
        {"years": [2020, 2029], "population.women": dict.fromkeys(["0-24", "25-49"], 1e6), "deaths.women": 0},
        women=300_000,
    )
    for indicator in ("asfr", "abortion_rate", "cpr", "unmet_need", "in_union"):
        for ages in AGE_BANDS:
            first, tenth = (run.row(indicator, ages, year=year) for year in (2020, 2029))
            assert abs(first["value"] - tenth["value"]) <= 4 * hypot(first["se"], tenth["se"]), (
                indicator,
                ages,
            )


def test_a_change_shows_in_its_own_year_and_in_no_earlier_one():
    steady = eventful().change(CHANGING | {"population.women": GIRLS, "women": 4000})
    later = {"abortion.probability": {"2009": 0.3, "2010": 0.9}, "deaths.women": {"2009": 0.01, "2010": 0.2}}
    before, after = (
        microsim.run(steady, changes).table
        for changes in ({key: path["2009"] for key, path in later.items()}, later)
    )
    assert before.filter(pl.col("year") < 2010).equals(after.filter(pl.col("year") < 2010))
    abortions = [table.filter(year=2010, indicator="tar")["value"].item() for table in (before, after)]
    assert abortions[1] > 1.2 * abortions[0]


@pytest.mark.parametrize("years", [None, [2020, 2020]], ids=str)
def test_a_group_is_its_own_population_at_its_share(years):
    whole = eventful().change({"years": years, "population.women": GIRLS, "women": 60_000})
    run = microsim.run(whole, TWO_GROUPS)
    for name, keys in TWO_GROUPS.items():
        name, own = name.removeprefix("groups."), dict(keys)
        assert run.value("women", name) == pytest.approx(own.pop("share") * 12_000)
        alone = microsim.run(whole, own, seed=2)
        for indicator in ("tfr", "tar", "cpr", "unmet_need", "discontinuation_12m", "median_birth_interval"):
            within, apart = run.row(indicator, name), alone.row(indicator)
            assert abs(within["value"] - apart["value"]) <= 4 * hypot(within["se"], apart["se"]), (
                name,
                indicator,
            )
    assert run.value("cpr") == pytest.approx(
        0.3 * run.value("cpr", "urban") + 0.7 * run.value("cpr", "rural")
    )


def test_a_later_first_year_is_the_same_as_starting_in_the_populations_year():
    dated = {"population": {"women": GIRLS, "year": 2000}, "women": 20_000}
    whole, late = (microsim.run(eventful(), {**dated, "years": [first, 2020]}) for first in (2000, 2012))
    assert late.table.filter(pl.col("year").is_not_null()).equals(whole.table.filter(pl.col("year") >= 2012))
    births = sum(whole.value("births", year=year) for year in range(2012, 2021))
    assert late.value("births") == pytest.approx(births)


def test_the_years_before_the_first_count_in_no_whole_run_row():
    """Until 2009 the pill always fails. Women who reach 50 in the run were girls then, and no one conceives later."""
    scenario = {
        "population": {"women": GIRLS, "year": 2000},
        "years": [2047, 2048],
        "preferences.desired_children": 0,
        "contraception.adoption": 1,
        "biology.fecundability": {"2009": 1, "2010": 0},
        "methods.pill.failure": 1,
    }
    run = microsim.run(scenario, women=2000)
    assert run.value("completed_fertility") == 0
    assert run.table.filter(
        pl.col("indicator").is_in(["median_birth_interval", "failure_12m_net"])
    ).is_empty()


def test_an_earlier_first_year_warns_that_the_population_is_not_its_own():
    with pytest.warns(microsim.MicrosimWarning, match="starts in 1990 with the population of 2000"):
        microsim.run(
            "textbook", {"population": {"women": GIRLS, "year": 2000}, "years": [1990, 1991]}, women=100
        )
