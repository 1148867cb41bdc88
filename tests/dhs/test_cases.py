"""Files that are easy to misread. Each made-up file of cases/ is tried, and then others of its kind."""

import polars as pl
import pyreadstat
import pytest
from pytest import approx

from microsim.dhs import read_survey
from microsim.errors import InputError
from tests.dhs.frames import CASES, NOW, case, figures, heard, survey, woman

ROW = pl.int_range(pl.len())
TFR = ("tfr", "all")


@pytest.fixture
def sound():
    """Women of every marital status, with a TFR of 3.5."""
    return case("two-calendars.csv").with_columns(pl.col("b3_01") + 92)


def test_a_sound_file_gets_no_warning(sound):
    found, said = heard(sound)
    assert (found[TFR], said) == (approx(3.5), "")


def test_questions_put_to_half_of_the_women():
    found, said = heard(CASES / "half-sample.csv")
    assert (found["unmet_need", "all"], found["cpr", "all"]) == approx((20, 40))
    assert "v313 is blank or missing for 100 of 200" in said and "v626a is blank" in said
    assert figures(CASES / "half-sample.csv", "cases")["cpr", "all"] == 100
    coded = case("half-sample.csv").with_columns(pl.col("v313").fill_null(9), pl.col("v626a").fill_null(99))
    assert heard(coded)[0] == found


def answers(*counts):
    """So many women for each pair of v502 and v313."""
    return survey(*(woman(v502=union, v313=use) for count, union, use in counts for _ in range(count)))


@pytest.mark.parametrize(
    ("counts", "of_all", "in_union", "warned"),
    [
        ([(10, 1, 3), (30, 1, 0), (10, 1, None), (10, 0, 0), (3, 0, None)], 20, 25, "only some were asked"),
        ([(10, 1, 3), (28, 1, 0), (2, 1, None), (10, 0, 0)], 20, 25, None),
        ([(10, 1, 3), (30, 1, 0), (10, 0, None)], 20, 25, "count as answering no"),
        ([(10, 1, 3), (30, 1, None), (10, 0, None)], 20, 25, None),
        ([(10, 1, 3), (30, 1, 0), (40, 1, None), (20, 0, None)], None, 25, "only for women in union"),
    ],
    ids=["four fifths", "scattered", "single women skipped", "blank for no", "half of the married"],
)
def test_other_patterns_of_blanks(counts, of_all, in_union, warned):
    found, said = heard(answers(*counts), indicators=["cpr"])
    assert (found.get(("cpr", "all")), found["cpr", "in_union"]) == approx((of_all, in_union))
    assert warned in said if warned else "v313" not in said


def test_an_ever_married_file_of_one_region():
    found, said = heard(CASES / "ever-married-one-region.csv")
    assert found["asfr", "20-24"] == approx(200) and "awfactr is used" in said
    assert not {("tfr", "urban"), ("tfr", "poorest")} & found.keys()  # DHS has no factor by two backgrounds
    assert "they need awfactr" in heard(case("ever-married-one-region.csv").drop("awfactr"))[1]
    assert heard(case("ever-married-one-region.csv").drop("v024"))[0]["asfr", "20-24"] == approx(200)


@pytest.mark.parametrize(
    ("variable", "factor"), [("v025", "awfactu"), ("v106", "awfacte"), ("v190", "awfactw")]
)
def test_an_ever_married_file_of_one_background(variable, factor):
    frame = case("ever-married-one-region.csv").drop("v024", factor).rename({"awfactr": factor})
    found, said = heard(frame.with_columns(pl.lit(1).alias(variable)))
    assert found["asfr", "20-24"] == approx(200) and factor in said


def test_ever_married_rates_by_wealth():
    found, said = heard(CASES / "ever-married-by-wealth.csv")
    assert [found["tfr", name] for name in ("all", "poorest", "richest")] == approx([4.375, 7, 35 / 12])
    assert "only a part" not in said
    two = case("ever-married-by-wealth.csv").filter(pl.col("v190") <= 2)
    assert heard(two)[0][TFR] == approx(8.75 / 1.425)


