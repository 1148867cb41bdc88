"""A fitted population's runs have ranges on the command line, and in Python if asked."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import microsim
from microsim import MicrosimWarning
from microsim.calibration.draws import drawn_scenarios, stored_draws
from microsim.calibration.unknowns import UNKNOWNS
from microsim.files.toml import parse_toml
from microsim.report.runs import sentences, tables
from microsim.report.runs.results import Results
from microsim.results import SCHEMA
from microsim.scenario.annotated import annotated_toml
from microsim.scenario.catalogue import DRAWS
from tests.runs.test_many import cells

NEED = {"name": "need", "meet_unmet_need": 0.5}
QUESTION = {"base": "kenya", "women": 20_000, "policy": [NEED]}
PRICES = {"costs.per_modern_user_year": 5, "costs.programme_per_modern_user_year": 3}
HALVES = {
    "shares": {"urban": 0.5, "rural": 0.5},
    "shifts": {"urban": {"contraception.never_use": -1.0}, "rural": {"contraception.never_use": 2.0}},
}


@pytest.fixture(scope="module")
def ranged():
    return microsim.run(QUESTION, threads=1, ranges=True)


def drawn(**changes):
    scenario = microsim.load("kenya", changes)
    draws = stored_draws(scenario)
    return list(drawn_scenarios(scenario, draws)), dict(zip(UNKNOWNS, draws.unknowns.T, strict=True))


def test_every_difference_has_a_range_and_the_results_are_those_of_a_plain_run(ranged):
    plain = microsim.run(QUESTION, threads=1).table
    assert plain.columns == SCHEMA.names()
    assert ranged.table[plain.columns].equals(plain)
    rows = ranged.table.drop_nulls("difference")
    low, change, high = (
        rows["difference_parameter_low", "difference", "difference_parameter_high"].to_numpy().T
    )
    reach = 1.99 * rows["difference_se"].fill_null(0).to_numpy()
    assert ((low <= change - reach) & (change + reach <= high)).all()


def test_ranges_hold_the_errors_of_the_figures_and_not_the_fits_tolerances(ranged):
    """The fit comes within 0.02 births of the UN's TFR, but that is known only within 5%. A price is within 25%."""
    tfr, cost = ranged.row("tfr"), ranged.row("direct_cost", arm="need")
    assert 0.04 < tfr["parameter_sd"] / tfr["value"] < 0.07
    assert 0.25 < cost["difference_parameter_sd"] / cost["difference"] < 0.45
    assert tfr["main_inputs"].startswith("fertility ")
    assert cost["main_inputs"].startswith("contraceptive_cost ")
    assert ranged.row("maternal_deaths")["main_inputs"].startswith("maternal_mortality ")


def test_a_value_that_a_user_gives_is_the_same_in_every_draw():
    scenarios, unknowns = drawn(**PRICES, **{"preferences.spacing": 30})
    assert {(own["costs.per_modern_user_year"], own["preferences.spacing"]) for own in scenarios} == {(5, 30)}
    assert not any("preferences.spacing" in own.trend.shifts for own in scenarios)
    care = np.array([own["costs.care_per_birth"] for own in scenarios])
    assert care == pytest.approx(123 * np.exp(0.3 * unknowns["care_cost"]))


def test_the_gaps_between_groups_vary_around_their_mean():
    scenarios, unknowns = drawn(by="residence", layers={"groups": {"residence": HALVES}})
    urban, rural = np.array(
        [[group.shifts["contraception.never_use"] for group in own.groups.values()] for own in scenarios]
    ).T
    assert rural - urban == pytest.approx(3 * (1 + 0.25 * unknowns["group_gaps"]), abs=1e-3)
    assert rural + urban == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
