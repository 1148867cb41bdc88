"""Each reporting error does what it says, to the share of answers that it is set to."""

from pathlib import Path

import polars as pl
import pytest

import microsim
from microsim import InputError
from tests.synthetic.populations import estimates, make

WOMEN = 6000


@pytest.fixture(scope="module")
def honest():
    return make(women=WOMEN)


def with_error(name, chance):
    return make(women=WOMEN, errors={name: chance})


def assert_share(count, total, chance):
    assert total > 100 and abs(count - total * chance) <= 3.5 * (total * chance * (1 - chance)) ** 0.5


def test_errors_at_zero_change_nothing(honest):
    assert make(women=WOMEN, errors={"age_heaping": 0, "non_response": "0%"}).women.equals(honest.women)


def test_abortions_omitted_by_group(honest):
    def abortions(made):
        found = made.pregnancies.filter(p32=4).join(made.women.select("caseid", "v025", "v013"), on="caseid")
        return [
            found.filter(pl.col("v013") < 7, v025=1).height,
            found.filter(pl.col("v013") < 7, v025=2).height,
            found.filter(v013=7).height,
        ]

    made = with_error("abortions_omitted", {"urban": 0.2, "all": 0.7, "45 to 49": 1})
    for reported, real, chance in zip(abortions(made), abortions(honest), (0.8, 0.3, 0), strict=True):
        assert_share(reported, real, chance)
    assert made.births.select("caseid", "b3").equals(honest.births.select("caseid", "b3"))


def test_hidden_abortions_hide_failures(honest):
    made = with_error("abortions_omitted", 1)
    failures = honest.episodes.filter(reason="became_pregnant")
    aborted = honest.pregnancies.filter(p32=4).select(
        "caseid", last_month=(pl.col("p3") - pl.col("p20")).cast(pl.Int32)
    )
    kept = failures.join(aborted, on=["caseid", "last_month"], how="anti", maintain_order="left")
    assert made.episodes.filter(reason="became_pregnant").equals(kept) and kept.height < 0.8 * failures.height
    assert estimates(made.women, "tar")["tar"][0] == 0


def test_births_omitted(honest):
    made = with_error("births_omitted", 0.3)
    assert_share(*(survey.births.filter(pl.col("b0") < 2).height for survey in (made, honest)), 0.7)


def test_births_displaced(honest):
    made, start = with_error("births_displaced", 1), honest.women["v017"][0]
    moved = (honest.births["b3"] - made.births["b3"]).alias("moved")
    exposed = honest.births.with_columns(moved).filter(pl.col("b3").is_between(start, start + 11))
    assert set(moved) == {0, 12} and moved.sum() == exposed["moved"].sum()
    assert set(exposed.filter(pl.col("b11") >= 48)["moved"]) >= {12} and exposed["moved"].mean() > 3


def test_age_heaping(honest):
    true, told = honest.women["v012"], with_error("age_heaping", 0.4).women["v012"]
    could = (true % 5 != 0) & (true < 48) & ((honest.women["v525"] == 0) | (honest.women["v525"] >= 12))
    assert_share((true != told).filter(could).sum(), could.sum(), 0.4)
    assert set(told.filter(true != told) % 5) == {0} and (true - told).abs().max() == 2


def test_duration_heaping(honest):
    def round_shares(made):
        ended = made.episodes.filter(pl.col("reason").is_not_null())
        lengths = (ended["last_month"] - ended["first_month"] + 1, made.births["m6"], made.births["b7"])
        return [(months.filter(months.is_between(3, 23)) % 6 == 0).mean() for months in lengths]

    assert max(round_shares(honest)) < 0.25 and min(round_shares(with_error("duration_heaping", 1))) > 0.6


def test_episodes_are_forgotten_with_time(honest):
    def ended(made, first, last):
        episodes = made.episodes.join(made.women.select("caseid", "v008"), on="caseid")
        return episodes.filter((pl.col("v008") - pl.col("last_month")).is_between(first, last)).height

    made = with_error("episodes_forgotten", 0.3)
    for first, last, kept in ((0, 0, 1), (10, 14, 0.7), (34, 38, 0.7**3)):
        assert_share(ended(made, first, last), ended(honest, first, last), kept)


def test_unwanted_births_called_wanted(honest):
    made = with_error("unwanted_called_wanted", 0.6)
    assert_share(*(survey.births.filter(pl.col("b0") < 2, m10=3).height for survey in (made, honest)), 0.4)
    assert made.births.filter(m10=2).height == honest.births.filter(m10=2).height
    told, true = (estimates(survey.women, "tfr", "wanted_tfr") for survey in (made, honest))
    assert told["tfr"] == true["tfr"] and told["wanted_tfr"][0] > true["wanted_tfr"][0] + 0.2


