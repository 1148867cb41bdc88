"""The figures that a fit was given for several years, read from its record."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from microsim.results import ALL, CATALOGUE, IN_UNION


@dataclass(frozen=True)
class Point:
    year: float
    target: float
    fitted: float  # NaN where the simulation had no value
    is_projected: bool

    @property
    def error(self) -> float:
        return self.fitted - self.target


Series = dict[tuple[str, str], list[Point]]  # by indicator (in the catalogue's order) and group


def series_of(record: Mapping[str, Any]) -> Series:
    """The record is a user's table like any other, so a row that is not as calibration wrote it is passed over."""
    targets, forecast = record.get("targets"), record.get("projected_from")
    found: Series = defaultdict(list)
    for row in targets if isinstance(targets, list) else ():
        match row:
            case {
                "indicator": str(name),
                "group": str(group),
                "year": int() | float(),
                "target": int() | float(),
            }:
                fitted = row["value"] if isinstance(row.get("value"), int | float) else math.nan
                is_forecast = (
                    name in ("tfr", "asfr") and isinstance(forecast, int) and row["year"] >= forecast
                )
                is_projected = is_forecast or row.get("projected") is True
                found[name, group].append(Point(row["year"], row["target"], fitted, is_projected))
    return {
        key: sorted(points, key=lambda point: point.year)
        for indicator in CATALOGUE
        for key, points in sorted(found.items())
        if key[0] == indicator and all(math.isfinite(point.year + point.target) for point in points)
    }


def main_group(series: Series, indicator: str) -> str | None:
    """Women in union or all women, whichever has figures for more years. None if neither has any."""
    group = max((IN_UNION, ALL), key=lambda group: len(series.get((indicator, group), ())))
    return group if (indicator, group) in series else None
