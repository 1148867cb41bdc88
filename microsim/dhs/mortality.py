"""Deaths of children in the five years before the interview, per 1,000, by DHS's synthetic cohort life table.

The method is that of chapter 8 of DHS's reports (The DHS Program, DHS-Data-Processing, Chapt8.apc).
"""

import numpy as np

from microsim.dhs.coverage import LATER_SLOTS, Coverage
from microsim.dhs.estimate import Estimate, join
from microsim.dhs.groups import Area
from microsim.dhs.rates import BIRTHS
from microsim.dhs.survey import BLANK, Floats, Integers, Survey, between
from microsim.dhs.table import Table, Thresholds

INDICATORS = (
    *("neonatal_mortality", "postneonatal_mortality", "infant_mortality"),
    *("child_mortality", "under5_mortality"),
)
_EDGES = (0, 1, 3, 6, 12, 24, 36, 48, 60)  # of the age segments, in months
_SEGMENTS = len(_EDGES) - 1
_INFANCY = 4  # segments
_PERIOD = 60  # months, which end with the one before the interview
_SPANS = (slice(1), slice(1, _INFANCY), slice(_INFANCY), slice(_INFANCY, None), slice(None))
_CHILDREN = Thresholds(250, 500)
_ALIVE = 10_000  # months: an age at death that is never reached


def add_mortality(survey: Survey, areas: list[Area], table: Table) -> None:
    lacking = survey.lacks(*BIRTHS, "b5_01") or (survey.lacks("b6_01") and survey.lacks("b7_01"))
    if not table.can_give(INDICATORS, lacking):
        return
    if Coverage(survey).lacks_within(_PERIOD + _EDGES[-1]).any():
        table.note([LATER_SLOTS], ["child mortality"])
        return
    mother, segment, exposed, died = _segments_lived(survey)
    for area in areas:
        if not table.wants_group(area.name):
            continue
        kept = area.members[mother]
        deaths, entering = (
            table.design.totals(mother[kept], segment[kept], _SEGMENTS, amount[kept])
            for amount in (died, exposed)
        )
        children = np.bincount(segment[kept], exposed[kept], _SEGMENTS)
        errors = table.design.mortality_error(deaths, entering, _rates)
        cases = [int(children[span].min()) for span in _SPANS]
        table.add(INDICATORS, area.name, _rates(deaths / entering), cases, _CHILDREN, errors=errors)


def _rates(dying: Estimate) -> Estimate:
    """From each segment's probability of dying. DHS's postneonatal rate is a difference, not a probability."""
    from_birth = 1 - (1 - dying).running_product()
    neonatal, infant, under5 = from_birth[:1], from_birth[_INFANCY - 1 : _INFANCY], from_birth[-1:]
    child = 1 - (1 - dying[_INFANCY:]).running_product()[-1:]
    return join([neonatal, infant - neonatal, infant, child, under5]) * 1000


def _segments_lived(survey: Survey) -> tuple[Integers, Integers, Floats, Floats]:
    """For each child and age segment that it entered: its mother, the segment, its exposure and its death.

    A child who passes through a segment across either end of the period counts as half exposed. Its death
    counts as half at the early end, but in full at the late end, because later deaths cannot be known.
    """
    births = survey.births
    ago = survey.interview[births.woman] - births.date
    recent = ago <= _PERIOD + _EDGES[-1]
    mother, ago, lived = births.woman[recent], ago[recent], _age_at_death(survey, ago)[recent]
    parts = []
    for segment in range(_SEGMENTS):
        start, end = _EDGES[segment : segment + 2]
        child = np.flatnonzero((lived >= start) & between(ago, start + 1, _PERIOD + end))
        early, late = ago[child] > _PERIOD + start, ago[child] <= end
        died = (lived[child] < end) * np.where(early, 0.5, 1)
        parts.append((mother[child], np.full(len(child), segment), np.where(early | late, 0.5, 1), died))
    mothers, segments, exposed, deaths = (np.concatenate(column) for column in zip(*parts, strict=True))
    return mothers, segments, exposed, deaths


def _age_at_death(survey: Survey, months_ago: Integers) -> Integers:
    """In completed months: DHS's imputed `b7`, or else the age as it was reported in `b6`."""
    births = survey.births
    dead, age = survey.of(births, "b5") == 0, survey.of(births, "b7")
    unit, count = np.divmod(survey.of(births, "b6"), 100)
    reported = np.select([unit == 1, unit == 2, unit == 3], [count // 30, count, 12 * count], BLANK)
    age = np.where(between(age, 0, 600), age, np.where(count <= 90, reported, BLANK))
    unknown, known = np.flatnonzero(dead & (age == BLANK)), np.flatnonzero(dead & (age != BLANK))
    if len(unknown):
        survey.warn(
            f"{len(unknown):,} of {dead.sum():,} children who died have no age at death (b7 or b6). For "
            "child mortality, each takes the age of the nearest earlier death in the file."
        )
        borrowed = age[known[np.searchsorted(known, unknown) - 1]] if len(known) else 0
        age[unknown] = np.minimum(borrowed, months_ago[unknown])
    return np.where(dead, age, _ALIVE)
