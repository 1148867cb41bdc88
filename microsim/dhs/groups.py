"""The groups that indicators are given for, and their names."""

import re
from dataclasses import dataclass

import numpy as np

from microsim.dhs import codes
from microsim.dhs.survey import BLANK, Floats, Mask, Survey
from microsim.errors import InputError, suggestion
from microsim.results import AGE_BANDS, ALL

IN_UNION = "in_union"
ACTIVE_UNMARRIED = "sexually_active_unmarried"
EVER_IN_UNION = "ever_in_union"
INSUSCEPTIBLE = "insusceptible"
USUAL_AGE_RANGES = ("15-24", "25-39", "40-49")
YOUNGEST, OLDEST = 15, 49
POSTPARTUM_BANDS = tuple(f"months_{month}-{month + 1}" for month in range(0, 36, 2))
_STATES = (IN_UNION, EVER_IN_UNION, ACTIVE_UNMARRIED, INSUSCEPTIBLE)
_METHODS = (*codes.METHOD_CODES, codes.TRADITIONAL)
_AGE_RANGE = re.compile(r"([1-4]\d)-([1-4]\d)")
_COUNT_OR_DURATION = re.compile(r"\d\+?|months_\d{1,3}")
# In the order in which they are crossed.
_PARTS = (ALL, "urban", "rural", *_STATES, *AGE_BANDS, *_METHODS, *POSTPARTUM_BANDS)


def age_limits(name: str) -> tuple[int, int]:
    """The youngest and oldest age of a group such as `15-24`."""
    ages = _AGE_RANGE.fullmatch(name)
    return (int(ages[1]), int(ages[2])) if ages else (YOUNGEST, OLDEST)


def is_age_range(part: str) -> bool:
    youngest, oldest = age_limits(part)
    return bool(_AGE_RANGE.fullmatch(part)) and YOUNGEST <= youngest <= oldest


def cross(outer: str, inner: str) -> str:
    """`urban/20-24`; `all` adds nothing to a name."""
    if outer == ALL:
        return inner
    return outer if inner == ALL else f"{outer}/{inner}"


def with_ages(group: str) -> list[str]:
    """The group and then its age bands."""
    return [group, *(cross(group, band) for band in AGE_BANDS)]


def standard_group(name: str) -> str:
    """A group's name as the table spells it, whatever the case and the order of its parts."""
    parts = [part.strip().lower().replace("–", "-") for part in name.split("/")]
    return "/".join(sorted(set(parts) - {ALL}, key=_rank)) or ALL


def _rank(part: str) -> int:
    if is_age_range(part):
        return _PARTS.index(AGE_BANDS[0])
    if _COUNT_OR_DURATION.fullmatch(part):
        return len(_PARTS)
    if part not in _PARTS:
        raise InputError(f"A survey has no group '{part}'. {suggestion(part, _PARTS)}")
    return _PARTS.index(part)


@dataclass(frozen=True)
class Area:
    """The whole country, its urban or rural part, or its women in union."""

    name: str
    members: Mask
    factor: Floats  # women of any marital status that each respondent stands for; 1 unless ever-married
    lacking: list[str]  # the all-women factor, if it is needed and absent


def areas(survey: Survey) -> list[Area]:
    found = [_area(survey, ALL, np.ones(survey.size, dtype=bool), "awfactt")]
    if survey.has("v025"):
        found += [
            _area(survey, kind.name.lower(), survey["v025"] == kind, "awfactu") for kind in codes.Residence
        ]
    return [area for area in found if area.members.any()]


def union_group(survey: Survey) -> list[Area]:
    """Women in union at the interview, if the file tells and has any. They need no all-women factor."""
    return [Area(IN_UNION, survey.in_union, np.ones(survey.size), [])] if survey.in_union.any() else []


def _area(survey: Survey, name: str, members: Mask, factor: str) -> Area:
    if not survey.ever_married_only:
        return Area(name, members, np.ones(survey.size), [])
    if not survey.has(factor):
        return Area(name, members, np.ones(survey.size), [factor])
    values = survey[factor]
    survey.refuse(
        factor,
        (values == BLANK) | (values < 100),
        "but an all-women factor is a percentage of at least 100. Restore DHS's values.",
    )
    return Area(name, members, values / 100, [])
