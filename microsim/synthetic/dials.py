"""How common each reporting error is, and among which women."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from microsim.dhs.groups import IN_UNION
from microsim.dhs.survey import Floats
from microsim.engine import ADULT_MONTH
from microsim.errors import InputError, suggestion
from microsim.files.labels import parse_age_band
from microsim.results import AGE_BANDS, ALL
from microsim.scenario.keys import Form, Key
from microsim.scenario.values import named, number
from microsim.synthetic.standing import LEVELS, QUINTILES, level_of

ERRORS = (
    "abortions_omitted",
    "births_omitted",
    "births_displaced",
    "age_heaping",
    "duration_heaping",
    "episodes_forgotten",
    "unwanted_called_wanted",
    "non_response",
    "pregnancies_unnoticed",
    "dont_know",
    "missing",
    "ideal_heaping",
)
# Assumption. Only an error that leaves the indicators' means alone may be on without being asked for.
USUAL_WHEN_FITTED = {"ideal_heaping": 0.35}
_NOT_IN_UNION = "not_in_union"
_GROUPS = (ALL, "urban", "rural", IN_UNION, _NOT_IN_UNION, *AGE_BANDS, *QUINTILES, *LEVELS)
_CHANCE = Key(Form.NUMBER, 0.0, "a probability", "", 0, 1)


@dataclass(frozen=True)
class Dials:
    chances: Mapping[str, Mapping[str, float]]  # by error, then by group of women, `all` first
    groups: list[str]  # the scenario's

    def is_on(self, error: str) -> bool:
        return any(self.chances.get(error, {}).values())

    def chance(self, error: str, women: np.ndarray) -> Floats:
        """For each of these `RESPONDENT` records. If she is in several groups, the last one given decides."""
        chance = np.zeros(len(women))
        for group, value in self.chances.get(error, {}).items():
            chance[self._members(group, women)] = value
        return chance

    def _members(self, group: str, women: np.ndarray) -> np.ndarray:
        if group in self.groups:
            return women["group"] == self.groups.index(group)
        if group in AGE_BANDS:
            return (women["interview"] - women["born"] - ADULT_MONTH) // 60 == AGE_BANDS.index(group)
        if group in QUINTILES:
            return women["wealth"] == QUINTILES.index(group) + 1
        if group in LEVELS:
            return level_of(women["schooling"]) == LEVELS.index(group)
        if group in ("urban", "rural"):
            return women["urban"] == (group == "urban")
        return np.ones(len(women), dtype=bool) if group == ALL else women["in_union"] == (group == IN_UNION)


def read_dials(errors: Mapping[str, Any], groups: list[str], fitted: bool = False) -> Dials:
    """Each error has a chance, or a table of chances by group; `abortions_omitted.urban` is one entry of a table."""
    known = list(dict.fromkeys([*_GROUPS, *groups]))
    chances = {error: {ALL: chance} for error, chance in USUAL_WHEN_FITTED.items() if fitted}
    for path, given in named("errors", errors).items():
        error, _, part = path.partition(".")
        if error not in ERRORS:
            raise InputError(f"There is no reporting error '{error}'. {suggestion(error, ERRORS)}")
        table = named(path, given) if isinstance(given, Mapping) and not part else {part or ALL: given}
        for group, value in table.items():
            if band := parse_age_band(group):
                group = "{}-{}".format(*band)
            if group not in known:
                raise InputError(f"{error}: there is no group '{group}'. {suggestion(group, known)}")
            name = error if group == ALL else f"{error}.{group}"
            chances.setdefault(error, {ALL: 0.0})[group] = number(name, value, _CHANCE)
    return Dials(chances, groups)
