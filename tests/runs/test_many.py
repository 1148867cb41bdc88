"""One question in several populations, and the workbook."""

import zipfile

import polars as pl
import pytest

import microsim
from microsim.errors import InputError, MicrosimWarning
from microsim.files.workbook import StoredNumber, read_sheets
from microsim.runs import many
from tests.policies.populations import VARIED

QUESTION = """
base = "settings.toml"
years = [2020, 2022]

[[policy]]
name = "=1+1"
start = 2021
scale = { "contraception.adoption" = 2 }
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A question that builds on a file of settings, and two populations, of which the second has no costs."""
    monkeypatch.chdir(tmp_path)
    microsim.load(VARIED).save("north.toml")
    south = {"population": {"women": {"0-49": 2e6}}, "costs": {}, "preferences": {"desired_children": 2}}
    microsim.load(VARIED | south).save("south.toml")
    (tmp_path / "settings.toml").write_text('base = "north.toml"\nwomen = 2000\n')
    (tmp_path / "question.toml").write_text(QUESTION)
    return tmp_path


def both(changes=None, **options):
    return microsim.run_populations(
        "question.toml", ["north.toml", "south.toml"], changes, threads=1, **options
    )


def cells(path):
    return {name: [row for _, row in rows] for name, rows in read_sheets(path.read_bytes(), path).items()}


def test_each_population_is_as_if_run_alone_and_the_total_pools_them(folder):
    table = both().table
    assert (
        table.filter(population="north")
        .drop("population")
        .equals(microsim.run("question.toml", threads=1).table)
    )

    def values(indicator, group="all", column="value", arm="=1+1"):
        rows = table.filter(arm=arm, indicator=indicator, group=group, year=2022)
        return dict(rows.select("population", column).rows())

    for column in ("value", "difference"):
        births = values("births", column=column)
        assert births["total"] == pytest.approx(births["north"] + births["south"])
    assert values("cpr")["total"] == pytest.approx(100 * values("users")["total"] / values("women")["total"])
    bands = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
    tfr = 5 * sum(values("births", band)["total"] / values("women", band)["total"] for band in bands)
    assert values("tfr")["total"] == pytest.approx(tfr)
    assert values("tfr", column="difference")["total"] == pytest.approx(
        tfr - values("tfr", arm="baseline")["total"]
    )
    errors = values("tfr", column="se")
    assert min(errors["north"], errors["south"]) < errors["total"] < max(errors["north"], errors["south"])
    assert list(values("direct_cost")) == ["north"]


def test_only_what_is_missing_damaged_or_different_is_run_again(folder, monkeypatch):
    first, ran = both(resume="out").table, []
    monkeypatch.setattr(many, "run_on", lambda *given, run=many.run_on: ran.append(given[1]) or run(*given))
    assert both(resume="out").table.equals(first) and not ran
    (folder / "out" / "south" / "run.h5").write_bytes(b"cut short")
    assert both(resume="out").table.equals(first) and len(ran) == 1
    assert not both({"seed": 2}, resume="out").table.equals(first) and len(ran) == 3


def test_a_region_stands_for_its_countries_once_each():
    chosen = list(many._chosen(["Mali", "western africa", "South Africa"]))
    assert (len(chosen), chosen[0], chosen[-1]) in [(count, "mali", "south-africa") for count in (16, 17)]
    assert {"ghana", "nigeria", "senegal"} < set(chosen) and "kenya" not in chosen


@pytest.mark.parametrize(
    ("question", "populations", "message"),
    [
        ("question.toml", ["Westrn Africa"], "Did you mean 'Western Africa'"),
        ("question.toml", [], "none is given"),
        ("north.toml", ["south.toml"], "a population, not a question"),
        ("nothing.toml", ["south.toml"], "not a file or a shipped population"),
    ],
)
def test_a_bad_choice_is_refused(folder, question, populations, message):
    with pytest.raises(InputError, match=message):
        microsim.run_populations(question, populations)


def test_there_is_no_total_without_real_women(folder):
    with pytest.warns(MicrosimWarning, match="no total"):
        table = microsim.run_populations("question.toml", ["north.toml", "textbook"], threads=1).table
    assert set(table["population"]) == {"north", "textbook"}


def test_the_command_writes_a_table_and_a_workbook_with_the_total(cli, folder):
    finished = cli(
        "run", "question.toml", "--population", "north.toml", "--population", "south.toml", "--out", "out"
    )
    assert finished.code == 0 and "total" in finished.out
    births = pl.read_csv("out/results.csv").filter(
        population="total", indicator="births", group="all", arm="baseline"
    )
    rows = cells(folder / "out" / "results.xlsx")["By year"]
    (row,) = (row for row in rows if row[:3] == ["total", "Births", "baseline"])
    assert list(map(float, row[4:7])) == pytest.approx(births.drop_nulls("year")["value"].to_list())


def test_in_the_workbook_numbers_are_numbers_and_names_are_text(folder):
    run = microsim.run("question.toml", {"title": "<r>=2+2</r>"}, threads=1)
    microsim.write_report(run, folder / "results.xlsx")
    sheets = cells(folder / "results.xlsx")
    assert list(sheets) == ["Summary", "By year", "Commodities", "Charts", "Assumptions"]
    assert sheets["Summary"][0][0].strip() == "<r>=2+2</r>"
    header, *rows = sheets["Commodities"]
    (row,) = (row for row in rows if row[:3] == ["Pill: units", "=1+1", "Difference from the baseline"])
    assert all(isinstance(cell, StoredNumber) for cell in (*header[3:6], *row[3:]))
    expected = [
        run.row("commodities", "pill", arm="=1+1", year=year)["difference"]
        for year in (2020, 2021, 2022, None)
    ]
    assert list(map(float, row[3:])) == pytest.approx(expected)
    (births,) = (row for row in sheets["Summary"] if row[:2] == ["Births", "over 2021-2022"])
    assert float(births[2]) == pytest.approx(sum(run.value("births", year=year) for year in (2021, 2022)))
    with zipfile.ZipFile(folder / "results.xlsx") as book:
        assert "xl/charts/chart1.xml" in book.namelist()
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
