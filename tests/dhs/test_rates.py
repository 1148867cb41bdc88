"""Birth and abortion rates, and durations, on a few women whose answers are worked out in the comments."""

import polars as pl
import pytest
from pytest import approx

from microsim.dhs import indicators
from microsim.errors import InputError, MicrosimWarning
from tests.dhs.frames import NOW, figures, survey, woman


def pregnancies(*outcomes):
    """From (months ago, p32, m10), latest first."""
    answers = {}
    for slot, (ago, outcome, wanted) in enumerate(outcomes, start=1):
        answers |= {f"p3_{slot:02}": NOW - ago, f"p32_{slot:02}": outcome, f"m10_{slot}": wanted}
    return answers


def children(*deaths):
    """From None for a living child or (b6, b7), latest first."""
    answers = {}
    for slot, death in enumerate(deaths, start=1):
        values = (1, None, None) if death is None else (0, *death)
        answers |= {
            f"{stem}_{slot:02}": value for stem, value in zip(("b5", "b6", "b7"), values, strict=True)
        }
    return answers


def test_window_is_1_to_36_months_before_the_interview():
    found = figures(survey(woman(29, births=[0, 1, 36, 37])))
    assert found["asfr", "25-29"] == approx(2 / 3 * 1000)
    assert found["tfr", "all"] == approx(5 * 2 / 3)


def test_exposure_is_split_at_a_birthday_and_weighted():
    # The first has 2 years and a birth at 20-24, and 1 year and twins at 25-29. The second has 3 years.
    found = figures(survey(woman(26, births=[12, 12, 30]), woman(29, v005=3_000_000)))
    assert found["asfr", "20-24"] == approx(500)
    assert found["asfr", "25-29"] == approx(2 / (1 + 3 * 3) * 1000)
    assert found["tfr", "all"] == approx(5 * (0.5 + 0.2))


def test_an_age_band_with_no_exposure_adds_zero_and_warns():
    with pytest.warns(MicrosimWarning) as caught:
        result = indicators(survey(woman(29, births=[5], v201=1)), indicators=["tfr", "asfr"])
    assert result["group"].to_list() == ["all", "25-29"]
    assert any("no exposure in 15-19, 20-24, 30-34" in str(warning.message) for warning in caught)


def test_gfr_counts_births_at_any_age_over_years_at_15_to_44():
    found = figures(survey(woman(16, births=[20]), woman(49, births=[5]), woman(30)))
    assert found["gfr", "all"] == approx(2 / (1 + 3) * 1000)
    assert found["gfr_births_15plus", "all"] == approx(1 / 4 * 1000)


def test_the_group_in_union_is_by_status_at_the_interview():
    found = figures(survey(woman(29, [5, 25], v502=1), woman(29, [5, 45], v502=2)))
    assert (found["asfr", "in_union/25-29"], found["asfr", "25-29"]) == approx((2000 / 3, 500))
    assert found["median_birth_interval", "in_union"] == approx(20.5)


def test_no_births_is_a_rate_of_zero():
    assert figures(survey(woman(b3_01=None, v201=0)))["tfr", "all"] == 0


def test_ever_married_factors_scale_exposure_but_not_births():
    married = {"births": [5], "awfactt": 200, "v502": 1, "v313": 3}
    frame = survey(woman(29, v025=1, awfactu=400, **married), woman(29, v025=2, awfactu=100, **married))
    found = figures(frame)
    assert found["asfr", "25-29"] == approx(1000 / 6)
    assert found["asfr", "urban/25-29"] == approx(1000 / 12)
    assert (found["cpr", "all"], found["cpr", "in_union"], found["in_union", "all"]) == (50, 100, 50)
    without_factors = figures(frame.drop("awfactt", "awfactu").with_columns(v020=1))
    assert ("tfr", "all") not in without_factors and ("cpr", "all") not in without_factors
    assert without_factors["cpr", "in_union"] == 100


@pytest.mark.parametrize(
    ("ideal", "elder", "wanted_births"),
    [
        (1, None, 0),
        (2, None, 1),
        (96, None, 1),
        (1, (220, 20), 1),  # born 40 months ago and dead at 20 months: a month before the conception
        (1, (221, 21), 0),  # died in the month of conception
        (1, (301, 15), 0),  # an age in years gains six months
    ],
)
def test_wanted_tfr_counts_children_alive_at_conception(ideal, elder, wanted_births):
    mother = woman(29, births=[10, 40], v613=ideal, **children(None, elder))
    unasked = woman(29, births=[3], **children(None))
    assert figures(survey(mother, unasked))["wanted_tfr", "all"] == approx(5 * wanted_births / 3)