def test_with_groups_and_a_goal_the_future_is_less_sure_and_the_goal_still_holds():
    goal = {"name": "goal", "goal": {"mcpr_added": 4}, "groups": "rural", "start": 2031}
    question = {"years": [2023, 2033], "by": "residence", "layers": {"groups": {"residence": HALVES}}}
    run = microsim.run("kenya", {**question, "policy": [goal]}, women=12_000, threads=1, ranges=True)
    first, last = (run.row("mcpr", year=year)["parameter_sd"] for year in (2023, 2033))
    assert last > first
    rural, urban = (run.row("mcpr", group, arm="goal", year=2032) for group in ("rural", "urban"))
    assert rural["difference"] == pytest.approx(4, abs=0.5)
    assert 3 < rural["difference_parameter_low"] < rural["difference_parameter_high"] < 5
    assert urban["difference_parameter_low"] == urban["difference_parameter_high"] == 0


def test_the_command_line_has_ranges_unless_told_not_to(cli):
    def columns(*arguments):
        return pl.read_csv(io.StringIO(cli("run", *arguments, "--women", 200, "--format", "csv").out)).columns

    assert {"difference_parameter_low", "difference_parameter_high"} <= {*columns("kenya")}
    assert columns("kenya", "--draws", 0) == columns("textbook") == SCHEMA.names()


def test_a_stored_run_and_a_shown_scenario_keep_the_ranges_and_the_draws(ranged, tmp_path):
    ranged.save(tmp_path / "run.h5")
    again = microsim.open_run(tmp_path / "run.h5")
    assert again.table.equals(ranged.table)
    shown = microsim.load(parse_toml(annotated_toml(ranged.scenario), "shown"))
    for scenario in (again.scenario, shown):
        assert np.array_equal(stored_draws(scenario).scores, stored_draws(ranged.scenario).scores)


@pytest.mark.parametrize("damage", [{"scores": {}}, {"fit": 3}, {"future_use": {"women": [1]}}])
def test_damaged_draws_leave_a_run_without_ranges_and_say_so(damage):
    fit = microsim.load("kenya").fit
    with pytest.warns(MicrosimWarning, match="there are no ranges"):
        run = microsim.run("kenya", {"fit": {**fit, "draws": fit["draws"] | damage}}, women=100, ranges=True)
    assert run.table.columns == SCHEMA.names()


def test_draws_of_another_fit_are_not_used():
    kenya = microsim.load("kenya")
    assert (
        stored_draws(replace(kenya, fit={**kenya.fit, "draws": microsim.load("uganda").fit["draws"]})) is None
    )


def test_the_shipped_draws_are_small():
    assert 0 < sum(path.stat().st_size for path in Path(DRAWS).iterdir()) < 2_000_000


def test_findings_give_the_range_in_the_digits_that_it_supports(ranged):
    made_up = {  # baseline, difference, its error, and its range
        "births": (40e6, -3_114_000, 30_000, -4_460_000, -1_930_000),
        "unintended_pregnancies": (90_000, -12_340, 100, -27_100, 1_200),
        "tfr": (3.441, -0.4321, 0.002, -0.615, -0.268),
    }
    rows = [
        {"indicator": name, "group": "all", "se": se, "draws": 40.0} | own
        for name, (before, change, se, low, high) in made_up.items()
        for own in (
            {"arm": "baseline", "value": before},
            {"arm": "need", "value": before + change, "difference": change, "difference_se": se}
            | {"difference_parameter_low": low, "difference_parameter_high": high}
            | {"main_inputs": "failure abortion future_fertility"},
        )
    ]
    results = Results(replace(ranged, table=pl.DataFrame(rows, ranged.table.schema)))
    assert [" ".join(finding).strip() for finding in sentences.policy_findings(results, "need")] == [
        "3.1 million fewer births a year. A fall of 8%; 95% range 1.9 to 4.5 million.",
        "12,000 fewer unintended pregnancies a year. A fall of 14%; 95% range -2,000 to 28,000, so it could go the "
        "other way.",
        "The total fertility rate is 3.01 births per woman, against 3.44. 0.43 lower; 95% range 0.26 to 0.62.",
        "The inputs that matter most to the range for unintended pregnancies: the failure of methods; the level of "
        "abortion; future fertility.",
    ]
    births = tables.differences(results, "need")[0].frame.row(0, named=True)
    assert (births["Difference"], births["95% range"]) == ("-3.1", "-4.5 to -1.9")


