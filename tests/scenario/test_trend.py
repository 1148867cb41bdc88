"""The trend layer: what it means, what replaces it, and what is refused."""

from math import exp, log

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import microsim
from microsim import InputError
from microsim.engine import Threads, build_tables
from microsim.policies import resolve_arms
from tests.engine.scenarios import TWO_GROUPS, eventful

DESIRED, UNION, ADOPTION = (
    "preferences.desired_children",
    "exposure.first_union_age",
    "contraception.adoption.never",
)
SHIFTS = {
    DESIRED: {"1990": 0.4, "2010": -0.3},
    UNION: {"1985": -2, "2005": 1.5},
    ADOPTION: {"1995": -1, "2002": 0, "2010": 2},
    "contraception.mix.pill": {"2000": 1, "2010": -1},
    "methods.pill.discontinuation": {"2000": 0, "2010": 1},
    "biology.fecundability": {"2000": 0, "2010": -0.5},
    "preferences.spacing": {"2000": {"10-29": 0.3, "30-49": 0}, "2010": {"10-29": -0.3, "30-49": 0.5}},
}
VALUES = {"deaths.infants": {"1990": 0.3, "2010": 0.05}}
LAYER = {"layers": {"trend": {"shifts": SHIFTS, "values": VALUES, "source": "Made up."}}}
YEARS = {"years": [2004, 2008], "women": 780}


def shift(path, year, band=None):
    knots = SHIFTS[path]
    return float(
        np.interp(year, list(map(int, knots)), [own[band] if band else own for own in knots.values()])
    )


def in_log_odds(chance, by):
    return 1 / (1 + exp(-log(chance / (1 - chance)) - by))


def by_hand(year):
    """The values of eventful.toml, each moved on its own scale."""
    return {
        DESIRED: 3.5 * exp(shift(DESIRED, year)),
        UNION: 19 + shift(UNION, year),
        ADOPTION: in_log_odds(0.05, shift(ADOPTION, year)),
        "contraception.mix.pill": 4 * exp(shift("contraception.mix.pill", year)),
        "methods.pill.discontinuation": [
            in_log_odds(chance, shift("methods.pill.discontinuation", year)) for chance in (0.5, 0.2)
        ],
        "biology.fecundability": {
            ages: in_log_odds(chance, shift("biology.fecundability", year))
            for ages, chance in eventful()["biology.fecundability"].items()
        },
        "preferences.spacing": {
            ages: months * exp(shift("preferences.spacing", year, ages))
            for ages, months in (("10-29", 32), ("30-49", 20))
        },
        "deaths.infants": float(np.interp(year, [1990, 2010], [0.3, 0.05])),
    }


def as_paths(factor=1):
    """The same for every year, without a layer."""
    by_year = {str(year): by_hand(year) for year in range(1985, 2011)}
    paths = {path: {year: own[path] for year, own in by_year.items()} for path in by_hand(2000)}
    stopping = paths["methods.pill.discontinuation"]
    paths["methods.pill.discontinuation"] = [
        {year: own[use] for year, own in stopping.items()} for use in (0, 1)
    ]
    paths[DESIRED] = {year: factor * own for year, own in paths[DESIRED].items()}
    return paths


def table(*changes, arm="baseline"):
    scenario = eventful()
    for own in changes:
        scenario = scenario.change(own)
    found = microsim.run(scenario, threads=1).table.filter(arm=arm)
    return found["year", "indicator", "group", "value"]


def assert_same(one, other):
    assert one.height > 300
    assert_frame_equal(one, other, rel_tol=1e-7)


@pytest.fixture(scope="module")
def followed():
    return table(LAYER, YEARS)


def test_a_trend_equals_the_same_values_written_as_paths(followed):
    assert_same(followed, table(YEARS, as_paths()))


def test_trend_false_and_a_run_without_a_date_leave_the_layer_out(followed):
    frozen = table(YEARS)
    assert_same(table(LAYER, YEARS, {"trend": False}), frozen)
    assert not followed.equals(frozen)
    assert_same(table(LAYER, {"women": 300}), table({"women": 300}))
    assert eventful().change(LAYER)[DESIRED] == 3.5


@pytest.mark.parametrize("period", [1900, 2003, 2200])
def test_a_period_is_one_cohort_at_the_rates_of_that_year(period):
    assert_same(table(LAYER, {"women": 300, "period": period}), table({"women": 300}, by_hand(period)))


OWN = {DESIRED: 2, "deaths.infants": 0.1, "contraception.mix": {"pill": 1, "withdrawal": 1}}


def test_a_users_value_holds_in_every_year():
    assert_same(table(LAYER, YEARS, OWN), table(YEARS, as_paths(), OWN))
    assert set(eventful().change(LAYER).change(OWN).trend.replaced) == set(OWN)


def test_a_groups_value_holds_in_every_year_and_the_other_group_follows_the_trend():
    groups = TWO_GROUPS | {"women": 1560}
    assert_same(table(LAYER, YEARS, groups), table(YEARS, as_paths(), groups))


