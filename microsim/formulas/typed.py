"""A formula evaluated on arguments typed as KEY=VALUE, as the rows of the result table."""

import math
import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
import polars as pl

from microsim.errors import InputError
from microsim.files.numbers import parse_number
from microsim.files.text import excerpt
from microsim.files.toml import parse_value
from microsim.formulas.domain import Array, Symbol
from microsim.formulas.registry import Formula, check_known
from microsim.formulas.table_file import CASE, arguments_in, read_argument, read_cases
from microsim.limits import MAX_SWEEP_POINTS
from microsim.results import BASELINE, SCHEMA


def evaluate(
    formula: Formula, pairs: Sequence[str], tables: Sequence[str] = (), cases_file: str | None = None
) -> tuple[pl.DataFrame, list[str]]:
    """The result table, and the columns that tell its cases apart.

    Every combination of a row of `cases_file` and of the arguments given as lists is a case.
    """
    try:
        arguments = _arguments(formula, pairs, tables)
        labels, columns = read_cases(formula, cases_file) if cases_file else ([""], {})
        row, grid = _grid(formula, arguments, len(labels))
    except InputError as error:
        raise InputError(f"{formula.name}: {error}") from None
    grid = {name: np.array(values)[row] for name, values in columns.items() if name not in arguments} | grid
    cases = {CASE: pl.Series(labels).gather(row)} if cases_file else {}
    cases |= {name: _column(values) for name, values in grid.items()}
    parts = [
        pl.DataFrame({**cases, "value": np.broadcast_to(values, len(row))}).with_columns(
            arm=pl.lit(BASELINE), indicator=pl.lit(indicator), group=pl.lit(group)
        )
        for indicator, group, values in formula.outputs(formula.function(**arguments | grid))
    ]
    frame = pl.concat(parts)
    absent = [pl.lit(None, kind).alias(name) for name, kind in SCHEMA.items() if name not in frame.columns]
    return frame.with_columns(absent).select(list(dict.fromkeys([*SCHEMA, *cases]))), list(cases)


def _column(values: Array) -> pl.Series:
    """Whole numbers, such as years and months, stay whole."""
    whole = np.all((values == np.round(values)) & (np.abs(values) < 2**53))
    return pl.Series(values, dtype=pl.Float64).cast(pl.Int64 if whole else pl.Float64)


def _arguments(formula: Formula, pairs: Sequence[str], tables: Sequence[str]) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for pair in pairs:
        key, _, text = (part.strip() for part in pair.partition("="))
        if not key or not text:
            raise InputError(f"{excerpt(pair)} is not KEY=VALUE. Leave out spaces, or put it all in quotes.")
        name = key.lower().replace("-", "_")
        check_known(formula, name)
        if name in arguments:
            raise InputError(f"{name} is given twice. For several cases write '{name}=[first, second]'.")
        arguments[name] = _argument(name, text, formula.symbols[name])
    sources: dict[str, str] = {}
    for path in tables:
        for name in arguments_in(formula, path):
            if name not in arguments and sources.setdefault(name, path) != path:
                raise InputError(f"{name} is in both {sources[name]} and {path}. Choose with {name}=FILE.")
    return arguments | {
        name: read_argument(path, name, formula.symbols[name]) for name, path in sources.items()
    }


def _argument(name: str, text: str, symbol: Symbol) -> Any:
    try:
        value = parse_number(text) if symbol.is_number and not text.startswith("[") else parse_value(text)
    except InputError as error:
        several = symbol.is_number and re.match(r"[\d.%]+[,; ]+[\d.]", text)
        remedy = f" For several cases write '{name}=[first, second]'." if several else ""
        if symbol.is_number and text.lower().endswith((".csv", ".tsv", ".xlsx")):
            remedy = " For a file with a row for each case, write --cases FILE."
        raise InputError(f"{name}: {error}{remedy}") from None
    if isinstance(value, str) and not symbol.is_number:
        is_published = bool(symbol.published) and not PurePath(value).suffix
        return value if is_published else read_argument(value, name, symbol)
    symbol.check_percent_sign(name, text)
    cells = value.values() if symbol.by and isinstance(value, dict) else [value]
    lists_allowed = bool(symbol.is_number or symbol.over)
    if not all(_is_number(cell) or (lists_allowed and _is_list(cell)) for cell in cells):
        cell = "[0.6, 0.4]" if lists_allowed else "0.6"
        example = f"{{{symbol.by}_name = {cell}, ...}}" if symbol.by else cell
        raise InputError(f"{name} = {excerpt(text)} has the wrong form. Write it like '{name}={example}'.")
    return value


def _is_number(value: object) -> bool:
    return type(value) in (int, float)


def _is_list(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(map(_is_number, value))


def _grid(formula: Formula, arguments: dict[str, Any], rows: int) -> tuple[np.ndarray, dict[str, Array]]:
    """For each case: its row in the file of cases, and its value from each list."""
    lists = {
        name: np.array(value, dtype=np.float64)
        for name, value in arguments.items()
        if formula.symbols[name].is_number and isinstance(value, list)
    }
    if (cases := rows * math.prod(map(len, lists.values()))) > MAX_SWEEP_POINTS:
        raise InputError(f"these are {cases:,} cases; the limit is {MAX_SWEEP_POINTS:,}. Give fewer values.")
    row, *axes = (axis.ravel() for axis in np.meshgrid(np.arange(rows), *lists.values(), indexing="ij"))
    return row, {name: np.asarray(axis, np.float64) for name, axis in zip(lists, axes, strict=True)}
