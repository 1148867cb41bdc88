"""What a sweep varies, and how each of its values changes the scenario."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from microsim.errors import InputError, suggestion
from microsim.files.numbers import parse_number
from microsim.files.toml import parse_value
from microsim.limits import MAX_SWEEP_POINTS
from microsim.scenario import Scenario, Trend
from microsim.scenario.keys import SHORTHANDS, Form, find_key
from microsim.scenario.rates import plain
from microsim.scenario.scenario import layers_of
from microsim.scenario.settings import MIXES, within

Values = str | Iterable[Any]  # as typed after --vary KEY=, or the values themselves
SCALED, _POLICY = "*", "policy."
_FORMS = (
    "Give a list such as 0.1,0.2,0.4, or LOW:HIGH:COUNT such as 0:1:5, or LOW:HIGH with a number of points."
)


@dataclass(frozen=True)
class Axis:
    key: str  # ends in * if the values are factors
    values: tuple[Any, ...]
    continuous: bool = False  # then `values` are the ends of a range

    @property
    def numeric(self) -> bool:
        return all(isinstance(value, int | float) and not isinstance(value, bool) for value in self.values)


def tidy(value: float) -> float | int:
    """Without rounding dust, and whole where it can be, so that it can be a year or a seed."""
    rounded = float(f"{value:.12g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded


def read_axis(key: str, given: Values) -> Axis:
    with within(f"{key}={given}" if isinstance(given, str) else key):
        if isinstance(given, str) and ":" in given and not given.lstrip().startswith("["):
            return _range(key, given.split(":"))
        if isinstance(given, str):
            is_list = given.lstrip().startswith("[")
            given = (
                parse_value(given)
                if is_list
                else [parse_value(part) for part in given.split(",") if part.strip()]
            )
        if not isinstance(given, Iterable) or isinstance(given, str | Mapping):
            raise InputError(f"these are not values to try. {_FORMS}")
        values = tuple(
            value.tolist() if isinstance(value, np.generic | np.ndarray) else value for value in given
        )
        if not values:
            raise InputError(f"there is no value. {_FORMS}")
        if len({repr(tidy(value) if isinstance(value, float) else value) for value in values}) < len(values):
            raise InputError(
                "a value is there twice. Give each once, with a point for decimals and commas between."
            )
        return Axis(key, values)


def _range(key: str, parts: list[str]) -> Axis:
    if len(parts) > 3:
        raise InputError(f"there are too many colons. {_FORMS}")
    low, high, *count = map(parse_number, parts)
    if not low < high:
        raise InputError("the range is empty. Put the lower end first.")
    if not count:
        return Axis(key, (tidy(low), tidy(high)), continuous=True)
    if not count[0].is_integer() or not 2 <= count[0] <= MAX_SWEEP_POINTS:
        raise InputError(
            f"the third number counts the values, and is not a step. Give 2 to {MAX_SWEEP_POINTS:,}."
        )
    return Axis(key, tuple(map(tidy, np.linspace(low, high, int(count[0])))))


def changes_at(scenario: Scenario, axes: Sequence[Axis], values: Sequence[Any]) -> dict[str, Any]:
    """What `Scenario.change` needs to reach one point."""
    changes: dict[str, Any] = {}
    factors: dict[str, float] = {}
    for axis, value in zip(axes, values, strict=True):
        if axis.key.startswith(_POLICY):
            policies = changes.setdefault(
                "policy", [copy.deepcopy(dict(own.table)) for own in scenario.policies]
            )
            _set_in_policy(policies, axis.key, value)
            continue
        own = _scaled(scenario, axis, value) if axis.key.endswith(SCALED) else {axis.key: value}
        if twice := own.keys() & changes.keys():
            raise InputError(f"{axis.key}: {min(twice)} is varied twice. Keep one of them.")
        changes |= own
        factors |= dict.fromkeys(own, value) if axis.key.endswith(SCALED) else {}
    return changes | _layers_kept(scenario, changes, factors)


def _layers_kept(
    scenario: Scenario, changes: Mapping[str, Any], factors: Mapping[str, float]
) -> dict[str, Any]:
    """A value that is written replaces its key's trend and groups, but one that is multiplied must keep them."""
    trend = scenario.trend or Trend()
    by_group = (path for split in scenario.splits.values() for path in split.paths)
    if not factors.keys() & {*trend.shifts, *trend.values, *by_group}:
        return {}
    layers = layers_of(
        scenario.change({path: value for path, value in changes.items() if path not in factors})
    )
    values = layers.get("trend", {}).get("values", {})
    for path in factors.keys() & values.keys():
        values[path] = _times(values[path], factors[path])
    return {"layers": layers}


def _set_in_policy(policies: list[dict[str, Any]], key: str, value: Any) -> None:
    prefixes = {f"{_POLICY}{policy['name'].strip()}.": policy for policy in policies}
    prefix = max(filter(key.startswith, prefixes), key=len, default=None)
    if prefix is None:
        advice = suggestion(key.split(".")[1], (policy["name"] for policy in policies))
        raise InputError(f"{key}: write policy.NAME.KEY, with the name of a policy. {advice}")
    table, rest = prefixes[prefix], key.removeprefix(prefix)
    if rest.endswith(SCALED) or rest == "name":
        raise InputError(f"{key}: give a policy's values themselves, and leave its name as it is.")
    if rest.startswith(("set.", "scale.")):
        table.setdefault(rest.partition(".")[0], {})
    while inner := next(
        (name for name in table if rest.startswith(f"{name}.") and isinstance(table[name], dict)), ""
    ):
        table, rest = table[inner], rest.removeprefix(f"{inner}.")
    table[rest] = value


def _scaled(scenario: Scenario, axis: Axis, factor: Any) -> dict[str, Any]:
    """Every number under the key times the factor, in each group that has its own too."""
    if not axis.numeric:
        raise InputError(f"{axis.key}: factors must be numbers.")
    key = axis.key.removesuffix(SCALED)
    pattern = f"{key}.*" if key in SHORTHANDS else key
    layers = {"": scenario.settings} | {
        f"groups.{name}.": own.settings for name, own in scenario.groups.items()
    }
    rates = {}
    for prefix, settings in layers.items():
        weights = {f"{mix}.{name}": weight for mix in MIXES for name, weight in settings.get(mix, {}).items()}
        for path, value in {**weights, **settings}.items():
            if (known := find_key(path)) and known.form in (Form.RATE, Form.NUMBER, Form.BY_YEAR_OF_USE):
                rates[prefix + path] = (path, value)
    found = {
        full: _times(plain(value), factor)
        for full, (path, value) in rates.items()
        if fnmatchcase(path, pattern) or fnmatchcase(full, pattern)
    }
    if not found:
        raise InputError(
            f"{axis.key}: the scenario has no rate of this name to multiply. {suggestion(key, rates)}"
        )
    return found


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, dict):
        return {name: _times(item, factor) for name, item in value.items()}
    return [_times(item, factor) for item in value] if isinstance(value, list) else value * factor
