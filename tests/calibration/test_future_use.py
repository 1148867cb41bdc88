"""Use and need in years that have no survey."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy.special import expit, logit

from calibration import backtest_use
from microsim.calibration.future_use import project_need, project_traditional, project_use
from microsim.calibration.smoothing import Noise, smooth
from microsim.errors import InputError

RISING = [(2003, 39, 1.5), (2009, 46, 1.5), (2014, 58, 1.5), (2022, 62, 1.5)]


def test_the_smoother_gives_the_conditional_mean_of_a_random_walk():
    """The same answer by generalized least squares, with a drift of 0.03 a year."""
    dates, percents = np.array([0, 4, 10]), np.array([30.0, 36, 35])
    column = np.full((16, 1), np.nan)
    column[dates, 0] = percents
    found = smooth(column, 0 * column, lambda _, odds: 0 * odds + 0.03, Noise(0.1, 1e-6, 0, 0.15, 0))
    years = np.arange(16)
    covariance = 1e4 + 0.1**2 * np.minimum.outer(years, years)
    weights = np.linalg.solve(covariance[np.ix_(dates, dates)] + 0.15**2 * np.eye(3), covariance[dates])
    expected = 0.03 * years + (logit(percents / 100) - 0.03 * dates) @ weights
    assert found[:, 0] == pytest.approx(100 * expit(expected), abs=1e-3)


def test_the_rule_beats_carrying_the_last_survey_forward():
    """Its parameters, too, come only from the surveys to 2013."""
    real = backtest_use.observed("cpr")
    seen, unknown = real.within(1975, 2013), np.full(real.percents.shape, np.nan)
    growth, noise = backtest_use.estimate_growth(seen, 2013, unknown)
    path = smooth(*astuple(seen), growth.drift(backtest_use.YEARS, unknown), noise)
    carried = backtest_use.nearest_survey(seen)
    later = np.isnan(seen.percents) & ~np.isnan(real.percents + carried)
    gains = (abs(carried - real.percents) - abs(path - real.percents))[later]
    assert gains.mean() > 2 * gains.std() / len(gains) ** 0.5


def test_use_passes_near_its_surveys_and_goes_on_at_both_ends():
    before, *through, soon, late = project_use(RISING, [1985, 2003, 2009, 2014, 2022, 2030, 2050])
    assert through == pytest.approx([39, 46, 58, 62], abs=2.5)
    assert 0 < before < 30 and through[-1] < soon < late < 80


def test_the_years_asked_for_and_the_order_of_surveys_change_nothing():
    assert project_use(RISING[::-1], [2030]) == pytest.approx(project_use(RISING, [2050, 2030, 1980])[1:2])


def test_falling_fertility_raises_use_but_not_below_replacement():
    def in_2040(first, last):
        return project_use([(2020, 40, 1.5)], [2040], {2020: first, 2040: last})[0]

    assert in_2040(5, 3) > in_2040(5, 5) + 5
    assert in_2040(1.8, 1.2) == in_2040(1.2, 1.8)


def test_high_use_stays_high():
    assert project_use([(2015, 85, 2)], [1990, 2050]) == pytest.approx([85, 85], abs=0.01)


def test_need_and_the_traditional_share_are_level_while_use_is():
    use = {2000: 40, 2050: 40}
    assert project_need([(2010, 25, 1.5)], [2000, 2050], use) == pytest.approx([25, 25], abs=0.01)
    assert project_traditional([(2010, 12, 2)], [2000, 2050], use) == pytest.approx([12, 12], abs=0.01)


@pytest.mark.parametrize("percent", [0, 100])
def test_extremes_stay_within_bounds(percent):
    surveys, years = [(2010, percent, 1.5), (2010, percent, 0)], [1980, 2010, 2050]
    use = project_use(surveys, years)
    need = project_need(surveys, years, dict(zip(years, use, strict=True)))
    assert use[1] == pytest.approx(percent, abs=0.3)
    assert all(0 <= one <= one + other <= 100.001 for one, other in zip(use, need, strict=True))


def test_no_survey_is_refused():
    with pytest.raises(InputError, match="without a survey"):
        project_use([], [2020])
