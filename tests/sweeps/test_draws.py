from dataclasses import replace

import numpy as np
import pytest
from polars.testing import assert_frame_equal

import microsim
from microsim.calibration.draws import stored_draws
from microsim.calibration.uncertainty import Effort
from microsim.results import SCHEMA
from microsim.sweeps import draws
from microsim.sweeps.draws import without_noise


@pytest.mark.parametrize("count", [10, 39, 200])
def test_the_range_holds_95_percent_of_noiseless_draws(count):
    random, rows = np.random.default_rng(1), 20_000
    found, further = (
        without_noise(random.normal(size=(count, rows)), np.zeros(rows)),
        random.normal(size=rows),
    )
    inside = np.mean((found["low"] < further) & (further < found["high"]))
    assert inside == pytest.approx(0.95, abs=4 * np.sqrt(0.95 * 0.05 / rows))


def test_noise_is_taken_out():
    random, shape = np.random.default_rng(1), (2000, 400)
    found = without_noise(random.normal(10, 3, shape) + random.normal(0, 4, shape), np.full(shape[1], 16.0))
    for name, expected in (("sd", 3), ("low", 10 - 1.96 * 3), ("high", 10 + 1.96 * 3)):
        assert found[name].mean() == pytest.approx(expected, abs=4 * found[name].std() / np.sqrt(shape[1]))


def test_a_row_that_never_moves_or_is_undefined():
    found = without_noise(np.array([[2.0, 1.0]] * 49 + [[2.0, np.nan]]), np.zeros(2))
    assert (found["sd"][0], found["low"][0], found["high"][0]) == (0, 2, 2)
    assert np.isnan([column[1] for column in found.values()]).all()


@pytest.fixture
def drawn(monkeypatch):
    """Make `textbook` a fitted population with the given draws."""

    def use(changes):
        monkeypatch.setattr(draws, "fitted_problem", lambda scenario: None)
        monkeypatch.setattr(draws, "draw_changes", lambda *_: changes)

    return use


def test_a_policys_effect_varies_as_its_parameter_does(drawn, tmp_path):
    """With a target of n children and perfect contraception the TFR is n, so a policy of none changes it by -n."""
    wishes = [1, 2, 3, 4, 5]
    drawn([{"preferences.desired_children": wish} for wish in wishes])
    scenario = {"women": 64, "preferences.desired_children": 3, "abortion.probability": 1}
    scenario["policy"] = [{"name": "none", "set": {"preferences.desired_children": 0}}]
    run = microsim.run_draws("textbook", 5, scenario, threads=1)
    assert run.row("tfr")["parameter_sd"] == pytest.approx(np.std(wishes, ddof=1))
    row = run.row("tfr", arm="none")
    assert (row["parameter_sd"], row["draws"]) == (0, 5)
    assert row["difference_parameter_sd"] == pytest.approx(np.std(wishes, ddof=1))
    assert (row["difference_parameter_low"] + row["difference_parameter_high"]) / 2 == pytest.approx(-3)
    assert_frame_equal(run.table[SCHEMA.names()], microsim.run("textbook", scenario).table, check_exact=True)
    run.save(tmp_path / "run.h5")
    assert_frame_equal(microsim.open_run(tmp_path / "run.h5").table, run.table, check_exact=True)


def test_noise_alone_is_not_reported_as_parameter_uncertainty(drawn):
    count = 60
    drawn([{}] * count)
    with pytest.warns(microsim.MicrosimWarning, match="Simulate more women"):
        run = microsim.run_draws("textbook", count, women=640, threads=1)
    assert "Simulate more women" in run.warnings[-1]
    row = run.row("tfr")
    # What is left of the noise's variance is its sampling error, of relative size sqrt(2 / count).
    renewal_variance = 420 * 20 / 16**3  # of one woman's births: months x a cycle's variance / its mean cubed
    assert row["parameter_sd"] ** 2 < 4 * np.sqrt(2 / count) * renewal_variance / 640


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("textbook --draws 10", "no [fit] table"),
        ("kenya --draws 4", "from 5"),
        ("kenya --draws 5 --women 3", "too few"),
    ],
)
def test_draws_are_refused(cli, arguments, message):
    finished = cli("run", *arguments.split())
    assert finished.code == 2
    assert message in finished.err


@pytest.mark.slow
def test_a_fitted_population_reports_both_kinds_of_uncertainty(cli, tmp_path):
    policy = 'policy=[{name="need", meet_unmet_need=1}]'
    finished = cli("run", "kenya", "--women", 20_000, "--set", policy, "--draws", 5, "--out", tmp_path)
    assert "95% range" in finished.out
    assert "95% range" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert len(list((tmp_path / "pieces").iterdir())) == 5
    row = microsim.open_run(tmp_path / "run.h5").row("tfr", arm="need")
    assert row["difference_parameter_low"] < row["difference_parameter_high"] < 0


def test_a_run_keeps_the_warning_that_a_key_was_not_drawn(monkeypatch):
    def first_five(scenario, *_):
        stored = stored_draws(scenario)
        return replace(stored, unknowns=stored.unknowns[:5], scores=stored.scores[:5])

    monkeypatch.setattr("microsim.calibration.uncertainty.make_draws", first_five)
    with pytest.warns(microsim.MicrosimWarning):
        run = microsim.run_draws("kenya", 5, {"preferences.spacing": 20}, women=64, threads=1)
    assert "keep their values in every draw: preferences.spacing." in run.warnings[0]


@pytest.mark.slow
def test_many_whole_runs_name_the_main_inputs_too(monkeypatch):
    monkeypatch.setattr("microsim.calibration.uncertainty.EFFORT", Effort(8_000, 500, 0))
    run = microsim.run_draws("kenya", 40, women=1000, threads=1)
    assert run.row("care_cost")["main_inputs"].startswith("care_cost ")


def test_a_drawn_key_keeps_its_trend(drawn):
    """A trend that doubles the desired children doubles their spread too."""
    wishes = [1, 2, 3, 4, 5]
    drawn([{"preferences.desired_children": wish} for wish in wishes])
    trend = {"shifts": {"preferences.desired_children": {"2000": 0, "2010": np.log(2)}}}
    scenario = {"women": 64, "period": 2010, "layers": {"trend": trend}, "abortion.probability": 1}
    run = microsim.run_draws("textbook", 5, {**scenario, "preferences.desired_children": 3}, threads=1)
    assert run.row("tfr")["parameter_sd"] == pytest.approx(2 * np.std(wishes, ddof=1))
