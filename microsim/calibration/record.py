"""Read the `[fit]` table of a scenario, which anyone may have edited."""

import math
from collections.abc import Mapping
from typing import Any

from microsim.calibration.behaviour import first_defaults
from microsim.calibration.parameters import Prior
from microsim.calibration.targets import Target, is_measured
from microsim.errors import InputError
from microsim.results import Group
from microsim.scenario import Scenario
from microsim.scenario.loading import load_resolved
from microsim.scenario.settings import within

_NAMES = {"indicator": str, "group": str}
_ROWS: dict[str, dict[str, type]] = {
    "targets": _NAMES | dict.fromkeys(("target", "tolerance"), float),
    "checks": _NAMES | dict.fromkeys(("low", "high"), float),
    "parameters": {"name": str}
    | dict.fromkeys(("estimate", "sd", "typical", "low", "high", "spread"), float),
}
_OF_GROUPS: dict[str, type] = _NAMES | {"by": str, "target": float, "value": float, "missed": bool}
_OPTIONAL: dict[str, type] = {"source": str, "value": float, "se": float, "against": str, "year": int}
_PLAIN: dict[str, type] = {"source": str, "quality": str, "check_women": int, "fixed": dict, "given": dict}


def read_record(scenario: Scenario) -> Mapping[str, Any]:
    record = scenario.fit
    if not record:
        raise InputError(
            f"{scenario.name} has no [fit] table, so nothing is known of its uncertainty or its quality. "
            "Use a fitted population from `microsim list`, or make one with `microsim calibrate`."
        )
    if damaged := _damaged(record):
        raise InputError(
            f"{scenario.name}: fit.{damaged} is missing or is not as calibration wrote it. Calibrate again."
        )
    return record


def prior_of(row: Mapping[str, Any]) -> Prior:
    return Prior(row["typical"], row["low"], row["high"], row["spread"])


def defaults_of(scenario: Scenario) -> Scenario:
    """What the fit started from. Records of format 1 do not hold it, and all had the same."""
    if "defaults" not in scenario.fit:
        return first_defaults()
    with within(f"{scenario.name}: fit.defaults"):
        return load_resolved(scenario.fit["defaults"], "defaults")


def targets_of(record: Mapping[str, Any]) -> tuple[Target, ...]:
    """All that the keys were fitted to, borrowed figures included. Dated targets belong to the trend."""
    return _targets([row for row in (*record["targets"], *record.get("borrowed", ())) if "year" not in row])


def _targets(rows: list[Mapping[str, Any]]) -> tuple[Target, ...]:
    return tuple(
        Target(row["indicator"], Group.parse(row["group"]), row["target"], row["tolerance"], row.get("year"))
        for row in rows
    )


def _is(value: Any, kind: type) -> bool:
    return (
        isinstance(value, int | float) and math.isfinite(value) if kind is float else isinstance(value, kind)
    )


def _is_row(row: Any, fields: Mapping[str, type]) -> bool:
    return (
        isinstance(row, dict)
        and all(_is(row.get(name), kind) for name, kind in fields.items())
        and all(_is(row[name], kind) for name, kind in _OPTIONAL.items() if name in row)
    )


def _is_target(target: Target) -> bool:
    return target.tolerance > 0 and is_measured(target.indicator, target.group)


def _damaged(record: Mapping[str, Any]) -> str | None:
    """The first part that cannot be used."""
    for part, kind in _PLAIN.items():
        if not _is(record.get(part), kind):
            return part
    for part in ("caveats", "conflicts", "notes"):
        if not (isinstance(record.get(part), list) and all(isinstance(text, str) for text in record[part])):
            return part
    for part, fields in _ROWS.items():
        if not (
            isinstance(record.get(part), list)
            and record[part]
            and all(_is_row(row, fields) for row in record[part])
        ):
            return part
    borrowed = record.get("borrowed", [])
    if not (isinstance(borrowed, list) and all(_is_row(row, _ROWS["targets"]) for row in borrowed)):
        return "borrowed"
    if not all(map(_is_target, _targets([*record["targets"], *borrowed]))):
        return "targets"
    groups = record.get("groups", [])
    if not (isinstance(groups, list) and all(_is_row(row, _OF_GROUPS) for row in groups)):
        return "groups"
    rows = record["parameters"]
    if not all(row["low"] < row["typical"] < row["high"] and row["spread"] > 0 for row in rows):
        return "parameters"
    return None if all(_is(value, float) for value in record["fixed"].values()) else "fixed"
