"""The rule by which coverage is judged is safe from chance, and notices standard errors that are wrong."""

import pytest
from scipy.stats import binom, norm

from tests.intervals import BAND, LOOKS


def chance_of_the_band(samples, coverage):
    low, high = (samples * edge // 100 for edge in BAND)
    return binom.cdf(high, samples, coverage) - binom.cdf(low - 1, samples, coverage)


@pytest.mark.parametrize("coverage", [0.94, 0.95, 0.96])
def test_five_sound_intervals_fail_less_than_once_in_20_000(coverage):
    assert 5 * (1 - chance_of_the_band(LOOKS[-1], coverage)) < 1 / 20_000


@pytest.mark.parametrize("factor", [0.8, 1.4])
def test_errors_of_the_wrong_size_pass_less_than_once_in_20(factor):
    coverage = 2 * norm.cdf(1.96 * factor) - 1
    assert sum(chance_of_the_band(samples, coverage) for samples in LOOKS) < 1 / 20
