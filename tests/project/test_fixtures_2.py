"""Files of format 2 open whole, with their trend, groups, draws and ranges. h5py and tomllib say what they hold."""

import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest

import microsim
from microsim.calibration.draws import stored_draws
from tests.project.test_fixtures import checksum, lacking

FORMAT_2 = Path(__file__).parent / "fixtures" / "format-2"
CHECKSUMS = {
    "run.h5": "a632f450dc4a6d47",
    "scenario.toml": "c5db58caeaeaa27e",
    "fitted.toml": "8446394d3a8ba8f2",
}


@pytest.fixture(scope="module")
def stored():
    return microsim.open_run(FORMAT_2 / "run.h5")


@pytest.mark.parametrize("name", CHECKSUMS)
def test_a_fixture_is_never_rewritten(name):
    assert checksum(FORMAT_2 / name).startswith(CHECKSUMS[name])


def test_the_fitted_file_has_every_value_its_layers_and_its_draws():
    scenario = microsim.load(FORMAT_2 / "fitted.toml")
    written = tomllib.loads((FORMAT_2 / "fitted.toml").read_text("utf-8"))
    del written["format"]
    assert set(written["layers"]) == {"trend", "groups"}
    assert lacking(written, scenario.to_dict()) == []
    assert stored_draws(scenario).unknowns[:, 0].tolist() == written["fit"]["draws"]["unknowns"]["fertility"]


def test_the_fitted_file_still_follows_the_figures_that_it_was_given():
    for year, given in ((2008, 4.7), (2022, 3.5)):
        changes = {"years": [year, year], "population.year": year}
        row = microsim.run(FORMAT_2 / "fitted.toml", changes, women=30_000, threads=1).row("tfr")
        assert row["value"] == pytest.approx(given, abs=4.5 * row["se"] + 0.05)  # a fit misses beyond 0.05


def test_the_run_has_every_number(stored):
    with h5py.File(FORMAT_2 / "run.h5") as file:
        numbers = {name: own[()] for name, own in file["results"].items() if own.dtype.kind == "f"}
        inputs = [text.decode() for text in file["results/main_inputs"][()]]
    assert "difference_parameter_low" in numbers
    for name, values in numbers.items():
        np.testing.assert_array_equal(stored.table[name].cast(float).to_numpy(), values, err_msg=name)
    assert stored.table["main_inputs"].fill_null("").to_list() == inputs
    assert "9,000 more units of implant" in " ".join(stored.describe("implants"))


def test_the_scenario_still_means_the_same(stored):
    """The engine's draws may change, so the two runs are taken as independent."""
    again = microsim.run(FORMAT_2 / "scenario.toml", threads=1)
    for indicator, group, column in (
        ("tfr", "urban", "value"),
        ("tfr", "rural", "value"),
        ("mcpr", "rural", "difference"),
    ):
        old, new = (run.row(indicator, group, arm="implants") for run in (stored, again))
        error = old["se" if column == "value" else "difference_se"]
        assert new[column] == pytest.approx(old[column], abs=4.5 * 2**0.5 * error)


def test_the_run_is_reported_and_saved_again(stored, tmp_path):
    microsim.plot(stored, "effects", tmp_path / "effects.svg")
    assert "implants" in (tmp_path / "effects.svg").read_text("utf-8")
    stored.save(tmp_path / "run.h5")
    assert microsim.open_run(tmp_path / "run.h5").table.equals(stored.table)
