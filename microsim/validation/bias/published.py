"""The papers' formulas as claims.

A formula keeps its stated fecundability, intervals, effectiveness and failure, as it does for someone who takes
them from a table. What a survey would count (y_r, u, fertility, the mix, durations of use) is measured.
"""

from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np
import polars as pl

from microsim import formulas
from microsim.engine import Progress
from microsim.formulas.domain import TOTAL
from microsim.formulas.westoff import PREGNANCY_RATES
from microsim.validation.agreement import bongaarts_westoff, collumbien, westoff, williams_pullum
from microsim.validation.agreement.bongaarts_westoff import BIOLOGY, INTERVALS, Y_R, prevalence
from microsim.validation.bias.check import Claim, measure_biases
from microsim.validation.bias.realisms import Changes
from microsim.validation.lives import CLOSING_AGE, Lives

FULL_SCALE = 16  # times the women of a default run, for a quarter of its standard errors
_WOMEN = 50_000
_AGES = {"exposure.first_union_age": CLOSING_AGE - Y_R}
_RENEWAL: dict[str, Any] = {"p": 0.2, "s1": 17, "s2": 4}
_E, _P = 0.9, 0.5
_RATES = {name: PREGNANCY_RATES["unplanned"][name] for name in ("pill", "iud", "condom", "none")}
POPULATIONS = (
    "Per birth averted: Williams and Pullum's ratio at p = 0.2, s1 = 17 and s2 = 4.",
    "TAR: Bongaarts and Westoff's equations at i_b = 2.5, i_a = 1.25, e = 0.9 and p = 0.5, for women who want two "
    "children. Three in four then use a method, which makes u about 0.5.",
    "Trade-off: the fall in equation 4's TAR for each 10 points of u, as those users go from 40% to 75% of women.",
    "Perfect prevalence: equation 5, when every woman uses a perfect method after her second birth.",
    "Method mix: Westoff's pregnancies per 1,000 at the Table 7 rates, for women who move between the pill, "
    "the IUD, the condom and no method.",
    "Weighted failure: Collumbien's mean over durations of use, for a method with 21% failure in its first year.",
)


@dataclass(frozen=True)
class Published:
    title: str
    paper: str
    formula: str
    indicator: str
    case: str
    claim: Claim


def _all_or_none_aborted(e: float) -> list[Changes]:
    using = {"contraception.adoption": 1, "methods.pill.effectiveness": e} if e else {}
    women = {**_AGES, **using, "preferences.desired_children": 0, "biology.infecundable_after_birth": 8}
    return [women, {**women, "abortion.probability": 1}]


def _ratio(title: str, e: float) -> Published:
    claim = Claim(
        lambda *_: formulas.abortions_per_birth_averted(e=e, **_RENEWAL),
        williams_pullum.abortions_per_birth_averted,
        _all_or_none_aborted(e),
    )
    name, case = "abortions-per-birth-averted", f"p=0.2;e={e:g};s1=17;s2=4"
    return Published(title, williams_pullum.PAPER, name, "abortions_per_birth_averted", case, claim)


def _two_children(never_use: float, e: float = _E) -> Changes:
    return {
        **_AGES,
        **BIOLOGY,
        "preferences.desired_children": 2,
        "abortion.probability": _P,
        "contraception.adoption": 1,
        "contraception.never_use": never_use,
        "methods.pill.effectiveness": e,
    }


def _time_budget(lives: Lives) -> dict[str, Any]:
    return {"y_r": lives.years, "u": prevalence(lives), "e": _E, **INTERVALS}


def _tar(lives: Lives) -> Any:
    return formulas.tar(**_time_budget(lives), p=_P, itfr=lives.intended_births)


def _tar_from_tfr(lives: Lives) -> Any:
    return formulas.tar_from_tfr(**_time_budget(lives), tfr=lives.births)


def _per_ten_points(averted: Any, low: Lives, high: Lives) -> Any:
    return 0.1 * averted / (prevalence(high) - prevalence(low))


def _perfect_prevalence(lives: Lives) -> Any:
    return formulas.perfect_prevalence(y_r=lives.years, i_b=INTERVALS["i_b"], wtfr=lives.births)


