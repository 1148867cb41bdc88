"""Turn one typed value into its checked form, or say what is wrong with it."""

import math
import numbers
import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from microsim.errors import InputError, suggestion
from microsim.files.labels import normalise_name, parse_age_band
from microsim.files.numbers import parse_number
from microsim.limits import MAX_YEARS
from microsim.results.groups import SPLITS
from microsim.scenario.keys import KEYS, STOP_REASONS, YEARS_OF_USE, Form, Key
from microsim.scenario.rates import AgeTable, Rate, YearPath

_YEAR = re.compile(r"[0-9]{4}")
_LONGEST_PROJECTION = 90  # years
_RATIOS = ("factor", "weight", "weights")  # units that may be typed in percent, as any share may


def problem(path: str, value: Any, remedy: str) -> InputError:
    shown = repr(value)
    return InputError(f"{path} = {shown if len(shown) <= 70 else shown[:67] + '...'}: {remedy}")


def check(path: str, value: Any, key: Key) -> Any:
    """The checked form of `value`. The caller adds the file to any message."""
    return _CHECKS[key.form](path, value.tolist() if isinstance(value, np.ndarray) else value, key)


def number(path: str, value: Any, key: Key) -> float:
    if isinstance(value, str):
        try:
            found = parse_number(value)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if "%" in value and key.high > 2 and key.unit not in _RATIOS:
            unit = f" ({key.unit})" if key.unit else ""
            raise problem(path, value, f"this is not a share. Give a plain number{unit}.")
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        found = float(min(max(value, -1e300), 1e300)) if isinstance(value, int) else float(value)
    else:
        raise problem(path, value, f"give {key.form.value}.")
    if not math.isfinite(found):
        name = "NaN (not a number)" if math.isnan(found) else "infinity"
        raise InputError(f"{path} is {name}, which is not allowed. Give a finite number.")
    if not key.low <= found <= float(key.high):
        unit = f" ({key.unit})" if key.unit else ""
        remedy = f"give a value from {_limit(key.low)} to {_limit(key.high)}{unit}."
        if key.high == 1 and 1 < found <= 100:
            remedy += f" If you mean {found:g}%, write {found / 100:g}."
        raise problem(path, value, remedy)
    return found


def _limit(limit: float) -> str:
    """Large numbers have separators, but years have none."""
    return f"{int(limit):,}" if 9999 < limit < math.inf else f"{limit:g}"


def whole(path: str, value: Any, key: Key) -> int:
    found = number(path, value, key)
    if not found.is_integer():
        raise problem(path, value, "give a whole number.")
    in_digits = isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,20}\s*", value)
    exact = int(value) if in_digits or isinstance(value, numbers.Integral) else int(found)
    if exact > key.high:
        raise problem(path, value, f"give at most {key.high:,}.")
    return exact


def named(path: str, table: Any) -> dict[str, Any]:
    """A table with its names in the form in which they are compared."""
    if not isinstance(table, Mapping):
        raise problem(path, table, "give a table of names and values.")
    found: dict[str, Any] = {}
    for name, value in table.items():
        normal = ".".join(normalise_name(part) for part in str(name).split("."))
        if normal in found:
            raise InputError(f"{path}: '{name}' is given twice. Keep one of them.")
        found[normal] = value
    return found


def rate(path: str, value: Any, key: Key) -> Rate:
    if not isinstance(value, Mapping):
        return number(path, value, key)
    table = named(path, value)
    if not table or not all(_YEAR.fullmatch(name) for name in table):
        return _age_table(path, table, key)
    years = sorted(table)
    return YearPath(
        tuple(whole(f"{path}.{year}", int(year), KEYS["years"]) for year in years),
        tuple(
            (_age_table if isinstance(table[year], Mapping) else number)(f"{path}.{year}", table[year], key)
            for year in years
        ),
    )


def age_band(path: str, text: Any) -> tuple[int, int]:
    name = normalise_name(str(text))
    band = (int(name), int(name)) if re.fullmatch(r"[0-9]{1,3}", name) else parse_age_band(name)
    if band is None:
        raise InputError(
            f"{path}: '{text}' is not an age band. Write ages like \"15-19\", or years like 2030."
        )
    return band


