"""Figures that a fit takes as given, and the scenario keys they become."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from microsim.calibration.behaviour import defaults, rounded
from microsim.errors import InputError, suggestion
from microsim.files.labels import parse_age_band
from microsim.measures.indicators import maternal_deaths
from microsim.measures.totals import Totals
from microsim.results import ALL
from microsim.scenario.rates import AgeTable
from microsim.scenario.settings import within

if TYPE_CHECKING:
    from microsim.calibration.rows import Figure

# The key for each group of an indicator, or one key for a table by age.
CONTEXT: dict[str, str | dict[str, str]] = {
    "women": "population.women",
    "death_rate_women": "deaths.women",
    "death_rate_children": {"0": "deaths.infants", "1-4": "deaths.children"},
    "maternal_deaths_per_100k_births_excluding_abortion": {ALL: "deaths.per_100k_births"},
    "deaths_per_100k_abortions": {
        "safe": "deaths.per_100k_safe_abortions",
        "unsafe": "deaths.per_100k_unsafe_abortions",
    },
    "unsafe_abortion_pct": {ALL: "abortion.unsafe"},
    "direct_cost_usd_per_modern_user_year": {ALL: "costs.per_modern_user_year"},
}
_ALL_AGES = "15-49"
_LEAST_LEFT = 0.25  # of a death rate, where two sources disagree so much that maternal deaths would exceed it


def context_keys(figures: Iterable["Figure"]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    by_age: dict[str, list[Figure]] = {}
    for figure in figures:
        where = CONTEXT[figure.indicator]
        if isinstance(where, str):
            by_age.setdefault(where, []).append(figure)
            continue
        if figure.group not in where:
            advice = suggestion(figure.group, where)
            raise InputError(f"{figure.place}: {figure.indicator} has no group '{figure.group}'. {advice}")
        keys |= _checked(where[figure.group], _in_the_unit_of_its_key(figure), figure.place)
    for path, rows in by_age.items():
        table = {_ALL_AGES if row.group == ALL else row.group: row.value for row in rows}
        with within(f"{rows[0].place} and the other rows of {rows[0].indicator}"):
            keys[path] = _scaled_to_total(table) if path == "population.women" else table
            defaults().change({path: keys[path]})
    return keys


def _checked(path: str, value: float, place: str) -> dict[str, float]:
    with within(place):
        defaults().change({path: value})
    return {path: value}


def _in_the_unit_of_its_key(figure: "Figure") -> float:
    if not figure.indicator.endswith("_pct"):
        return figure.value
    if figure.value > 100 or (0 < figure.value <= 1 and not figure.has_percent_sign):
        raise figure.refused("but is read as a percentage. Give 0 to 100, with a % sign if it is 1 or less.")
    return rounded(figure.value / 100, 6)


def _scaled_to_total(women: dict[str, float]) -> dict[str, float]:
    """A row for 15-49 beside narrower bands sets the size, and they the shape."""
    bands = {name: count for name, count in women.items() if name != _ALL_AGES}
    adults = sum(count for name, count in bands.items() if 15 <= (parse_age_band(name) or (0,))[0] < 50)
    if _ALL_AGES not in women or not adults:
        return women
    return {name: rounded(count * women[_ALL_AGES] / adults, 6) for name, count in bands.items()}


def without_maternal_deaths(rates: AgeTable, totals: Totals) -> dict[str, float]:
    """Published death rates include the maternal deaths that the simulation draws separately."""
    maternal = np.zeros(50)
    for first in range(15, 50, 5):
        band = totals.aged(first, first + 4)
        maternal[first : first + 5] = maternal_deaths(band)[0, 0] / max(band.lived[0, 0], 1e-300)
    ages = [maternal[first : last + 1] for first, last in rates.bands]
    return {
        name: rounded(max(rate - float(own.mean() if len(own) else 0), _LEAST_LEFT * rate))
        for (name, rate), own in zip(rates.plain().items(), ages, strict=True)
    }


def notes_on_missing(given: Mapping[str, Any]) -> list[str]:
    """What the defaults had to supply, and which results rest on it."""
    notes = []
    if "population.women" not in given:
        notes.append(
            "No age structure was given: figures for all ages are a cohort's, and counts are not real ones."
        )
    risks = ("deaths.per_100k_births", "deaths.per_100k_unsafe_abortions", "abortion.unsafe")
    if missing := [path for path in risks if path not in given]:
        notes.append(f"Unsafe abortions or maternal deaths rest on default values of {', '.join(missing)}.")
    return notes
