"""How far Bongaarts's indices and the tempo adjustment err, in simulated histories where behaviour changes.

Each history is observed in three periods of five years. The formulas are given what a perfect survey would count.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from scipy import stats

from microsim import formulas
from microsim.engine import BATCHES, Progress, Threads, build_tables, plan_sample, record_lives
from microsim.measures.arms import simulate_baseline
from microsim.measures.histories import tidy_histories
from microsim.measures.indicators import MEASURES
from microsim.measures.totals import Totals
from microsim.scenario import Scenario, load
from microsim.scenario.rates import Floats
from microsim.scenario.trend import shifted
from microsim.validation.lives import DEGREES_OF_FREEDOM, with_error

FIRST_YEAR, SPAN = 1998, 5
_MIDDLES = FIRST_YEAR + SPAN // 2 + SPAN * np.arange(3)
_WOMEN = 30_000
_ORDERS = 5  # the last stands for it and all later ones
_AGES = np.arange(15, 50)
_EFFECTIVENESS = 0.95
_INFECUNDABLE = "biology.infecundable_after_birth"
# An assumed population in the middle of its fertility decline. Nobody dies, and all births are in union.
# Its fecundability gives a total fecundity near the 15.3 that the indices assume.
_POPULATION = {
    "biology.fecundability": {"10-19": 0.12, "20-29": 0.16, "30-39": 0.128, "40-49": 0.072},
    "biology.fecundability_spread": 0.5,
    "biology.sterility": {"10-29": 0.002, "30-39": 0.015, "40-49": 0.15},
    "biology.miscarriage": 0.15,
    _INFECUNDABLE: 9,
    "exposure.first_union_age": 22,
    "exposure.first_union_spread": 0.25,
    "preferences.desired_children": 2.5,
    "preferences.desired_children_spread": 0.35,
    "preferences.spacing": 24,
    "contraception.adoption": 0.15,
    "contraception.adoption_while_infecundable": 0.2,
    "methods.pill.effectiveness": _EFFECTIVENESS,
    "methods.pill.discontinuation": 0.15,
    "abortion.probability": 0.3,
}
# The shift of each key in ten years, on the key's own scale. It is steady from 1975, and zero in the middle year.
_CHANGES = {
    "more contraception": {"contraception.adoption.later": 0.5, "contraception.adoption.never": 0.5},
    "smaller families": {"preferences.desired_children": -0.2},
    "later unions": {"exposure.first_union_age": 1.5},
    "shorter amenorrhea": {_INFECUNDABLE: -0.3},
    "more abortion": {"abortion.probability.mistimed": 0.5, "abortion.probability.unwanted": 0.5},
}
HISTORIES: dict[str, dict[str, float]] = {
    "no change": {},
    **_CHANGES,
    "all together": {key: shift for own in _CHANGES.values() for key, shift in own.items()},
}


@dataclass(frozen=True)
class Estimate:
    """A formula's value and what it should equal: for the whole sample, then without each batch in turn."""

    formula: str
    title: str
    expected: Floats
    value: Floats

    def row(self) -> dict[str, Any]:
        bias, error = with_error(100 * (self.expected / self.value - 1))
        margin = error * stats.t.ppf(0.975, DEGREES_OF_FREEDOM)
        return {
            "formula": self.formula,
            "title": self.title,
            "indicator": "tfr",
            "expected": self.expected[0],
            **dict(zip(("value", "se"), with_error(self.value), strict=True)),
            **{"bias_pct": bias, "bias_low": bias - margin, "bias_high": bias + margin},
        }


def history(changes: Mapping[str, float], women: int, seed: int) -> Scenario:
    shifts = {key: {"1975": -3 * shift, "2015": shift} for key, shift in changes.items()}
    dates = {"years": [FIRST_YEAR, FIRST_YEAR + 3 * SPAN - 1], "layers": {"trend": {"shifts": shifts}}}
    return load("textbook", {**_POPULATION, **dates, "women": women, "seed": seed})


def _by_period(yearly: Floats) -> Floats:
    """From (replicate, each year and then the whole run) to (period, replicate)."""
    return yearly[:, :-1].reshape(len(yearly), 3, SPAN).mean(axis=2).T


def _overall(totals: Totals, indicator: str) -> Floats:
    formula = MEASURES[indicator].overall
    assert formula
    return formula(totals)


def _by_age(totals: Totals, indicator: str) -> dict[str, Floats]:
    formula = MEASURES[indicator].by_age
    assert formula
    return {f"{age}-{age + 4}": _by_period(formula(totals.aged(age, age + 4))) for age in range(15, 50, 5)}