def _age_table(path: str, value: Any, key: Key) -> AgeTable:
    rows = sorted(
        (age_band(path, name), number(f"{path}.{name}", item, key))
        for name, item in named(path, value).items()
    )
    bands = [band for band, _ in rows]
    if not bands:
        raise problem(path, {}, f"the table is empty. Give {key.form.value}.")
    for (first, last), (following, _) in pairwise(bands):
        if following <= last:
            raise InputError(f"{path}: the band {first}-{last} overlaps the next. Give each age once.")
    edges = [(-1, max(min(bands[0][0], 15), 0) - 1), *bands, (50, 50)]
    for (_, last), (following, _) in pairwise(edges):
        if following > last + 1 and last < 49:
            raise InputError(
                f"{path}: the age table has a gap at ages {last + 1}-{min(following, 50) - 1}. "
                "Add them: a table must cover 15-49."
            )
    return AgeTable(tuple(bands), tuple(item for _, item in rows))


def _counts(path: str, value: Any, key: Key) -> AgeTable:
    table = _age_table(path, value, key)
    if not table.at(np.arange(15, 50)).all():
        raise InputError(f"{path}: an age band within 15-49 has no women. Give a number above 0 for each.")
    return table


def _by_year_of_use(path: str, value: Any, key: Key) -> tuple[Rate, ...]:
    items = value if isinstance(value, list | tuple) else [value]
    if not 1 <= len(items) <= YEARS_OF_USE:
        raise problem(path, value, f"give 1 to {YEARS_OF_USE} values, one for each year of use.")
    return tuple(rate(path, item, key) for item in items)


def _mix(path: str, value: Any, key: Key) -> dict[str, Rate]:
    return {name: rate(f"{path}.{name}", weight, key) for name, weight in named(path, value).items()}


def _weights(path: str, value: Any, valid: tuple[str, ...]) -> dict[str, float]:
    table = named(path, value)
    for name in table:
        if name not in valid:
            advice = suggestion(name, valid) if valid is STOP_REASONS else f"Give months 1 to {valid[-1]}."
            raise InputError(f"{path}: '{name}' is not allowed here. {advice}")
    weights = {name: number(f"{path}.{name}", table[name], _WEIGHT) for name in valid if name in table}
    if not any(weights.values()):
        raise problem(path, value, "give at least one weight above 0.")
    return weights


def _months(path: str, value: Any, key: Key) -> dict[str, float]:
    if isinstance(value, Mapping):
        return _weights(path, value, tuple(str(month) for month in range(1, int(key.high) + 1)))
    return {str(whole(path, value, key)): 1.0}


def _years(path: str, value: Any, key: Key) -> tuple[int, int]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise problem(path, value, "give the first and the last year, as in [2020, 2040].")
    first, last = (whole(path, year, key) for year in value)
    if not 0 <= last - first < MAX_YEARS:
        raise problem(path, value, f"give the earlier year first, and at most {MAX_YEARS} years.")
    return first, last


def _projection(path: str, value: Any, key: Key) -> str | YearPath:
    if isinstance(value, str) and normalise_name(value) in ("medium", "lower", "upper"):
        return normalise_name(value)
    table = named(path, value) if isinstance(value, Mapping) else {}
    if not table or not all(_YEAR.fullmatch(year) and not isinstance(table[year], Mapping) for year in table):
        raise problem(path, value, f"give {key.form.value}.")
    found = rate(path, table, key)
    assert isinstance(found, YearPath)
    if found.years[-1] - found.years[0] > _LONGEST_PROJECTION:
        raise problem(path, value, f"give a path of at most {_LONGEST_PROJECTION} years.")
    return found


def _split(path: str, value: Any, key: Key) -> str:
    if not isinstance(value, str) or normalise_name(value) not in (*SPLITS, "none"):
        raise problem(
            path, value, f"give {key.form.value}. For any other groups, write [groups.NAME] tables."
        )
    return normalise_name(value)


def _of_type(kind: type) -> Callable[[str, Any, Key], Any]:
    def checked(path: str, value: Any, key: Key) -> Any:
        if not isinstance(value, kind):
            raise problem(path, value, f"give {key.form.value}.")
        if isinstance(value, str) and re.search("[\ud800-\udfff]", value):
            raise problem(path, value, "this text is not valid Unicode. Type it again in UTF-8.")
        return value

    return checked


_WEIGHT = Key(Form.NUMBER, 0.0, "weight", "", 0, 1e9)
_CHECKS: dict[Form, Callable[[str, Any, Key], Any]] = {
    Form.RATE: rate,
    Form.NUMBER: number,
    Form.WHOLE: whole,
    Form.FLAG: _of_type(bool),
    Form.TEXT: _of_type(str),
    Form.YEARS: _years,
    Form.BY_YEAR_OF_USE: _by_year_of_use,
    Form.MIX: _mix,
    Form.MONTHS: _months,
    Form.REASONS: lambda path, value, _: _weights(path, value, STOP_REASONS),
    Form.COUNTS: _counts,
    Form.SPLIT: _split,
    Form.PROJECTION: _projection,
}
