"""Any background or variable as a group."""

import json

import polars as pl
import pyreadstat
import pytest
from pytest import approx

from microsim.errors import InputError
from tests.dhs.frames import CASES, figures, heard, survey, user, woman

FILE = CASES / "education-wealth-youth.csv"
USERS = survey(
    *(
        woman(age, v313=use, v201=born, v218=born, v502=1, v130=faith, v025=1 + born % 2, people=people)
        for age, use, born, faith, people in [
            (17, 3, 0, 1, "Ñandú"),
            (22, 0, 1, 1, "ñandú "),
            (23, 3, 2, 2, "North/West"),
            (31, 3, 7, 10, "North/West"),
            (44, 0, 9, None, None),
        ]
    )
)


def use(*groups, source=USERS):
    return {group: value for (_, group), value in figures(source, indicators="cpr", groups=groups).items()}


def test_education_wealth_and_youth_need_no_asking():
    found = figures(FILE)
    expected = {"poorest": 1200 / 28, "richest": 100, "primary": 1900 / 35, "15-24": 40}
    assert {group: found["cpr", group] for group in expected} == approx(expected)
    assert use(*expected, source=FILE) == approx(expected)


def test_a_variable_stands_for_its_groups(cli):
    rows = json.loads(
        cli("indicators", FILE, "--indicator", "cpr", "--group", "V106", "--format", "json").out
    )
    assert [row["group"] for row in rows] == ["no_education", "primary", "secondary", "higher"]
    assert use("v130") == {"v130=1": 50, "v130=2": 100, "v130=10": 100}
    assert use("parity") == {"parity_0": 100, "parity_1": 0, "parity_2": 100, "parity_6+": 50}


def test_ranges_and_crossings_in_any_order():
    assert use("Married/v130=1-2/urban", "living_children_1-2", "v201=7+", "ages 18 to 31") == approx(
        {"urban/v130=1-2/in_union": 100, "living_children_1-2": 50, "parity_7+": 50, "18-31": 200 / 3}
    )


@pytest.mark.parametrize("ending", ["dta", "sav", "csv"])
def test_other_variables_from_any_format(tmp_path, ending):
    write = {"dta": pyreadstat.write_dta, "sav": pyreadstat.write_sav, "csv": pl.DataFrame.write_csv}[ending]
    write(USERS, tmp_path / f"a.{ending}")
    found = use("people", "v130=10", source=tmp_path / f"a.{ending}")
    assert found == {"people=ñandú": 50, "people=north_west": 100, "v130=10": 100}


def test_rates_for_joined_bands_and_none_by_parity():
    women = survey(woman(20, [5], v201=1), woman(25, [5, 25], v201=2), woman(25, [], v201=0))
    found = figures(women, indicators=["asfr", "tfr"], groups=["15-24", "18-24", "parity_1"])
    assert found == {("asfr", "15-24"): approx(1000 * 3 / 9)}


def test_life_tables_by_any_group():
    women = survey(*(user("0" * 20 + "1" * months, " " * 20 + "4", v130=months) for months in (6, 6, 30)))
    found = figures(women, indicators="discontinuation_12m", groups=["v130/pill"])
    assert list(found.values()) == [100, 0]


def test_an_ever_married_sample_has_no_factor_for_other_variables():
    assert use("v130=1", "v130=1/in_union", source=USERS.with_columns(awfactt=150)) == {"v130=1/in_union": 50}


def test_groups_that_cannot_be_given():
    assert "v190 is missing" in heard(USERS, groups=["poorest"])[1]
    for group, message in [("v131", "no such variable"), ("poorst", "'poorest'"), ("10-14", "within 15-49")]:
        with pytest.raises(InputError, match=message):
            use(group)
    with pytest.raises(InputError, match="more than 1,000 groups"):
        use("line", source=pl.DataFrame({"v313": 0, "line": range(1001)}))
