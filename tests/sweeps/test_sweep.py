import csv
import io
import json
import subprocess
import sys
import time

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import microsim
from microsim.report.sweeps import sweep_page, sweep_tables
from microsim.sweeps import pieces
from microsim.sweeps.axes import changes_at, read_axis
from microsim.sweeps.points import grid, quasi_random
from microsim.sweeps.ranking import main_effects
from tests.browser import check_page

POLICY = {"name": "a.b", "meet_unmet_need": 0.5, "set": {"abortion": {"unsafe": 0.1}}}
SMALL = {"base": "textbook", "women": 64, "preferences.desired_children": 2}
VARY = {"abortion.probability": [0, 0.5], "biology.fecundability": "0.1:0.2:2"}


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1, 0.2,0.4", (0.1, 0.2, 0.4)),
        ("0:0.3:4", (0, 0.1, 0.2, 0.3)),
        ("10%:30%:3", (0.1, 0.2, 0.3)),
        ("2025:2035:3", (2025, 2030, 2035)),
        ("true,false", (True, False)),
        ("[[0.1, 0.2], [0.3]]", ([0.1, 0.2], [0.3])),
        ("[{pill = 1}, {iud = 1}]", ({"pill": 1}, {"iud": 1})),
    ],
)
def test_values_are_read(text, values):
    assert read_axis("key", text).values == values


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--vary abortion.unsafe", "write KEY=VALUES"),
        ("--vary abortion.unsafe=", "no value"),
        ("--vary abortion.unsafe=0:1", "add a count"),
        ("--vary abortion.unsafe=0:1:0.1", "not a step"),
        ("--vary abortion.unsafe=1:0:3", "lower end first"),
        ("--vary abortion.unsafe=0:x:3", "abortion.unsafe=0:x:3"),
        ("--vary abortion.unsafe=0,1,0,2", "twice"),
        ("--vary abortion.unsafe=0:2:3", "at abortion.unsafe=2"),
        ("--vary abortion.unsfe=0,1", "Did you mean 'abortion.unsafe'"),
        ("--vary abortion.unsfe*=0,1", "Did you mean 'abortion.unsafe'"),
        ("--vary abortion.unsafe*=a,b", "factors must be numbers"),
        ("--vary abortion.unsafe=0,1 --vary abortion.unsafe=1", "varied twice"),
        ("--vary abortion.unsafe=0,1 --vary abortion.unsafe*=1", "varied twice"),
        ("--vary seed=1:1000:1000 --vary abortion.unsafe=0:1:1000", "1,000,000 points"),
        ("--vary abortion.unsafe=0:1 --points 3", "give 16 to"),
        ("--vary policy.none.start=2020", "name of a policy"),
        ("--vary abortion.unsafe=0,1 --indicator tfrr", "Did you mean 'tfr'"),
    ],
)
def test_bad_input_is_refused_before_any_run(cli, monkeypatch, arguments, message):
    monkeypatch.setattr(pieces, "run_on", lambda *_: pytest.fail("it simulated"))
    finished = cli("sweep", "textbook", *arguments.split())
    assert finished.code == 2
    assert message in finished.err


def changed(scenario, **values):
    return scenario.change(
        changes_at(scenario, [read_axis(key, [1]) for key in values], list(values.values()))
    )


def test_a_factor_multiplies_tables_lists_and_groups():
    groups = {"urban": {"share": 0.5, "biology.fecundability": 0.3}, "rural": {"share": 0.5}}
    base = microsim.load(
        "textbook",
        {
            "biology.fecundability": {"15-29": 0.2, "30-49": 0.1},
            "contraception.adoption": 0.2,
            "groups": groups,
        },
    )
    keys = (
        "biology.fecundability*",
        "methods.*.failure*",
        "contraception.adoption*",
        "contraception.mix.pill*",
    )
    halved = changed(base, **dict.fromkeys(keys, 0.5))
    assert halved["biology.fecundability"] == {"15-29": 0.1, "30-49": 0.05}
    assert halved.groups["urban"].settings["biology.fecundability"] == 0.15
    assert halved["methods.iud.failure"] == [0.007, 0.0085, 0.0065, 0.007]
    assert halved["contraception.adoption.later"] == halved["contraception.adoption.never"] == 0.1
    assert halved["contraception.mix"] == {"pill": 0.5}


def test_a_key_reaches_into_a_policy():
    base = microsim.load("textbook", {"policy": [POLICY]})
    keys = ("meet_unmet_need", "set.abortion.unsafe", "scale.biology.fecundability")
    (change,) = changed(base, **{f"policy.a.b.{key}": 0.25 for key in keys}).policies[0].changes
    assert change.set == {"abortion.unsafe": 0.25, "contraception.need_met": 0.25}
    assert change.scale == {"biology.fecundability": 0.25}
    assert base.policies[0].table == POLICY