def _by_indices(scenario: Scenario, changes: Mapping[str, float]) -> list[Estimate]:
    totals, breakdown = simulate_baseline(scenario, Threads(1), errors=True), MEASURES["cpr"].breakdown
    assert breakdown
    tfr, tar = (_by_period(_overall(totals, name)) for name in ("tfr", "tar"))
    u = _by_period(dict(breakdown(totals))["in_union"]) / 100
    in_union = {age: (percent / 100).clip(1e-9, 1) for age, percent in _by_age(totals, "in_union").items()}
    marital = {age: rate[0] / in_union[age][0] for age, rate in _by_age(totals, "asfr").items()}
    c_m = np.asarray(formulas.union_index(in_union=in_union, marital_fertility=marital))
    decades = (_MIDDLES - _MIDDLES[1]) / 10
    i = shifted(_INFECUNDABLE, scenario[_INFECUNDABLE], changes.get(_INFECUNDABLE, 0) * decades)
    first, last = (
        {"c_m": c_m[at], "u": u[at], "e": _EFFECTIVENESS, "i": i[at], "tar": tar[at]} for at in (0, -1)
    )
    level = formulas.proximate_determinants(**last).tfr
    change = formulas.tfr_from_determinants(
        tfr0=tfr[0], **{f"{name}0": own for name, own in first.items()}, **last
    )
    return [
        Estimate("proximate-determinants", "Indices, level", np.asarray(level), tfr[-1]),
        Estimate("tfr-from-determinants", "Indices, change", np.asarray(change), tfr[-1]),
    ]


def rates_by_order(scenario: Scenario) -> Floats:
    """Births per woman-year by (order, period, replicate, age), from every woman's history."""
    sample, tables, numbers = plan_sample(scenario), build_tables(scenario), np.arange(scenario.women)
    lives = tidy_histories(record_lives(tables, sample.blocks_of(numbers)), numbers, tables, [], True)
    cohort, sizes = lives.women["birth_year"].to_numpy(), sample.batch_sizes()[:, 0]
    batch = np.repeat(np.tile(np.arange(BATCHES), sizes.shape[1]), sizes.T.ravel())
    mother, order, month = lives.children.select("woman", "order", "born").to_numpy().T
    period = (cohort[mother] + month // 12 - FIRST_YEAR) // SPAN
    places = np.array([np.minimum(order, _ORDERS) - 1, period, batch[mother], month // 12 - _AGES[0]])
    births, years = np.zeros((_ORDERS, 3, BATCHES, len(_AGES))), np.zeros((3, BATCHES, len(_AGES)))
    np.add.at(births, tuple(places[:, (places >= 0).all(axis=0)]), 1)
    for year in range(3 * SPAN):
        years[year // SPAN] += sizes[:, np.searchsorted(np.unique(cohort), FIRST_YEAR + year - _AGES)]

    def replicated(counts: Floats) -> Floats:
        whole = counts.sum(axis=-2, keepdims=True)
        return np.concatenate([whole, whole - counts], axis=-2)

    return replicated(births) / replicated(years)


def _by_tempo(scenario: Scenario) -> list[Estimate]:
    """The truth is the TFR of women who live their whole lives at the behaviour of the middle year."""
    rates = rates_by_order(scenario)
    tfr, ages = rates.sum(axis=-1), rates @ (_AGES + 0.5) / rates.sum(axis=-1)
    middle, before, after = (
        {str(order): own for order, own in enumerate(part, 1)} for part in (tfr[:, 1], ages[:, 0], ages[:, 2])
    )
    adjusted = formulas.tempo_adjusted_tfr(tfr=middle, age_before=before, age_after=after, years=2 * SPAN)
    settled = scenario.change(years=None, period=int(_MIDDLES[1]), women=scenario.women // 2)
    truth = _overall(simulate_baseline(settled, Threads(1), errors=True), "tfr")[:, 0]
    return [
        Estimate("period-tfr", "TFR, not adjusted", tfr[:, 1].sum(axis=0), truth),
        Estimate("tempo-adjusted-tfr", "TFR, tempo-adjusted", np.asarray(adjusted["all"]), truth),
    ]


def _rows(name: str, women: int, seed: int) -> list[dict[str, Any]]:
    scenario = history(HISTORIES[name], women, seed)
    estimates = [*_by_indices(scenario, HISTORIES[name]), *_by_tempo(scenario)]
    return [{"case": name, **estimate.row()} for estimate in estimates]


def trend_biases(scale: int, seed: int, threads: int | None, progress: Progress | None) -> pl.DataFrame:
    """A row for each history and formula."""
    rows = []
    for done, own in enumerate(
        Threads(threads).map(_rows, [(name, scale * _WOMEN, seed) for name in HISTORIES]), 1
    ):
        rows += own
        if progress:
            progress(done, len(HISTORIES))
    return pl.DataFrame(rows)
