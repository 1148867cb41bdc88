import base64
import html
import re
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

import numpy as np
import polars as pl
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import microsim
from microsim.report.runs import sentences, tables
from microsim.report.runs.figures import figure_names
from microsim.report.runs.figures.life_lines import choose_women
from microsim.report.runs.results import Results
from microsim.report.runs.run_page import report_page
from microsim.results import AGE_BANDS
from tests.browser import check_page

AWKWARD = ['<b>&"x"', "=1+1", "$a^b$ \\", "_hidden", "W" * 200]
NEED = {"name": "need", "meet_unmet_need": 0.5}
NEW_METHOD = {"name": "ring", "set": {"methods.ring.like": "pill", "contraception.mix.ring": 1000}}
CASES = {
    "cohort": ("kenya", {"women": 4000, "policy": [NEED, NEW_METHOD]}),
    "calendar": ("kenya", {"women": 8000, "years": [2020, 2026], "policy": [{**NEED, "start": 2022}]}),
    "many arms and groups": (
        "kenya",
        {
            "women": 1000,
            "title": AWKWARD[0] + "<script>console.error(1)</script>",
            "groups": {"urban": {"share": 0.3}, "rural": {"share": 0.7}},
            "policy": [{**NEED, "name": name, "description": name} for name in [*AWKWARD, "six", "seven"]],
        },
    ),
    "one woman": ("kenya", {"women": 1, "policy": [NEED]}),
    "no births": ("textbook", {"women": 100, "biology.fecundability": 0, "policy": [{"name": "empty"}]}),
    "one year": ("textbook", {"women": 35, "years": [2020, 2020]}),
    "all die as girls": ("textbook", {"women": 1, "deaths.women": 1, "exposure.first_union_age": 20}),
}


@cache
def case(name):
    return microsim.run(*CASES[name], threads=1)


def with_rows(run, **rows):
    """The run with made-up results for its first policy: (baseline, difference, its error) by indicator."""
    table, arm = [], run.arms[1]
    for indicator, (before, change, error) in rows.items():
        table.append(("baseline", None, indicator, "all", before, error, None, None))
        table.append((arm, None, indicator, "all", before + change, error, change, error))
    return Results(replace(run, table=pl.DataFrame(table, run.table.schema, orient="row")))


def test_findings_say_what_the_table_holds():
    results = with_rows(
        case("cohort"),
        births=(40e6, -3_114_000, 30_000),
        abortions=(500_000, 12_340, 1000),
        unsafe_abortions=(1000, 20, 10),
        maternal_deaths=(90, 0, 0),
        tfr=(3.44, -0.43, 0.02),
        mcpr=(31.9, 6.7, 0.2),
    )
    assert [" ".join(finding).strip() for finding in sentences.policy_findings(results, "need")] == [
        "3.11 million fewer births a year. A fall of 7.8%; 95% interval 3.05 to 3.18 million.",
        "12,300 more abortions a year. A rise of 2.5%; 95% interval 10,300 to 14,400.",
        "The total fertility rate is 3.01 births per woman, against 3.44. 0.43 lower; 95% interval 0.38 to 0.48.",
        "Use of modern methods is 38.6% of all women, against 31.9%. 6.7 points higher; 95% interval 6.2 to 7.2.",
        "No change larger than the simulation noise in unsafe abortions.",
        "No change at all in maternal deaths.",
    ]
    assert tables.differences(results, "need")[0].frame.row(0) == (
        "Births (millions)", "40.0", "36.9", "-3.11", "-3.18 to -3.05",
    )  # fmt: skip


def test_notes_say_what_counts_refer_to():
    def notes(name):
        return " ".join(sentences.notes(Results(case(name))))

    assert "per year" in notes("cohort")
    assert "from the year in which a policy starts to 2026" in notes("calendar")
    assert "no real numbers" in notes("no births")
    assert "simulation noise alone" in notes("cohort")
    assert "holds behaviour constant." in notes("cohort")
    assert "Too few women" in notes("one woman")


def test_a_baseline_that_changes_by_year_is_not_called_constant():
    changes = {"years": [2020, 2021], "biology.fecundability": {"2020": 0.2, "2030": 0.1}}
    assert "apart from the rates" in sentences.notes(Results(microsim.run("textbook", changes, women=50)))[-1]


def test_no_count_is_shown_without_a_real_population():
    run = microsim.run("kenya", {"population.women": None, "policy": [NEED]}, women=2000, threads=1)
    results = Results(run)
    shown = [
        *tables.baseline(results),
        *tables.differences(results, "need"),
        *tables.commodities(results, "need"),
    ]
    assert not [table for table in shown if table.title.startswith(("Numbers", "Commodities"))]
    assert not [claim for claim, _ in sentences.policy_findings(results, "need") if "fewer" in claim]


