"""Inputs of the equation for the total abortion rate.

    TAR = p (Y_R (1 - e u) - ITFR I_B) / (p I_A + (1 - p) I_B)

They are estimated as in the appendix of Bongaarts and Westoff (2000), The Potential Role of Contraception in
Reducing Abortion, Population Council working paper 134.
"""

import numpy as np

from microsim.dhs.codes import Need
from microsim.dhs.episodes import Episodes
from microsim.dhs.estimate import Estimate
from microsim.dhs.life_tables import failures_per_year
from microsim.dhs.rates import BIRTHS, Rates
from microsim.dhs.subsamples import who_was_asked
from microsim.dhs.survey import BANDS, between
from microsim.dhs.table import EXPOSURE, Table
from microsim.dhs.unmet_need import asked_about_need, lacking_for_need, need_status

NEED_CALENDAR = ("equation_e", "equation_i_b", "equation_u_p")
INDICATORS = ("equation_y_r", "equation_u", "equation_itfr", "equation_p", *NEED_CALENDAR)
OF_ABORTION = ("equation_p", "equation_i_b", "equation_u_p")
ABORTION_INTERVAL_YEARS = 14 / 12  # I_A, which the appendix assumes


def add_equation(rates: Rates, table: Table, episodes: Episodes | None) -> None:
    if not (table.wants(*INDICATORS) and table.covers_all_women(rates.area)):
        return
    survey, name = rates.survey, rates.area.name
    for_years = lacking_for_need(survey) + survey.lacks(
        "v008", "v011", "v313", "v502", "v528", "v213", "v405"
    )
    for_abortions = rates.lacking_for_abortions

    def add_from_rates(indicator: str, estimate: Estimate) -> None:
        cases = rates.exposure.cases
        table.add(indicator, name, estimate, cases.sum(), EXPOSURE, weakest=cases.min())

    if table.can_give(["equation_itfr"], survey.lacks(*BIRTHS, "m10_1")):
        intended = rates.births - rates.unintended_births
        if not np.isnan(intended.value).any():
            add_from_rates("equation_itfr", rates.exposure.per_woman(intended))
    if table.can_give(["equation_p"], for_abortions + survey.lacks("m10_1")):
        unintended = rates.unintended_births
        if not np.isnan(unintended.value).any():
            tar = rates.tar
            add_from_rates("equation_p", tar / (tar + rates.exposure.per_woman(unintended)))
    if episodes is not None:
        e = 1 - failures_per_year(rates.design, episodes, rates.area.members)
        table.add("equation_e", name, e, rates.area.members[episodes.woman].sum(), EXPOSURE)
    if not table.can_give(("equation_y_r", "equation_u", "equation_i_b", "equation_u_p"), for_years):
        return
    y_r, u, women = _reproductive_years(rates)
    if not women.any():
        return
    table.add("equation_y_r", name, y_r, women.sum(), weakest=women.min())
    table.add("equation_u", name, u, women.sum(), weakest=women.min())
    if (
        table.can_give(("equation_i_b", "equation_u_p"), for_abortions + survey.lacks(*BIRTHS))
        and episodes is not None
    ):
        tfr, tar = rates.exposure.per_woman(rates.births), rates.tar
        i_b = (y_r * (1 - e * u) - tar * ABORTION_INTERVAL_YEARS) / tfr
        add_from_rates("equation_i_b", i_b)
        if table.can_give(["equation_u_p"], rates.wanted_births.lacking):
            add_from_rates("equation_u_p", 1 - rates.wanted_tfr * i_b / y_r)


def _reproductive_years(rates: Rates) -> tuple[Estimate, Estimate, np.ndarray]:
    """Y_R, the years spent fecund and exposed; u, the share of them spent using; and women by age band."""
    survey = rates.survey
    exposed = (
        survey.in_union | survey.recent_sex | survey.using | (survey["v213"] == 1) | (survey["v405"] == 1)
    )
    counted = exposed & (need_status(survey) != Need.INFECUND)
    members = rates.area.members & between(survey.band, 0, BANDS - 1)
    for asked in filter(None, (asked_about_need(survey), who_was_asked(survey, "v313"))):
        members = members & asked.women & (not asked.in_union_only)
    women = np.flatnonzero(members)
    band = survey.band[women]
    everyone = rates.design.totals(women, band, BANDS, rates.area.factor[women])

    def years(state: np.ndarray) -> Estimate:
        return (rates.design.totals(women, band, BANDS, state[women]) / everyone).or_zero().sum() * 5

    y_r = years(counted)
    return y_r, years(counted & survey.using) / y_r, np.bincount(band, minlength=BANDS)
