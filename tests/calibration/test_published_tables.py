"""Tables as reports print them and as spreadsheets keep them. The files in cases/ are made up."""

from pathlib import Path

import pytest
import xlsxwriter

import microsim
from microsim import InputError, MicrosimWarning
from microsim.calibration.jobs import gather

CASES = Path(__file__).parent / "cases"


def values(path, *population):
    (figures,) = gather(path, population)
    return {target.label: target.value for target in figures.targets}


def workbook(path, rows, merged=(), formulas=()):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for cells in merged:
            sheet.merge_range(cells, "")
        for line, row in enumerate(rows):
            sheet.write_row(line, 0, row)
        for cell, formula, result in formulas:
            sheet.write_formula(cell, formula, None, result)
    return path


def test_a_merged_cell_holds_for_each_of_its_rows():
    assert values(CASES / "merged-group.xlsx") == {"tfr": 4.1, "cpr in_union": 45, "mcpr in_union": 40}
    assert values(CASES / "merged-population.xlsx", "north") == {"tfr": 5.2, "cpr": 20}
    assert values(CASES / "merged-population.xlsx", "south") == {"tfr": 3.1, "unmet_need": 9}


def test_merged_titles_headings_and_years(tmp_path):
    rows = [
        ["Fertility by age"],
        ["year", "indicator", "group", "value"],
        [],
        [2010, "asfr", "15-19", 90],
        [None, None, "20-24", 200],
        [],
        [None, None, "25-29", 190],
        [2020, "tfr", None, 4],
    ]
    merged = ["A1:D1", "A2:A3", "B2:B3", "C2:C3", "D2:D3", "A4:A7", "B4:B7", "B8:C8"]
    assert values(workbook(tmp_path / "a.xlsx", rows, merged)) == {
        "asfr 15-19 in 2010": 90,
        "asfr 20-24 in 2010": 200,
        "asfr 25-29 in 2010": 190,
        "tfr in 2020": 4,
    }


def test_merged_populations_that_were_saved_as_csv_get_a_warning(table):
    path = table("north,tfr,5.2", ",cpr,20", "south,tfr,3.1", ",mcpr,9", header="population,indicator,value")
    with pytest.warns(MicrosimWarning, match="line 3.*repeat its name"):
        gather(path, ["north"])


def test_a_formula_that_was_never_calculated_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 4, column 'value'.*never calculated"):
        gather(CASES / "uncalculated-formula.xlsx")
    rows = [["indicator", "group", "value", "remark"], ["cpr", None, 30]]
    for stand_in in (0, ""):
        with pytest.raises(InputError, match=r"line 2, column 'group'.*never calculated"):
            gather(workbook(tmp_path / "a.xlsx", rows, formulas=[("B2", '="in_"&"union"', stand_in)]))
    assert values(workbook(tmp_path / "a.xlsx", rows, formulas=[("D2", "=C2/2", 0)])) == {"cpr": 30}


def test_a_result_that_a_program_stored_is_used_with_a_warning(tmp_path):
    path = workbook(tmp_path / "a.xlsx", [["indicator", "value"], ["cpr"]], formulas=[("B2", "=11+6", 17)])
    with pytest.warns(MicrosimWarning, match="line 2: no spreadsheet has calculated"):
        assert values(path) == {"cpr": 17}


def test_pasted_line_ends_count_as_spaces(tmp_path):
    assert values(CASES / "carriage-return.xlsx") == {"tfr": 4.1, "cpr in_union": 45}
    rows = [["indicator\r\n", "\x0bvalue"], ["unmet\rneed", "12,5\r"]]
    assert values(workbook(tmp_path / "a.xlsx", rows)) == {"unmet_need": 12.5}


def test_ages_outside_15_to_49_are_set_aside(table):
    rates = dict(zip(range(15, 50, 5), (90, 200, 195, 160, 110, 50, 15), strict=True))
    path = CASES / "ages-10-to-54.csv"
    assert values(path) == {f"asfr {age}-{age + 4}": rate for age, rate in rates.items()}
    assert "asfr for 10-14, 50-54" in gather(path)[0].notes[0]
    path = table("asfr,<15,2", "asfr,under 20,60", "asfr,20-24,200", "asfr,50+,1", "cpr,15-54,30")
    assert values(path) == {"asfr 20-24": 200}


def test_parts_of_a_population_do_not_pass_for_the_whole(table):
    path = CASES / "urban-rural-rows.csv"
    assert values(path) == {"tfr": 4.1, "cpr": 32}
    assert [own.values["urban"] for own in gather(path)[0].groups["residence"].contrasts] == [3.1, 41]
    rows = ["tfr,Total,4", "tfr,Poorest,6", "tfr,No education,6", "cpr,Urban/married,40", "women,urban,9"]
    (figures,) = gather(table(*rows, "births,,90000", "failure_12m,other_modern/lam,2"))
    assert ([target.label for target in figures.targets], figures.given) == (["tfr"], {})
    with pytest.raises(InputError, match=r"nothing to fit.*tfr for urban"):
        gather(table("tfr,urban,3"))


def test_methods_that_add_up_to_the_prevalence_are_shares_of_women(table):
    with pytest.warns(MicrosimWarning, match="add up to 30, as the cpr of 30 does"):
        found = values(CASES / "mix-of-all-women.csv")
    assert (found["method_mix injectable"], found["method_mix pill"]) == (50, 10)
    modern = ["method_mix,pill,10", "method_mix,iud,5.1", "method_mix,implant,25"]
    with pytest.warns(MicrosimWarning, match="as the mcpr of 40 does"):
        assert values(table("cpr,married,50", "mcpr,married,40", *modern))["method_mix implant"] == 50
    with pytest.raises(InputError, match="add the cpr"):
        gather(table("mcpr,,40", *modern))
    assert values(table("cpr,,55", *modern))["method_mix implant"] == 25


def test_hardly_anyone_stops_a_permanent_method(table):
    assert list(values(table("discontinuation_12m,female_sterilization,0.9")).values()) == [0.9]
    with pytest.raises(InputError, match="Write 40"):
        gather(table("discontinuation_12m,pill,0.4"))


def test_method_prevalence_becomes_the_mix(table):
    rows = ["cpr,in_union,40", "method_prevalence,in_union/pill,10", "method_prevalence,in_union/iud,4"]
    assert values(table(*rows)) == {"cpr in_union": 40, "method_mix pill": 25, "method_mix iud": 10}


@pytest.mark.parametrize(
    ("rows", "ratio"),
    [
        (None, 620),
        (["tfr,,3", "maternal_deaths_per_100k_births,,9"], 9),
        (["tfr,,3", "mmr,,300", "deaths_per_100k_abortions,unsafe,500"], 300),
    ],
)
def test_a_fit_gives_back_the_maternal_mortality_ratio(table, small_recipe, rows, ratio):
    path = table(*rows) if rows else CASES / "maternal-mortality-ratio.csv"
    with microsim.errors.held_caveats():
        fit = microsim.calibrate(path, recipe=small_recipe, threads=1)
        run = microsim.run(fit.scenario.change(women=20_000), threads=1)
    # Abortion bears under 40% of the deaths, and its ratio to births has an error of about 2% in the fit's sample.
    assert 1e5 * run.value("maternal_deaths") / run.value("births") == pytest.approx(ratio, rel=0.03)
    assert fit.scenario["deaths.per_100k_births"] < ratio


def test_a_maternal_mortality_ratio_in_another_unit_is_refused(table):
    with pytest.raises(InputError, match="per 100,000"):
        gather(table("tfr,,3", "maternal_mortality_ratio,,0.0062"))