def test_each_point_is_the_run_with_its_values():
    swept = microsim.sweep(SMALL, VARY, indicators="all", threads=2)
    assert swept.points.rows() == [(1, 0, 0.1), (2, 0, 0.2), (3, 0.5, 0.1), (4, 0.5, 0.2)]
    for point, *values in swept.points.rows():
        alone = microsim.run(SMALL, dict(zip(VARY, values, strict=True)), threads=1).table
        assert_frame_equal(swept.table.filter(point=point).drop("point", *VARY), alone, check_exact=True)


def test_a_quasi_random_design_has_one_point_in_each_slice_and_can_be_extended():
    axes = [read_axis("a", "0:1"), read_axis("b", "10:20"), read_axis("c", ["x", "y"])]
    design = quasi_random(axes, 64, seed=1)
    a, b, c = zip(*design, strict=True)
    assert (
        sorted(int(64 * value) for value in a)
        == sorted(int(6.4 * (value - 10)) for value in b)
        == [*range(64)]
    )
    assert c.count("x") == 32
    assert quasi_random(axes, 100, seed=1)[:64] == design


def test_shares_on_a_grid_are_the_analysis_of_variance():
    keys = pl.DataFrame(grid([read_axis(key, [-1, 1]) for key in "abc"]), list("abc"), orient="row")
    a, b, _ = keys.to_numpy().T
    effects = main_effects(keys, [False] * 3, 3.0 * a + 2 * b + a * b)
    assert [effect.share for effect in effects] == pytest.approx([900 / 14, 400 / 14, 0])
    assert [effect.swing for effect in effects] == pytest.approx([6, 4, 0])


def test_shares_of_a_quasi_random_design_are_first_order_sobol_indices():
    """For uniform keys on -1 to 1, a has variance 1/3, 3b² has 4/5, and 2ac has 4/9 that neither explains alone."""
    keys = pl.DataFrame(
        quasi_random([read_axis(key, "-1:1") for key in "abc"], 1024, 1), list("abc"), orient="row"
    )
    a, b, c = keys.to_numpy().T
    shares = [effect.share for effect in main_effects(keys, [True] * 3, a + 3 * b**2 + 2 * a * c)]
    assert shares == pytest.approx(100 * np.array([1 / 3, 4 / 5, 0]) / (1 / 3 + 4 / 5 + 4 / 9), abs=0.5)


def test_the_ranking_finds_the_key_that_matters():
    vary = {"abortion.unsafe": [0, 1], "biology.infecundable_after_birth": [2, 14]}
    ranking = microsim.sweep("textbook", vary, women=2000, threads=1).ranking
    assert ranking["indicator", "key"].rows() == [("tfr", key) for key in reversed(vary)]
    assert ranking["share"].to_list() == pytest.approx([100, 0])
    assert ranking["swing"][0] == pytest.approx(420 / 16 - 420 / 28, abs=0.5)  # to within the ends of a life


@pytest.fixture
def runs(monkeypatch):
    made, real = [], pieces.run_on
    monkeypatch.setattr(pieces, "run_on", lambda *arguments: made.append(1) or real(*arguments))
    return made


def test_only_missing_or_damaged_pieces_are_run_again(tmp_path, runs):
    whole = microsim.sweep(SMALL, VARY, resume=tmp_path, threads=1).table
    missing, cut, swapped, kept = sorted(tmp_path.iterdir())
    missing.unlink()
    cut.write_bytes(cut.read_bytes()[:-9])
    swapped.write_bytes(kept.read_bytes())
    assert_frame_equal(microsim.sweep(SMALL, VARY, resume=tmp_path, threads=1).table, whole, check_exact=True)
    assert len(runs) == 4 + 3


def test_pieces_of_another_job_are_not_taken(tmp_path, runs, monkeypatch):
    jobs = [{}, {"seed": 2}, {"indicators": "asfr"}, {"changes": {"abortion.unsafe": 1}}]
    for options in [*jobs, {}]:
        microsim.sweep(SMALL, {"abortion.probability": [0.5]}, resume=tmp_path, threads=1, **options)
    assert len(runs) == len(jobs)
    monkeypatch.setattr(pieces, "build", lambda: "another version")
    microsim.sweep(SMALL, {"abortion.probability": [0.5]}, resume=tmp_path, threads=1)
    assert len(runs) == len(jobs) + 1


def test_a_points_warning_names_it_also_after_resuming(tmp_path):
    scenario = {**SMALL, "policy": [{"name": "more"}]}
    for _ in range(2):
        with pytest.warns(microsim.MicrosimWarning, match=r"held within.*fecundability=9\)") as caught:
            microsim.sweep(
                scenario, {"policy.more.scale.biology.fecundability": [2, 9]}, resume=tmp_path, threads=2
            )
        assert len(caught) == 1


def test_the_command_prints_one_tidy_table(cli):
    arguments = ("sweep", "textbook", "--women", 64, "--vary", 'title=["=1+1", "b"]', "--indicator", "tfr")
    rows = list(csv.DictReader(io.StringIO(cli(*arguments, "--format", "csv").out)))
    assert [(row["point"], row["title"], row["indicator"]) for row in rows] == [
        ("1", "'=1+1", "tfr"),
        ("2", "b", "tfr"),
    ]
    assert f"{float(rows[0]['value']):.2f} ±" in cli(*arguments).out


