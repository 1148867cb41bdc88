"""Collects estimates into the result table, and keeps account of what the file cannot give."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import compress, product
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from microsim.dhs.estimate import Estimate
from microsim.dhs.groups import USUAL_AGE_RANGES, Area, is_age_range
from microsim.dhs.survey import Floats
from microsim.dhs.variance import Design
from microsim.results import AGE_BANDS, ALL, BASELINE, SCHEMA

SURVEY_SCHEMA = pl.Schema({**SCHEMA, "cases": pl.Int64(), "flag": pl.String()})


class Thresholds(NamedTuple):
    """Unweighted cases below which DHS's reports withhold a figure, and put it in parentheses."""

    too_small: int
    small: int

    def flag(self, cases: int) -> str | None:
        return "too_small" if cases < self.too_small else "small" if cases < self.small else None


PEOPLE = Thresholds(25, 50)  # women or births
EXPOSURE = Thresholds(125, 250)  # woman-years, or episodes of use


class Table:
    def __init__(self, design: Design, indicators: Sequence[str], groups: Collection[str] | None) -> None:
        self.design = design
        self._order = {name: position for position, name in enumerate(indicators)}
        self._groups = groups
        self.names_groups = groups is not None
        named = {part for group in groups or () for part in group.split("/") if is_age_range(part)}
        self.named_age_ranges = tuple(sorted(named - set(AGE_BANDS)))
        self.age_ranges = USUAL_AGE_RANGES if groups is None else self.named_age_ranges
        self._rows: list[tuple[str, str, float, float | None, int, str | None]] = []
        self._lacking: dict[tuple[str, ...], dict[str, None]] = {}
        for variable, purpose in design.lacking:
            self.note([variable], [purpose])

    @contextmanager
    def only(self, groups: Collection[str]) -> Iterator[None]:
        """Keep to these groups for a while."""
        before, self._groups = self._groups, groups
        try:
            yield
        finally:
            self._groups = before

    def wants(self, *indicators: str) -> bool:
        return any(name in self._order for name in indicators)

    def wants_group(self, group: str) -> bool:
        return self._groups is None or group in self._groups

    def wants_within(self, group: str) -> bool:
        """Whether the group or any part of it was asked for."""
        return (
            self._groups is None
            or group == ALL
            or any(f"{name}/".startswith(f"{group}/") for name in self._groups)
        )

    def can_give(self, indicators: Iterable[str], lacking: Sequence[str]) -> bool:
        """Whether any of the indicators is wanted and no variable is lacking. Notes those that are."""
        wanted = [name for name in indicators if name in self._order]
        if wanted and lacking:
            self.note(lacking, wanted)
        return bool(wanted) and not lacking

    def covers_all_women(self, area: Area) -> bool:
        """False for an ever-married sample without the area's factor, which is then noted."""
        if area.lacking:
            self.note(area.lacking, [f"figures for {area.name} women of any marital status"])
        return not area.lacking

    def note(self, variables: Sequence[str], purposes: Iterable[str]) -> None:
        self._lacking.setdefault(tuple(dict.fromkeys(variables)), {}).update(dict.fromkeys(purposes))

    def add(
        self,
        indicators: str | Sequence[str],
        groups: str | Sequence[str],
        estimate: Estimate,
        cases: ArrayLike,
        thresholds: Thresholds = PEOPLE,
        weakest: int | None = None,
        errors: Floats | None = None,
    ) -> None:
        """One row for each indicator or group where the estimate is defined.

        A sum over ages is flagged by its `weakest` age band rather than by all its cases. `errors` replaces
        the design's linearised standard errors.
        """
        labels = list(
            product(*([names] if isinstance(names, str) else names for names in (indicators, groups)))
        )
        kept = [indicator in self._order and self.wants_group(group) for indicator, group in labels]
        if not any(kept):
            return
        if errors is None:
            errors = self.design.standard_error(estimate)
        counts = np.ravel(cases).tolist()
        counts *= len(labels) // len(counts)
        values = np.ravel(estimate.value).tolist()
        for (indicator, group), value, error, count in compress(
            zip(labels, values, np.ravel(errors).tolist(), counts, strict=True), kept
        ):
            if not math.isnan(value):
                flag = thresholds.flag(count if weakest is None else weakest)
                self._rows.append(
                    (indicator, group, value, None if math.isnan(error) else error, count, flag)
                )

    def lacking(self) -> str:
        """The missing variables and what they would give, a line each; empty if there are none."""
        return "".join(
            f"\n  {', '.join(variables)}: {_abridged(list(purposes))}"
            for variables, purposes in self._lacking.items()
        )

    def frame(self) -> pl.DataFrame:
        rows = sorted(self._rows, key=lambda row: self._order[row[0]])
        names = ("indicator", "group", "value", "se", "cases", "flag")
        columns: dict[str, list[object]] = {name: [None] * len(rows) for name in SURVEY_SCHEMA}
        columns |= {name: [row[place] for row in rows] for place, name in enumerate(names)}
        return pl.DataFrame(columns | {"arm": [BASELINE] * len(rows)}, SURVEY_SCHEMA)


def _abridged(names: list[str], most: int = 4) -> str:
    if len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most} more"
