import csv
import json

import pytest
import xlsxwriter

from microsim.formulas.registry import CATALOGUE
from microsim.results import SCHEMA
from tests.formulas.examples import EXAMPLES, key

TAR = ["tar", "y_r=20", "i_b=2.5", "i_a=1.25", "p=0.5", "itfr=2"]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def records(cli):
    def call(*arguments):
        done = cli("formula", *arguments, "--format", "json")
        assert (done.code, done.err) == (0, "")
        return json.loads(done.out)

    return call


def values(rows):
    return {key(row["indicator"], row["group"]): row["value"] for row in rows}


def inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{label} = {cell}" for label, cell in value.items()) + "}"
    return str(value)


def as_file(folder, argument, symbol, value):
    """The argument as a CSV file, with the rows in reverse to show that their order is not used."""
    rows = [
        [*([label] if symbol.by else []), *([position] if symbol.over else []), cell]
        for label, cells in (value.items() if symbol.by else [("", value)])
        for position, cell in enumerate(cells if symbol.over else [cells], 1)
    ]
    lines = [[*filter(None, (symbol.by, symbol.over)), argument], *reversed(rows)]
    path = folder / f"{argument}.csv"
    path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return path


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("from_files", [False, True])
def test_every_formula_runs_from_typed_values_and_from_files(records, tmp_path, name, from_files):
    arguments, expected = EXAMPLES[name]
    pairs = []
    for argument, value in arguments.items():
        symbol = CATALOGUE[name].symbols[argument]
        in_file = from_files and not symbol.is_number
        pairs.append(f"{argument}={as_file(tmp_path, argument, symbol, value) if in_file else inline(value)}")
    results = values(records(name, *pairs))
    assert {label: results[label] for label in expected} == pytest.approx(expected)


def test_the_list_names_every_formula_and_its_arguments(cli, records):
    listed = " ".join(cli("formula").out.split())
    assert all(f" {name} " in listed for name in EXAMPLES)
    assert "abortions-per-birth-averted p= e= s1= s2=" in listed
    assert "trade-off y_r= i_b= i_a= e= p= [rise=]" in listed
    required = {(row["formula"], row["argument"]) for row in records() if row["required"]}
    assert {name for name, _ in required} == set(EXAMPLES)
    assert all(argument in EXAMPLES[name][0] for name, argument in required)


def test_a_name_alone_explains_the_formula(cli):
    done = cli("formula", "Trade_Off")
    assert done.code == 0
    assert all(text in done.out for text in ("t = rise y_r e p", "default 0.1", "Working Paper 134"))


def test_every_format_gives_the_result(cli, records):
    arguments = [*TAR, "u=50%", "E=0,9"]
    assert "1.600" in cli("formula", *arguments).out
    (record,) = records(*arguments)
    filled = {"arm": "baseline", "indicator": "tar", "group": "all", "value": pytest.approx(1.6)}
    assert record == dict.fromkeys(SCHEMA) | filled
    (row,) = csv.DictReader(cli("formula", *arguments, "--format", "csv").out.splitlines())
    assert float(row["value"]) == record["value"]


def test_lists_give_every_combination(records):
    results = {(row["u"], row["e"]): row["value"] for row in records(*TAR, "u=[0.25, 0.5]", "e=[0.9, 1]")}
    assert results == pytest.approx({(0.25, 0.9): 2.8, (0.25, 1): 8 / 3, (0.5, 0.9): 1.6, (0.5, 1): 4 / 3})


def test_a_list_of_years_fills_the_year_column(records):
    rows = records("projected-method-mix", "mix={pill=1}", "survey_year=1995", "year=[1995, 2015]")
    pill = {row["year"]: row["value"] for row in rows if row["group"] == "pill"}
    assert pill == pytest.approx({1995: 1, 2015: 1.198 / 1.847})


