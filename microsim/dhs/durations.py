"""Median birth intervals, and how long women stay insusceptible after a delivery."""

from collections.abc import Iterator

import numpy as np

from microsim.dhs.codes import Outcome
from microsim.dhs.estimate import Estimate, join
from microsim.dhs.groups import POSTPARTUM_BANDS, Area, cross, with_ages
from microsim.dhs.rates import BIRTHS
from microsim.dhs.survey import BANDS, BLANK, Integers, Mask, Survey, between
from microsim.dhs.table import Table
from microsim.dhs.variance import Design

INDICATORS = (
    "median_birth_interval",
    *("median_amenorrhea", "median_abstinence", "median_insusceptibility", "insusceptible"),
)
_Z_95 = 1.959964


def _groups(survey: Survey, areas: list[Area], table: Table, mother: Integers) -> Iterator[tuple[str, Mask]]:
    """Births by their mother's residence and age at interview."""
    band = survey.band[mother]
    for area in areas:
        members = area.members[mother] & between(band, 0, BANDS - 1)
        for place, name in enumerate(with_ages(area.name)):
            if table.wants_group(name):
                yield name, members & (band == place - 1) if place else members


def add_birth_intervals(survey: Survey, areas: list[Area], table: Table) -> None:
    if not table.can_give(["median_birth_interval"], survey.lacks(*BIRTHS)):
        return
    mother, interval = recent_intervals(survey)
    for name, members in _groups(survey, areas, table, mother):
        if survey.weight[mother[members]].any():
            median = _median(table.design, mother[members], interval[members])
            table.add("median_birth_interval", name, median, members.sum())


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


def _median(design: Design, mother: Integers, months: Integers) -> Estimate:
    """Interpolated within the median month.

    Reports heap on round numbers, so one month's share says little about the density. The error therefore
    comes from the width of Woodruff's interval.
    """
    weights = np.bincount(months, design.weight[mother])
    share = weights / weights.sum()
    cumulative = np.cumsum(share)

    def quantile(level: float) -> float:
        level = min(max(level, 1e-9), 1 - 1e-9)
        month = int(np.searchsorted(cumulative, level - 1e-12))
        return month + 1 - (cumulative[month] - level) / share[month]

    median = quantile(0.5)
    below = (design.totals(mother, 0, 1, np.clip(median - months, 0, 1)) / design.totals(mother, 0, 1))[0]
    margin = _Z_95 * float(design.standard_error(below))
    slope = (quantile(0.5 + margin) - quantile(0.5 - margin)) / (2 * margin) if margin > 1e-9 else 0.0
    return Estimate(np.asarray(median), -slope * below.influence)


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
                median, place = crossing
                # The median rests on the deliveries in the bands around the crossing.
                basis = int((members & between(band, place - 2, place + 1)).sum())
                table.add(indicator, name, median, members.sum(), weakest=basis)
    if "median_insusceptibility" in states:
        for area in areas:
            members = area.members[mother] & between(survey.band[mother], 0, BANDS - 1)
            share = totals(members & latest & states["median_insusceptibility"][mother]) / totals(members)
            names = [cross(area.name, label) for label in POSTPARTUM_BANDS]
            table.add("insusceptible", names, share * 100, np.bincount(band[members], minlength=bands))


def recent_deliveries(survey: Survey) -> tuple[Integers, Integers, Mask]:
    """Mother, months ago and whether it is her latest, for the last 36 months. DHS-8 counts stillbirths."""
    if survey.lacks("p3_01", "p32_01"):
        history, months_ago = survey.births, survey.months_ago(survey.births, "b19")
        kept = months_ago < 36
    else:
        history, months_ago = survey.pregnancies, survey.months_ago(survey.pregnancies, "p19")
        kept = (months_ago < 36) & between(survey.of(history, "p32"), Outcome.LIVE_BIRTH, Outcome.STILLBIRTH)
    mother, date = history.woman[kept], history.date[kept]
    latest = np.diff(mother, prepend=-1) != 0
    distinct = latest | (np.diff(date, prepend=-1) != 0)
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
