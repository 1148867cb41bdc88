"""Shares, median ages and child mortality, on surveys small enough to work out by hand."""

import math

import polars as pl
import pytest

from tests.dhs.frames import figures, survey, woman


def test_shares_of_women_by_state_of_life():
    asked = {"v213": 0, "v405": 0, "v406": 0, "v502": 1, "v525": 17, "v528": 31, "v313": 0, "v302a": 0}
    found = figures(
        survey(
            woman(16, **asked | {"v502": 0, "v525": 0, "v528": None}, v201=0, v218=0, v626a=0),
            woman(18, **asked | {"v213": 1, "v528": 27}, v201=0, v218=0, v626a=7),
            woman(19, **asked | {"v313": 3, "v405": 1, "v528": 28}, v201=1, v218=1, v626a=3),
            woman(41, **asked | {"v313": 3, "v528": 95}, v201=11, v218=7, v626a=4),
            woman(47, **asked | {"v302a": 1, "v406": 1, "v502": 2}, v201=2, v218=0, v626a=9),
        )
    )
    expected = {
        ("never_had_sex", "all"): 20,
        ("infecund", "all"): 20,
        ("fecund_at_parity", "0"): 20,
        ("fecund_at_parity", "1"): 20,
        ("fecund_at_parity", "2"): 0,
        ("fecund_at_parity", "9+"): 20,
        ("ever_used", "all"): 60,
        ("ever_used", "ever_in_union"): 75,
        ("ever_used", "15-24"): 100 / 3,
        ("using_to_limit", "in_union"): 100 / 3,
        ("using_to_space", "all"): 20,
        ("cpr", "insusceptible"): 50,
        ("begun_childbearing", "15-19"): 200 / 3,
        ("childless", "15-19"): 200 / 3,
        ("children_ever_born", "40-49"): 6.5,
        ("living_children", "40-44/6+"): 100,
        ("living_children", "0"): 60,
        ("sex_last_4_weeks", "all"): 50,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)


def test_the_never_married_of_an_ever_married_sample_have_not_begun():
    married = {"v020": 1, "awfactt": 125, "v502": 1, "v525": 18, "v531": 18}
    found = figures(survey(*(woman(30, **married, v201=born, v218=born, v511=18) for born in (0, 1, 2, 3))))
    # Four respondents stand for five women.
    assert found["childless", "all"] == found["living_children", "0"] == pytest.approx(40)
    assert found["never_had_sex", "all"] == pytest.approx(20)
    assert found["childless", "in_union"] == pytest.approx(25)
    assert found["median_age_first_union", "25-49"] == pytest.approx(18 + 2.5 / 4)


def test_median_ages_count_women_without_the_event():
    women = survey(
        woman(22, v511=12, v531=12, v212=13),  # too young to count
        *(woman(30, v511=age, v531=age - 1, v212=age + 8) for age in (17, 19, 19, 19)),
        woman(30, v511=None, v531=0, v212=None),
        woman(30, v511=None, v531=97, v212=None),
    )
    found = figures(women)
    assert found["median_age_first_union", "25-49"] == pytest.approx(19 + 2 / 3)
    assert found["median_age_first_sex", "25-49"] == pytest.approx(18 + 2 / 3)
    assert found["in_union_by_18", "30-34"] == pytest.approx(100 / 6)
    # Women of 25 could not yet have had a first birth at 27.
    assert ("median_age_at_first_birth", "25-49") not in found
    assert found["median_age_at_first_birth", "30-34"] == pytest.approx(27 + 2 / 3)


def test_intervals_and_first_births_come_from_whole_histories_only():
    women = survey(woman(30, [2, 25, 25, 49, 120], v201=5), woman(30, [10, 110], v201=2))
    found = figures(women)
    below = [found["birth_intervals_below", f"months_{months}"] for months in (18, 24, 30, 72, 120)]
    assert below == pytest.approx([0, 25, 50, 75, 100])  # of 23, 24, 71 and 100 months
    assert found["median_age_at_first_birth", "25-49"] == pytest.approx(20.5)
    cut = {name for name, _ in figures(women.drop("b3_05"))}
    assert not cut & {"birth_intervals_below", "median_age_at_first_birth"}


def test_sex_by_months_since_the_last_birth():
    found = figures(survey(*(woman(30, [3, 20], v536=answer) for answer in (1, 2, 2, 3))))
    assert {key: value for key, value in found.items() if key[0].endswith("postpartum")} == {
        ("sex_last_4_weeks_postpartum", "months_3"): 25
    }


def child(months_ago, died_at=None, **answers):
    return woman(40, [months_ago], v201=1, b5_01=int(died_at is None), b7_01=died_at, **answers)


def children():
    return survey(
        *(child(60, v021=cluster) for cluster in (1, 1, 1, 2, 2, 2)),
        child(0, 0, v021=1),  # the month of interview is left out
        child(30, 0, v021=1),
        child(61, 0, v021=2),  # half in the period
        child(20, 12, v021=2),  # half exposed at 12-23 months, and a whole death
    )


def test_child_mortality_by_hand():
    neonatal, second_year = 1.5 / 8.5, 1 / 6.5
    found = figures(children())
    assert found["neonatal_mortality", "all"] == pytest.approx(1000 * neonatal)
    assert found["infant_mortality", "all"] == pytest.approx(1000 * neonatal)
    assert found["postneonatal_mortality", "all"] == pytest.approx(0)
    assert found["child_mortality", "all"] == pytest.approx(1000 * second_year)
    assert found["under5_mortality", "all"] == pytest.approx(1000 * (1 - (1 - neonatal) * (1 - second_year)))


def test_the_error_of_mortality_is_a_jackknife_over_clusters():
    whole = figures(children())["under5_mortality", "all"]
    without = [figures(children().filter(pl.col("v021") != k))["under5_mortality", "all"] for k in (1, 2)]
    error = math.sqrt(sum((rate - whole) ** 2 for rate in without) / 2)
    assert figures(children(), "se")["under5_mortality", "all"] == pytest.approx(error)


def test_reported_ages_at_death_stand_in_for_imputed_ones():
    reported = children().with_columns(b6_01=pl.col("b7_01").replace({0: 129, 12: 301})).drop("b7_01")
    assert figures(reported)["child_mortality", "all"] == pytest.approx(1000 / 6.5)


def test_no_mortality_from_a_history_that_was_cut_short():
    assert ("under5_mortality", "all") not in figures(children().with_columns(v201=2))