def test_slots_in_the_wrong_order_give_the_same_figures():
    answers = {"v613": 1, "v405": 1, "v406": 0, **children(None, None)}
    assert figures(survey(woman(29, [40, 10], **answers))) == figures(survey(woman(29, [10, 40], **answers)))


def test_an_extract_with_too_few_slots_is_noticed():
    with pytest.warns(MicrosimWarning) as caught:
        result = indicators(survey(woman(29, births=[10, 40], v201=3, v613=2, **children(None))))
    said = " ".join(str(warning.message) for warning in caught)
    assert "fewer births than v201" in said and "b5_02, b6_02, b7_02: wanted_tfr" in said
    assert "wanted_tfr" not in result["indicator"]


def test_abortions_and_unintended_pregnancies():
    # In 6 years: two abortions, a mistimed and an intended birth, and a miscarriage, half unintended.
    found = figures(
        survey(
            woman(29, [20], **pregnancies((2, 4, None), (20, 1, 2), (40, 4, None))),
            woman(29, [30], **pregnancies((3, 3, None), (10, 4, 3), (30, 1, 1))),
        )
    )
    assert found["tar", "all"] == approx(5 * 2 / 6)
    assert found["abortion_rate", "all"] == approx(2 / 6 * 1000)
    assert found["unintended_pregnancy_rate", "all"] == approx(3.5 / 6 * 1000)
    assert found["equation_itfr", "all"] == approx(5 / 6)
    assert found["equation_p", "all"] == approx(2 / 3)


def test_inputs_of_the_abortion_equation():
    def respondent(need, methods="", reasons="", births=(), **answers):
        status = {
            "v626a": need,
            "v313": 3 * (need == 3),
            "v502": int(need != 8),
            "v528": 31,
            "v213": 0,
            "v405": 0,
        }
        calendar = {"vcal_1": methods.ljust(80, "0"), "vcal_2": reasons}
        return woman(29, births, v613=4, **status, **calendar, **answers)

    found = figures(
        survey(
            respondent(3, "1" * 51),  # 48 months of use in the window
            respondent(1, "0000TP" + "1" * 12, "      1", **pregnancies((4, 4, 3))),
            respondent(7, births=[9], **pregnancies((9, 1, 1)), **children(None)),
            respondent(8),
            respondent(9),
        )
    )
    y_r, u, e, tfr = 5 * 3 / 5, 1 / 3, 1 - 1 / 5, 5 / 15
    i_b = y_r * (1 - e * u) / tfr - 14 / 12  # the TAR equals the TFR
    expected = {"y_r": y_r, "u": u, "e": e, "i_b": i_b, "u_p": 1 - tfr * i_b / y_r}
    assert {name: found[f"equation_{name}", "all"] for name in expected} == approx(expected)


def test_median_birth_interval_counts_each_twin_and_interpolates():
    # Intervals 20, 30, 30, 30 and 40; the last woman's is too long ago. L = 0.2 and U = 0.8.
    histories = ([5, 25], [5, 5, 35], [59, 89], [0, 40], [60, 70])
    found = figures(survey(*(woman(35, births) for births in histories)))
    assert found["median_birth_interval", "all"] == approx(30.5)


@pytest.mark.parametrize(("by_day", "median"), [(False, 9.5), (True, 10)])
def test_median_insusceptibility(by_day, median):
    # One birth in each band, insusceptible up to months 8-9: smoothed, 2/3 there and 1/3 at 10-11.
    frame = survey(
        *(woman(births=[ago], v405=int(ago < 4), v406=int(2 < ago < 10)) for ago in range(0, 36, 2))
    )
    found = figures(frame.with_columns(b19_01=NOW - pl.col("b3_01")) if by_day else frame)
    assert found["median_insusceptibility", "all"] == approx(median)
    assert (found["insusceptible", "months_8-9"], found["insusceptible", "months_10-11"]) == (100, 0)


def test_a_stillbirth_is_a_delivery_where_there_is_a_pregnancy_history():
    found = figures(survey(woman(births=[20], v405=1, v406=0, **pregnancies((2, 2, 1), (20, 1, 1)))))
    assert (found["insusceptible", "months_2-3"], found["insusceptible", "months_20-21"]) == (100, 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"b3_01": NOW + 1}, "b3_01 of woman 2 is 1401, outside her life"),
        ({"v011": 1990}, "v011 of woman 2 is 1990"),
        ({"v005": None}, "v005 of woman 2 is blank"),
        ({"v005": -1}, "v005 of woman 2 is -1"),
        ({"v008": 1400.5}, "whole numbers"),
        ({"awfactt": 1}, "awfactt of woman 2 is 1"),
    ],
)
def test_impossible_values_are_refused(change, message):
    first = woman(births=[5], awfactt=120)
    with pytest.raises(InputError, match=message):
        figures(survey(first, first | change))
