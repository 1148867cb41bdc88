"""A rate that is one number, a table by age, or a path over calendar years."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True)
class AgeTable:
    """Values for bands of completed years of age. The first band's value also holds below it."""

    bands: tuple[tuple[int, int], ...]
    values: tuple[float, ...]

    def at(self, ages: Integers) -> Floats:
        band = np.searchsorted([first for first, _ in self.bands], ages, side="right") - 1
        return np.asarray(self.values)[np.maximum(band, 0)]

    def plain(self) -> dict[str, float]:
        return {
            (f"{first}-{last}" if last > first else str(first)): value
            for (first, last), value in zip(self.bands, self.values, strict=True)
        }


@dataclass(frozen=True)
class YearPath:
    """Values for calendar years. Years between them are interpolated, and the end values continue."""

    years: tuple[int, ...]
    values: tuple[float | AgeTable, ...]

    def at(self, years: Integers, ages: Integers) -> Floats:
        knots = np.array(
            [np.broadcast_to(rate_at(value, years, ages), (1, len(ages)))[0] for value in self.values]
        )
        knots = knots[:, :1] if (knots == knots[:, :1]).all() else knots
        return np.stack([np.interp(years, self.years, by_year) for by_year in knots.T], axis=1)

    def plain(self) -> dict[str, Any]:
        return {str(year): plain(value) for year, value in zip(self.years, self.values, strict=True)}


Rate = float | AgeTable | YearPath


def rate_at(rate: Rate, years: Integers, ages: Integers) -> Floats | float:
    """The rate in a form that broadcasts to (years, ages)."""
    if isinstance(rate, YearPath):
        return rate.at(years, ages)
    return rate.at(ages) if isinstance(rate, AgeTable) else rate


def tables_within(value: Any) -> list[AgeTable | YearPath]:
    """Every age table and path inside a checked value."""
    if isinstance(value, AgeTable):
        return [value]
    if isinstance(value, YearPath):
        return [value, *tables_within(value.values)]
    if isinstance(value, dict):
        value = tuple(value.values())
    return [table for item in value for table in tables_within(item)] if isinstance(value, tuple) else []


def plain(value: Any) -> Any:
    """A checked value as the lists, tables and numbers that a TOML file holds."""
    if isinstance(value, AgeTable | YearPath):
        return value.plain()
    if isinstance(value, dict):
        return {str(name): plain(item) for name, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple | list) else value
