"""Figures with years, in every layout, and several surveys."""

import gzip
import math
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

import microsim
from microsim import InputError
from microsim.calibration.jobs import gather
from microsim.files.years import parse_year

pytestmark = pytest.mark.filterwarnings("ignore::microsim.MicrosimWarning")
DATED = "year,indicator,group,value"
SERIES = {
    "tfr in 2009": 4.9,
    "cpr in 2009": 24,
    "tfr in 2014": 4.5,
    "cpr in 2014": 28,
    "tfr in 2019": 4.1,
    "cpr in 2019": 32,
}


def values(figures):
    return {target.label: target.value for target in figures.targets}


@pytest.mark.parametrize(
    ("typed", "year"),
    [
        *(
            (text, 2019)
            for text in ("2019", "2019.0", "2019,0", "2,019", "2019.62", "2019 [YR2019]", "X2019")
        ),
        *((text, 2014) for text in ("2014-15", "2014/15", "2014 – 2015", "2014-15 DHS", "2014-03", "2014*")),
        ("1999-00", 1999),
        ("2015-2020", 2017),
        ("2019-07-01", 2019),
    ],
)
def test_a_year_is_read_as_it_was_meant(typed, year):
    assert parse_year(typed) == year


@pytest.mark.parametrize(
    "typed", ["19", "20019", "2019-2014", "1990-2020", "1394", "latest", "2014-13x", "Nov-10"]
)
def test_what_is_no_year_is_named(table, typed):
    with pytest.raises(InputError, match=f"figures.csv, line 2: '{typed}' is not a year"):
        gather(table(f"{typed},tfr,all,4", header=DATED))


def test_a_series_keeps_its_years():
    (figures,) = gather(Path(__file__).parent / "cases" / "year-series.csv")
    assert (values(figures), figures.is_series, figures.year) == (SERIES, True, None)


@pytest.mark.parametrize(
    "lines",
    [
        [DATED, "2019.0,cpr,,32", "2014-15,tfr,,4.5", "2009,cpr,,24", "2019,tfr,,4.1", "2011,tfr,,..",
         "2009,tfr,,4.9", "2014,cpr,,28"],
        ["indicator,2019,2009,2011,2014-15", "tfr,4.1,4.9,NaN,4.5", "cpr,32,24,..,28"],
        ["Indicator;2009 [YR2009];2014 [YR2014];2019 [YR2019]", "tfr;4,9;4,5;4,1", "cpr;24%;28%;32%"],
        ["Table 2. Trends", "Year,TFR,CPR", "2009,4.9,24", "2011,,", "2014,4.5,28", "2019,4.1,32"],
    ],
)  # fmt: skip
def test_every_layout_gives_the_same_series(table, lines):
    (figures,) = gather(table(*lines[1:], header=lines[0]))
    assert values(figures) == SERIES
    assert [target.year for target in figures.targets] == [2009, 2009, 2014, 2014, 2019, 2019]


def test_years_as_numbers_in_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "wide.xlsx") as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(
            [["indicator", 2009, 2014, 2019], ["tfr", 4.9, 4.5, 4.1], ["cpr", 24, 28, 32]]
        ):
            sheet.write_row(line + 3, 0, row)
    assert values(gather(tmp_path / "wide.xlsx")[0]) == SERIES


BULK = """"Data Source","World Development Indicators",

"Last Updated Date","2024-06-28",

"Country Name","Country Code","Indicator Name","Indicator Code","2000","2005","2010",
"Egypt, Arab Rep.","EGY","Fertility rate, total (births per woman)","SP.DYN.TFRT.IN","3.5","3.1","3.2",
"Egypt, Arab Rep.","EGY","GDP growth (annual %)","NY.GDP.MKTP.KD.ZG","-1","4","5",
"Egypt, Arab Rep.","EGY","Contraceptive prevalence, any method","SP.DYN.CONU.ZS","","59","",
"Chad","TCD","Fertility rate, total (births per woman)","SP.DYN.TFRT.IN","7.2","7.1","7",
"""
DATABANK = """Series Name,Country Name,Country Code,2000 [YR2000],2005 [YR2005],2010 [YR2010]
"Fertility rate, total (births per woman)","Egypt, Arab Rep.",EGY,3.5,3.1,3.2
"Contraceptive prevalence, any method (% of married women ages 15-49)","Egypt, Arab Rep.",EGY,..,59,..
GDP growth (annual %),"Egypt, Arab Rep.",EGY,-1,4,5
,,,,,
Data from database: World Development Indicators,,,,,
Last Updated: 06/28/2024,,,,,
"""