def test_a_policys_band_is_the_range_of_its_change(ranged):
    (band,) = (
        own.get_paths()[0].vertices
        for own in microsim.plot(ranged, "fertility-by-age").axes[0].collections
        if own.get_paths() and len(own.get_paths()[0].vertices)
    )
    row, before = ranged.row("asfr", "20-24", arm="need"), ranged.value("asfr", "20-24")
    expected = [before * (1 + row[f"percent_change_{end}"] / 100) for end in ("low", "high")]
    assert sorted({*band[band[:, 0] == 1, 1]}) == pytest.approx(expected)


def test_halving_a_risk_halves_the_deaths_however_unsure_their_number():
    risks = {f"deaths.per_100k_{own}": 0.5 for own in ("births", "safe_abortions", "unsafe_abortions")}
    run = microsim.run(
        "kenya", {"policy": [{"name": "p", "scale": risks}]}, women=2000, threads=1, ranges=True
    )
    row = run.row("maternal_deaths", arm="p")
    assert row["difference_parameter_low"] < 1.3 * row["difference"]
    assert (row["percent_change_low"], row["percent_change_high"]) == pytest.approx((-50, -50), abs=0.5)
    (whiskers,) = microsim.plot(run, "effects").axes[0].collections
    assert min(end[0] for line in whiskers.get_segments() for end in line) == pytest.approx(-50, abs=0.5)


def test_the_baselines_numbers_have_their_ranges_and_no_more_digits(ranged):
    made_up = {"abortions": (6_340_000, 3_410_000, 9_870_000), "maternal_deaths": (60_240, 33_100, 98_400)}
    rows = [
        {"arm": "baseline", "indicator": name, "group": "all", "se": 10.0, "draws": 40.0}
        | {"value": value, "parameter_low": low, "parameter_high": high}
        for name, (value, low, high) in made_up.items()
    ]
    run = replace(ranged, table=pl.DataFrame(rows, ranged.table.schema))
    assert sentences.baseline_findings(Results(run)) == [
        "There are 6.3 million abortions (95% range 3.4 to 9.9 million) and 60,000 maternal deaths (95% range "
        "33,000 to 99,000) a year."
    ]


def test_the_workbook_has_the_ranges_as_numbers(ranged, tmp_path):
    microsim.write_report(ranged, tmp_path / "results.xlsx")
    sheets, row = cells(tmp_path / "results.xlsx"), ranged.row("births", arm="need")
    expected = pytest.approx([row["difference_parameter_low"], row["difference_parameter_high"]])
    header, births = (
        next(own for own in sheets["Summary"] if own[:1] == [name]) for name in ("Indicator", "Births")
    )
    assert [float(births[header.index(f"95% range, {end}")]) for end in ("low", "high")] == expected
    yearly = [own for own in sheets["By year"] if own[:2] == ["Births", "need"] and "range" in own[2]]
    assert [float(own[3]) for own in yearly] == expected


def check_fertility_is_held(name):
    """The manual gives the TFR an error of 5%. A width from 40 draws has a standard error of a ninth."""
    row = microsim.run(name, women=40_000, ranges=True, threads=1).row("tfr")
    assert row["parameter_sd"] / row["value"] < 0.05 * (1 + 4.5 / 9)


@pytest.mark.filterwarnings("ignore::microsim.MicrosimWarning")
@pytest.mark.parametrize("name", ["france", "brazil", "niger"])
def test_doubt_about_contraception_does_not_spill_into_known_fertility(name):
    check_fertility_is_held(name)