def test_published_tables_go_by_name(records):
    # Model II: 7.5 + 4 + 0.15 + 5.4 + 3.45 + 3.8
    rows = records("pregnancies-from-mix", "mix=ii", "rates=unplanned")
    assert values(rows)["pregnancies_per_1000"] == pytest.approx(24.3)


@pytest.mark.parametrize(
    "text",
    [
        "method,share,rate\npill,0.75,0.04\nnone,0.25,0.2\n",
        "Survey of 2020\n\nMethod;Share (%);Rate\nPill;75;0,04\nNone;25;0,2\n",
        "method\tmix_pct\trates\npill\t75%\t4%\nnone\t25%\t20%\n",
    ],
)
def test_one_file_serves_several_arguments(records, tmp_path, text):
    (tmp_path / "use.csv").write_text(text)
    results = values(records("pregnancies-from-mix", "mix=use.csv", "rates=use.csv"))
    assert results["pregnancies_per_1000"] == pytest.approx(80)
    assert values(records("pregnancies-from-mix", "--table", "use.csv")) == results


def test_a_workbook_supplies_the_tables_that_are_not_typed(records):
    with xlsxwriter.Workbook("use.xlsx") as book:
        sheet = book.add_worksheet()
        for line, cells in enumerate([("Method", "Mix", "Rates"), ("Pill", 0.75, 0.04), ("None", 0.25, 0.2)]):
            sheet.write_row(line, 0, cells)
    command = ["pregnancies-from-mix", "--table", "use.xlsx"]
    assert values(records(*command))["pregnancies_per_1000"] == pytest.approx(80)
    assert values(records(*command, "mix={none=1}"))["pregnancies_per_1000"] == pytest.approx(200)


def refusal(done):
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    return done.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tarr", "u=1"], "Did you mean 'tar'?"),
        ([*TAR, "u=0.5"], "give e (effectiveness"),
        ([*TAR, "u=0.9", "e=1"], "the TAR would be negative"),
        ([*TAR, "u=50", "e=1"], "For 50%, give 0.5"),
        ([*TAR, "u=half"], "u: 'half' is not a number"),
        ([*TAR, "u=nan"], "NaN"),
        ([*TAR, "u", "=", "1"], "'u' is not KEY=VALUE"),
        ([*TAR, "p=1"], "p is given twice"),
        ([*TAR, "itrf=1"], "Did you mean 'itfr'?"),
        ([*TAR, "u=[]"], "wrong form"),
        ([*TAR, "u=[true, 0.5]"], "wrong form"),
        ([*TAR, f"u={[0.1] * 400}", f"e={[0.1] * 400}"], "160,000 cases"),
        ([*TAR, "--table", "use.csv"], "takes no table"),
        (["--table", "use.csv"], "needs a formula's name"),
        (["--cases", "use.csv"], "--cases needs a formula's name"),
        (["pregnancies-from-mix", "--cases", "use.csv"], "Write --table"),
        ([*TAR, "u=0,0.5,0.9"], "write 'u=[first, second]'"),
        ([*TAR, "u=use.csv"], "write --cases FILE"),
        (["abortion-probabilities", "abortion_ratio=17.5%"], "Leave out the percent sign"),
        (["pregnancies-from-mix", "mix={pill=[1, 1]}"], "wrong form"),
        (["pregnancies-from-mix", "mix=1", "rates=unwanted"], "not a table"),
        (["pregnancies-from-mix", "mix=A", "rates=unplanned"], "no value for 'sterile'"),
        (["pregnancies-from-mix", "mix=absent.csv"], "absent.csv"),
    ],
)
def test_bad_arguments_end_with_one_message(cli, arguments, message):
    assert message in refusal(cli("formula", *arguments))


