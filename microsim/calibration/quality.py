"""How near a fitted population comes to its targets, and whether what was not fitted is plausible."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from microsim.calibration.behaviour import rounded
from microsim.calibration.reference import BORROWED
from microsim.calibration.targets import MISSED_BEYOND, Target, measure_all
from microsim.measures.table import standard_error
from microsim.measures.totals import Totals
from microsim.results import ABORTION, ALL
from microsim.scenario import Scenario

POOR, DOUBTFUL = "The fit is poor:", "Results on unintended pregnancy are doubtful:"
POOR_TREND = f"{POOR} the trend"
_NO_ABORTION = "No abortion figure was fitted, so results on abortion rest on an assumed prior."
_HEADLINES = ("tfr", "cpr", "mcpr", "unmet_need", *ABORTION)
_POOR_ASFR = 3.2  # root mean square error in tolerances: 8 per 1,000 by default
_POOR_SERIES = 0.15  # births per woman: root mean square error of the TFR over the years
_FAR_USE = 5  # points, however wide the tolerance of an old survey is
# Assumed bounds of what populations show.
PLAUSIBLE = {
    ("median_birth_interval", ALL): (28, 65),
    ("short_birth_intervals", ALL): (0, 30),
    ("parity_at_50", "0"): (2, 30),
    ("median_age_at_first_birth", ALL): (17, 32),
}
_FAILURE_CHECKED_FROM = (1.0, 5.0)  # percent: of failure in the first year, and of users
_FAILURE_MARGIN = 0.15

Entry = Mapping[str, Any]  # one row of the record


def assess(
    scenario: Scenario, targets: Sequence[Target], totals: Totals, opponents: Sequence[int | None]
) -> dict[str, Any]:
    """The parts of the record that rest on a fresh simulation."""
    rows: list[dict[str, Any]] = []
    borrowed: list[dict[str, Any]] = []
    for target, opponent, found in zip(
        targets,
        opponents,
        _measured(totals, [(own.indicator, own.group.label) for own in targets]),
        strict=True,
    ):
        row = found | {"target": target.value, "tolerance": target.tolerance}
        (borrowed if target.source == BORROWED else rows).append(
            row | {"against": targets[opponent].label} if is_missed(row) and opponent is not None else row
        )
    bounds = {**PLAUSIBLE, **_failure_bounds(scenario, totals)}
    checks = [
        found | {"low": float(low), "high": float(high)}
        for found, (low, high) in zip(_measured(totals, list(bounds)), bounds.values(), strict=True)
    ]
    quality = "poor" if _serious(rows) else "fair" if any(map(is_missed, rows)) else "good"
    return {"quality": quality, "targets": rows, "borrowed": borrowed, "checks": checks}


def assess_series(record: Entry, rows: Sequence[Entry]) -> dict[str, Any]:
    """The parts of the record that the trend's dated rows add or change."""
    errors = {
        name: rounded(own, 3)
        for name in ("tfr", "asfr")
        if (own := root_mean_square(error(row) for row in rows if row["indicator"] == name)) is not None
    }
    caveats = [_given_dated_abortion(rows) if text == _NO_ABORTION else text for text in record["caveats"]]
    if errors.get("tfr", 0) <= _POOR_SERIES:
        return {"series_rmse": errors, "caveats": caveats}
    worst = max((row for row in rows if row["indicator"] == "tfr"), key=lambda row: abs(error(row)))
    poor = f"{POOR_TREND} misses the TFR by {errors['tfr']:.2f} in a typical year."
    poor += f" At worst, {describe_miss(worst)}."
    return {"series_rmse": errors, "quality": "poor", "caveats": [*caveats, poor]}


def _given_dated_abortion(rows: Sequence[Entry]) -> str:
    """The caveat for a fit whose reference year has no figure on abortion, though other years may."""
    years = sorted({row["year"] for row in rows if row["indicator"] in ABORTION})
    if not years:
        return _NO_ABORTION
    span = f"{years[0]}-{years[-1]}" if len(years) > 1 else years[0]
    return (
        f"Abortion has figures only for {span}, so its level in other years rests mostly on an assumed prior."
    )


