"""One figure about one population."""

from dataclasses import dataclass

from microsim.calibration.targets import TOLERANCES, Target
from microsim.errors import InputError
from microsim.results import EVERYONE, Group


@dataclass(frozen=True)
class Figure:
    indicator: str
    group: Group
    value: float
    place: str  # the file and line
    tolerance: float | None = None
    year: int | None = None
    source: str = ""
    unit_is_sure: bool = False  # as it is beside a percent sign
    years_before: int = 0  # from the time that it describes to `year`, as for a survey's birth rates

    @property
    def file(self) -> str:
        return self.place.partition(", line ")[0]

    @property
    def year_described(self) -> int | None:
        return self.year - self.years_before if self.year else None

    @property
    def label(self) -> str:
        group = "" if self.group == EVERYONE else f" for {self.group}"
        return f"{self.indicator}{group}" + (f" in {self.year}" if self.year else "")

    def refused(self, remedy: str) -> InputError:
        return InputError(f"{self.place}: {self.label} is {self.value:g}, {remedy}")

    def target(self) -> Target:
        tolerance = self.tolerance or TOLERANCES[self.indicator].of(self.group, self.value)
        return Target(
            self.indicator,
            self.group,
            self.value,
            float(f"{tolerance:.3g}"),
            self.year_described,
            self.source,
        )
