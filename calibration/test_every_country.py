"""The checks of tests/calibration/test_shipped.py, on every country. Run `pytest calibration` after a refit."""

import statistics

import pytest

import microsim
from calibration.batch import HERE
from calibration.catalogue import fits, miss
from microsim.scenario.catalogue import countries
from tests.calibration.test_shipped import REFIT, check_inputs, drifted
from tests.runs.test_ranges import check_fertility_is_held

pytestmark = pytest.mark.filterwarnings("ignore::microsim.MicrosimWarning")


@pytest.mark.parametrize("name", countries())
def test_a_fit_is_not_stale(name):
    check_inputs([name])
    assert not drifted(microsim.load(name), 30_000, len(countries())), REFIT


@pytest.mark.parametrize("name", countries())
def test_the_draws_keep_fertility_within_its_error(name):
    check_fertility_is_held(name)


def test_all_countries_meet_their_aims():
    assert statistics.median(fit.asfr_rmse for fit in fits()) <= 3
    assert statistics.mean(fit.asfr_rmse <= 8 for fit in fits()) >= 0.95
    assert statistics.mean(abs(miss(fit, "tfr")) <= 0.05 for fit in fits()) >= 0.95
    with_2019 = [fit for fit in fits() if (HERE / "figures" / f"{fit.scenario.name}.csv").exists()]
    assert statistics.mean(abs(miss(fit, "cpr")) <= 1 for fit in with_2019) >= 0.95


def test_a_country_far_from_its_prevalence_says_so():
    far = [fit for fit in fits() if abs(miss(fit, "cpr") or 0) > 5]
    assert [fit.scenario.name for fit in far if "cpr is" not in " ".join(fit.record["caveats"])] == []
