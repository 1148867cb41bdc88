import json

import numpy as np
import polars as pl
import pytest

from microsim import write_report
from microsim.report.validation import validation_figures as figures
from microsim.validation import lives, results, trends, validate
from microsim.validation.agreement.check import all_comparisons
from microsim.validation.bias import published
from tests.browser import check_page


@pytest.fixture
def shortened(monkeypatch):
    """Two comparisons, and biases of two formulas from a few women."""
    few = [one for one in all_comparisons() if one[1].inputs == {"u": 0.25, "e": 0.9, "p": 0.5, "itfr": 2}]
    claims = published.published_claims()[2:4]
    monkeypatch.setattr(results, "all_comparisons", lambda: few)
    monkeypatch.setattr(published, "published_claims", lambda: claims)
    monkeypatch.setattr(published, "_WOMEN", 500)
    monkeypatch.setattr(trends, "HISTORIES", {"no change": {}})
    monkeypatch.setattr(trends, "_WOMEN", 2000)


def test_the_table_shows_four_parts_and_a_verdict(cli, shortened):
    done = cli("validate")
    assert done.code == 0
    for text in (
        "1. Papers",
        "2. Formulas",
        "3. Where",
        "4. Formulas",
        "postpartum overlap",
        "PASS: all 962 published",
    ):
        assert text in done.out


def test_json_stands_alone_and_full_is_four_times_as_precise(cli, shortened):
    default, full = (
        pl.DataFrame(json.loads(cli("validate", "--format", "json", *more).out), infer_schema_length=None)
        for more in ([], ["--full"])
    )
    assert dict(default["part"].value_counts().rows()) == {
        "papers": 1008,
        "agreement": 2,
        "bias": 16,
        "trend": 4,
    }
    ratios = default.filter(part="agreement")["se"] / full.filter(part="agreement")["se"]
    assert (abs(np.log(ratios / 4)) < 4.5 / np.sqrt(31)).all()


def test_a_faulty_engine_gives_exit_code_1_and_a_report_that_says_so(cli, shortened, monkeypatch, tmp_path):
    build = lives.build_tables
    monkeypatch.setattr(
        lives,
        "build_tables",
        lambda scenario, changes: build(scenario.change({"biology.infecundable_after_birth": 12}), changes),
    )
    done = cli("validate", "--out", tmp_path)
    assert done.code == 1
    assert "FAIL: 2 of" in done.out
    assert "u=0.25;e=0.9;p=0.5;itfr=2" in done.out
    assert "Checks that failed" in (tmp_path / "report.html").read_text(encoding="utf-8")
    verdicts = [row["verdict"] for row in json.loads((tmp_path / "validation.json").read_text())]
    assert verdicts.count("fail") == 2


def test_a_published_result_that_disagrees_fails_too(cli, shortened, monkeypatch):
    monkeypatch.setattr("microsim.formulas.mean_wait", lambda **_: 0)
    done = cli("validate", "--format", "csv")
    assert (done.code, done.err[:10]) == (1, "FAIL: 1 of")


@pytest.mark.parametrize("option", [("--seed", "-1"), ("--seed", "one"), ("--threads", "0")])
def test_bad_options(cli, shortened, option):
    done = cli("validate", *option)
    assert done.code == 2
    assert option[0][2:] in done.err


@pytest.fixture(scope="module")
def whole():
    return validate()


@pytest.mark.slow
def test_the_whole_validation_passes_with_small_errors(whole):
    assert whole.passed, whole.failures
    ratios = whole.agreement.filter(formula="abortions-per-birth-averted")
    assert ratios["se"].max() < 0.005  # half the last digit that the paper prints
    assert whole.bias["bias_pct"].null_count() == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("draw", "count"),
    [(figures.tar_by_fertility, 15), (figures.tar_by_probability, 25), (figures.tar_by_effectiveness, 26)],
)
def test_simulated_points_lie_on_the_lines(whole, draw, count):
    drawn = draw(whole.agreement).axes[0].lines
    gaps = [
        points.get_ydata() - np.interp(points.get_xdata(), *line.get_data())
        for line, points in zip(drawn[::2], drawn[1::2], strict=True)
    ]
    assert sum(map(len, gaps)) == count
    tar = whole.agreement.filter(indicator="tar")
    assert abs(np.concatenate(gaps)).max() < (tar["se"] * tar["z_limit"]).max()


@pytest.mark.slow
def test_the_report_in_a_browser(whole, tmp_path):
    write_report(whole, tmp_path / "report.html")
    text = check_page(tmp_path / "report.html", tmp_path)
    for words in (
        "PASS",
        "Figure 3",
        "Figure 4",
        "Figure 5",
        "Misprints",
        "inputs not printed",
        "all together",
    ):
        assert words in text
