"""Median birth intervals, and how long women stay insusceptible after a delivery."""

from collections.abc import Iterator

import numpy as np

from microsim.dhs.codes import Outcome
from microsim.dhs.coverage import LATER_SLOTS, Coverage
from microsim.dhs.estimate import Estimate, join
from microsim.dhs.groups import POSTPARTUM_BANDS, Area, age_limits, cross
from microsim.dhs.life_course import lacking_for_recent_sex, sex_in_last_4_weeks
from microsim.dhs.medians import median
from microsim.dhs.rates import BIRTHS
from microsim.dhs.subsamples import who_was_asked
from microsim.dhs.survey import BANDS, BLANK, Integers, Mask, Survey, between
from microsim.dhs.table import Table
from microsim.results import AGE_BANDS, ALL

INDICATORS = (
    "median_birth_interval",
    *("median_amenorrhea", "median_abstinence", "median_insusceptibility", "insusceptible"),
    *("birth_intervals_below", "sex_last_4_weeks_postpartum"),
)
_LIMITS = (12, 18, 24, 30, 36, 42, 48, 60, 72, 96, 120)  # months between births


def _groups(survey: Survey, areas: list[Area], table: Table, mother: Integers) -> Iterator[tuple[str, Mask]]:
    """Births by their mother's residence and age at interview."""
    age = survey.age[mother]
    for area in areas:
        for ages in (ALL, *AGE_BANDS, *table.named_age_ranges):
            if table.wants_group(name := cross(area.name, ages)):
                yield name, area.members[mother] & between(age, *age_limits(ages))


def add_birth_intervals(survey: Survey, areas: list[Area], table: Table) -> None:
    if not table.can_give(["median_birth_interval"], survey.lacks(*BIRTHS)):
        return
    Coverage(survey).warn_if_short(59, "the median birth interval may be wrong")
    mother, interval = recent_intervals(survey)
    for name, members in _groups(survey, areas, table, mother):
        if survey.weight[mother[members]].any():
            middle = median(table.design, mother[members], interval[members])
            table.add("median_birth_interval", name, middle, members.sum())


def recent_intervals(survey: Survey) -> tuple[Integers, Integers]:
    """Mother and months since her previous delivery, for births of the last five years. Each twin counts."""
    births = survey.births
    if survey.has("b11_01") and not survey.absent_slot("b11_01"):
        interval = survey.of(births, "b11")
    else:
        mother, date = births.woman[births.distinct], births.date[births.distinct]
        gaps = np.full(len(date), BLANK)
        gaps[:-1] = np.where(mother[:-1] == mother[1:], date[:-1] - date[1:], BLANK)
        interval = gaps[np.cumsum(births.distinct) - 1]
    recent = between(interval, 0, 600) & (survey.months_ago(births, "b19") < 60)
    return births.woman[recent], interval[recent]


def add_short_intervals(survey: Survey, areas: list[Area], table: Table) -> None:
    """Over whole birth histories, with twins as one delivery."""
    if not table.can_give(["birth_intervals_below"], survey.lacks(*BIRTHS)):
        return
    if not Coverage(survey).is_whole:
        table.note([LATER_SLOTS], ["birth_intervals_below"])
        return
    births = survey.births
    mother, date = births.woman[births.distinct], births.date[births.distinct]
    closed = (mother[:-1] == mother[1:]) & between(survey.band[mother[1:]], 0, BANDS - 1)
    mother, cell = mother[1:][closed], np.searchsorted(_LIMITS, -np.diff(date)[closed], side="right")
    cells = len(_LIMITS) + 1
    for area in areas:
        kept = area.members[mother]
        below = table.design.totals(mother[kept], cell[kept], cells).combined(np.tri(cells))
        names = [cross(area.name, f"months_{limit}") for limit in _LIMITS]
        table.add("birth_intervals_below", names, below[:-1] / below[-1] * 100, kept.sum())


def add_sex_after_birth(survey: Survey, areas: list[Area], table: Table) -> None:
    """Of mothers, by the months since their last birth."""
    if not table.can_give(
        ["sex_last_4_weeks_postpartum"], survey.lacks(*BIRTHS) + lacking_for_recent_sex(survey)
    ):
        return
    births = survey.births
    months_ago = survey.months_ago(births, "b19")
    latest = (np.diff(births.woman, prepend=-1) != 0) & (months_ago < 36)
    answer = "v536" if survey.has("v536") else "v528"
    latest &= (survey[answer] != BLANK)[births.woman] & between(survey.band[births.woman], 0, BANDS - 1)
    active = sex_in_last_4_weeks(survey)
    for area in areas:
        kept = latest & area.members[births.woman]
        mother, month = births.woman[kept], months_ago[kept]
        share = table.design.totals(mother, month, 36, active[mother]) / table.design.totals(
            mother, month, 36
        )
        names = [cross(area.name, f"months_{month}") for month in range(36)]
        table.add("sex_last_4_weeks_postpartum", names, share * 100, np.bincount(month, minlength=36))


