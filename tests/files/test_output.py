import csv
import io
import json

import polars as pl
import pytest

from microsim.files.output import to_csv, to_json
from microsim.report.display import format_number
from microsim.report.terminal import print_frame, progress_bar

FRAME = pl.DataFrame(
    {"arm": ["[bold]x[/red] :smile:", "=1+1"], "year": [2020, None], "value": [-0.1 - 0.2, 12345678.9]}
)


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical])
@pytest.mark.parametrize("text", ["=1+1", "+A1", "-1+1", "@SUM(A1)", " =1", "\t1"])
def test_formulas_stay_text_in_cells_and_headings(text, kind):
    written = to_csv(pl.DataFrame({text: pl.Series([text], dtype=kind)}))
    assert list(csv.reader(io.StringIO(written))) == [["'" + text]] * 2


def test_numbers_and_ordinary_text_are_untouched():
    frame = pl.DataFrame({"a": ["-3.5", '<b>&"x"', "15-19", None], "b": [-3.5, -1.0, 0.5, 2.0]})
    assert to_csv(frame) == 'a,b\n-3.5,-3.5\n"<b>&""x""",-1.0\n15-19,0.5\n,2.0\n'


def test_what_is_not_finite_is_missing():
    frame = pl.DataFrame({"a": [1, 2], "b": [float("nan"), float("-inf")]})
    assert json.loads(to_json(frame)) == [{"a": 1, "b": None}, {"a": 2, "b": None}]
    assert to_csv(frame) == "a,b\n1,\n2,\n"
    assert (json.loads(to_json(frame.clear())), to_csv(frame.clear())) == ([], "a,b\n")


def test_data_stands_alone_on_standard_output(capsys):
    with progress_bar("[/working]") as report:
        report(1, 2)
        print_frame(FRAME, "json", "Title", ["A note"])
    printed = capsys.readouterr()
    assert json.loads(printed.out) == FRAME.to_dicts()
    assert printed.err == "A note\n"
    print_frame(FRAME, "csv", "Title", ["A note"])
    assert capsys.readouterr().out.splitlines()[::2] == ["arm,year,value", "'=1+1,,12345678.9"]


def test_a_table_shows_text_as_it_is(capsys):
    print_frame(FRAME, "table", "[/title]\x1b[2J", ["[/note]"])
    printed = capsys.readouterr().out
    for text in ("[/title]\\x1b[2J", "[bold]x[/red] :smile:", "2020", "-0.3000", "12,345,679", "[/note]"):
        assert text in printed


def test_a_narrow_terminal_cuts_no_number(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "20")
    print_frame(FRAME.with_columns(note=pl.lit("word " * 30)), "table")
    printed = capsys.readouterr().out
    assert "12,345,679" in printed
    assert printed.count("word") == 60


@pytest.mark.parametrize(
    ("value", "shown"), [(0.0, "0"), (3.41251, "3.413"), (-0.00012, "-0.0001200"), (2e-9, "2.000e-09")]
)
def test_readable_numbers(value, shown):
    assert format_number(value) == shown
