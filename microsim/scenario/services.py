"""Service statistics: the units of each method that were given out in each year, from a CSV file or a workbook."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from microsim.errors import InputError
from microsim.files.labels import normalise_name
from microsim.files.tables import Row, read_table

_AMOUNTS = ("units", "value", "quantity")
_NOT_METHODS = ("year", "total", "note", "notes", "source")
_SPELLINGS = {"oral_contraceptive": "pill", "injection": "injectable", "iucd": "iud", "male_condom": "condom"}
_USUAL = ("pill", "iud", "injectable", "implant", "condom", *_SPELLINGS)


def with_service_statistics(document: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Puts its numbers in the place of each file that `deliver` names, so that a stored run needs no other file."""

    def read(table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        return {key: filled(normalise_name(str(key)), value) for key, value in table.items()}

    def filled(key: str, value: Any) -> Any:
        if key == "deliver" and isinstance(value, str | os.PathLike):
            return read_service_statistics(folder / value)
        return (
            list(map(read, value))
            if key in ("policy", "lever") and isinstance(value, list | tuple)
            else value
        )

    return {key: filled(key, value) if key == "policy" else value for key, value in document.items()}


def read_service_statistics(path: Path) -> dict[str, dict[str, float]]:
    """By method and year. A row holds a year, and then a column for each method, or `method` and `units`."""
    table = read_table(path, ["year"], ["method", *_AMOUNTS])
    amounts = [column for column in _AMOUNTS if column in table.columns]
    if "method" in table.columns and len(amounts) != 1:
        raise InputError(f"{path}: beside `method` there must be one column of amounts. Name it `units`.")
    units: dict[str, dict[str, float]] = {}
    for row in table:
        if normalise_name(row.text("year")) == "total":
            continue
        year = _year(row)
        cells = [(name, name) for name in table.columns]
        if "method" in table.columns:
            cells = [(row.text("method"), amounts[0])]
        for name, column in cells:
            if (method := _method(name)) in _NOT_METHODS:
                continue
            if year in units.setdefault(method, {}):
                raise InputError(
                    f"{row.where(column)}: {method} in {year} is given twice. Add them up in one row."
                )
            if (amount := row.number(column)) < 0:
                raise InputError(
                    f"{row.where(column)}: {amount:g} units is below 0. Give the units given out."
                )
            units[method][year] = amount
    if not units:
        raise InputError(
            f"{path}: there is no method. Add a column for each, or the columns `method` and `units`."
        )
    return units


def _year(row: Row) -> str:
    if not (year := row.number("year")).is_integer() or not 1800 <= year <= 2300:
        raise InputError(f"{row.where('year')}: {year:g} is not a year. Give a calendar year such as 2027.")
    return str(int(year))


def _method(text: str) -> str:
    name = normalise_name(text)
    name = name[:-1] if name[:-1] in _USUAL and name.endswith("s") else name
    return _SPELLINGS.get(name, name)