def add_postpartum(survey: Survey, areas: list[Area], table: Table) -> None:
    amenorrheic, abstaining = survey["v405"] == 1, survey["v406"] == 1
    states = {}
    if table.can_give(["median_amenorrhea"], survey.lacks(*BIRTHS, "v405")):
        states["median_amenorrhea"] = amenorrheic
    if table.can_give(["median_abstinence"], survey.lacks(*BIRTHS, "v406")):
        states["median_abstinence"] = abstaining
    if table.can_give(["median_insusceptibility", "insusceptible"], survey.lacks(*BIRTHS, "v405", "v406")):
        states["median_insusceptibility"] = amenorrheic | abstaining
    if not states:
        return
    mother, months_ago, latest = recent_deliveries(survey)
    if asked := who_was_asked(
        survey, "v405", "v406", applies=np.isin(np.arange(survey.size), mother[latest])
    ):
        kept = asked.women[mother]
        mother, months_ago, latest = mother[kept], months_ago[kept], latest[kept]
    band = months_ago // 2
    bands = len(POSTPARTUM_BANDS)
    # Completed months are on average half a month short; a difference of calendar months is not.
    if survey.has("b19_01") or survey.has("p19_01"):
        midpoints = np.arange(bands) * 2 + 1.0
    else:
        midpoints = np.maximum(np.arange(bands) * 2 + 0.5, 0.75)

    still = [latest & state[mother] for state in states.values()]

    def totals(members: Mask) -> Estimate:
        return table.design.totals(mother[members], band[members], bands)

    for name, members in _groups(survey, areas, table, mother):
        counts = [totals(members), *(totals(members & holds) for holds in still)]
        smoothed = _smoothed(join([count[None] for count in counts]).transpose()).transpose()
        shares = smoothed[1:] / smoothed[0]
        for row, indicator in enumerate(states):
            if (crossing := _crossing(shares[row], midpoints)) is not None:
                months, place = crossing
                # The median rests on the deliveries in the bands around the crossing.
                basis = int((members & between(band, place - 2, place + 1)).sum())
                table.add(indicator, name, months, members.sum(), weakest=basis)
    if "median_insusceptibility" in states:
        for area in areas:
            members = area.members[mother] & between(survey.band[mother], 0, BANDS - 1)
            share = totals(members & latest & states["median_insusceptibility"][mother]) / totals(members)
            names = [cross(area.name, label) for label in POSTPARTUM_BANDS]
            table.add("insusceptible", names, share * 100, np.bincount(band[members], minlength=bands))


def recent_deliveries(survey: Survey) -> tuple[Integers, Integers, Mask]:
    """Mother, months ago and whether her state refers to it, for the last 36 months.

    That state refers to her last birth. DHS-8 counts stillbirths, and refers it to her last pregnancy of any outcome.
    """
    if survey.lacks("p3_01", "p32_01"):
        history, months_ago = survey.births, survey.months_ago(survey.births, "b19")
        kept = months_ago < 36
    else:
        history, months_ago = survey.pregnancies, survey.months_ago(survey.pregnancies, "p19")
        kept = (months_ago < 36) & between(survey.of(history, "p32"), Outcome.LIVE_BIRTH, Outcome.STILLBIRTH)
    mother, date = history.woman[kept], history.date[kept]
    latest = date == history.date[np.searchsorted(history.woman, mother)]
    distinct = (np.diff(mother, prepend=-1) != 0) | (np.diff(date, prepend=-1) != 0)
    return mother[distinct], months_ago[kept][distinct], latest[distinct]


def _smoothed(totals: Estimate) -> Estimate:
    return join([totals[:1], (totals[:-2] + totals[1:-1] + totals[2:]) * (1 / 3), totals[-1:]])


def _crossing(share: Estimate, midpoints: np.ndarray) -> tuple[Estimate, int] | None:
    """When the share first falls below a half, and in which band. Every woman starts out insusceptible."""
    below = np.flatnonzero(share.value < 0.5)
    if not len(below):
        return None
    place = int(below[0])
    if place:
        start, before = midpoints[place - 1], share[place - 1]
    else:
        start, before = 0.0, 1 - share[0] * 0
    return (before - 0.5) / (before - share[place]) * (midpoints[place] - start) + start, place