def test_ever_married_rates_by_education_and_region():
    frame = case("ever-married-by-wealth.csv")
    regions = frame.rename({"v190": "v024", "awfactw": "awfactr"})
    assert figures(regions, groups=["region"])["tfr", "region_1"] == approx(7)
    levels = frame.rename({"v190": "v106", "awfactw": "awfacte"}).with_columns(pl.col("v106") - 1)
    assert figures(levels)["tfr", "no_education"] == approx(7)
    assert ("tfr", "poorest") not in figures(frame.drop("awfactw"))


def test_an_ever_married_sample_that_is_not_marked():
    frame = case("ever-married-unmarked.csv")
    for each in (frame, frame.rename({"v502": "v501"}), frame.drop("v502").with_columns(v511=14)):
        assert "looks like an ever-married sample" in heard(each)[1]


def test_births_in_another_calendar():
    assert "two calendars" in heard(CASES / "two-calendars.csv")[1]


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.with_columns(pl.col("v011") - 92),
        lambda frame: frame.with_columns(pl.col("v011") - 92).drop("v012"),
        lambda frame: frame.with_columns(v509=pl.col("v011") + 180 - 92, v511=15),
        lambda frame: frame.with_columns(p3_01=pl.col("b3_01") - 92, p32_01=1),
        lambda frame: frame.with_columns(b3_02=pl.col("b3_01") - 24 - 92),
    ],
    ids=["her birth", "her birth, without her age", "her union", "pregnancies", "one slot"],
)
def test_other_dates_in_another_calendar(sound, change):
    assert "two calendars" in heard(change(sound))[1]


@pytest.mark.parametrize("change", [pl.col("b3_01") + 681, pl.col("v008") - 92, pl.col("v011") + 681])
def test_dates_in_two_calendars_that_cannot_be_lived(sound, change):
    with pytest.raises(InputError, match="two calendars"):
        heard(sound.with_columns(change))


BARE = pl.col("vcal_1").str.strip_chars_start()


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.drop("v018"),
        lambda frame: frame.drop("v018", "v019"),
        lambda frame: frame.drop("v017", "v018", "v019"),
        lambda frame: frame.with_columns(pl.col("vcal_1").str.pad_end(80)),
        lambda frame: frame.with_columns(
            vcal_1=pl.when(ROW < 3).then(BARE).otherwise(BARE.str.pad_start(80))
        ),
        lambda frame: frame.with_columns(pl.col("vcal_2").str.pad_end(80).str.strip_chars_start()),
        lambda frame: frame.with_columns(pl.col("vcal_2").str.slice(pl.col("v018") - 1)),
    ],
    ids=["as it is", "v019", "v017", "v008", "padded", "a few", "reasons too", "both moved"],
)
def test_a_calendar_without_its_leading_blanks(change):
    found, said = heard(
        change(case("calendar-left-aligned.dta")), indicators=["discontinuation_12m", "failure_12m"]
    )
    assert (found["discontinuation_12m", "all"], found["failure_12m", "all"], said) == (
        approx(25),
        approx(10),
        "",
    )


def test_a_birth_history_with_two_slots():
    found, said = heard(CASES / "short-birth-history.csv")
    assert (found[TFR], found["wanted_tfr", "all"]) == approx((3.5, 1.5)) and "too low" not in said
    frame = case("short-birth-history.csv")
    assert heard(frame.drop("v201"))[0]["wanted_tfr", "all"] == approx(1.5)
    assert ("wanted_tfr", "all") not in heard(frame.drop("v218"))[0]
    assert "wanted_tfr is too high" in heard(frame.drop("v218", "v201"))[1]


def test_a_birth_history_with_one_slot_or_with_deaths_beyond_it():
    frame = case("short-birth-history.csv")
    found, said = heard(frame.drop("^b._02$"))
    assert found["wanted_tfr", "all"] == approx(1.5) and "birth rates may be too low" in said
    assert "wanted_tfr is too high" in heard(frame.with_columns(pl.col("v218").clip(0, 2)))[1]


def test_women_with_no_weight_are_no_cases():
    found, said = heard(CASES / "zero-weights.csv")
    assert found["cpr", "all"] == approx(25) and "is 0 for 80 of 100" in said
    assert figures(CASES / "zero-weights.csv", "flag")["cpr", "all"] == "too_small"


