"""What the catalogue holds about an indicator."""

from dataclasses import dataclass
from enum import Flag, auto

from microsim.results.groups import EVERYONE, Group

PER_WOMAN, PER_1000, PERCENT, COUNT = "per woman", "per 1,000 woman-years", "percent", "number"
MONTHS, YEARS, SHARE = "months", "years", "share, 0 to 1"
PER_1000_BIRTHS, PER_100_BIRTHS = "per 1,000 live births", "per 100 live births"
MONEY = "currency"  # the scenario's `costs.currency`


class By(Flag):
    """The kinds of group that an indicator has, within any area."""

    NOTHING = 0
    ALL = auto()
    AGE = auto()  # five-year bands, alone or joined
    UNION = auto()  # women in union, at any of the ages that the indicator has
    METHOD = auto()


@dataclass(frozen=True)
class Tolerance:
    """How near a fit tries to come by default: `absolute`, or `relative` times the value if that is larger."""

    absolute: float
    relative: float = 0.0
    in_a_part: float = 1.0  # the factor for any group other than all women
    yields: bool = True  # gives way when it conflicts with the other targets

    def of(self, group: Group, value: float) -> float:
        return max(self.absolute, self.relative * value) * (1 if group == EVERYONE else self.in_a_part)


@dataclass(frozen=True)
class Indicator:
    name: str
    unit: str
    definition: str
    by: By = By.ALL
    other_groups: tuple[str, ...] = ()  # those that are of no kind in `by`
    tolerance: Tolerance | None = None  # None if it is never a target
    high: float | None = None  # the largest value that makes sense; a percentage needs none
    above_one: bool = False  # a value of 1 or less is more likely a wrong unit than the truth
    part_of: str | None = None  # the indicator that it cannot exceed
    title: str | None = None  # for readers, where the name with spaces will not do
    shown_unit: str | None = None  # likewise
    decimals: int = 1  # the fewest to show, except in a count or an amount of money

    @property
    def upper_bound(self) -> float:
        return self.high or {PERCENT: 100, SHARE: 1, PER_1000_BIRTHS: 1000}.get(self.unit, float("inf"))
