"""A scenario's values for an age and a year, from the plain values that its TOML holds."""

from functools import cache

import numpy as np


def value_at(value, age, year):
    """Resolve the age tables and paths over years in a value as TOML gives it."""
    if isinstance(value, list):
        return [value_at(item, age, year) for item in value]
    if not isinstance(value, dict) or not value:
        return value
    if all(len(name) == 4 and name.isdigit() for name in value):
        return float(np.interp(year, list(map(int, value)), value_at(list(value.values()), age, year)))
    if all("-" in name for name in value):
        return next(item for band, item in value.items() if age <= int(band.split("-")[1]))
    return {name: value_at(item, age, year) for name, item in value.items()}


def rates_of(scenario):
    """A function of age and year that gives every key's value. A method's keys are under its name."""
    values = {path: scenario[path] for path in scenario.settings}

    @cache
    def peak(year):
        return max(value_at(values["biology.fecundability"], age, year) for age in range(50))

    @cache
    def rates(age, year):
        found = {path: value_at(value, age, year) for path, value in values.items()}
        for path in [path for path in found if path.startswith("methods.")]:
            _, method, key = path.split(".")
            found.setdefault(method, {})[key] = found[path]
        return found | {"peak": peak(year)}

    return rates
