"""A baseline that follows a lower, a higher or a user's own path of the TFR."""

import numpy as np
import pytest

import microsim
from microsim import InputError, MicrosimWarning
from microsim.engine import Threads
from microsim.engine.grid import Grid
from microsim.policies import follow_projection, projection
from microsim.report.trend_notes import about_time
from microsim.scenario.annotated import annotated_toml

DESIRED = "preferences.desired_children"
LOWER = {2025: 2.9, 2032: 2.4}
POPULATION = {
    "years": [2018, 2032],
    "biology.sterility": {"10-34": 0.005, "35-49": 0.15},
    "biology.infecundable_after_birth": 9,
    "exposure.first_union_age": 21,
    "exposure.first_union_spread": 0.3,
    DESIRED: 2.6,
    "preferences.desired_children_spread": 0.4,
    "preferences.spacing": 24,
    "contraception.adoption": 0.15,
    "methods.pill.effectiveness": 0.97,
    "abortion.probability": 0.4,
    "layers": {
        "trend": {"shifts": {DESIRED: {2000: {"15-29": 0.2, "30-49": 0.1}, 2030: 0}}, "tfr": {"lower": LOWER}}
    },
}


def scenario(**keys):
    return microsim.load("textbook", POPULATION | keys)


def no_more_solving(monkeypatch):
    monkeypatch.setattr(projection, "_solve", lambda *_: pytest.fail("solved again"))


@pytest.fixture(scope="module")
def lower():
    return microsim.run(scenario(projection="lower"), women=1000, threads=1)


@pytest.mark.parametrize("path", [LOWER, {2025: 3.8, 2032: 4.2}])
def test_the_baseline_follows_the_path_on_other_random_numbers(path):
    run = microsim.run(scenario(projection=path), women=49_000, seed=5, threads=1)
    for years in (range(2025, 2029), range(2029, 2033)):
        rows = [run.row("tfr", year=year) for year in years]
        miss = np.mean([row["value"] for row in rows] - np.interp(years, list(path), list(path.values())))
        # The pilots are as large as this run, so the miss has twice its variance.
        assert abs(miss) < 3.5 * np.sqrt(2 * sum(row["se"] ** 2 for row in rows)) / 4 < 0.2


def test_the_past_and_the_medium_path_are_untouched(lower):
    medium = microsim.run(scenario(), women=1000, threads=1)
    assert lower.table.filter(year=2020).equals(medium.table.filter(year=2020))
    assert lower.value("tfr") < medium.value("tfr")
    assert microsim.run(lower.scenario, {"projection": "medium"}, threads=1).table.equals(medium.table)


def test_the_solved_shift_adds_to_one_by_age(lower):
    def desired(projection):
        return (
            Grid(lower.scenario.change(years=None, period=2026, projection=projection)).rate(DESIRED).ravel()
        )

    own = lower.scenario.trend.solved.shifts[DESIRED]
    assert desired("medium")[0] > desired("medium")[-1]
    assert desired("lower") == pytest.approx(
        desired("medium") * np.exp(np.interp(2026, own.years, own.values))
    )


def test_a_stored_run_needs_no_solving(lower, tmp_path, monkeypatch):
    no_more_solving(monkeypatch)
    lower.save(tmp_path / "run.h5")
    (tmp_path / "shown.toml").write_text(annotated_toml(lower.scenario))
    for again in (microsim.open_run(tmp_path / "run.h5").scenario, tmp_path / "shown.toml"):
        assert microsim.run(again, threads=1).table.equals(lower.table)
    assert "the lower bound of that forecast, which reaches 2.40 in 2032" in " ".join(
        about_time(lower.scenario)
    )


def test_the_answer_does_not_depend_on_the_run(lower):
    other = follow_projection(scenario(projection="lower", years=[2020, 2022], seed=9), Threads(1))
    assert other.trend.solved == lower.scenario.trend.solved
    assert other.change(projection={2030: 2}).is_unsolved


def test_causes_count_the_solved_shift_once(lower):
    once = lower.scenario.followed_trend
    assert once.following(lower.scenario.projected_tfr) == once != lower.scenario.trend


def test_a_survey_and_a_sweep_solve_once(lower, monkeypatch):
    solves = []
    monkeypatch.setattr(projection, "_solve", lambda *_: solves.append(1) or lower.scenario)
    asked = scenario(projection="lower")
    assert microsim.survey(asked.change(years=None), year=2030, women=200, threads=1).scenario.trend.solved
    microsim.sweep(asked, {"abortion.probability": [0, 0.9]}, women=1000, threads=1)
    assert len(solves) == 2


def test_a_path_out_of_reach_is_told_at_every_run(monkeypatch):
    monkeypatch.setattr(projection, "_WOMEN_IN_A_COHORT", 100)
    with pytest.warns(MicrosimWarning, match="too low"):
        run = microsim.run(scenario(projection={2025: 12, 2028: 12}), women=100, threads=1)
    no_more_solving(monkeypatch)
    with pytest.warns(MicrosimWarning, match="too low"):
        microsim.run(run.scenario, threads=1)


def test_a_value_that_the_user_wrote_is_not_moved(monkeypatch):
    monkeypatch.setattr(projection, "_WOMEN_IN_A_COHORT", 100)
    monkeypatch.setattr(projection, "_MISSED", 10)
    solved = follow_projection(scenario(projection="lower").change({DESIRED: 2}), Threads(1))
    assert DESIRED not in solved.followed_trend.shifts and solved.followed_trend.shifts


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"projection": "high"}, '"medium", "lower", "upper"'),
        ({"projection": 2.1}, "a TFR by year"),
        ({"projection": {}}, "a TFR by year"),
        ({"projection": {"15-49": 2}}, "a TFR by year"),
        ({"projection": {2030: {"15-49": 2}}}, "a TFR by year"),
        ({"projection": {2030: 280}}, "projection.2030"),
        ({"projection": {2030: 2, 2200: 2}}, "at most 90 years"),
        ({"projection": "upper"}, "has no upper path"),
        ({"projection": "lower", "trend": False}, "needs the trend"),
        ({"projection": "lower", "years": None}, "needs calendar years"),
        ({"layers": {"trend": {"solved": {"tfr": LOWER}}}}, "solve again"),
    ],
)
def test_refusals(keys, cause):
    with pytest.raises(InputError, match=cause):
        microsim.run(scenario(**keys), women=100)