@pytest.mark.parametrize("name", ["zero-weights.csv", "short-birth-history.csv", "dhs8-reason-m.dta"])
def test_cases_are_those_of_the_file_without_such_women(name):
    frame = case(name).with_columns(pl.col("v005") * (ROW % 3 > 0))
    assert figures(frame, "cases") == figures(frame.filter(pl.col("v005") > 0), "cases")


def test_changes_in_bleeding_are_side_effects_from_dhs_8_on():
    def reasons(source):
        found, said = heard(
            source, indicators=["discontinuation_12m_other", "discontinuation_12m_side_effects"]
        )
        return [found[f"discontinuation_12m_{name}", "all"] for name in ("side_effects", "other")], said

    assert reasons(CASES / "dhs8-reason-m.dta") == (approx([30, 4]), "")
    frame = case("dhs8-reason-m.dta")
    assert reasons(frame.with_columns(pl.col("vcal_2").str.to_lowercase(), v000=pl.lit("ZZ8")))[0] == approx(
        [30, 4]
    )
    rates, said = reasons(frame.with_columns(v000=pl.lit("ZZ5")))
    assert rates == approx([10, 24]) and "survey-specific" in said


@pytest.mark.parametrize("without", [[], ["v222"], ["^p19_.*$"]])
@pytest.mark.parametrize("outcome", [2, 3, 4])
def test_need_after_a_pregnancy_that_ended_without_a_live_birth(without, outcome):
    frame = case("dhs8-need-after-miscarriage.csv").with_columns(pl.col("p32_01").replace(3, outcome))
    assert figures(frame.drop(without), indicators="unmet_need")["unmet_need", "all"] == approx(30)


@pytest.mark.parametrize("outcome", [3, 4])
def test_amenorrhea_after_a_later_pregnancy_is_not_that_of_the_birth(outcome):
    frame = case("dhs8-amenorrhea-after-miscarriage.csv").with_columns(pl.col("p32_01").replace(3, outcome))
    for each in (frame, frame.rename({"v405": "v406", "v406": "v405"})):
        assert figures(each, indicators="insusceptible")["insusceptible", "months_10-11"] == approx(25)


def test_rounds_that_were_appended():
    frame = case("two-rounds-appended.csv")
    assert "separate rounds" in heard(frame)[1]
    assert [heard(part)[0][TFR] for part in frame.partition_by("v008")] == approx([7, 3.5])


@pytest.mark.parametrize(
    ("later", "warned"),
    [(ROW // 70 * 11, True), (ROW // 4, True), (pl.col("v021").is_in([1, 2]) * 9, False)],
    ids=["the same clusters next year", "a continuous survey", "a pause in fieldwork"],
)
def test_other_runs_of_interviews(sound, later, warned):
    frame = sound.with_columns(pl.col("v008", "v011", "b3_01") + later)
    assert ("separate rounds" in heard(frame)[1]) == warned


def test_births_a_month_apart():
    assert (
        "14 of the women (the first is woman 1) have births 1 to 6"
        in heard(CASES / "births-a-month-apart.csv")[1]
    )


@pytest.mark.parametrize(("births", "warned"), [([5, 30, 36], True), ([5, 5, 30], False), ([5, 12], False)])
def test_other_intervals(births, warned):
    assert ("impossible" in heard(survey(woman(30, births)))[1]) == warned


def test_births_entered_twice_on_one_date(sound):
    assert "too many twins" in heard(sound.with_columns(b3_02="b3_01"))[1]


@pytest.mark.parametrize(
    "rows",
    [
        'v008,v011\n"1,400","1,000"\n"1,400",999\n',
        "v008;v011\n1.400;1.000\n1.400;999\n",
        "v008,v011\n1400.000,1000.000\n1400.000,999.000\n",
    ],
)
def test_april_1983(tmp_path, rows):
    (tmp_path / "a.csv").write_text(rows)
    assert read_survey(tmp_path / "a.csv").rows() == [(NOW, 1000), (NOW, 999)]


@pytest.mark.parametrize("release", [120, 121])
def test_a_newer_stata_format_is_named(tmp_path, release):
    path = tmp_path / "a.dta"
    pyreadstat.write_dta(survey(woman()), path, version=14)
    path.write_bytes(path.read_bytes().replace(b"<release>118<", f"<release>{release}<".encode()))
    with pytest.raises(InputError, match=f"format {release}.*saveold"):
        read_survey(tmp_path / "a.dta")
