"""Files of each format version open whole. The expected values were read from the files without microsim."""

import hashlib
import io
import shutil
import tomllib
from pathlib import Path

import h5py
import pytest

import microsim
from microsim.calibration.uncertainty import fitted_problem
from microsim.runs.store import seal

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"
CHECKSUMS = {
    "run.h5": "ec77e59d365d9bcd",
    "scenario.toml": "041dc98f119990f9",
    "fitted.toml": "a74671a5c13e72d6",
}
SCENARIO = {
    "title": "Île exemple",
    "women": 20_000,
    "seed": 7,
    "years": [2024, 2025],
    "population.women": {"0-14": 600_000, "15-29": 450_000, "30-49": 400_000},
    "biology.fecundability": {"15-29": 0.2, "30-49": 0.1},
    "biology.miscarriage": 0.15,
    "biology.miscarriage_months": {"2": 0.75, "4": 0.25},
    "biology.infecundable_after_birth": 2,  # a default
    "preferences.desired_children": {"2024": 3, "2026": 2.5},
    "abortion.probability.intended": 0,
    "abortion.probability.mistimed": 0.4,
    "abortion.probability.unwanted": 0.4,
    "abortion.gestation_months": {"2": 1},
    "abortion.unsafe": {"2024": {"15-19": 0.8, "20-49": 0.6}, "2026": 0.5},
    "contraception.adoption.never": 0.05,
    "contraception.mix": {"pill": 5, "implant": 2, "withdrawal": 2, "sterilization": 1},
    "costs.currency": "euros",
    "methods.pill.failure": [0.06, 0.04],
    "methods.pill.discontinuation": [0.3],
    "methods.pill.reasons": {"side_effects": 3, "access": 1},
    "methods.withdrawal.effectiveness": 0.8,
    "methods.withdrawal.modern": False,
    "methods.sterilization.permanent": True,
}
ARMS = ["baseline", "more-use", "programme"]
HELD = "takes it outside 0 to 1"


def as_written(name):
    return tomllib.loads((FORMAT_1 / name).read_text("utf-8"))


def checksum(path):
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def lacking(written, found, path=""):
    """The paths at which `found` lacks a value of `written`. A later version may have more."""
    if isinstance(written, dict) and isinstance(found, dict):
        return [bad for key in written for bad in lacking(written[key], found.get(key), f"{path}.{key}")]
    return [] if written == found else [path]


@pytest.fixture(scope="module")
def stored():
    return microsim.open_run(FORMAT_1 / "run.h5")


@pytest.mark.parametrize("name", CHECKSUMS)
def test_a_fixture_is_never_rewritten(name):
    assert checksum(FORMAT_1 / name).startswith(CHECKSUMS[name])


def test_the_scenario_alone_and_within_the_run(stored):
    for scenario in (microsim.load(FORMAT_1 / "scenario.toml"), stored.scenario):
        assert {key: scenario[key] for key in SCENARIO} == SCENARIO
        document = scenario.to_dict()
        assert list(document["methods"]) == ["pill", "implant", "withdrawal", "sterilization"]
        assert document["groups"] == {
            "urban": {"share": 0.25, "exposure": {"first_union_age": 23}},
            "rural": {"share": 0.75, "contraception": {"mix.implant": 1}},
        }
        assert document["policy"] == as_written("scenario.toml")["policy"]
        assert document["sources"] == {"methods.*.failure": "An example."}


def test_the_scenario_still_means_the_same(stored):
    """The engine's draws may change, so the two runs are taken as independent."""
    with pytest.warns(microsim.MicrosimWarning, match=HELD):
        again = microsim.run(FORMAT_1 / "scenario.toml", threads=1)
    assert again.arms == ARMS
    for arm in ARMS:
        for indicator in ("tfr", "tar", "mcpr"):
            old, new = (run.row(indicator, arm=arm, year=2025) for run in (stored, again))
            assert new["value"] == pytest.approx(old["value"], abs=4.5 * 2**0.5 * old["se"])


def test_the_run_has_every_number(stored):
    assert (stored.version, stored.arms, stored.table.height) == ("0.1.0", ARMS, 7494)
    assert [HELD in text for text in stored.warnings] == [True]
    numbers = stored.table["value", "se", "difference", "difference_se"]
    assert numbers.null_count().row(0) == (0, 0, 2466, 2466)
    assert [column.abs().sum() for column in numbers] == pytest.approx(
        [344663613.0445221, 6791452.862141976, 19261556.533359278, 1782494.8647123761], rel=1e-12
    )
    assert stored.value("tfr") == 6.53334784966154
    assert stored.value("tfr", "urban", year=2024) == 5.358089094811657
    row = {
        "value": 33.62531600681484,
        "se": 0.8705556616215575,
        "difference": 7.146783871623395,
        "difference_se": 0.5818207010960458,
    }
    assert lacking(row, stored.row("mcpr", "rural/20-24", arm="more-use", year=2025)) == []


