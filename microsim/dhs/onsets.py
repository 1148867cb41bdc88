"""Median ages at first sex, first union and first birth.

They follow the programs for chapter 4 of DHS's reports (The DHS Program, DHS-Data-Processing, Chapt4.apc).
"""

from collections.abc import Iterator

import numpy as np

from microsim.dhs.coverage import Coverage
from microsim.dhs.groups import Area, age_limits, cross
from microsim.dhs.medians import median
from microsim.dhs.rates import BIRTHS
from microsim.dhs.subsamples import many, who_was_asked
from microsim.dhs.survey import BLANK, Integers, Mask, Survey, between
from microsim.dhs.table import Table
from microsim.results import AGE_BANDS

INDICATORS = ("median_age_first_sex", "median_age_first_union", "median_age_at_first_birth")
_USUAL_AGES = ("25-49", "20-49", *AGE_BANDS[1:])
_NOT_YET = 50  # ranks a woman without the event, or without a usable age, after all the others
_AT_FIRST_UNION = (95, 96)  # v525


def age_at_first_union(survey: Survey) -> Integers:
    return _age(survey, "v511", "v509")


def lacking_for_first_union(survey: Survey) -> list[str]:
    # The never-married have no such age, so those of the others who have one could not stand for all.
    if many(survey[survey.serving("v511")] == BLANK, survey.ever_in_union):
        return ["v511"]
    return survey.lacks("v511")


def _age(survey: Survey, years: str, date: str) -> Integers:
    if survey.has(years) or not survey.has(date):
        return survey[years]
    return np.where(between(survey[date] - survey.born, 0, 1200), (survey[date] - survey.born) // 12, BLANK)


def _age_at_first_sex(survey: Survey) -> Integers:
    if survey.has("v531"):
        return survey["v531"]
    return np.where(np.isin(survey["v525"], _AT_FIRST_UNION), age_at_first_union(survey), survey["v525"])


def _age_at_first_birth(survey: Survey) -> Integers:
    if not survey.lacks("v212"):
        return _age(survey, "v212", "v211")
    births = survey.births
    earliest = np.diff(births.woman, append=-1) != 0
    age = np.full(survey.size, BLANK)
    mother = births.woman[earliest]
    age[mother] = (births.date[earliest] - survey.born[mother]) // 12
    return age


def _onsets(survey: Survey, table: Table) -> Iterator[tuple[str, Integers, Mask | bool]]:
    """Each event's age in completed years, and the women who were asked about it."""
    lacking = survey.lacks("v012")
    needs_union = not survey.has("v531") and np.isin(survey["v525"], _AT_FIRST_UNION).any()
    for_sex = [] if survey.has("v531") else ["v531"] if needs_union and survey.lacks("v511") else []
    if not survey.has("v531") and not survey.has("v525"):
        for_sex = ["v531"]
    if table.can_give(["median_age_first_sex"], lacking + for_sex):
        asked = who_was_asked(survey, "v531" if survey.has("v531") else "v525")
        if asked is None or not asked.in_union_only:
            yield "median_age_first_sex", _age_at_first_sex(survey), asked is None or asked.women
    if table.can_give(["median_age_first_union"], lacking + lacking_for_first_union(survey)):
        yield "median_age_first_union", age_at_first_union(survey), True
    if table.wants("median_age_at_first_birth"):
        for_birth = survey.lacks("v212")
        if for_birth and not survey.lacks(*BIRTHS) and Coverage(survey).is_whole:
            for_birth = []
        if table.can_give(["median_age_at_first_birth"], lacking + for_birth):
            yield "median_age_at_first_birth", _age_at_first_birth(survey), True


def add_onsets(survey: Survey, areas: list[Area], table: Table) -> None:
    labels = dict.fromkeys((*_USUAL_AGES, *table.named_age_ranges))
    for indicator, reported, asked in _onsets(survey, table):
        age = np.where(between(reported, 1, _NOT_YET), reported, _NOT_YET)
        for area in filter(table.covers_all_women, areas):
            for label in labels:
                if table.wants_group(name := cross(area.name, label)):
                    youngest, oldest = age_limits(label)
                    women = np.flatnonzero(area.members & asked & between(survey.age, youngest, oldest))
                    _add_median(table, indicator, name, women, age[women], area.factor[women], youngest)


def _add_median(
    table: Table,
    indicator: str,
    group: str,
    women: Integers,
    age: Integers,
    factor: np.ndarray,
    youngest: int,
) -> None:
    if not table.design.weight[women].any():
        return
    cases, count = len(women), np.ones(len(women))
    if (factor > 1).any():  # each stands also for never-married women, who are taken not to have begun
        women, count = np.tile(women, 2), np.concatenate([count, factor - 1])
        age = np.concatenate([age, np.full(cases, _NOT_YET)])
    estimate = median(table.design, women, age, count)
    # Above the group's youngest age, some of its women have not yet had the time.
    if estimate.value <= youngest:
        table.add(indicator, group, estimate, cases)
