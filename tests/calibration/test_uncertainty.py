"""Intervals hold the truth as often as they claim, and draws agree with the targets."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import microsim
from microsim import InputError, MicrosimWarning
from microsim.calibration import uncertainty
from microsim.calibration.cohort import pose
from microsim.calibration.jobs import gather
from microsim.calibration.parameters import PARAMETERS
from microsim.calibration.recipe import Recipe
from microsim.calibration.recovery import recover
from microsim.calibration.search import Round
from microsim.calibration.uncertainty import draw_changes

KENYA = Path(__file__).parents[2] / "calibration" / "figures" / "kenya.csv"


@pytest.fixture
def rough_draws(monkeypatch):
    monkeypatch.setattr(uncertainty, "_EFFORT", Round(8_000, 500, 1, 1.0))


@pytest.mark.slow
def test_known_parameters_are_recovered_with_honest_intervals():
    free = ("exposure.first_union_age", "preferences.desired_children", "abortion_unwanted", "adoption_never")
    (figures,) = gather(KENYA)
    figures = replace(figures, targets=tuple(own for own in figures.targets if own.indicator != "method_mix"))
    fixed = {name: prior.typical for name, prior in PARAMETERS.items() if name not in free}
    problem = pose(figures, Recipe(fixed=fixed, set={"contraception.mix": {"pill": 1}}))
    rounds = (Round(24_000, 4_000, 5, 2.0), Round(60_000, 8_000, 4, 1.0), Round(0, 80_000, 3, 0.5))
    errors, claimed = np.moveaxis([recover(problem, seed, rounds) for seed in range(12)], 1, 0)
    assert np.median(claimed) < 0.25
    low, high = stats.chi2.interval(0.999, errors.size)
    assert low < np.sum((errors / claimed) ** 2) < high


@pytest.mark.slow
def test_draws_vary_in_what_is_unknown_and_keep_to_the_targets():
    kenya, count = microsim.load("kenya"), 16
    draws = draw_changes(kenya, count, 1)
    runs = [microsim.run(kenya, changes, women=40_000) for changes in draws]
    low, high = (np.sqrt(edge / count) for edge in stats.chi2.interval(0.999, count))
    for name, target, tolerance in (("tfr", 3.4259, 0.02), ("cpr", 45.568, 0.4)):
        noise = runs[0].row(name)["se"]
        strayed = np.sqrt(np.mean([(run.value(name) - target) ** 2 for run in runs]))
        assert strayed < high * np.hypot(tolerance, noise)
    # No figure tells of it, so it keeps its prior: logit-normal from 0.1 to 0.8, with a spread of 0.6.
    spreads = np.array([changes["preferences.desired_children_spread"] for changes in draws])
    assert low < np.log((spreads - 0.1) / (0.8 - spreads)).std(ddof=1) / 0.6 < high


def test_a_key_set_after_the_fit_is_held_and_the_other_draws_stay(rough_draws):
    kenya = microsim.load("kenya")
    plain = draw_changes(kenya, 2, 5)
    changed = kenya.change(
        {"preferences.spacing": 20, "methods.pill.effectiveness": 0.9, "years": [2020, 2030]}
    )
    with pytest.warns(MicrosimWarning, match=r"preferences\.spacing, methods\.pill\.failure"):
        (first,) = draw_changes(changed, 1, 5)
    assert plain[0] != plain[1]
    assert plain[0].keys() - first.keys() == {"preferences.spacing", "methods.pill.failure"}
    assert first.items() <= plain[0].items()
    assert changed.change(first)["preferences.spacing"] == 20


def test_draws_need_a_fit():
    with pytest.raises(InputError, match=r"no \[fit\] table"):
        draw_changes(microsim.load("textbook"), 3, 1)


@pytest.mark.parametrize(
    "damage",
    [
        {"targets": 3},
        {"targets": [{"indicator": "tfr", "group": "pill", "target": 1, "tolerance": 1}]},
        {"parameters": [{"name": "x"}]},
        {"fixed": {"sex_frequency": "high"}},
        {"given": {"no.key": 1}},
    ],
)
def test_a_damaged_record_is_refused(damage):
    kenya = microsim.load("kenya")
    with pytest.raises(InputError, match="kenya: fit"):
        draw_changes(kenya.change(fit={**kenya.fit, **damage}), 1, 1)