@pytest.mark.parametrize("text", [BULK, DATABANK], ids=["bulk", "databank"])
def test_the_world_banks_layouts(tmp_path, text):
    (tmp_path / "wdi.csv").write_text(text, encoding="utf-8-sig")
    (figures,) = gather(tmp_path / "wdi.csv", ["egypt"])
    expected = {"tfr in 2000": 3.5, "tfr in 2005": 3.1, "cpr in_union in 2005": 59, "tfr in 2010": 3.2}
    assert values(figures) == expected
    assert "Set aside: 1 of the rows of wdi.csv" in figures.notes[0]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Index,Location,2010-2015,2015-2020", "1,Chad,6.3,5.8"], "nothing says what the figures are"),
        (["indicator,2005,Nov-10,2015", "tfr,5,4.6,4"], "'nov_10' is not a year. A spreadsheet"),
        (["indicator,2005,2010", "tfr,..,.."], "every value is missing"),
        (["indicator,2005,2010", "tfr,5,many"], "line 2, column '2010': 'many' is not a number"),
        (["indicator,2005,2010", "cpr,45,0.48"], "cpr in 2010 is 0.48, but is read as a percentage"),
        ([DATED, "2014,tfr,,4", "2014-15,tfr,,5"], "tell them apart in a `source` column"),
        ([DATED, "2009,tfr,,4", "2014,tfr,,4", ",tfr,,5"], "line 4: tfr is 5, with no year"),
        ([DATED, "2009,cpr,,20", "2014,cpr,,40", "2009,mcpr,,30"], "above the cpr of 20"),
        ([DATED, "2009,tfr,,4", "2014,,,3"], "line 3: there is a value, but the indicator is empty"),
        ([DATED, "2009,tfr,,4", ",tfr_lower_80,,3"], "needs a year"),
        ([DATED, "2009,tfr,,4", "2000,death_rate_children,0,70"], "line 3.*from 0 to 1"),
    ],
)
def test_a_series_that_cannot_be_read_names_the_cause(table, lines, words):
    with pytest.raises(InputError, match=words):
        gather(table(*lines[1:], header=lines[0]))


def test_the_uns_sheet_of_indicators(table):
    header = (
        'Index,"Region, subregion, country or area *",Year,Total Fertility Rate (live births per woman),mcrp'
    )
    with pytest.warns(microsim.MicrosimWarning, match="'mcrp' is not read. Did you mean 'mcpr'"):
        (figures,) = gather(
            table("1,Chad,2000,7.2,", "2,Chad,2001,7.1,", "3,Mali,2000,6.9,", header=header), ["TCD"]
        )
    assert values(figures) == {"tfr in 2000": 7.2, "tfr in 2001": 7.1}


def test_use_may_start_below_one_percent(table):
    assert values(gather(table("cpr,0.6,4", header="indicator,1970,1985"))[0])["cpr in 1970"] == 0.6


def test_one_year_is_no_series(table):
    rows = ["tfr,,4.1", "cpr,,32", "women,15-49,5000"]
    (plain,) = gather(table(*rows))
    (dated,) = gather(table(*(f"2016,{row}" for row in rows), header=DATED))
    assert (dated.targets, dated.given, dated.year, dated.is_series) == (
        plain.targets,
        plain.given,
        2016,
        False,
    )
    (later,) = gather(table("2016,tfr,,4.1", "2020,women,15-49,5000", header=DATED))
    assert (later.year, later.given["population.year"], later.is_series) == (2016, 2020, False)


def test_context_and_bounds_are_kept_by_year(table):
    rows = [
        "women,0-14,90,100",
        "women,15-49,100,120",
        "women,50+,30,40",
        "death_rate_children,0,0.07,0.05",
        "maternal_deaths_per_100k_births,,700,500",
        "tfr,,5,4",
        "tfr_upper_80,,,4.4",
    ]
    undated = table("unsafe_abortion_pct,,60", name="more.csv")
    (figures,) = gather([table(*rows, header="indicator,group,2000,2010"), undated])
    assert figures.given == {"abortion.unsafe": 0.6}
    assert figures.tfr_bounds == {"tfr_upper_80": {2010: 4.4}}
    assert figures.dated["deaths.infants"] == {2000: 0.07, 2010: 0.05}
    assert figures.dated["maternal_mortality_ratio"] == {2000: 700, 2010: 500}
    assert figures.dated["population.women"] == {
        2000: {"0-14": 90, "15-49": 100},
        2010: {"0-14": 100, "15-49": 120},
    }


def test_sources_tell_two_surveys_of_one_year_apart(table):
    rows = ["2014,cpr,,30,DHS", "2014,mcpr,,28,DHS", "2014,cpr,,26,MICS", "2019,cpr,,35,DHS"]
    (figures,) = gather(table(*rows, header=f"{DATED},source"))
    found = [(own.year, own.source, own.value) for own in figures.targets if own.indicator == "cpr"]
    assert found == [(2014, "DHS", 30), (2014, "MICS", 26), (2019, "DHS", 35)]


def test_other_columns_may_say_who_is_covered(table):
    rows = ["cpr,20-24,40,in_union,", "cpr,,30,all,", "cpr,,50,in_union,urban"]
    (figures,) = gather(table(*rows, header="indicator,group,value,women,residence"))
    assert values(figures) == {"cpr in_union/20-24": 40, "cpr": 30}


