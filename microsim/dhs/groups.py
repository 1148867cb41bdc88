"""The groups that indicators are given for, and their names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from microsim.dhs.backgrounds import RESIDENCE, Background
from microsim.dhs.factors import all_women_factor
from microsim.dhs.survey import Floats, Mask, Survey
from microsim.results import AGE_BANDS, ALL

IN_UNION = "in_union"
EVER_IN_UNION = "ever_in_union"
ACTIVE_UNMARRIED = "sexually_active_unmarried"
INSUSCEPTIBLE = "insusceptible"
POSTPARTUM_MONTHS = (
    1,
    12,
)  # since her last live birth. As in DHS's rates, the month of interview is left out
USUAL_AGE_RANGES = ("15-24", "25-39", "40-49")
YOUNGEST, OLDEST = 15, 49
POSTPARTUM_BANDS = tuple(f"months_{month}-{month + 1}" for month in range(0, 36, 2))
_AGE_RANGE = re.compile(r"([1-4]\d)-([1-4]\d)")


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


@dataclass(frozen=True)
class Area:
    """The whole country, or its women of some background, such as the rural or the poorest."""

    name: str
    members: Mask  # never a woman whose weight is zero
    factor: Floats  # women of any marital status that each respondent stands for; 1 unless ever-married
    lacking: list[str]  # the all-women factor, if it is needed and absent
    by_births: bool = False  # chosen by their births, so that their birth rates would mean nothing


def make_area(survey: Survey, name: str, members: Mask, backgrounds: tuple[Background, ...]) -> Area:
    factor, lacking = all_women_factor(survey, backgrounds)
    by_births = any(background.counts_births for background in backgrounds)
    return Area(name, members & survey.counted, factor, lacking, by_births)


def areas_by(survey: Survey, background: Background) -> Iterator[Area]:
    """One for each of its standard groups that has any woman."""
    if survey.has(background.variable):
        for code, name in background.names.items():
            if (members := (survey[background.variable] == code) & survey.counted).any():
                yield make_area(survey, name, members, (background,))


def areas(survey: Survey) -> list[Area]:
    """The whole country, and then its urban and rural parts."""
    return [make_area(survey, ALL, survey.counted, ()), *areas_by(survey, RESIDENCE)]


def in_union_within(area: Area, survey: Survey) -> Area:
    """Its women in union at the interview. They need no all-women factor."""
    members = area.members & survey.in_union
    return Area(cross(area.name, IN_UNION), members, np.ones(survey.size), [], area.by_births)
