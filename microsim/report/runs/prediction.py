"""Bongaarts and Westoff's closed form beside the simulation, for the arms that meet its assumptions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from microsim.errors import InputError
from microsim.formulas import bongaarts_westoff
from microsim.formulas.domain import Values
from microsim.report.runs.results import Results
from microsim.report.words import listed
from microsim.runs.running import changes_of
from microsim.scenario.policy import Scope
from microsim.scenario.settings import merge

_PREGNANCY_MONTHS = 9
_MUST_BE_ZERO = {
    "biology.fecundability_spread": "women differ in fecundability",
    "biology.miscarriage": "pregnancies miscarry",
    "biology.stillbirth": "there are stillbirths",
    "biology.twins": "there are twins",
    "deaths.infants": "children die",
    "deaths.children": "children die",
    "abortion.probability.intended": "intended pregnancies are aborted",
}
_MUST_BE_NUMBERS = {
    "biology.fecundability": "fecundability varies with age",
    "biology.infecundable_after_birth": "infecundability varies with age",
    "biology.infecundable_after_abortion": "infecundability varies with age",
    "abortion.probability.unwanted": "abortion varies with age",
}
# A policy may change other keys as it likes: they reach the formula only through y_r, u, itfr and the mix.
_INPUTS = ("biology.", "abortion.probability", "abortion.gestation", "deaths.infants", "deaths.children")
_INPUT_ENDINGS = (".failure", ".effectiveness", ".frequency_outside_union", ".sex_outside_union")


@dataclass(frozen=True)
class Prediction:
    """Each is a lowest and a highest value, which differ when failure depends on the year of use."""

    tfr: tuple[float, float]
    tar: tuple[float, float]


class NoPredictionError(Exception):
    """Its text completes the sentence 'There is none, because ...'."""


def predict(results: Results, arm: str) -> Prediction:
    """Equations 3 and 4, given the arm's simulated y_r, u, intended births and method mix."""
    settings = _settings(results, arm)
    if broken := _broken_assumptions(settings):
        raise NoPredictionError(listed(broken[:3]))
    y_r, fecundability = results.amount("reproductive_years", arm=arm), settings["biology.fecundability"]
    if not y_r or not fecundability:
        raise NoPredictionError("no woman is fecund and exposed")
    gestation = settings["abortion.gestation_months"]
    at_abortion = sum(int(month) * weight for month, weight in gestation.items()) / sum(gestation.values())
    given = {
        "y_r": y_r,
        "u": min(results.amount("reproductive_years_using", arm=arm) / y_r, 1),
        "i_b": (1 / fecundability + _PREGNANCY_MONTHS + settings["biology.infecundable_after_birth"]) / 12,
        "i_a": (1 / fecundability + at_abortion + settings["biology.infecundable_after_abortion"]) / 12,
    }
    p = settings["abortion.probability.unwanted"]
    pairs: list[tuple[Values, Values]]
    try:
        if not p or not results.amount("unintended_pregnancy_rate", arm=arm):
            pairs = [
                (bongaarts_westoff.tfr_from_tar(**given, e=e, tar=0), 0.0)
                for e in _effectiveness(results, arm, settings)
            ]
        else:
            given |= {"p": p, "itfr": results.amount("intended_tfr", arm=arm)}
            pairs = [
                (bongaarts_westoff.tfr(**given, e=e), bongaarts_westoff.tar(**given, e=e))
                for e in _effectiveness(results, arm, settings)
            ]
    except InputError:
        raise NoPredictionError("contraception and intended births more than fill its years") from None
    return Prediction(*((float(min(values)), float(max(values))) for values in zip(*pairs, strict=True)))


def _settings(results: Results, arm: str) -> Mapping[str, Any]:
    if results.years:
        raise NoPredictionError("it describes one cohort, and this run covers calendar years")
    if results.scenario.followed_trend:
        raise NoPredictionError("a trend moves its inputs")
    if results.scenario.groups:
        raise NoPredictionError("women belong to different groups")
    settings = results.scenario.settings
    for change in changes_of(results.run, arm):
        partial = [*change.scale, *(change.set if change.scope != Scope() else ())]
        if any(path.startswith(_INPUTS) or path.endswith(_INPUT_ENDINGS) for path in partial):
            raise NoPredictionError("the policy scales or targets one of its inputs")
        settings = merge(settings, change.set)
    return settings


def _broken_assumptions(settings: Mapping[str, Any]) -> list[str]:
    broken = [reason for path, reason in _MUST_BE_NUMBERS.items() if not isinstance(settings[path], float)]
    broken += [reason for path, reason in _MUST_BE_ZERO.items() if settings[path] != 0]
    if settings["abortion.probability.mistimed"] != settings["abortion.probability.unwanted"]:
        broken.append("abortion depends on intention")
    if settings["exposure.sex_outside_union"] != 0 and settings["exposure.frequency_outside_union"] != 1:
        broken.append("sex is less frequent outside a union")
    return list(dict.fromkeys(broken))


def _effectiveness(results: Results, arm: str, settings: Mapping[str, Any]) -> tuple[float, float]:
    """The mean over users, with each method at its worst year of use and at its best."""
    fecundability, worst, best = settings["biology.fecundability"], 0.0, 0.0
    for method in results.methods([arm]):
        if method not in results.scenario.methods:
            raise NoPredictionError("the policy brings a new method")
        prefix = f"methods.{method}."
        stated = settings.get(prefix + "failure") or (settings[prefix + "effectiveness"],)
        if not all(isinstance(value, float) for value in stated):
            raise NoPredictionError("failure varies with age")
        if prefix + "failure" in settings:
            corrected = set(settings[prefix + "failure_correction"]) != {1.0}
            if corrected or fecundability != results.scenario.settings["biology.fecundability"]:
                raise NoPredictionError("failure rates are adjusted to the population's fecundability")
            stated = [max(1 - (1 - (1 - annual) ** (1 / 12)) / fecundability, 0) for annual in stated]
        share = results.amount("method_mix", method, arm) / 100
        worst, best = worst + share * min(stated), best + share * max(stated)
    return min(worst, 1), min(best, 1)
