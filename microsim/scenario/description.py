"""What a scenario holds. `Scenario` adds the ways to change and save it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from microsim.scenario.policy import Policy
from microsim.scenario.rates import AgeTable, Floats, Rate, YearPath
from microsim.scenario.settings import defaults, method_names
from microsim.scenario.splits import Split
from microsim.scenario.trend import WOMEN, Trend, raised, summed


@dataclass(frozen=True)
class Group:
    share: float
    settings: Mapping[str, Any]
    shifts: Mapping[str, float] = field(default_factory=dict)  # by key, if it comes from the groups layer


@dataclass(frozen=True)
class Description:
    name: str = field(compare=False)
    settings: Mapping[str, Any] = field(default_factory=defaults, repr=False)
    groups: Mapping[str, Group] = field(default_factory=dict, repr=False)
    policies: tuple[Policy, ...] = field(default=(), repr=False)
    sources: Mapping[str, str] = field(default_factory=dict, repr=False)  # by key, or by section
    fit: Mapping[str, Any] = field(default_factory=dict, repr=False)  # calibration's record
    trend: Trend | None = field(default=None, repr=False)  # the layer, whether or not it is followed
    splits: Mapping[str, Split] = field(default_factory=dict, repr=False)  # the groups layer, used or not

    @property
    def title(self) -> str:
        return self.settings["title"] or self.name

    @property
    def women(self) -> int:
        return self.settings["women"]

    @property
    def seed(self) -> int:
        return self.settings["seed"]

    @property
    def years(self) -> tuple[int, int] | None:
        return self.settings.get("years")

    @property
    def methods(self) -> list[str]:
        return method_names(self.settings)

    @property
    def followed_trend(self) -> Trend | None:
        """The trend that a run of this scenario follows: none with `trend = false`, or without any date."""
        dated = self.settings["trend"] and (self.years or "period" in self.settings)
        return self.trend.following(self.projected_tfr) if self.trend and dated else None

    @property
    def split(self) -> Split | None:
        """The part of the groups layer that `by` asks for. `groups` then holds its groups."""
        return self.splits.get(self.settings.get("by", ""))

    def shares_in(self, years: Collection[int]) -> Floats:
        """Of women, by (group, year)."""
        if self.split and self.followed_trend:
            return self.split.shares_in(years)
        shares = np.array([group.share for group in self.groups.values()] or [1.0])
        return np.outer(shares / shares.sum(), np.ones(len(years)))

    def shifts_by_group(self) -> list[Mapping[str, Rate]]:
        """What the layers together add to each key. A population without groups counts as one."""
        trend = self.followed_trend or Trend()
        balance = self.split.balance if self.split and self.followed_trend else {}
        balanced = {path: summed(own, trend.shifts.get(path)) for path, own in balance.items()}
        found: list[Mapping[str, Rate]] = []
        for group in self.groups.values() or [Group(1.0, {})]:
            shifts = {**trend.without(group.settings).shifts, **balanced}
            found.append(shifts | {path: raised(shifts.get(path), own) for path, own in group.shifts.items()})
        return found

    @property
    def projected_tfr(self) -> YearPath | None:
        """The path that `projection` asks for. None for the medium one, which the trend already follows."""
        asked = self.settings["projection"]
        if isinstance(asked, YearPath):
            return asked
        return self.trend.tfr.get(asked) if self.trend and asked != "medium" else None

    @property
    def is_unsolved(self) -> bool:
        """Whether the behaviour that gives the projection has yet to be found."""
        solved = self.trend and self.trend.solved
        return self.projected_tfr not in (None, solved and solved.tfr)

    @property
    def real_women(self) -> AgeTable | YearPath | None:
        """By age, and also by year where the trend gives them."""
        trend = self.followed_trend
        return (trend and trend.values.get(WOMEN)) or self.settings.get(WOMEN)

    @property
    def reduces_variance(self) -> bool:
        """A run without real numbers of women counts each simulated woman once, and so weights none."""
        return self.settings["variance_reduction"] and self.real_women is not None

    @property
    def first_counted(self) -> int | None:
        """The earliest year whose real women are known. A population is projected forwards only."""
        women = self.real_women
        if isinstance(women, YearPath):
            return women.years[0]
        return self.settings.get("population.year") if women else None

    @property
    def lead_years(self) -> int:
        """The years before a calendar run's first through which its population is projected."""
        women = self.real_women
        if not self.years or not women:
            return 0
        counted = women.years[-1] if isinstance(women, YearPath) else self.settings.get("population.year")
        return max(self.years[0] - (counted or self.years[0]), 0)
