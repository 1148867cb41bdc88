"""A baseline that moves is drawn through its data, and readers are told whose path it follows."""

import re
from functools import cache
from pathlib import Path
from unittest.mock import ANY

import polars as pl
import pytest

import microsim
from microsim.report import report_page
from microsim.report.fits.fit_tables import readable_targets, series_table
from microsim.report.page import Table
from microsim.report.runs import sentences
from microsim.report.runs.assumptions import assumptions
from microsim.report.runs.figures import figure_names
from microsim.report.runs.results import Results
from microsim.report.trend_notes import about_time
from tests.browser import check_page

FITTED = Path(__file__).parents[1] / "project/fixtures/format-1/fitted.toml"
SOURCE = "Fertility from 2004 is the UN's forecast, not ours."
UNION, DESIRED = "exposure.first_union_age", "preferences.desired_children"
TFR = {year: 7 - 0.1 * (year - 1990) for year in range(1990, 2011)}
SURVEYS = {1993: 20.0, 2003: 31.0}
TARGETS = [
    *(
        {"indicator": "tfr", "group": "all", "year": y, "target": v, "value": v + 0.02}
        for y, v in TFR.items()
    ),
    *(
        {"indicator": "mcpr", "group": "in_union", "year": y, "target": v, "value": v}
        for y, v in SURVEYS.items()
    ),
    {
        "indicator": "mcpr",
        "group": "in_union",
        "year": 2010,
        "target": 35.0,
        "value": 36.0,
        "projected": True,
    },
    {"indicator": "mcpr", "group": "in_union", "year": "damaged", "target": 1.0},
    {"indicator": "tar", "group": "all", "target": 0.0, "value": 0.0},
]
MOVING = {
    "years": [2000, 2006],
    DESIRED: 4,
    "contraception.adoption": 0.05,
    "layers": {
        "trend": {
            "source": SOURCE,
            "shifts": {UNION: {"1990": 0, "2010": 10}, DESIRED: {"1990": 0.5, "2010": 0}},
            "values": {"population.women": {"1990": {"0-49": 1e6}, "2010": {"0-49": 2e6}}},
        }
    },
    "fit": {"targets": TARGETS, "fertility_source": "UN estimate", "projected_from": 2004},
}


@cache
def run():
    policy = {"name": "later", "set": {UNION: 25}, "start": 2003}
    return microsim.run({**MOVING, "policy": [policy]}, women=2000, threads=1)


@pytest.mark.parametrize(
    ("changes", "said", "unsaid"),
    [
        ({}, SOURCE, "constant"),
        ({}, "behaviour changes from year to year", "replace"),
        ({"trend": False}, "turned off. The baseline holds behaviour constant", "UN"),
        ({"years": None, "period": 2005}, "at the rates of 2005", "constant"),
        ({"years": [1985, 2000]}, "begins in 1990", "ends in"),
        ({"years": [2000, 2015]}, "ends in 2010", "begins in"),
        ({DESIRED: 2}, f"Your own value replaces the trend of {DESIRED}.", UNION),
        ({"groups.town": {"share": 1, UNION: 20}}, f"the trend of groups.town.{UNION}.", DESIRED),
        ({"layers": {"trend": {"shifts": {UNION: {"1990": 0, "2010": 1}}}}}, "is not our forecast", "UN"),
    ],
)
def test_what_is_said_of_time(changes, said, unsaid):
    told = " ".join(about_time(microsim.load(MOVING).change(changes)))
    assert said in told
    assert unsaid not in told


def test_the_summary_has_the_trends_women_and_no_frozen_value():
    results = Results(run())
    assert SOURCE in " ".join(sentences.notes(results))
    assert re.match(
        r"There are [\d,.]+ (million )?births.* over 2003-2006", sentences.baseline_findings(results)[-1]
    )
    assert "in the baseline" not in sentences.what_it_does(results, results.scenario.policies[0])
    inputs = next(block for block in assumptions(results) if isinstance(block, Table)).frame
    assert dict(inputs["Input", "Value"].rows())["Median age at first union"] == "20 in 2000; 23 in 2006"


def test_the_baseline_is_drawn_through_the_data():
    def lines(name):
        figure = microsim.plot(run(), name)
        names = [text.get_text() for text in figure.legends[0].get_texts()]
        return {name: dict(line.get_xydata()) for name, line in zip(names, figure.axes[0].lines, strict=True)}

    fertility, use = lines("fertility-and-data"), lines("use-and-data")
    assert fertility["UN estimate"] == {year: TFR[year] for year in range(1990, 2004)}
    assert fertility["Its projection"] == {year: TFR[year] for year in range(2004, 2011)}
    assert use["Surveys and estimates"] == SURVEYS
    assert use["Projected"] == {2010: 35}
    assert use["The model, as fitted"] == {**SURVEYS, 2010: 36}
    assert use["This run's baseline"] == {
        y: run().value("mcpr", "in_union", year=y) for y in range(2000, 2007)
    }
    assert "unmet-need-and-data" not in figure_names(Results(run()))


def test_the_bars_of_causes_are_the_functions_numbers():
    changes = microsim.explain_fertility(run(), threads=1)["change"]
    bars = microsim.plot(run(), "causes").axes[0].patches
    assert [bar.get_width() for bar in bars] == [change for change in changes if change]


def test_a_sweeps_factor_keeps_the_trend_and_its_value_replaces_it():
    sizes = {"indicators": "tfr", "women": 200, "threads": 1}
    plain = microsim.run(MOVING, women=200, threads=1).value("tfr")
    scaled, written = (
        microsim.sweep(MOVING, vary, **sizes).table.filter(pl.col("year").is_null())["value"][0]
        for vary in ({f"{DESIRED}*": [1]}, {f"{UNION}*": [1], DESIRED: [4]})
    )
    assert scaled == plain
    assert (
        written
        == microsim.run(microsim.load(MOVING), {DESIRED: 4}, women=200, threads=1).value("tfr")
        != plain
    )


def test_a_fit_sums_up_each_series():
    fitted = microsim.load(FITTED)
    dated = [{**row, "tolerance": 1.0} for row in TARGETS[:-2]]
    fit = microsim.Fit(fitted.change(fit={**fitted.fit, "targets": [*fitted.fit["targets"], *dated]}))
    assert series_table(fit)[0].frame.rows() == [
        ("tfr", "all", "1990-2010", "21", "0.02", "+0.02", ANY),
        ("mcpr", "in_union", "1993-2010", "3", f"{(1 / 3) ** 0.5:.1f}", "+1.0", "2010"),
    ]
    assert readable_targets(fit).height == len(fitted.fit["targets"])


@pytest.mark.slow
def test_the_page_is_sound_in_a_browser(tmp_path):
    (tmp_path / "report.html").write_text(report_page(run()), encoding="utf-8")
    text = check_page(tmp_path / "report.html")
    for words in (
        SOURCE,
        "The baseline beside the data",
        "Why the baseline's fertility changes",
        "Through time",
    ):
        assert words in text
    assert "constant" not in text.partition("Assumptions and sources")[0]
