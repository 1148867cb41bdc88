"""Abortions from a survey's own calendar column."""

import polars as pl
import pytest
from pytest import approx

from microsim.errors import InputError
from tests.dhs.frames import heard, survey, user
from tests.synthetic.populations import make

RATE = ("abortion_rate", "25-29")


def ended(*outcomes):
    """A woman who is 27 to 29 in the window, with terminations as (months ago, letter)."""
    methods, marks = ["0"] * 75, [" "] * 75
    for ago, letter in outcomes:
        methods[ago], marks[ago] = "T", letter
    return user("".join(methods), age=30, vcal_3=" " * 5 + "X" * 75, vcal_6=" " * 5 + "".join(marks).rstrip())


# Three abortions in twelve years: the month of interview and the 37th before it are outside the window.
WOMEN = survey(
    ended((1, "A"), (36, "A")), ended((0, "A"), (37, "A")), ended((9, "C"), (20, "A")), ended((5, "S"))
)


def rates(frame, **options):
    return heard(frame, indicators=["tar", "abortion_rate"], **options)


def test_the_usual_letters_are_taken_with_a_warning():
    found, said = rates(WOMEN)
    assert (found[RATE], found["tar", "all"]) == approx((250, 1.25))
    assert "A is taken as induced abortion" in said and "vcal_3" not in said


def test_other_letters_must_be_named():
    frame = WOMEN.with_columns(pl.col("vcal_6").str.replace_many([*"ACS"], [*"123"])).rename(
        {"vcal_6": "VCAL$8"}
    )
    found, said = rates(frame)
    assert not found and "--abortion-code vcal_8=LETTERS" in said
    assert rates(frame, abortion_code="VCAL$8=1")[0][RATE] == approx(250)
    assert rates(frame, abortion_code="vcal_8=12")[0][RATE] == approx(1000 / 3)


def test_lost_blanks_a_calendar_of_pregnancies_alone_and_a_woman_without_one():
    for frame in (
        WOMEN.with_columns(pl.col("vcal_1").str.strip_chars()),
        WOMEN.with_columns(pl.col("vcal_1").str.replace_all("0", " ")),
        pl.concat([WOMEN, WOMEN.head(1).with_columns(vcal_1=pl.lit(""), vcal_6=pl.lit(""))]),
    ):
        assert rates(frame)[0][RATE] == approx(250)


def test_a_pregnancy_history_comes_first():
    assert rates(WOMEN.with_columns(p3_01=1390, p32_01=3))[0][RATE] == 0


def test_what_the_calendar_cannot_tell():
    found, said = rates(WOMEN, window_months=90)
    assert not found and "shorter than the window" in said
    assert (
        "1 of 5 recent terminations have no letter"
        in rates(WOMEN.with_columns(pl.col("vcal_6").str.replace("S", "")))[1]
    )
    for code, message in [
        ("A", "such as vcal_6=A"),
        ("vcal_7=A", "vcal_7 is missing"),
        ("vcal_2=A", "only 0 of the 7"),
    ]:
        with pytest.raises(InputError, match=message):
            rates(WOMEN, abortion_code=code)


def test_the_calendar_and_the_pregnancy_history_of_a_synthetic_survey_agree():
    women = make(women=1500).women
    from_history = rates(women)[0]
    assert from_history["tar", "all"] > 0
    assert rates(women, abortion_code="vcal_6=A")[0] == approx(from_history)
