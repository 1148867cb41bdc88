"""What a scenario holds. `Scenario` adds the ways to change and save it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from microsim.scenario.policy import Policy
from microsim.scenario.rates import AgeTable, YearPath
from microsim.scenario.settings import defaults, method_names
from microsim.scenario.trend import WOMEN, Trend


@dataclass(frozen=True)
class Group:
    share: float
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class Description:
    name: str = field(compare=False)
    settings: Mapping[str, Any] = field(default_factory=defaults, repr=False)
    groups: Mapping[str, Group] = field(default_factory=dict, repr=False)
    policies: tuple[Policy, ...] = field(default=(), repr=False)
    sources: Mapping[str, str] = field(default_factory=dict, repr=False)  # by key, or by section
    fit: Mapping[str, Any] = field(default_factory=dict, repr=False)  # calibration's record
    trend: Trend | None = field(default=None, repr=False)  # the layer, whether or not it is followed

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
