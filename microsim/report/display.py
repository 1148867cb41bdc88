"""The cells of a table as people read them, in a terminal or on a page."""

import math
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl

_SIGNIFICANT_DIGITS = 4


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[str]
    numeric: bool


def printable(text: str) -> str:
    """Text in which control characters, which could steer a terminal or break an SVG file, are spelt out."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", lambda found: ascii(found[0])[1:-1], text)


def format_number(value: float) -> str:
    """Four significant digits, and all of the whole part."""
    if not math.isfinite(value):
        return ""
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e15:
        return f"{value:.{_SIGNIFICANT_DIGITS - 1}e}"
    decimals = max(_SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(abs(value))), 0)
    return f"{value:,.{decimals}f}"


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format_number(value)
    if isinstance(value, int):
        return f"{value:,}" if abs(value) >= 10_000 else str(value)  # a year takes no separator
    return printable(str(value))


def display_columns(frame: "pl.DataFrame") -> list[Column]:
    """Each column as text. Figures that are already text, such as '4.1 ± 0.2', count as numeric."""
    columns = []
    for series in frame.iter_columns():
        cells = [_cell(value) for value in series.to_list()]
        figures = all(
            re.fullmatch(r"[+−-]?[\d.,]+%?(?: ?±.*| \(.*\)| to .*)?", cell) for cell in cells if cell
        )
        columns.append(Column(printable(series.name), cells, series.dtype.is_numeric() or figures))
    return columns