def test_a_temporary_policy_is_judged_in_its_last_year():
    policies = [{**NEED, "start": 2021, "end": "2022-06"}, {**NEED, "name": "lasting", "start": 2021}]
    results = Results(
        microsim.run("textbook", {"years": [2020, 2025], "policy": policies}, women=50, threads=1)
    )
    assert results.year_of_effect(["need"]) == 2022
    assert results.year_of_effect(["need", "lasting"]) == 2025
    assert results.year_of_effect([]) is None


def test_lines_and_bars_are_the_tables_numbers():
    run = case("calendar")
    by_age, trend, mix = (
        microsim.plot(run, name).axes[0] for name in ("fertility-by-age", "use-trend", "method-mix")
    )
    for place, arm in enumerate(run.arms):
        assert list(by_age.lines[place].get_ydata()) == [
            run.value("asfr", band, arm=arm, year=2026) for band in AGE_BANDS
        ]
        assert list(trend.lines[place].get_ydata()) == [
            run.value("mcpr", arm=arm, year=year) for year in range(2020, 2027)
        ]
        assert sum(bar.get_width() for bar in mix.containers[place]) == pytest.approx(100)
    stacked = sum(bar.get_width() for bar in microsim.plot(run, "pregnancies").axes[0].patches)
    assert stacked == pytest.approx(sum(run.value("pregnancy_rate", arm=arm, year=2026) for arm in run.arms))
    fall = microsim.plot(run, "effects").axes[0].patches[0].get_width()
    before, after = (
        sum(run.value("births", arm=arm, year=year) for year in range(2022, 2027)) for arm in run.arms
    )
    assert fall == pytest.approx(100 * (after / before - 1))


def test_a_method_that_only_a_policy_has_is_drawn():
    names = microsim.plot(case("cohort"), "method-mix").axes[0].get_yticklabels()
    assert "Ring" in [name.get_text() for name in names]
    lives = microsim.plot(case("cohort"), "life-lines", arms="ring")
    assert "Modern method" in [text.get_text() for text in lives.legends[0].get_texts()]


def test_life_lines_mark_each_birth():
    run = microsim.run("textbook", {"preferences.desired_children": 2}, women=20, threads=1)
    marks = microsim.plot(run, "life-lines").axes[0].lines
    intended, unintended = (
        np.concatenate([line.get_xdata() for line in marks if line.get_label() == kind])
        for kind in ("Intended birth", "Unintended birth")
    )
    born = run.histories(choose_women(Results(run), 8)).children["born"]
    assert len(intended) == 2 * 8
    assert sorted(np.floor(12 * np.concatenate([intended, unintended]))) == sorted(born)


def test_lives_are_not_replayed_by_another_version():
    assert "life-lines" not in figure_names(Results(replace(case("one woman"), version="0.0.1")))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"figure": "fertility-by-ag"}, "Did you mean 'fertility-by-age'"),
        ({"figure": "fertility-trend"}, "It has: effects"),
        ({"figure": "effects", "arms": ["ned"]}, "Did you mean 'need'"),
        ({"figure": "effects", "path": "figure.bmp"}, "Use .png or .svg"),
    ],
)
def test_plot_refuses(arguments, message):
    with pytest.raises(microsim.InputError, match=message):
        microsim.plot(case("cohort"), **arguments)


def test_names_stay_text_in_a_legend():
    legend = microsim.plot(case("many arms and groups"), "fertility-by-age").legends[0]
    shown = [text.get_text().replace("\\$", "$").lstrip("\u200b") for text in legend.get_texts()]
    assert shown[:5] == ["baseline", *AWKWARD[:4]]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["calendar", "many arms and groups"])
def test_nothing_is_drawn_outside_a_figure(name):
    for figure_name in figure_names(Results(case(name))):
        figure = microsim.plot(case(name), figure_name)
        FigureCanvasAgg(figure).draw()
        parts = [*figure.legends, *figure.texts, *figure.axes[0].texts, figure.axes[0]]
        for box in (part.get_window_extent() for part in parts):
            assert figure.bbox.padded(1).contains(*box.min), figure_name
            assert figure.bbox.padded(1).contains(*box.max), figure_name
        assert figure.axes[0].bbox.width > figure.bbox.width / 3, figure_name


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CASES)
def test_the_report_is_sound_in_a_browser(name, tmp_path):
    page = report_page(case(name))
    (tmp_path / "report.html").write_text(page, encoding="utf-8")
    text = check_page(tmp_path / "report.html")
    assert not re.search(r"\b(nan|inf|None)\b", text)
    for arm in case(name).arms[1:]:
        assert f"{arm}, against the baseline" in text
    assert html.unescape(re.search("<h1>([^<]*)</h1>", page)[1]) == case(name).scenario.title
    drawings = re.findall(r"data:image/svg\+xml;base64,([^\"]+)", page)
    assert len(drawings) == len(figure_names(Results(case(name))))
    for drawing in drawings:
        assert ElementTree.fromstring(base64.b64decode(drawing)).tag.endswith("svg")
