"""Births, abortions and unintended pregnancies per woman-year in the months before the interview."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from microsim.dhs.codes import Outcome, Wanted
from microsim.dhs.coverage import Coverage
from microsim.dhs.estimate import Estimate
from microsim.dhs.groups import Area, age_limits, cross
from microsim.dhs.survey import BANDS, FIRST_BAND, Floats, History, Mask, Survey, between
from microsim.dhs.table import EXPOSURE, Table
from microsim.dhs.terminations import CalendarAbortions
from microsim.dhs.variance import Design
from microsim.dhs.wanted import WantedBirths
from microsim.results import AGE_BANDS, ALL

_FERTILITY = ("tfr", "asfr", "gfr", "gfr_births_15plus")
OF_ABORTION = ("tar", "abortion_rate")
INDICATORS = (*_FERTILITY, "wanted_tfr", *OF_ABORTION, "unintended_pregnancy_rate")
DATES = ("v008", "v011")
BIRTHS = (*DATES, "b3_01")
PREGNANCIES = (*DATES, "p3_01", "p32_01")


class Exposure:
    """Some women's years in each age band, in the `window` months before the month of interview."""

    def __init__(self, survey: Survey, design: Design, area: Area, members: Mask, window: int) -> None:
        self._survey, self._design, self._members, self._window = survey, design, members, window
        women = np.flatnonzero(members)
        age = (survey.interview - survey.born)[women]  # in months
        months = np.zeros(BANDS)
        years = design.totals(women[:0], 0, BANDS)
        for step in range(window // 60 + 2):
            fifth = (age - 1) // 60 - step
            lived = np.minimum(age, 60 * fifth + 60) - np.maximum(age - window, 60 * fifth)
            kept = (lived > 0) & between(fifth - FIRST_BAND, 0, BANDS - 1)
            band = fifth[kept] - FIRST_BAND
            years += design.totals(women[kept], band, BANDS, lived[kept] / 12 * area.factor[women[kept]])
            months += np.bincount(band, lived[kept], BANDS)
        self.years = years
        self.cases = (months // 12).astype(int)

    def in_window(self, history: History) -> Mask:
        months_ago = self._survey.interview[history.woman] - history.date
        return between(months_ago, 1, self._window) & self._members[history.woman]

    def count(self, history: History, which: Mask | bool = True) -> Estimate:
        """Weighted events by the woman's age band at the time."""
        band = (history.date - self._survey.born[history.woman]) // 60 - FIRST_BAND
        kept = self.in_window(history) & between(band, 0, BANDS - 1) & which
        return self._design.totals(history.woman[kept], band[kept], BANDS)

    def per_woman(self, events: Estimate) -> Estimate:
        """The total rate. An age band with no exposure adds nothing."""
        if not self.years.value.any():
            return events.sum() / self.years.sum()
        return (events / self.years).or_zero().sum() * 5


class Rates:
    """The events of one area. Each is worked out when first asked for."""

    def __init__(
        self,
        survey: Survey,
        design: Design,
        area: Area,
        window: int,
        wanted_births: WantedBirths,
        calendar: CalendarAbortions | None,
    ) -> None:
        self.survey, self.design, self.area, self.window = survey, design, area, window
        self._calendar, self.wanted_births = calendar, wanted_births
        self.lacking_for_abortions = [] if calendar else survey.lacks(*PREGNANCIES)

    @cached_property
    def exposure(self) -> Exposure:
        return Exposure(self.survey, self.design, self.area, self.area.members, self.window)

    @cached_property
    def births(self) -> Estimate:
        return self.exposure.count(self.survey.births)

    @cached_property
    def abortions(self) -> tuple[Exposure, Estimate]:
        """The years and abortions of the women whose abortions were recorded."""
        if self._calendar:
            members = self.area.members & self._calendar.covered
            exposure = Exposure(self.survey, self.design, self.area, members, self.window)
            return exposure, exposure.count(self._calendar.history)
        pregnancies = self.survey.pregnancies
        induced = self.survey.of(pregnancies, "p32") == Outcome.ABORTION
        return self.exposure, self.exposure.count(pregnancies, induced)

    @property
    def tar(self) -> Estimate:
        exposure, abortions = self.abortions
        return exposure.per_woman(abortions)

    @cached_property
    def wanted(self) -> tuple[Exposure, Estimate]:
        """The years and wanted births of women who were asked their ideal number of children."""
        answered = between(self.survey["v613"], 0, 98)
        exposure = Exposure(self.survey, self.design, self.area, self.area.members & answered, self.window)
        return exposure, exposure.count(self.survey.births, self.wanted_births.within_ideal)

    @property
    def wanted_tfr(self) -> Estimate:
        exposure, births = self.wanted
        return exposure.per_woman(births)

    @cached_property
    def unintended_births(self) -> Estimate:
        # Where there is a pregnancy history, m10 follows its slots.
        if self.survey.has("p32_01"):
            history = self.survey.pregnancies
            return self._unintended(history, self.survey.of(history, "p32") == Outcome.LIVE_BIRTH)
        return self._unintended(self.survey.births, np.ones(len(self.survey.births.woman), dtype=bool))

    def unintended_pregnancies(self) -> Estimate:
        history = self.survey.pregnancies
        aborted = self.survey.of(history, "p32") == Outcome.ABORTION
        # An abortion ended an unintended pregnancy unless she says otherwise.
        unintended = aborted & (self.survey.of(history, "m10") != Wanted.THEN)
        others = self._unintended(history, history.distinct & ~aborted)
        return self.exposure.count(history, history.distinct & unintended) + others

    def _unintended(self, history: History, which: Mask) -> Estimate:
        """Events with no answer, such as those too old for the question, are shared out like the rest."""
        wanted = self.survey.of(history, "m10")
        answered = between(wanted, Wanted.THEN, Wanted.NOT_AT_ALL)
        unintended = self.exposure.count(history, which & answered & (wanted != Wanted.THEN))
        unanswered = self.exposure.count(history, which & ~answered)
        if not unanswered.value.any():
            return unintended
        return unintended + unanswered * (
            unintended.sum() / self.exposure.count(history, which & answered).sum()
        )


def add_rates(rates: Rates, table: Table) -> None:
    survey, name = rates.survey, rates.area.name
    fertility = table.can_give(_FERTILITY, survey.lacks(*BIRTHS))
    wanted = table.wants("wanted_tfr") and table.can_give(["wanted_tfr"], rates.wanted_births.lacking)
    abortion = table.can_give(OF_ABORTION, rates.lacking_for_abortions)
    unintended = table.can_give(["unintended_pregnancy_rate"], survey.lacks(*PREGNANCIES, "m10_1"))
    if not ((fertility or wanted or abortion or unintended) and table.covers_all_women(rates.area)):
        return
    if fertility or wanted:
        Coverage(survey).warn_if_short(rates.window, "birth rates may be too low")
    exposure = rates.exposure
    years, cases = exposure.years, exposure.cases
    names, sums = _joined_bands(name, table)

    def add_birth_total(indicator: str, lived: Exposure, births: Estimate) -> None:
        error = rates.design.fertility_error(births * 5, lived.years, summed=True)
        table.add(
            indicator, name, lived.per_woman(births), lived.cases.sum(), EXPOSURE, lived.cases.min(), error
        )

    def add_birth_rate(
        indicator: str, groups: list[str], births: Estimate, lived: Estimate, size: ArrayLike
    ) -> None:
        error = rates.design.fertility_error(births * 1000, lived)
        table.add(indicator, groups, births / lived * 1000, size, EXPOSURE, errors=error)

    def add_by_age(indicator: str, lived: Exposure, events: Estimate) -> None:
        rate = events.combined(sums) / lived.years.combined(sums) * 1000
        table.add(indicator, names, rate, (sums @ lived.cases).astype(int), EXPOSURE)

    if empty := [cross(name, band) for band, lived in zip(AGE_BANDS, years.value, strict=True) if not lived]:
        survey.warn(
            f"no exposure in {', '.join(empty)}. Such an age band adds zero to the TFR and other totals."
        )
    if fertility:
        add_birth_total("tfr", exposure, rates.births)
        add_birth_rate(
            "asfr",
            names[1:],
            rates.births.combined(sums[1:]),
            years.combined(sums[1:]),
            (sums[1:] @ cases).astype(int),
        )
        # DHS's GFR: births at any age over exposure at 15-44. R's DHS.rates leaves out those before 15.
        births = rates.design.totals(survey.births.woman[exposure.in_window(survey.births)], 0, 1)
        for indicator, counted in (("gfr", births), ("gfr_births_15plus", rates.births)):
            add_birth_rate(indicator, [name], counted.sum()[None], years[:-1].sum()[None], cases[:-1].sum())
    if wanted:
        add_birth_total("wanted_tfr", *rates.wanted)
    if abortion:
        lived, abortions = rates.abortions
        table.add("tar", name, rates.tar, lived.cases.sum(), EXPOSURE, lived.cases.min())
        add_by_age("abortion_rate", lived, abortions)
    if unintended:
        add_by_age("unintended_pregnancy_rate", exposure, rates.unintended_pregnancies())


def _joined_bands(area: str, table: Table) -> tuple[list[str], Floats]:
    """All ages, each band, and the named ranges that are whole bands: their groups, and the bands in each."""
    whole = [ages for ages in table.named_age_ranges if [age % 5 for age in age_limits(ages)] == [0, 4]]
    labels = (ALL, *AGE_BANDS, *whole)
    starts = 5 * (FIRST_BAND + np.arange(BANDS))
    sums = np.array([between(starts, *age_limits(label)) for label in labels], dtype=np.float64)
    return [cross(area, label) for label in labels], sums
