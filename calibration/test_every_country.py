"""The checks of tests/calibration/test_shipped.py, on every country. Run `pytest calibration` after a refit."""

import statistics

import pytest

import microsim
from tests.calibration.test_shipped import REFIT, SHIPPED, catalogue, check_inputs, drifted, miss

pytestmark = pytest.mark.filterwarnings("ignore::microsim.MicrosimWarning")


@pytest.mark.parametrize("name", SHIPPED)
def test_a_fit_is_not_stale(name):
    check_inputs([name])
    assert not drifted(microsim.load(name), 30_000, len(SHIPPED)), REFIT


def test_all_countries_meet_their_aims():
    fits = [catalogue["shipped_fit"](name) for name in SHIPPED]
    assert statistics.median(fit.asfr_rmse for fit in fits) <= 3
    assert statistics.mean(fit.asfr_rmse <= 8 for fit in fits) >= 0.95
    assert (
        statistics.mean(abs(miss(fit, "tfr")) <= 0.05 and abs(miss(fit, "cpr")) <= 1 for fit in fits) >= 0.95
    )
