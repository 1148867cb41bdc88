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
        band = np.array([first for first, _ in self.bands[1:]]).searchsorted(ages, side="right")
        return np.array(self.values)[band]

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
        if all(isinstance(value, float) for value in self.values):
            return np.interp(years, self.years, np.array(self.values))[:, None]
        knots = np.empty((len(ages), len(self.years)))
        for place, value in enumerate(self.values):
            knots[:, place] = rate_at(value, years, ages)
        return np.array([np.interp(years, self.years, by_year) for by_year in knots]).T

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
    if isinstance(value, float):
        return []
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