def _pregnancies_from_mix(lives: Lives) -> Any:
    years = {**lives.years_by_method, "none": lives.years_unprotected}
    mix = {name: years[name] / westoff.years_at_risk(lives) for name in _RATES}
    return formulas.pregnancies_from_mix(mix=mix, rates=_RATES)[TOTAL]


def _with_failure(rates: dict[str, float]) -> Changes:
    """Women who want no children, stop a method at 20% a year, and soon start another."""
    return {
        **_AGES,
        **BIOLOGY,
        "preferences.desired_children": 0,
        "abortion.probability": _P,
        "contraception.adoption": 0.3,
        "contraception.mix": dict.fromkeys(rates, 1),
        **{f"methods.{name}.failure": [rate] for name, rate in rates.items()},
        **{f"methods.{name}.discontinuation": [0.2] for name in rates},
    }


def _mixed_methods() -> Changes:
    failure = {name: 1 - (1 - rate / 12) ** 12 for name, rate in _RATES.items() if name != "none"}
    return {**_with_failure(failure), "biology.fecundability": _RATES["none"] / 12}


def _duration_weighted(lives: Lives) -> Any:
    stated = lives.scenario["methods.periodic_abstinence.failure"]
    users = np.array(lives.years_by_duration) / sum(lives.years_by_duration)
    return formulas.duration_weighted_failure(failure=[*stated, *stated[-1:] * 3][:4], users=users)


def _annual_failure(lives: Lives) -> float:
    return 1 - (1 - lives.failures / lives.years_using / 12) ** 12


def published_claims() -> list[Published]:
    half, less, abortions = _two_children(0.25), _two_children(0.6), attrgetter("abortions")
    averted = Claim(
        lambda low, high: _per_ten_points(_tar(low) - _tar(high), low, high),
        lambda low, high: _per_ten_points(low.abortions - high.abortions, low, high),
        [less, half],
    )
    paper, case = bongaarts_westoff.PAPER, "e=0.9;p=0.5;desired_children=2"
    return [
        _ratio("Per birth averted, e=0", 0),
        _ratio("Per birth averted, e=0.9", 0.9),
        Published("TAR, eq. 4", paper, "tar", "tar", case, Claim(_tar, abortions, [half])),
        Published("TAR, eq. 2", paper, "tar-from-tfr", "tar", case, Claim(_tar_from_tfr, abortions, [half])),
        Published("Trade-off", paper, "tar", "trade_off", case, averted),
        Published(
            "Perfect prevalence",
            paper,
            "perfect-prevalence",
            "u",
            "e=1;desired_children=2",
            Claim(_perfect_prevalence, prevalence, [_two_children(0, e=1)]),
        ),
        Published(
            "Method mix",
            westoff.PAPER,
            "pregnancies-from-mix",
            "pregnancies_per_1000",
            "rates=unplanned",
            Claim(_pregnancies_from_mix, westoff.pregnancies_per_1000, [_mixed_methods()]),
        ),
        Published(
            "Weighted failure",
            collumbien.PAPER,
            "duration-weighted-failure",
            "average_failure",
            "method=periodic_abstinence",
            Claim(_duration_weighted, _annual_failure, [_with_failure({"periodic_abstinence": 0.21})]),
        ),
    ]


def published_biases(
    *, full: bool = False, seed: int = 1, threads: int | None = None, progress: Progress | None = None
) -> pl.DataFrame:
    """What `check_formula` gives for the papers' formulas.

    Args:
        full: Simulate 16 times as many women, for a quarter of the standard errors.
        seed: Picks the random numbers. The same seed gives the same results.
        threads: How many threads work on this machine; by default one for each core. Results do not depend on it.
        progress: A function that is called with the amount done and the total. If it raises an exception, the work
            stops.
    """
    published, names = published_claims(), ("title", "paper", "formula", "indicator", "case")
    claims, women = [one.claim for one in published], _WOMEN * (FULL_SCALE if full else 1)
    tables = measure_biases(claims, women=women, seed=seed, threads=threads, progress=progress)
    return pl.concat(
        table.select(*(pl.lit(getattr(one, name)).alias(name) for name in names), pl.all())
        for one, table in zip(published, tables, strict=True)
    )
