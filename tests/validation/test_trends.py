"""Bongaarts's indices and the tempo adjustment, on histories whose answer is known."""

import numpy as np
import pytest

from calibration.bongaarts import predicted_tfr
from microsim import InputError, formulas
from microsim.results import AGE_BANDS
from microsim.validation import trends
from microsim.validation.lives import with_error


def test_the_adjustment_agrees_with_the_example_of_the_r_package_demor():
    """Its help page for `tatfr` prints 3.211113 for these rates, by year and order. It rounds the mean ages."""
    rates = np.array([
        [[2, 5, 7, 5, 3, 1, 0], [1, 3, 4, 3, 2, 1, 0]],
        [[3, 6, 8, 6, 3, 1, 0], [1, 3, 5, 4, 2, 1, 0]],
        [[3, 5, 8, 7, 4, 2, 0], [1, 3, 4, 4, 3, 1, 0]],
    ]) / 100  # fmt: skip
    ages = (rates @ np.arange(17.5, 50, 5) / rates.sum(axis=2)).round(2)
    tfr, before, after = (dict(enumerate(own, 1)) for own in (5 * rates[1].sum(axis=1), ages[0], ages[2]))
    adjusted = formulas.tempo_adjusted_tfr(tfr=tfr, age_before=before, age_after=after)
    assert adjusted["all"] == pytest.approx(3.211113, abs=1e-6)


def test_orders_and_pairs_must_match():
    with pytest.raises(InputError, match="order '2'"):
        formulas.tempo_adjusted_tfr(tfr={1: 1, 2: 1}, age_before={1: 25, 2: 28}, age_after={1: 25})
    with pytest.raises(InputError, match="both i0 and i"):
        formulas.tfr_from_determinants(tfr0=5, u0=0.1, u=0.2, e0=0.9, e=0.9, i=6)


def test_postponed_first_births_are_restored():
    """Every woman has a first birth. If unions come 0.15 years later each year, 0.85 are seen in a year."""
    certain = {"biology.sterility": 0, "biology.fecundability": 0.2, "biology.fecundability_spread": 0}
    scenario = trends.history({"exposure.first_union_age": 1.5}, 30_000, 1).change(certain)
    rates = trends.rates_by_order(scenario)[0]
    tfr, ages = rates.sum(axis=-1), rates @ np.arange(15.5, 50) / rates.sum(axis=-1)
    adjusted = formulas.tempo_adjusted_tfr(
        tfr={1: tfr[1]}, age_before={1: ages[0]}, age_after={1: ages[2]}, years=10
    )
    for replicates, expected in ((tfr[1], 0.85), (adjusted["all"], 1)):
        value, se = with_error(replicates)
        assert abs(value - expected) < 4 * se < 0.08


def test_without_change_only_the_level_is_biased(monkeypatch):
    monkeypatch.setattr(trends, "HISTORIES", {"no change": {}})
    for row in trends.trend_biases(1, 1, 1, None).iter_rows(named=True):
        if row["formula"] != "proximate-determinants":
            assert abs(row["bias_pct"]) < row["bias_high"] - row["bias_low"] < 10  # four standard errors


def test_the_rival_of_the_back_test():
    """Use goes from none to half on the IUD, and union at every age falls by a tenth."""
    base = {("tfr", "all"): 6, ("cpr", "in_union"): 0}
    later = {("cpr", "in_union"): 50, ("method_mix", "iud"): 100}
    assert predicted_tfr(base, later) == pytest.approx(6 * 0.487)
    base |= {(name, age): 80 for name in ("asfr", "in_union") for age in AGE_BANDS}
    later |= {("in_union", age): 72 for age in AGE_BANDS}
    assert predicted_tfr(base, later) == pytest.approx(6 * 0.487 * 0.9)