@pytest.mark.parametrize(
    ("argument", "text", "message"),
    [
        ("mix", "method,share\npill,75\nnone,25", "use.csv, line 2, column 'share': mix = 75 is not allowed"),
        ("mix", "method,share\npill,75\nnone,25", "head it 'share_pct'"),
        ("mix", "method,share\npill,0.5\nPill,0.5", "line 3: method 'Pill' is given twice"),
        ("mix", "method,share\npill,1\nTotal,1", "line 3, column 'method': remove the row"),
        ("mix", "method,share\npill,1\nnone,", "line 3, column 'share': the value is empty"),
        ("mix", "method,share\n,1", "the name is empty"),
        ("mix", "method,share\npill,0.5", "use.csv: the shares in mix sum to 0.5"),
        ("mix", "method,women\npill,1", "headed 'mix' or 'share'"),
        ("mix", "method,share,share_pct\npill,1,100", "both 'share' and 'share_pct'"),
        ("miscarriage", "month,miscarriage\n1,0.1\n3,0.1", "month 2 is missing"),
        ("miscarriage", "month,miscarriage\n0,0.1", "whole number from 1"),
    ],
)
def test_a_bad_file_is_refused_at_its_place(cli, tmp_path, argument, text, message):
    (tmp_path / "use.csv").write_text(text + "\n")
    name = "pregnancies-from-mix" if argument == "mix" else "renewal-rates"
    assert message in refusal(cli("formula", name, f"{argument}=use.csv"))


def test_two_tables_may_not_give_the_same_argument(cli, tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("method,mix\npill,1\n")
    done = cli("formula", "pregnancies-from-mix", "--table", "a.csv", "--table", "b.csv")
    assert "mix is in both a.csv and b.csv" in refusal(done)


def test_a_name_from_a_file_stays_text_in_csv(cli, tmp_path):
    (tmp_path / "use.csv").write_text("method,mix,rates\n=1+1,1,0.1\n")
    assert ",'=1+1," in cli("formula", "pregnancies-from-mix", "--table", "use.csv", "--format", "csv").out


def test_a_heading_that_fits_two_arguments_supplies_neither(cli, tmp_path):
    (tmp_path / "use.csv").write_text("method,share,rate\npill,1,0.1\n")
    assert "give mix (" in refusal(cli("formula", "abortions-averted", "--table", "use.csv"))


def test_each_row_of_a_file_is_a_case(records, tmp_path):
    (tmp_path / "cases.csv").write_text("Region;P;E (%);S1\nNorth;0,2;50;17\n;0,25;0;11\n")
    command = ["abortions-per-birth-averted", "--cases", "cases.csv"]
    results = {(row["case"], row["s2"]): row["value"] for row in records(*command, "s2=[0, 4]")}
    assert results == pytest.approx(
        {("North", 0): 2.7, ("North", 4): 2.7 / 1.4, ("line 3", 0): 3.75, ("line 3", 4): 3.75 / 2}
    )
    typed = records(*command, "p=0.1", "e=0", "s1=10", "s2=0")
    assert [row["value"] for row in typed] == pytest.approx([2, 2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("place,u\nA,0.5\nB,", "line 3, column 'u': the value is empty"),
        ("place,u\nA,50", "head it 'u_pct'"),
        ("u,u_pct\n0.5,50", "both 'u' and 'u_pct'"),
        ("place,users\nA,1", "none of the columns y_r, i_b"),
        ("place,u\nA,0.5\nB,0.9", "u=0.9 e=1 p=0.5 itfr=2 (1 of 2 cases)"),
    ],
)
def test_a_bad_file_of_cases_is_refused(cli, tmp_path, text, message):
    (tmp_path / "cases.csv").write_text(text + "\n")
    assert message in refusal(cli("formula", *TAR, "e=1", "--cases", "cases.csv"))


def test_an_interval_in_months_is_noticed(cli):
    done = cli("formula", "tar", "y_r=20", "i_b=2.5", "i_a=15", "u=0.5", "e=0.9", "p=0.5", "itfr=2")
    assert done.err == "Warning: i_a = 15 is read as years. For 15 months, give 1.25.\n"