def test_a_heat_map_has_each_point_in_its_cell():
    vary = {"biology.fecundability": [0.3, 0.1, 0.2, 0.4, 0.5], "biology.infecundable_after_birth": "0:20:5"}
    swept = microsim.sweep("textbook", vary, women=8, indicators="tfr", threads=1)
    cells = microsim.plot_sweep(swept, "tfr").axes[0].images[0].get_array()
    assert cells.ravel().tolist() == swept.table.sort(*reversed(vary))["value"].to_list()


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        "--vary contraception.mix=[{pill=1},{condom=1}] --vary policy.<b>&$x$.meet_unmet_need=0:1:3",
        "--vary biology.fecundability*=0.5:2 --vary abortion.probability=0:1 --points 32",
    ],
)
def test_the_page_is_sound_in_a_browser(cli, tmp_path, design):
    policy = {"name": "<b>&$x$", "meet_unmet_need": 0.5}
    microsim.load(SMALL, {"policy": [policy], "contraception.adoption": 0.1}).save(tmp_path / "scenario.toml")
    options = ("--indicator", "tfr", "--indicator", "median_birth_interval", "--out", tmp_path)
    assert cli("sweep", tmp_path / "scenario.toml", *design.split(), *options).code == 0
    assert "<b>&$x$: differences" in check_page(tmp_path / "sweep.html")


@pytest.mark.slow
def test_a_sweep_killed_and_resumed_gives_the_same_table(cli, tmp_path, runs):
    arguments = ["sweep", "kenya", "--women", "20000", "--vary", "abortion.unsafe=0:1:16", "--threads", "1"]
    arguments += ["--indicator", "unsafe_abortions", "--format", "csv"]
    with subprocess.Popen([sys.executable, "-m", "microsim", *arguments, "--out", tmp_path]) as process:
        while process.poll() is None and len(list(tmp_path.glob("pieces/[!.]*"))) < 3:
            time.sleep(0.01)
        process.kill()
    assert not (tmp_path / "sweep.csv").exists()
    cli(*arguments, "--out", tmp_path)
    assert 0 < len(runs) <= 16 - 3
    assert (tmp_path / "sweep.csv").read_text() == cli(*arguments).out


def test_indicators_are_named_as_for_a_survey(cli):
    arguments = [
        "sweep",
        "textbook",
        "--women",
        "64",
        "--threads",
        "1",
        "--vary",
        "seed=1,2",
        "--format",
        "json",
        "--indicator",
    ]
    assert {row["indicator"] for row in json.loads(cli(*arguments, "TFR, cpr").out)} == {"tfr", "cpr"}


def test_write_report_takes_a_sweep_but_not_its_table(tmp_path):
    swept = microsim.sweep(
        "textbook", {"abortion.probability": [0, 1]}, women=64, indicators="tfr", threads=1
    )
    microsim.write_report(swept, tmp_path / "sweep.html")
    assert "2 points on a grid" in (tmp_path / "sweep.html").read_text("utf-8")
    with pytest.raises(microsim.InputError, match="DataFrame has no report"):
        microsim.write_report(swept.table, tmp_path / "table.html")


def test_a_sweep_says_what_its_counts_are_and_how_its_population_was_fitted(monkeypatch):
    def swept(name, vary, changes=None):
        return microsim.sweep(name, vary, changes, indicators="births", women=50, threads=1)

    over_years = swept(
        "kenya", {"years": [[2020, 2021], [2020, 2022]]}, {"fit": {"caveats": ["A poor fit."]}}
    )
    assert "Counts are per year." not in sweep_tables.notes(over_years)
    monkeypatch.setattr(sweep_page, "_figures", lambda *_: [])
    assert "A poor fit." in sweep_page.sweep_page(over_years)
    sizes = swept("textbook", {"population.women": [{"15-49": 1e6}, {"15-49": 2e6}]})
    assert "Counts are per year." in sweep_tables.notes(sizes)


def test_a_key_that_the_groups_override_is_not_changed_in_silence():
    scenario = {"women": 50, "groups": {"all_of_them": {"share": 1, "biology.fecundability": 0.1}}}
    with pytest.warns(microsim.MicrosimWarning, match="does not reach groups.*all_of_them"):
        microsim.load(scenario, {"biology.fecundability": 0.3})
    with pytest.warns(microsim.MicrosimWarning, match="does not reach groups"):
        flat = microsim.sweep(scenario, {"biology.fecundability": [0.3, 0.4]}, indicators="tfr", threads=1)
    assert flat.table["value"].filter(flat.table["group"] == "all").n_unique() == 1
    assert not microsim.sweep(scenario, {"biology.fecundability*": [0.5, 2]}, threads=1).warnings
