"""Intervals hold the truth as often as they claim, and draws stray from the figures as far as those may be wrong."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import microsim
from microsim import InputError, MicrosimWarning
from microsim.calibration import uncertainty
from microsim.calibration.cohort import pose
from microsim.calibration.draws import drawn_scenarios, stored_draws
from microsim.calibration.jobs import gather
from microsim.calibration.parameters import PARAMETERS, Prior
from microsim.calibration.recipe import Recipe
from microsim.calibration.recovery import recover
from microsim.calibration.search import Round
from microsim.calibration.uncertainty import Effort, draw_changes
from microsim.calibration.unknowns import UNKNOWNS

KENYA = Path(__file__).parents[2] / "calibration" / "figures" / "kenya.csv"


@pytest.fixture
def rough_draws(monkeypatch):
    monkeypatch.setattr(uncertainty, "EFFORT", Effort(8_000, 500, 1))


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


def test_draws_vary_in_what_is_unknown_and_follow_the_errors_of_the_figures():
    kenya = microsim.load("kenya")
    draws = stored_draws(kenya)
    scenarios, count = list(drawn_scenarios(kenya, draws)), len(draws)
    rows = [microsim.run(own, women=6000, threads=1).row("tfr") for own in scenarios]
    low, high = (np.sqrt(edge / count) for edge in stats.chi2.interval(0.999, count))
    # The UN's figure may be 5% off. The fit's own tolerance, 0.02 births, would give a tenth of that.
    strayed = np.log([row["value"] / 3.4259 for row in rows])
    assert low < np.sqrt(np.mean(strayed**2)) / np.hypot(0.05, rows[0]["se"] / 3.4259) < high
    line = stats.linregress(draws.unknowns[:, list(UNKNOWNS).index("fertility")], strayed)
    assert line.slope == pytest.approx(0.05, abs=4 * line.stderr)
    assert line.slope > 4 * line.stderr
    # No figure tells of it, so it keeps its prior: logit-normal from 0.1 to 0.8, with a spread of 0.6.
    spreads = np.array([own["preferences.desired_children_spread"] for own in scenarios])
    assert low < np.log((spreads - 0.1) / (0.8 - spreads)).std(ddof=1) / 0.6 < high


@pytest.mark.filterwarnings("ignore::microsim.MicrosimWarning")
def test_a_users_fit_comes_with_its_draws(cli, table, small_recipe, tmp_path):
    figures = table("tfr,all,4.5", "cpr,all,30", "tar,all,0.5")
    assert cli("calibrate", figures, "--recipe", small_recipe, "--out", tmp_path / "mine.toml").code == 0
    assert stored_draws(microsim.load(tmp_path / "mine.toml")).scores.shape == (40, 3)


def test_after_a_parameter_is_added_a_fit_of_format_1_still_opens_and_gives_draws(monkeypatch, rough_draws):
    added = "biology.twins"
    assert added not in PARAMETERS
    monkeypatch.setitem(PARAMETERS, added, Prior(0.05, 0, 0.2, 0.5))
    assert added in pose(*gather(KENYA), Recipe()).priors
    old = microsim.load(Path(__file__).parents[1] / "project" / "fixtures" / "format-1" / "fitted.toml")
    assert microsim.Fit(old).parameters.height == 42
    first, second = (old.change(changes) for changes in draw_changes(old, 2, 1))
    assert first[added] == second[added] == old[added]
    assert len({own["preferences.desired_children"] for own in (old, first, second)}) == 3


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
    assert {path: plain[0][path] for path in first.keys() - {"layers"}}.items() <= first.items()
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
