"""IPUMS-DHS extracts and MICS files give the figures of the same women in DHS's layout."""

import zipfile

import polars as pl
import pyreadstat
import pytest
from pytest import approx

from microsim.dhs import read_survey
from microsim.errors import InputError
from tests.dhs.frames import CASES, NOW, figures, heard

# Age, weight, union (v502), method (v312), and births as (months ago, months at death).
WOMEN = [
    (17, 0.5, 0, 0, []),
    (23, 1.5, 1, 1, [(4, None), (30, 2)]),
    (28, 1.0, 1, 9, [(20, None), (20, 0), (70, None)]),
    (33, 0.75, 2, 0, [(50, 24), (100, None)]),
    (41, 1.25, 1, 6, [(65, None)]),
]
SHARED = [
    "tfr",
    "asfr",
    "cpr",
    "mcpr",
    "in_union",
    "children_ever_born",
    "under5_mortality",
    "child_mortality",
]


def column(part):
    return [each[part] for each in WOMEN]


BORN = [NOW - 12 * age - 5 for age in column(0)]
COUNTS = [len(births) for births in column(4)]
CLUSTERS, RESIDENCE, WEALTH = [1, 1, 2, 2, 3], [1, 1, 2, 2, 2], [1, 2, 3, 4, 5]


def slots(name, value, unused):
    return {
        f"{name}_{slot + 1:02}": [
            value(*births[slot]) if slot < len(births) else unused for births in column(4)
        ]
        for slot in range(3)
    }


DHS = pl.DataFrame(
    {
        **{
            "v005": [weight * 1e6 for weight in column(1)],
            "v021": CLUSTERS,
            "v025": RESIDENCE,
            "v190": WEALTH,
        },
        **{"v008": NOW, "v011": BORN, "v201": COUNTS, "v502": column(2), "v312": column(3)},
        **slots("b3", lambda ago, _: NOW - ago, None),
        **slots("b5", lambda _, died: int(died is None), None),
        **slots("b7", lambda _, died: died, None),
    }
)
IPUMS = pl.DataFrame(
    {
        **{"SAMPLE": 99901, "HHID": "1 1", "PERWEIGHT": column(1), "PSU": CLUSTERS, "URBAN": RESIDENCE},
        **{"WEALTHQ": WEALTH, "INTDATECMC": NOW, "DOBCMC": BORN, "AGE": column(0), "CHEB": COUNTS},
        **{
            "MARSTAT": [10, 21, 22, 31, 21],
            "FPTYPNOW": [0, 20, 12, 0, 20],
            "RELIGION": [1000] * 2 + [2000] * 3,
        },
        **slots("KIDDOBCMC", lambda ago, _: NOW - ago, 9999),
        **slots("KIDALIVE", lambda _, died: int(died is None), 9),
        **slots("KIDAGEDIEDIMP", lambda _, died: 999 if died is None else died, 999),
    }
)
MICS = pl.DataFrame(
    {
        **{
            "HH1": CLUSTERS,
            "HH2": [1, 1, 1, 2, 1],
            "LN": [2, 3, 2, 2, 2],
            "HH6": RESIDENCE,
            "windex5": WEALTH,
        },
        **{"wmweight": column(1), "WDOI": NOW, "WDOB": BORN, "WB4": column(0), "CEB": COUNTS, "WM17": 1},
        **{"MSTATUS": [3, 1, 1, 2, 1], "CP1": [1, 2, 2, 2, 2], "CP2": [None, 1, 1, 2, 1]},
        **{"CP4A": [*"    A"], "CP4F": [*" F   "], "CP4M": [*" MM  "]},
    }
)
BIRTHS = pl.DataFrame(
    [
        {"HH1": row["HH1"], "HH2": row["HH2"], "LN": row["LN"], "wmweight": row["wmweight"]}
        | {"BH4C": NOW - ago, "BH5": 1 if died is None else 2, "BH9C": died}
        for row, births in zip(MICS.iter_rows(named=True), column(4), strict=True)
        for ago, died in reversed(births)
    ]
)