def _measured(totals: Totals, rows: list[tuple[str, str]]) -> list[dict[str, Any]]:
    """A figure that is undefined has no value."""
    entries: list[dict[str, Any]] = []
    for (indicator, group), values in zip(rows, measure_all(totals, rows), strict=True):
        with np.errstate(invalid="ignore"):
            numbers = {
                "value": rounded(float(values[0, 0])),
                "se": rounded(float(standard_error(values)[0]), 2),
            }
        finite = {name: number for name, number in numbers.items() if math.isfinite(number)}
        entries.append({"indicator": indicator, "group": group, **finite})
    return entries


def _failure_bounds(scenario: Scenario, totals: Totals) -> dict[tuple[str, str], tuple[float, float]]:
    shares = measure_all(totals, [("method_mix", name) for name in scenario.methods])[:, 0, 0]
    bounds = {}
    for name, share in zip(scenario.methods, shares, strict=True):
        stated = scenario.settings.get(f"methods.{name}.failure", [None])[0]
        if (
            isinstance(stated, float)
            and 100 * stated >= _FAILURE_CHECKED_FROM[0]
            and share >= _FAILURE_CHECKED_FROM[1]
        ):
            low, high = (rounded(100 * stated * (1 + side * _FAILURE_MARGIN)) for side in (-1, 1))
            bounds["failure_12m_net", name] = (low, high)
    return bounds


def label(row: Entry) -> str:
    name = row["indicator"] if row["group"] == ALL else f"{row['indicator']} {row['group']}"
    return f"{name} in {row['year']}" if "year" in row else name


def undated(record: Entry) -> list[Entry]:
    """The targets of the keys. Those with a year are the trend's."""
    return [row for row in record.get("targets", ()) if "year" not in row]


def error(row: Entry) -> float:
    return row.get("value", math.inf) - row["target"]


def is_missed(row: Entry) -> bool:
    return abs(error(row)) > MISSED_BEYOND * row["tolerance"]


def is_plausible(check: Entry) -> bool:
    return check["low"] <= check.get("value", math.inf) <= check["high"]


def root_mean_square(errors: Iterable[float]) -> float | None:
    squares = [error**2 for error in errors]
    return math.sqrt(sum(squares) / len(squares)) if squares else None


def describe_miss(row: Entry) -> str:
    found = f"{row['value']:.3g}" if "value" in row else "undefined"
    cause = f", in conflict with {row['against']}" if "against" in row else ""
    return f"{label(row)} is {found} for a target of {row['target']:.3g}{cause}"


def _serious(rows: Sequence[Entry]) -> list[Entry]:
    """The misses that make a fit poor."""
    by_age = (
        root_mean_square(error(row) / row["tolerance"] for row in rows if row["indicator"] == "asfr") or 0
    )
    return [
        row
        for row in filter(is_missed, rows)
        if label(row) in _HEADLINES or (row["indicator"] == "asfr" and by_age > _POOR_ASFR)
    ]


def caveats_of(found: Mapping[str, Any]) -> list[str]:
    """What anyone who uses the population must be told."""
    caveats = []
    if serious := _serious(found["targets"]):
        caveats.append(f"{POOR} {'; '.join(map(describe_miss, serious))}.")
    caveats += [
        f"{DOUBTFUL} {describe_miss(row)}."
        for row in filter(is_missed, found["targets"])
        if label(row) == "unintended_pregnancy_rate"
    ]
    caveats += [
        f"Prevalence among all women is doubtful: {describe_miss(row)}, although that figure is itself uncertain."
        for row in found["targets"]
        if label(row) == "cpr" and not is_missed(row) and abs(error(row)) > _FAR_USE
    ]
    if not any(row["indicator"] in ABORTION for row in found["targets"]):
        caveats.append(_NO_ABORTION)
    return caveats
