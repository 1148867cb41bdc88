"""A simulated number with its uncertainty."""

from dataclasses import dataclass

from microsim.results import INTERVAL_95


@dataclass(frozen=True)
class Estimate:
    value: float
    se: float | None  # None when the run has too few women to measure it
    over_draws: tuple[float, float] | None = None  # the 95% range, for what is not known of the population

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.se is None:
            return None
        return self.value - INTERVAL_95 * self.se, self.value + INTERVAL_95 * self.se

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The range, or in a run without ranges the interval."""
        return self.over_draws or self.interval

    def negated(self) -> "Estimate":
        return Estimate(-self.value, self.se, self.over_draws and (-self.over_draws[1], -self.over_draws[0]))

    def in_units_of(self, unit: float) -> "Estimate":
        over_draws = self.over_draws and (self.over_draws[0] / unit, self.over_draws[1] / unit)
        return Estimate(self.value / unit, self.se and self.se / unit, over_draws)

    @property
    def is_clear(self) -> bool:
        """Whether simulation noise could not have made it out of zero."""
        return self.se is not None and abs(self.value) > INTERVAL_95 * self.se