def assert_as_dhs(source, indicators=SHARED, **options):
    for part in ("value", "se"):
        expected = figures(DHS, part, indicators=indicators)
        assert figures(source, part, indicators=indicators, **options) == approx(expected)
    assert expected["under5_mortality", "all"] != 0


def test_the_ipums_case():
    found, said = heard(CASES / "ipums-extract.csv")
    assert found["tfr", "all"] == approx(3.5) and "IPUMS-DHS" in said


def test_an_ipums_extract_as_a_frame_and_as_files(tmp_path):
    assert_as_dhs(IPUMS)
    pyreadstat.write_dta(IPUMS.rename(str.lower), tmp_path / "a.dta")
    IPUMS.write_csv(tmp_path / "a.csv", separator=";", decimal_comma=True)
    for name in ("a.dta", "a.csv"):
        assert_as_dhs(tmp_path / name)
    assert figures(IPUMS, indicators="cpr", groups="religion=1000") == {("cpr", "religion=1000"): 75}


@pytest.mark.parametrize("factor", [2.0, 200])
def test_all_women_factors_of_ipums(factor):
    assert figures(IPUMS.with_columns(AWFACTT=factor))["tfr", "all"] == approx(figures(DHS)["tfr", "all"] / 2)


def test_the_mics_case():
    found, said = heard(CASES / "mics-women.sav")
    assert found["in_union", "all"] == approx(60) and "MICS women's file, whose births are in another" in said


@pytest.fixture
def folder(tmp_path):
    absent = pl.DataFrame({"HH1": 3, "HH2": 9, "LN": 2, "wmweight": 0.0, "WDOI": NOW, "WM17": 2})
    pyreadstat.write_sav(pl.concat([absent, MICS], how="diagonal_relaxed"), tmp_path / "wm.sav")
    pyreadstat.write_sav(BIRTHS, tmp_path / "bh.sav")
    return tmp_path


def test_mics_births_beside_the_women_or_zipped_with_them_or_named(folder):
    assert_as_dhs(folder / "wm.sav", [*SHARED, "method_mix"])
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for name, member in [("wm", "wm"), ("bh", "bh"), ("bh", "hl")]:
            archive.write(folder / f"{name}.sav", f"SPSS Datasets/{member}.sav")
    assert_as_dhs(folder / "all.zip")
    BIRTHS.write_csv(folder / "children.csv")
    assert_as_dhs(MICS, births=folder / "children.csv")


def test_mics_before_round_6(folder):
    earlier = MICS.rename(lambda name: name.replace("CP4", "CP3").replace("WB4", "WB2")).with_columns(WB4=1)
    assert_as_dhs(earlier, [*SHARED, "method_mix"], births=folder / "bh.sav")


def test_a_third_kind_of_area_is_not_left_out_of_rural_in_silence():
    found, said = heard(MICS.with_columns(HH6=pl.Series([1, 1, 2, 2, 3])), groups=["rural", "hh6=3"])
    assert {group for _, group in found} == {"hh6=3"} and "--group hh6" in said


def test_files_that_do_not_belong(folder):
    for source, births, message in [
        (folder / "bh.sav", None, "MICS birth history file"),
        (MICS, folder / "wm.sav", "not a MICS birth history"),
        (MICS.with_columns(pl.col("HH1") + 50), folder / "bh.sav", "no birth to a woman"),
        (MICS.drop("LN"), folder / "bh.sav", "has no LN"),
        (MICS.with_columns(LN=2), folder / "bh.sav", "shares her HH1"),
        (MICS.with_columns(pl.col("wmweight").replace(1.5, None)), None, "v005 of woman 2 is blank"),
        (DHS, folder / "bh.sav", "takes no file of births"),
        (IPUMS.rename({"KIDDOBCMC_01": "KIDDOBCMC"}), None, "IPUMS-DHS extract of births"),
    ]:
        with pytest.raises(InputError, match=message):
            heard(source, births=births)


def test_reading_gives_dhs_names_and_codes(folder):
    with pytest.warns(match="MICS"):
        assert (
            read_survey(folder / "wm.sav").select(DHS.columns[4:]).rows()
            == DHS.select(DHS.columns[4:]).rows()
        )