def test_a_policy_sets_a_value_in_every_year_and_scales_what_the_trend_gives():
    policy = {"policy": [{"name": "p", "set": {ADOPTION: 0.3}, "scale": {DESIRED: 0.5}}]}
    arm = table(LAYER, YEARS, policy, arm="p").filter(~pl.col("indicator").str.contains("_averted"))
    assert_same(arm, table(YEARS, as_paths(0.5), {ADOPTION: 0.3}))


def test_a_stored_run_and_a_saved_scenario_hold_their_layer(tmp_path):
    eventful().change(LAYER).save(tmp_path / "population.toml")
    (tmp_path / "own.toml").write_text(
        f'base = "population.toml"\nyears = [2004, 2005]\nwomen = 360\n{UNION} = 20'
    )
    run = microsim.run(tmp_path / "own.toml", threads=1)
    run.save(tmp_path / "run.h5")
    (tmp_path / "population.toml").unlink()
    stored = microsim.open_run(tmp_path / "run.h5").scenario
    assert (set(stored.trend.shifts), stored.trend.replaced) == (SHIFTS.keys() - {UNION}, (UNION,))
    assert stored.trend == run.scenario.trend and stored.trend.source == "Made up."
    assert microsim.run(stored, threads=1).table.equals(run.table)


def test_61_years_ten_groups_a_trend_and_a_postpartum_policy_need_under_40_mb_an_arm():
    """With eleven methods, five-year age bands, and every table moved by the trend and by group."""
    methods = ["pill", "iud", "injectable", "implant", "condom", "female_sterilization", "male_sterilization"]
    methods += ["other_modern", "periodic_abstinence", "withdrawal", "other_traditional"]
    shifts = {path: {"1985": 0.1, "2050": -0.1} for path in (*SHIFTS, "abortion.probability.unwanted")}
    groups = {
        f"g{place}": {"share": 0.1, "contraception.never_use": place / 20, "abortion.unsafe": place / 10}
        | {"contraception.mix.iud": 1 + place, "contraception.adoption.later": 0.01 * (1 + place)}
        | {"deaths.children": 0.001 * place, "methods.iud.discontinuation": [0.1 + 0.01 * place]}
        for place in range(10)
    }
    changes = {
        "years": [1990, 2050],
        "biology.fecundability": {f"{age}-{age + 4}": 0.3 - age / 200 for age in range(10, 50, 5)},
        "contraception.mix": dict.fromkeys(methods, 1),
        "groups": groups,
        "policy": [{"name": "p", "start": 2027, "set": {"contraception.adoption": 0.5}, "postpartum": True}],
    }
    scenario = eventful().change(changes | {"layers": {"trend": {"shifts": shifts, "values": VALUES}}})
    size = build_tables(scenario, resolve_arms(scenario, Threads(1))["p"]).nbytes
    print(size / 1e6, "MB")
    assert size < 40e6


PATH = {"2000": 0.1, "2010": 0}


@pytest.mark.parametrize(
    ("trend", "words"),
    [
        (3, "layers.trend = 3"),
        ({"shift": {}}, "shifts"),
        ({"shifts": 3}, "shifts = 3"),
        ({"shifts": {"preferences.desired_childs": PATH}}, DESIRED),
        ({"shifts": {"preferences": {"spacing": PATH}}}, "in quotes"),
        ({"shifts": {DESIRED: 0.1}}, "by year"),
        ({"shifts": {DESIRED: {}}}, DESIRED),
        ({"shifts": {DESIRED: {"2000": "high"}}}, "high"),
        ({"shifts": {DESIRED: {"2000": float("nan")}}}, "NaN"),
        ({"shifts": {DESIRED: {"2000": 1000}}}, "40"),
        ({"shifts": {"biology.fecundability_spread": PATH}}, "cannot move"),
        ({"shifts": {"women": PATH}}, "cannot move"),
        ({"shifts": {"contraception.mix.pil": PATH}}, "pill"),
        ({"shifts": {"methods.ring.failure": PATH}}, "ring"),
        ({"values": {"abortion.unsafe": {"2000": 1.5}}}, "1.5"),
        ({"values": {"methods.pill.switching": PATH}}, "`shifts`"),
        ({"values": {"population.women": {"2000": 1000}}}, "by age"),
        ({"values": {"population.women": {"2000": {"0-14": 5, "15-49": 0}}}}, "above 0"),
        ({"values": {"population.women": {"2000": {"0-30": 5}}}}, "population.women"),
        ({"tfr": {"medium": {"2000": -1}}}, "tfr.medium"),
        ({"replaced": DESIRED}, "list"),
        ({"source": 3}, "source"),
    ],
    ids=str,
)
def test_a_bad_layer_is_refused_with_its_place_and_cause(trend, words):
    with pytest.raises(InputError) as refusal:
        eventful().change(YEARS | {"layers": {"trend": trend}})
    assert "layers.trend" in str(refusal.value) and words in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"layers": {"trends": {}}}, "unknown layer"),
        ({"period": 2005}, "there is none"),
        (LAYER | {"period": 2005, "trend": False}, "turned off"),
        (LAYER | YEARS | {"period": 2005}, "Keep one of the two"),
        (LAYER | {"period": 2005.5}, "period = 2005.5"),
    ],
)
def test_a_date_or_a_layer_that_cannot_be_followed_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        eventful().change(changes)
