"""The choices that describe a survey, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from microsim.scenario.keys import Form, Key
from microsim.scenario.values import number, problem, whole

MOST_WOMEN = 2_000_000
MOST_TRUTH_WOMEN = 1_000_000_000
EARLIEST_YEAR = 1951  # century month codes start in 1900, and the oldest respondent is nearly 50
_WHOLE_NUMBERS = {
    "women": (1, MOST_WOMEN),
    "year": (EARLIEST_YEAR, 2300),
    "fieldwork_months": (1, 12),
    "cluster_size": (1, 200),
    "truth_women": (1000, MOST_TRUTH_WOMEN),
}
_NUMBERS = {"clustering": (0, 1), "schooling": (0, 18)}


@dataclass(frozen=True)
class Design:
    """`docs/surveys.md` describes each."""

    women: int = 10_000
    arm: str = "baseline"
    year: int | None = None
    fieldwork_months: int = 6
    cluster_size: int = 25
    clustering: float = 0.8
    schooling: float = 7.0
    ever_married: bool = False
    pregnancy_history: bool = True
    truth_women: int | None = None
    errors: Mapping[str, Any] = field(default_factory=dict)

    @property
    def truth_size(self) -> int:
        return self.truth_women or min(max(8 * self.women, 240_000), 3_000_000)


def read_design(**given: Any) -> Design:
    """None stands for a choice's default."""
    checked = {}
    for name, value in given.items():
        if value is None:
            continue
        if name in _WHOLE_NUMBERS:
            value = whole(name, value, Key(Form.WHOLE, None, "", "", *_WHOLE_NUMBERS[name]))
        elif name in _NUMBERS:
            value = number(name, value, Key(Form.NUMBER, None, "", "", *_NUMBERS[name]))
        elif name in ("ever_married", "pregnancy_history") and not isinstance(value, bool):
            raise problem(name, value, "give True or False.")
        checked[name] = value
    return Design(**checked)
