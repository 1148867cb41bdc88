"""The figures a fit can aim at: their units, ranges and tolerances, and how a simulation is measured for them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from microsim.engine import STARTS
from microsim.files.labels import parse_age_band
from microsim.measures.indicators import INDICATORS, PER_1000, PER_WOMAN, PERCENT, Indicator
from microsim.measures.totals import Totals
from microsim.results import ALL
from microsim.scenario.rates import Floats

SHARE = "share, 0 to 1"
MISSED_BEYOND = 2.5  # tolerances


@dataclass(frozen=True)
class Kind:
    """The default tolerance is `absolute` or `relative` times the value, whichever is larger."""

    unit: str
    high: float
    absolute: float
    relative: float = 0.0
    in_a_part: float = 1.0  # times the tolerance, for an age band or for women in union
    yields: bool = False  # gives way when it conflicts with the rest


_USE = Kind(PERCENT, 100, 0.4, in_a_part=5)
_NEED = Kind(PERCENT, 100, 0.8, in_a_part=2.5, yields=True)
_FAILURE = Kind(PERCENT, 100, 0.2, 0.1, yields=True)
KINDS: dict[str, Kind] = {
    "tfr": Kind(PER_WOMAN, 15, 0.02),
    "asfr": Kind(PER_1000, 700, 2.5),
    "gfr": Kind(PER_1000, 500, 1),
    "wanted_tfr": Kind(PER_WOMAN, 15, 0.05),
    "intended_tfr": Kind(PER_WOMAN, 15, 0.05),
    "cpr": _USE,
    "mcpr": _USE,
    "method_mix": Kind(PERCENT, 100, 0.4, 0.02),
    "in_union": Kind(PERCENT, 100, 1.5, in_a_part=2, yields=True),
    "unmet_need": _NEED,
    "unmet_need_spacing": _NEED,
    "unmet_need_limiting": _NEED,
    "demand_satisfied_modern": Kind(PERCENT, 100, 1.5, in_a_part=2.5, yields=True),
    "abortion_rate": Kind(PER_1000, 400, 0.3, 0.07, 2, yields=True),
    "tar": Kind(PER_WOMAN, 12, 0.01, 0.07, yields=True),
    "abortion_ratio": Kind("per 100 live births", 400, 0.3, 0.07, yields=True),
    "unintended_pregnancy_rate": Kind(PER_1000, 600, 1, 0.15, 1.5, yields=True),
    "discontinuation_12m": Kind(PERCENT, 100, 2, yields=True),
    "failure_12m": _FAILURE,
    "failure_12m_net": _FAILURE,
    "median_birth_interval": Kind("months", 120, 1.5, yields=True),
    "median_age_at_first_birth": Kind("years", 40, 0.4, yields=True),
    "reproductive_years": Kind(PER_WOMAN, 35, 0.3),
    "equation_u": Kind(SHARE, 1, 0.005),
    "equation_e": Kind(SHARE, 1, 0.004),
}


def _ratio(above: str, below: str, scale: float = 1) -> Indicator:
    return Indicator("", "", lambda totals: scale * measure(totals, above) / measure(totals, below))


def _effectiveness(totals: Totals) -> Floats:
    """Bongaarts and Westoff's e: one less the failures in a year of use."""
    return 1 - totals.by_method[..., :STARTS].sum(axis=(2, 3)) / totals.use.sum(axis=2)


_DERIVED = {
    "abortion_ratio": _ratio("abortions", "births", 100),
    "equation_u": _ratio("reproductive_years_using", "reproductive_years"),
    "equation_e": Indicator("", "", _effectiveness),
}


@dataclass(frozen=True)
class Target:
    indicator: str
    group: str
    value: float
    tolerance: float  # the standard deviation of the error allowed

    @property
    def label(self) -> str:
        return self.indicator if self.group == ALL else f"{self.indicator} {self.group}"


def default_tolerance(indicator: str, group: str, value: float) -> float:
    kind = KINDS[indicator]
    return max(kind.absolute, kind.relative * value) * (1 if group == ALL else kind.in_a_part)


def definition(indicator: str) -> Indicator:
    return _DERIVED.get(indicator) or INDICATORS[indicator]


def measure(totals: Totals, indicator: str, group: str = ALL) -> Floats:
    return measure_all(totals, [(indicator, group)])[0]


def measure_all(totals: Totals, rows: Iterable[tuple[str, str]]) -> Floats:
    """Each indicator and group, by (row, replicate, period). NaN where it is undefined."""
    aged = cache(totals.aged)

    @cache
    def parts(indicator: str) -> dict[str, Floats]:
        breakdown = definition(indicator).breakdown
        assert breakdown
        return dict(breakdown(totals))

    def one(indicator: str, group: str) -> Floats:
        band, known = parse_age_band(group), definition(indicator)
        if band and known.by_age:
            return known.by_age(aged(*band))
        return known.overall(totals) if group == ALL and known.overall else parts(indicator)[group]

    with np.errstate(divide="ignore", invalid="ignore"):
        return np.array([one(*row) for row in rows])
