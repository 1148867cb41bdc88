"""What a comparison is made of. Its expected value is fixed before anything is simulated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from microsim.formulas.domain import Values
from microsim.validation.lives import Measure

# She starts a method in the first month in which she could conceive and does not want to.
PROMPT_USE = {"contraception.adoption": 1, "contraception.adoption_while_infecundable": 0}


@dataclass(frozen=True)
class Population:
    changes: Mapping[str, Any]  # to `textbook`
    women: int  # in a default run
    stream: str  # populations of one stream share their random numbers


@dataclass(frozen=True)
class Comparison:
    source: str  # the paper's table, figure or equation
    formula: str
    indicator: str
    inputs: Mapping[str, float | str]
    expected: Values
    measure: Measure
    populations: Sequence[Population]


@dataclass(frozen=True)
class Cycle:
    """A wait with a constant monthly chance of conception, then one of several spells out of risk."""

    chance: float
    spells: Sequence[tuple[float, int]]  # probability and months

    @property
    def share_at_risk(self) -> float:
        return 1 / (1 + self.chance * sum(share * months for share, months in self.spells))

    @property
    def overhang(self) -> float:
        """Mean months out of risk that are left at the closing age, after many cycles."""
        left = sum(share * months * (months + 1) / 2 for share, months in self.spells)
        return self.chance * self.share_at_risk * left