def test_early_pregnancies_go_unnoticed(honest):
    made = with_error("pregnancies_unnoticed", 0.8)
    told, true = (survey.women["v214"] for survey in (made, honest))
    early = true.filter(true <= 4)
    noticed = 1 - 0.8 ** (early**2).to_numpy()
    assert abs((told <= 4).sum() - noticed.sum()) < 3.5 * (noticed * (1 - noticed)).sum() ** 0.5
    assert (told > 4).sum() == (true > 4).sum() and made.births.equals(honest.births)
    failed = (true.is_not_null() & told.is_null()) & (honest.women["v360"] == 1)
    gained = made.women["v312"] != honest.women["v312"]
    assert gained.any() and failed.filter(gained).all()


def test_answers_that_she_does_not_know(honest):
    made = with_error("dont_know", 0.2)
    for name, code in (("v613", 96), ("v528", 98), ("v527", 998)):
        assert_share((made.women[name] == code).sum(), honest.women[name].count(), 0.2)
    assert_share((made.women["v531"] == 98).sum(), (honest.women["v531"] > 0).sum(), 0.2)
    assert_share((made.births["m6"] == 98).sum(), (honest.births["m6"] < 96).sum(), 0.2)
    chosen = honest.episodes.filter(pl.col("reason") != "became_pregnant").height
    assert_share(made.episodes.filter(reason="does_not_know").height, chosen, 0.2)
    assert made.women["v605"].equals(honest.women["v605"])


def test_missing_answers(honest):
    made = with_error("missing", {"all": 0.3, "richest": 0})
    told, true = (survey.women.filter(pl.col("v190") < 5) for survey in (made, honest))
    for name in ("v605", "v613", "v225", "v528", "m10_1"):
        assert_share(told[name].count(), true[name].count(), 0.7)
        assert (told[name] == true[name]).all()
    assert made.women.filter(v190=5).equals(honest.women.filter(v190=5))
    # Need is found from the answers that are left.
    assert told.filter(pl.col("v605").is_null(), v312=0, v213=0, v405=0, v502=1)["v626a"].is_in([9]).all()
    assert told["v626a"].null_count() > 0


def test_ideal_numbers_heap_on_even_ones_and_keep_their_mean(honest):
    true, told = honest.women["v613"], with_error("ideal_heaping", 0.4).women["v613"]
    moved = (told - true).filter(told != true)
    assert_share((told != true).filter(true.is_in([3, 5])).sum(), true.is_in([3, 5]).sum(), 0.4)
    assert_share((moved == 1).sum(), len(moved), 0.5)
    assert set(moved) == {-1, 1} and (told.filter(told != true) % 2 == 0).all()


@pytest.mark.filterwarnings("ignore::microsim.MicrosimWarning")
def test_only_a_fitted_population_heaps_its_ideal_numbers_unasked(tmp_path):
    fitted = Path(__file__).parents[1] / "project/fixtures/format-1/fitted.toml"
    usual, asked, exact = (
        microsim.survey(fitted, women=300, truth_women=1000, threads=1, errors=errors)
        for errors in ({}, {"ideal_heaping": 0.35}, {"ideal_heaping": 0})
    )
    assert usual.women.equals(asked.women) and not usual.women.equals(exact.women)
    assert "--error ideal_heaping=0.0" in exact.save(tmp_path / "a.csv")[0].read_text()


def test_weights_make_up_for_non_response_only_between_strata(honest):
    def urban(women):
        return women.select((pl.col("v005") * (pl.col("v025") == 1)).mean() / 1e6).item()

    by_place = with_error("non_response", {"urban": 0.6}).women
    assert by_place.height == WOMEN and (by_place["v025"] == 1).mean() < 0.3
    assert urban(by_place) == pytest.approx(0.35, abs=0.025)
    assert set(with_error("non_response.not_in_union", 1).women["v502"]) == {1}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"errors": {"abortion_omitted": 0.5}}, "Did you mean 'abortions_omitted'"),
        ({"errors": {"age_heaping": 40}}, "If you mean 40%, write 0.4"),
        ({"errors": {"age_heaping": float("nan")}}, "NaN"),
        ({"errors": {"age_heaping": {"urbn": 0.1}}}, "Did you mean 'urban'"),
        ({"errors": 0.5}, "give a table"),
        ({"errors": {"non_response": 1}}, "could be interviewed"),
        ({"changes": {"exposure.never_in_union": 1}, "ever_married": True}, "could be interviewed"),
        ({"changes": {"population.women": {"0-14": 5, "15-49": 0}}}, "population.women"),
        ({"changes": {"years": [2020, 2021]}, "year": 2019}, "within the scenario's years"),
        ({"arm": "pill"}, "has no arm 'pill'"),
        ({"women": 0}, "from 1 to 2,000,000"),
        ({"fieldwork_months": 13}, "from 1 to 12"),
        ({"ever_married": "no"}, "True or False"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        make(**{"women": 50, **options})
