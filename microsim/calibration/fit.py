"""A fitted population, and its record as tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from microsim.calibration.quality import (
    DOUBTFUL,
    POOR,
    POOR_TREND,
    describe_miss,
    error,
    is_missed,
    is_plausible,
    label,
    root_mean_square,
    undated,
)
from microsim.calibration.record import prior_of, read_record
from microsim.files.text import FilePath
from microsim.results import BASELINE, SCHEMA
from microsim.scenario import Scenario

_NORMAL_95 = 1.96
# What is left of the prior's standard deviation.
_DETERMINED, _PARTLY = 0.5, 0.8
_FAR = 3.0  # prior standard deviations
_NUMBERS = dict.fromkeys(("value", "se"), pl.Float64)


@dataclass(frozen=True)
class Fit:
    """Get one from `calibrate`, or for a population that is already fitted from `Fit(load("kenya"))`."""

    scenario: Scenario

    @cached_property
    def record(self) -> Mapping[str, Any]:
        return read_record(self.scenario)

    @property
    def quality(self) -> str:
        """`good` if no target is missed, `poor` if a headline one is, and otherwise `fair`."""
        return self.record["quality"]

    @property
    def targets(self) -> pl.DataFrame:
        """The result table of a fresh simulation, with the columns `target`, `tolerance` and `missed`."""
        rows = [row | {"arm": BASELINE, "missed": is_missed(row)} for row in self.record["targets"]]
        return pl.DataFrame(
            rows, {**SCHEMA, "target": pl.Float64, "tolerance": pl.Float64, "missed": pl.Boolean}
        )

    @property
    def groups(self) -> pl.DataFrame:
        """Figures by residence and wealth. The differences between groups are fitted, and not their level."""
        texts = dict.fromkeys(("by", "indicator", "group", "source"), pl.String)
        numbers = {"year": pl.Int64, "target": pl.Float64, "value": pl.Float64, "missed": pl.Boolean}
        return pl.DataFrame(self.record.get("groups", []), {**texts, **numbers})

    @property
    def checks(self) -> pl.DataFrame:
        """Figures that have a plausible range, from `low` to `high`, in place of a target."""
        rows = [row | {"plausible": is_plausible(row)} for row in self.record["checks"]]
        names = dict.fromkeys(("indicator", "group"), pl.String)
        return pl.DataFrame(
            rows, {**names, **_NUMBERS, "low": pl.Float64, "high": pl.Float64, "plausible": pl.Boolean}
        )

    @property
    def parameters(self) -> pl.DataFrame:
        """Each estimate with its 95% interval, the prior's typical value, and whether the figures determine it."""
        rows = []
        for row in self.record["parameters"]:
            prior, deviation = prior_of(row), row["sd"]
            score = prior.score(row["estimate"])
            rows.append(
                {
                    "parameter": row["name"],
                    "estimate": row["estimate"],
                    "low": prior.value(score - _NORMAL_95 * deviation),
                    "high": prior.value(score + _NORMAL_95 * deviation),
                    "prior": row["typical"],
                    "determined": "yes"
                    if deviation < _DETERMINED
                    else "partly"
                    if deviation < _PARTLY
                    else "no",
                }
            )
        return pl.DataFrame(rows)

    @property
    def asfr_rmse(self) -> float | None:
        return root_mean_square(error(row) for row in undated(self.record) if row["indicator"] == "asfr")

    @property
    def warnings(self) -> list[str]:
        """Targets in conflict or missed, and figures out of their plausible range."""
        found = [f"Targets conflict: {conflict}" for conflict in self.record["conflicts"]]
        if missed := [describe_miss(row) for row in undated(self.record) if is_missed(row)]:
            found.append(f"Targets missed: {'; '.join(missed)}.")
        odd = [
            f"{label(row)} is {format(row['value'], '.3g') if 'value' in row else 'undefined'}, "
            f"outside {row['low']:.3g} to {row['high']:.3g}"
            for row in self.record["checks"]
            if not is_plausible(row)
        ]
        found += [text for text in self.record["caveats"] if text.startswith(POOR_TREND)]
        if apart := self.groups.filter("missed").select("indicator", "group").rows():
            found.append(f"Differences between groups missed: {'; '.join(map(' '.join, apart))}.")
        return [*found, f"Checks not met: {'; '.join(odd)}."] if odd else found

    @property
    def notes(self) -> list[str]:
        """What the fit had to assume."""
        caveats = [text for text in self.record["caveats"] if not text.startswith((POOR, DOUBTFUL))]
        far = [
            row["name"]
            for row in self.record["parameters"]
            if abs(prior_of(row).score(row["estimate"])) > _FAR
        ]
        strained = f"Far from their priors, which hints at targets that disagree: {', '.join(far)}."
        return [*caveats, *self.record["notes"], *([strained] if far else [])]

    def save(self, path: FilePath) -> None:
        """Write a scenario file that needs no other.

        Args:
            path: The TOML file to write.
        """
        self.scenario.save(path)