def test_the_run_has_its_solved_goal_and_its_levers(stored):
    goal, programme = (" ".join(stored.describe(arm)) for arm in ARMS[1:])
    assert [text for text in ("48.2%", "15.3%", "implant 1.48") if text not in goal] == []
    assert [text for text in ("July 2024", "15-24", "rural", "25%", "ring") if text not in programme] == []


def test_the_run_is_replayed_reported_and_saved_again(stored, tmp_path):
    with pytest.warns(microsim.MicrosimWarning, match=HELD):
        lives = stored.histories(2000, arm="programme")
    assert set(lives.women["group"]) == {"urban", "rural"}
    assert "ring" in lives.episodes["method"]
    microsim.plot(stored, "effects", tmp_path / "effects.svg")
    assert "more-use" in (tmp_path / "effects.svg").read_text("utf-8")
    stored.save(tmp_path / "run.h5")
    again = microsim.open_run(tmp_path / "run.h5")
    assert again.table.equals(stored.table)
    assert again.describe("programme") == stored.describe("programme")


def test_the_fitted_file_has_every_value_and_its_record():
    scenario = microsim.load(FORMAT_1 / "fitted.toml")
    written = as_written("fitted.toml")
    del written["format"]
    assert lacking(written, scenario.to_dict()) == []
    assert (scenario["title"], scenario["preferences.desired_children"]) == ("Kenya", 3.892)
    fit = microsim.Fit(scenario)
    assert (fit.quality, fit.warnings, fit.notes) == ("good", [], [])
    assert (fit.targets.height, fit.checks.height, fit.parameters.height) == (35, 6, 42)
    assert fit.targets["indicator", "value", "target", "missed"].row(0) == ("tfr", 3.43, 3.4259, False)
    assert fit.parameters["parameter", "estimate", "prior"].row(0) == ("exposure.first_union_age", 22.032, 21)


def test_the_fitted_file_as_a_base_gives_its_fertility(tmp_path):
    shutil.copy(FORMAT_1 / "fitted.toml", tmp_path)
    (tmp_path / "mine.toml").write_text('base = "fitted.toml"\nwomen = 20_000\n')
    row = microsim.run(tmp_path / "mine.toml", threads=1).row("tfr")
    assert row["value"] == pytest.approx(3.43, abs=4.5 * row["se"] + 0.005)


def test_the_fitted_files_record_still_gives_its_values():
    """Draws rebuild a fit from its record and the shared defaults. To change those, add a new file of defaults."""
    scenario = microsim.load(FORMAT_1 / "fitted.toml")
    problem, estimates = fitted_problem(scenario)
    rebuilt = problem.base.change(problem.keys(estimates))
    differing = {path for path, value in scenario.settings.items() if rebuilt.settings.get(path) != value}
    assert differing <= {"title", "description"}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::microsim.MicrosimWarning")
def test_the_fitted_file_gives_draws():
    row = microsim.run_draws(FORMAT_1 / "fitted.toml", 5, women=5000, threads=1).row("median_birth_interval")
    assert row["parameter_low"] <= row["parameter_high"]
    assert row["draws"] == 5


@pytest.mark.parametrize("name", ["scenario.toml", "fitted.toml"])
@pytest.mark.parametrize("novelty", ["", "novelty = 1", 'base = "new-country"', "methods.novel.novelty = 1"])
def test_a_newer_scenario_asks_for_an_upgrade(cli, tmp_path, name, novelty):
    text = (FORMAT_1 / name).read_text("utf-8").replace("\nformat = 1\n", "\n").removeprefix("format = 1\n")
    (tmp_path / name).write_text(f"format = 99\n{novelty}\n{text}", encoding="utf-8")
    finished = cli("show", tmp_path / name)
    assert finished.code == 2
    assert [part for part in (name, "99", "Upgrade") if part not in finished.err] == []


@pytest.mark.parametrize("command", ["run", "report"])
def test_a_newer_run_asks_for_an_upgrade(cli, tmp_path, command):
    image = io.BytesIO((FORMAT_1 / "run.h5").read_bytes())
    with h5py.File(image, "r+") as file:
        file.attrs.update(format_version=99, software_version="9.1")
        file.move("results", "elsewhere")
    (tmp_path / "run.h5").write_bytes(seal(image.getvalue()))
    finished = cli(command, tmp_path / "run.h5")
    assert finished.code == 2
    assert [part for part in ("run.h5", "9.1", "format 99", "Upgrade") if part not in finished.err] == []
