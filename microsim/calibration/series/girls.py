"""A run over calendar years needs the girls who will reach 15, and most tables count only women."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from microsim.calibration.behaviour import defaults, rounded
from microsim.calibration.figures import Figures
from microsim.calibration.reference import value_in
from microsim.calibration.series.aims import tfr_by_year
from microsim.engine import ADULT_AGE
from microsim.scenario.trend import WOMEN

NOTE = "The numbers of girls were estimated from the women and their fertility. Give `women` from age 0 if you can."
_MOTHERS = 28  # a typical age at a birth


def with_girls(figures: Figures, year: int) -> Figures:
    """Each table of women gets the ages below its own. A table without a year is of `year`."""
    fertility = tfr_by_year(figures.targets)

    def whole(women: Mapping[str, float], at: int) -> Mapping[str, float]:
        return {**_girls(women, value_in(fertility, at) if fertility else None), **women}

    given, dated = dict(figures.given), dict(figures.dated)
    if WOMEN in given:
        given[WOMEN] = whole(given[WOMEN], year)
    if WOMEN in dated:
        dated[WOMEN] = {at: whole(women, at) for at, women in dated[WOMEN].items()}
    if (given, dated) == (figures.given, figures.dated):
        return figures
    return replace(figures, given=given, dated=dated, notes=(*figures.notes, NOTE))


def _girls(women: Mapping[str, float], tfr: float | None) -> dict[str, float]:
    """Cohorts change at a steady rate, from the youngest counted to the year's births. Without a TFR they are equal."""
    bands = sorted(
        (int(band.split("-")[0]), int(band.split("-")[-1]), count) for band, count in women.items()
    )
    middles, sizes = np.array([((a + b + 1) / 2, count / (b + 1 - a)) for a, b, count in bands]).T
    youngest = bands[0][0]
    if not 0 < youngest <= ADULT_AGE or not sizes.all():
        return {}
    mothers = np.interp(_MOTHERS, middles, sizes)
    born = defaults()["population.girls_at_birth"] * tfr * mothers if tfr else sizes[0]
    by_age = born * (sizes[0] / born) ** ((np.arange(youngest) + 0.5) / middles[0])
    return {
        f"{age}-{min(age + 5, youngest) - 1}": rounded(float(by_age[age : age + 5].sum()), 5)
        for age in range(0, youngest, 5)
    }
