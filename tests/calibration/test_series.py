"""Fits to figures of several years, judged by runs on random numbers that the fit never saw."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import microsim
from microsim.calibration.jobs import gather
from microsim.calibration.quality import assess_series, caveats_of
from microsim.calibration.series import fitting, search
from microsim.calibration.series.aims import at_recent_pace
from microsim.calibration.series.girls import with_girls
from microsim.calibration.series.paths import interpolation, knots_between, wandering

pytestmark = pytest.mark.filterwarnings("ignore::microsim.MicrosimWarning")

FOLDER = Path(__file__).parents[2] / "calibration"
HEADER = "indicator,group,year,value"
TFR = {1995: 5.8, 2000: 5.4, 2005: 4.9, 2010: 4.3, 2015: 3.8}
USE = {1995: 15, 2005: 30, 2015: 48}


def rows(indicator, group, by_year):
    return [f"{indicator},{group},{year},{value}" for year, value in by_year.items()]


def yearly(scenario, first, last, women=60_000, **changes):
    return microsim.run(scenario, {"years": [first, last], "seed": 5, **changes}, women=women, threads=1)


@pytest.fixture
def quick(small_recipe, monkeypatch):
    monkeypatch.setattr(
        search, "ROUNDS", (search.Round(40_000, 8_000, 3), search.Round(50_000, 25_000, 3, 0.7))
    )
    monkeypatch.setattr(fitting, "CHECK_WOMEN", 20_000)
    return small_recipe


def test_knots_begin_early_and_end_on_the_last_year():
    assert knots_between(1993, 2019) == tuple(range(1979, 2020, 5))
    weights = interpolation((2000, 2005), np.array([1990, 2001, 2030]))
    assert weights.tolist() == [[1, 0], [0.8, 0.2], [0, 1]]


def test_a_path_without_persistence_is_a_random_walk_from_the_reference_year():
    assert np.diag(wandering((2000, 2005, 2010, 2015), 2010, 0)).tolist() == [2, 1, 0, 1]


@pytest.mark.parametrize(
    ("years", "said"), [((), "No abortion figure"), ((1996,), "only for 1996,"), ((2004, 1996), "1996-2004")]
)
def test_an_old_abortion_figure_is_not_called_none(years, said):
    dated = [{"indicator": "abortion_rate", "group": "all", "year": year} for year in years]
    (caveat,) = assess_series({"caveats": caveats_of({"targets": []})}, dated)["caveats"]
    assert said in caveat


@pytest.mark.parametrize("name", ["kenya", "niger", "india", "brazil"])
def test_estimated_girls_are_nearer_the_uns_than_equal_cohorts(name):
    (figures,) = gather(FOLDER / "series" / f"{name}.csv")
    real = figures.dated["population.women"][2020]
    girls = ("0-4", "5-9", "10-14")
    adults = {band: count for band, count in real.items() if band not in girls}
    found = with_girls(replace(figures, dated={"population.women": {2020: adults}}), 2020)
    ours, true = (sum(own[band] for band in girls) for own in (found.dated["population.women"][2020], real))
    assert abs(ours - true) < min(abs(3 * real["15-19"] - true), 0.1 * true)
    assert "girls" in found.notes[-1]
    assert with_girls(figures, 2020) is figures


@pytest.mark.parametrize(
    ("tfr", "last", "aim"),
    [
        ({1980: 9, 1990: 5, 2000: 4}, 2020, 2.56),  # a fifth less in each ten years
        ({1990: 4, 2000: 5}, 2020, 5),
        ({1990: 5, 2000: 2.5}, 2020, 2.1),
        ({1990: 3, 2000: 2}, 2020, None),
        ({1990: 5, 2000: 4}, 2003, None),
        ({2000: 4}, 2020, None),
    ],
)
def test_a_recent_fall_is_continued_to_the_last_year_of_use(table, tfr, last, aim):
    (figures,) = gather(
        table(*rows("tfr", "all", tfr), *rows("cpr", "all", {1990: 9, last: 40}), header=HEADER)
    )
    assert [(own.year, own.value) for own in at_recent_pace(figures.targets)] == [(last, aim)] * bool(aim)


@pytest.mark.parametrize(("value", "said"), [(62, ""), (50, "doubtful"), (30, "poor")])
def test_a_wide_tolerance_does_not_hide_a_large_miss_in_prevalence(value, said):
    row = {"indicator": "cpr", "group": "all", "value": value, "target": 65, "tolerance": 10}
    found = [text for text in caveats_of({"targets": [row]}) if "cpr is" in text]
    assert [said in text for text in found] == [True] * bool(said)


def test_a_saved_series_follows_its_table_and_stands_still_without_its_trend(cli, table, quick, tmp_path):
    women = rows("women", "15-49", {1995: 1e6, 2015: 1.8e6})
    figures = table(*rows("tfr", "all", TFR)[::-1], *rows("cpr", "in_union", USE), *women, header=HEADER)
    assert cli("calibrate", figures, "--recipe", quick, "--out", tmp_path / "fit.toml").code == 0
    moving = yearly(tmp_path / "fit.toml", 1995, 2015)
    # The fit's last steps rest on 25,000 women, so their noise counts beside that of this run.
    errors = 4 * (1 + 60 / 25) ** 0.5
    for indicator, group, given in (("tfr", "all", TFR), ("cpr", "in_union", USE)):
        for year, value in given.items():
            row = moving.row(indicator, group, year=year)
            tolerance = 2.5 * {"tfr": 0.02, "cpr": 2}[indicator]  # the manual's rule for a missed target
            assert row["value"] == pytest.approx(value, abs=errors * row["se"] + tolerance), (indicator, year)
    assert [moving.value("women", year=year) for year in (1995, 2015)] == pytest.approx(
        [1e6, 1.8e6], rel=1e-3
    )
    assert yearly(tmp_path / "fit.toml", 2015, 2035, 2000).value("women", year=2035) > 1.8e6
    still = yearly(tmp_path / "fit.toml", 1995, 2015, trend=False)
    first, last = (still.row("tfr", year=year) for year in (1995, 2015))
    assert first["value"] == pytest.approx(last["value"], abs=4 * np.hypot(first["se"], last["se"]))


def test_fertility_goes_on_falling_where_use_is_known_for_longer(table, quick):
    known = {year: value for year, value in TFR.items() if year <= 2005}
    figures = table(*rows("tfr", "all", known), *rows("cpr", "in_union", USE | {2015: 60}), header=HEADER)
    run = yearly(microsim.calibrate(figures, recipe=quick, threads=1).scenario, 2005, 2015)
    # Bongaarts's index of contraception, at an effectiveness of 0.85, makes the ratio 0.62.
    index = (1 - 1.08 * 0.85 * 0.6) / (1 - 1.08 * 0.85 * 0.3)
    ratio = run.value("tfr", year=2015) / run.value("tfr", year=2005)
    assert abs(ratio - index) < (1 - index) / 2


@pytest.mark.slow
def test_a_real_series_is_fitted_from_its_table_alone(tmp_path):
    """Under another name, and without the figures on women's lives or those of 2019."""
    for part in ("series", "surveys"):
        text = (FOLDER / part / "ghana.csv").read_text("utf-8")
        (tmp_path / f"{part}.csv").write_text(text.replace("ghana", "somewhere"), encoding="utf-8")
    fit = microsim.calibrate([tmp_path / "series.csv", tmp_path / "surveys.csv"], threads=1)
    with (FOLDER / "series" / "ghana.csv").open(encoding="utf-8") as file:
        published = next(row for row in csv.DictReader(file) if row["indicator"] == "tfr")
    run = yearly(fit.scenario, 1995, 2045, women=200_000)
    found = [run.row("tfr", year=year) for year in range(1995, 2046)]
    squares = np.mean([(row["value"] - float(published[str(row["year"])])) ** 2 for row in found])
    assert squares - np.mean([row["se"] ** 2 for row in found]) <= 0.06**2