def survey(path, month, users, country="ZZ7"):
    """420 women in the last month of an age band. One in three gave birth a year ago."""
    women = range(420)
    pl.DataFrame(
        {
            "v000": country,
            "v005": 1_000_000,
            "v021": [woman % 20 + 1 for woman in women],
            "v008": month,
            "v011": [month - 239 - 60 * (woman % 7) for woman in women],
            "b3_01": [month - 12 if woman % 3 == 0 else None for woman in women],
            "v313": [3 * (woman < users) for woman in women],
        }
    ).write_csv(path)
    return path


def test_surveys_take_their_years_from_their_interviews(table, tmp_path):
    # Months 1266 and 1431 are June 2005 and March 2019. Birth rates are centred 18 months earlier.
    files = [survey(tmp_path / "late.csv", 1431, 168), survey(tmp_path / "early.csv", 1266, 84)]
    (figures,) = gather([*files, table("1995,tfr,,6", header=DATED)])
    found = values(figures)
    assert (found["cpr in 2005"], found["cpr in 2019"]) == (20, 40)
    assert [own.year for own in figures.targets if own.indicator == "tfr"] == [1995, 2003, 2017]
    assert found["tfr in 2017"] == pytest.approx(35 / 9, abs=1e-3)
    assert list(figures.dated["population.women"]) == [2019]
    (alone,) = gather(files[0])
    assert (alone.year, alone.is_series, values(alone)["cpr"], alone.name) == (2019, False, 40, "late")


@pytest.mark.parametrize(
    ("country", "month", "year"), [("ET7", 1301, 2016), ("NP7", 2080, 2016), ("AF7", 1134, 2015)]
)
def test_a_local_calendar_gives_the_gregorian_year(tmp_path, country, month, year):
    assert gather(survey(tmp_path / "women.csv", month, 84, country))[0].year == year


def test_a_survey_gives_the_death_rates_of_its_children(table, tmp_path):
    # Each of 1,000 women had a child 54 months ago. Of these 100 died at birth, and 90 of the rest at 18 months.
    died = [0] * 100 + [18] * 90 + [None] * 810
    pl.DataFrame({"b7_01": died, "b5_01": [int(age is None) for age in died]}).with_columns(
        v005=1_000_000, v021=pl.int_range(1000) % 20 + 1, v008=1431, v011=1100, v201=1, b3_01=1377, v313=0
    ).write_csv(tmp_path / "women.csv")
    (figures,) = gather(tmp_path / "women.csv")
    # An infant who dies is taken to have lived 3.5 months: 100 deaths in 900 + 29.2 years.
    assert figures.given["deaths.infants"] == pytest.approx(100 / 929.2, rel=1e-3)
    assert math.exp(-4 * figures.given["deaths.children"]) == pytest.approx(0.9, rel=1e-4)
    (series,) = gather([tmp_path / "women.csv", table("2000,tfr,,5", header=DATED)])
    assert list(series.dated["deaths.infants"]) == [2016]
    (stated,) = gather([tmp_path / "women.csv", table("death_rate_children,0,0.03")])
    assert stated.given["deaths.infants"] == 0.03


def test_births_of_earlier_decades_do_not_bind_a_fit(tmp_path):
    women = pl.read_csv(survey(tmp_path / "women.csv", 1431, 84))
    women = pl.concat([women] * 3).with_columns(v201=8, b3_02=pl.col("v011") + 170)
    women.write_csv(tmp_path / "women.csv")
    oldest = next(
        own for own in gather(tmp_path / "women.csv")[0].targets if own.label == "children_ever_born 45-49"
    )
    # A birth in nine years gives 32.5 / 9 children by 47.5. The least tolerance is twice 3% of 8.
    assert (oldest.value, oldest.tolerance) == (8, pytest.approx(math.hypot(8 - 32.5 / 9, 0.48), abs=0.005))


def test_text_is_told_to_be_a_table_or_a_survey_by_its_content(table, tmp_path):
    figures = table("tfr,4,weighted by v005", header="indicator,value,remark").read_bytes()
    women = survey(tmp_path / "women.csv", 1431, 84).read_text()
    packed = tmp_path / "packed.csv.gz"
    packed.write_bytes(gzip.compress(figures))
    assert values(gather(packed)[0]) == {"tfr": 4}
    packed.write_bytes(gzip.compress(f"Women of 2019\n{women}".encode("utf-16")))
    assert values(gather(packed)[0])["cpr"] == 20
    packed.write_bytes(gzip.compress(figures)[:-9])
    with pytest.raises(InputError, match="truncated"):
        gather(packed)
    packed.write_bytes(gzip.compress(b" " * 21_000_000, 1))
    with pytest.raises(InputError, match="limit of 20 MB"):
        gather(packed)


def test_surveys_that_do_not_belong_together_are_refused(tmp_path):
    first = survey(tmp_path / "first.csv", 1266, 84, "KE5")
    with pytest.raises(InputError, match="different countries"):
        microsim.calibrate([first, survey(tmp_path / "second.csv", 1431, 168, "GH7")])
    with pytest.raises(InputError, match="same survey"):
        microsim.calibrate([first, first])
