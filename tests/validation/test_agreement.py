"""Part 2 passes with the engine as it is, and fails when the engine's tables are tampered with."""

import math
from collections import Counter

import numpy as np
import polars as pl
import pytest
from scipy import stats

import microsim
from microsim.engine.layout import Outcome
from microsim.validation import lives
from microsim.validation.agreement import bongaarts_westoff
from microsim.validation.agreement.check import all_comparisons, check_agreement, judge, z_limit

EVERY = all_comparisons()
LIMIT = z_limit(len(EVERY))


def chosen(formula, **inputs):
    found = [one for one in EVERY if one[1].formula == formula and inputs.items() <= one[1].inputs.items()]
    return found[:1]


def z_scores(comparisons):
    """At the sizes of a default run."""
    rows = check_agreement(comparisons, threads=1)
    assert rows.height == len(comparisons) > 0
    return rows["z"].to_numpy()


def tamper(monkeypatch, change):
    build = lives.build_tables

    def tampered(*arguments):
        tables = build(*arguments)
        change(tables.rates)
        return tables

    monkeypatch.setattr(lives, "build_tables", tampered)


RATIO = chosen("abortions-per-birth-averted", p=0.2, e=0.5, s1=11, s2=4)
TAR = chosen("tar", u=0.5, e=0.8, p=1, itfr=2)
TFR = chosen("tfr", u=0.25, e=0.9, p=0.25, itfr=3)
BIRTHS = chosen("annual-births", p=0.2, e=0.99, s1=17)
MIX = chosen("pregnancies-from-mix", mix="II")
DURATIONS = chosen("duration-weighted-failure", method="withdrawal")
LOSS = chosen("renewal-rates", e=0)


def test_the_engine_agrees_with_each_paper():
    assert (abs(z_scores(RATIO + TAR + TFR + BIRTHS + MIX + DURATIONS + LOSS)) < LIMIT).all()


@pytest.mark.parametrize(
    ("outcome", "comparisons"),
    [(Outcome.BIRTH, RATIO + TFR + LOSS), (Outcome.SAFE_ABORTION, RATIO + TAR), (Outcome.MISCARRIAGE, LOSS)],
)
def test_one_extra_infecundable_month_fails(monkeypatch, outcome, comparisons):
    def one_more(rates):
        rates.fertility["infecundable"][..., outcome] += 1

    tamper(monkeypatch, one_more)
    assert (abs(z_scores(comparisons)) > LIMIT).all()


@pytest.mark.parametrize("factor", [0.95, 1.05])
def test_a_five_percent_error_in_failure_fails(monkeypatch, factor):
    def wrong(rates):
        rates.failure["conception"] *= factor

    tamper(monkeypatch, wrong)
    assert (np.sign(factor - 1) * z_scores(BIRTHS + MIX + DURATIONS) > LIMIT).all()


def test_failure_that_ignores_the_year_of_use_fails(monkeypatch):
    def first_year_only(rates):
        rates.failure["conception"] = rates.failure["conception"][..., :1]

    tamper(monkeypatch, first_year_only)
    assert z_scores(DURATIONS)[0] > LIMIT


def test_every_cell_of_williams_and_pullum_is_compared():
    cells = Counter(one.source for _, one in EVERY if one.formula == "abortions-per-birth-averted")
    assert cells == {"Table 1": 9 * 6, "Table 2": 9 * 6, "Table 3": 11 * 6, "Table 4": 11 * 6, "Table 6": 18}


def test_the_tar_population_has_the_stated_years_and_prevalence():
    changes = bongaarts_westoff.population(u=0.4, e=0.8, p=0.25, itfr=3).changes
    replicates = lives.simulate_lives(microsim.load("textbook", {**changes, "women": 200_000}))
    for measure, stated in ((lambda one: one.years, 20), (bongaarts_westoff.prevalence, 0.4)):
        value, se = lives.with_error(lives.replicate(measure, [replicates]))
        assert abs(value - stated) < 4.5 * se < 0.005 * stated


def test_completed_cycles_give_the_long_run_rate_even_in_a_life_of_one_year():
    scenario = microsim.load("textbook", {"exposure.first_union_age": 44, "women": 100_000})

    def rate(completed):
        replicates = lives.simulate_lives(scenario, completed)
        return lives.with_error(lives.replicate(lambda one: one.births / one.years, [replicates]))

    value, se = rate(completed=True)
    assert abs(value - 12 / (5 + 11)) < 4.5 * se
    # Only a conception in the first three months ends before the birthday.
    value, se = rate(completed=False)
    assert abs(value - (1 - 0.8**3)) < 4.5 * se


def test_the_limit_allows_for_the_number_of_comparisons():
    assert 2 * stats.t.sf(z_limit(500), 31) * 500 == pytest.approx(0.001)


@pytest.mark.parametrize(
    ("value", "se", "verdict"),
    [
        (2.59, 0.1, "pass"),
        (2.61, 0.1, "fail"),
        (1.39, 0.1, "fail"),
        (2, 0, "pass"),
        (2.000001, 0, "fail"),
        (math.nan, 0.1, "fail"),
        (3, math.nan, "fail"),
        (3, math.inf, "fail"),
    ],
)
def test_verdicts(value, se, verdict):
    assert judge(2, value, se, limit=6)["verdict"] == verdict


def test_results_follow_the_seed_and_not_the_threads():
    def values(**options):
        return check_agreement(TAR + TFR, **options)["value"]

    assert values(threads=1).equals(values(threads=2))
    assert (values(threads=1) != values(threads=1, seed=2)).any()


@pytest.mark.slow
def test_z_scores_are_calibrated():
    """Standard errors that were too large would let anything pass. This is the ratio with the fewest events."""
    cell = chosen("abortions-per-birth-averted", p=0.2, e=0.99, s1=11, s2=10)
    z = pl.concat(check_agreement(cell, seed=seed, threads=1) for seed in range(100))["z"]
    assert abs(z.mean()) < 4.5 / math.sqrt(100)
    assert abs(z.std() - stats.t.std(31)) < 4.5 / math.sqrt(2 * 100)
