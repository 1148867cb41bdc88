"""What a fit takes from rows, and from a survey, for urban and rural women and for quintiles."""

import pytest

import microsim
from microsim import InputError
from microsim.calibration.jobs import gather
from microsim.calibration.reference import at_year


@pytest.fixture
def figures(tmp_path):
    def read(*rows, head="indicator,group,value"):
        (tmp_path / "t.csv").write_text("\n".join([head, *rows]))
        return gather(tmp_path / "t.csv")[0]

    return read


@pytest.mark.parametrize(
    ("rows", "urban", "women"),
    [
        ([], 0.25, None),  # 4.5 is a quarter of the way from 5 to 3
        (["urban_pct,all,40"], 0.4, None),
        (["urban_pct,all,100"], 0.99, None),
        (["urban_pct,all,40", "women,urban,300", "women,rural/15-49,700"], 0.3, {"15-49": 1000}),
        (["women,urban,300", "women,rural,700", "women,15-49,5000"], 0.3, {"15-49": 5000}),
        (["women,urban,500", "women,15-49,5000"], 0.1, {"15-49": 5000}),
    ],
)
def test_the_urban_share_and_the_number_of_women(figures, rows, urban, women):
    found = figures("tfr,all,4.5", "tfr,urban,3", "tfr,Rural,5", *rows)
    assert found.groups["residence"].shares == pytest.approx({"urban": urban, "rural": 1 - urban})
    assert ([target.label for target in found.targets], found.notes) == (["tfr"], ())
    assert found.given == ({"population.women": women} if women else {})


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["urban_pct,all,0.12"], "read as a percentage"),
        (["women,urban,600", "women,15-49,500"], "leaves none"),
    ],
)
def test_an_urban_share_that_cannot_be_meant_is_refused(figures, rows, words):
    with pytest.raises(InputError, match=words):
        figures("tfr,all,4.5", *rows)


def test_one_count_of_women_keeps_its_year_in_a_series(figures):
    rows = ("2003,tfr,all,6", "2013,tfr,all,5", "2023,women,15-49,2000")
    series = figures(*rows, head="year,indicator,group,value")
    assert at_year(series, 2013).given == {"population.women": {"15-49": 2000}, "population.year": 2023}


def test_two_quintiles_will_do_and_one_is_set_against_the_whole(figures):
    found = figures(
        "tfr,all,4", "tfr,poorest,6", "mcpr,poorest/married,10", "mcpr,richest/married,40", "cpr,middle,9"
    )
    assert [own.values for own in found.groups["wealth"].contrasts] == [
        {"poorest": 6, "": 4},
        {"poorest": 10, "richest": 40},
    ]
    assert "cpr for middle" in found.notes[0]


def test_the_latest_year_counts_and_the_share_moves(figures):
    rows = [
        "2010,tfr,all,5",
        "2020,tfr,all,4",
        "2020,tfr,urban,3",
        "2020,tfr,rural,5",
        "2010,tfr,urban,4",
        "2010,tfr,rural,6",
    ]
    known = figures(
        *rows, "2000,urban_pct,,20", "2020,urban_pct,,50", head="year,indicator,group,value"
    ).groups["residence"]
    assert [(own.year, own.values["urban"]) for own in known.contrasts] == [(2020, 3)]
    assert known.shares_by_year["rural"].plain() == {"2000": 0.8, "2020": 0.5}


def test_without_shares_the_rows_are_set_aside_with_the_remedy(figures):
    found = figures("tfr,all,4", "cpr,urban,40", "cpr,rural,20")
    assert not found.groups and "cpr for urban, rural" in found.notes[0] and "urban_pct" in found.notes[1]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["tfr,urban,3", "tfr,urban,3.2"], "also given"),
        (["tfr,urban,30", "tfr,rural,5"], "at most 15"),
        (["cpr,urban,0.4", "cpr,rural,0.2"], "read as a percentage"),
        (["women,urban,0", "women,rural,500"], "under 0.5% of the women"),
    ],
)
def test_refusals(figures, rows, words):
    with pytest.raises(InputError, match=words):
        figures("tfr,all,4", *rows)


def test_a_survey_gives_its_groups(tmp_path):
    women = microsim.survey("kenya", women=4000, threads=1).women
    women.write_parquet(tmp_path / "s.parquet")
    groups, estimates = (
        gather(tmp_path / "s.parquet")[0].groups,
        microsim.indicators(women, indicators=["mcpr"]),
    )
    poorest = women.filter(v190=1)["v005"].sum() / women["v005"].sum()
    assert groups["wealth"].shares["poorest"] == pytest.approx(poorest, abs=1e-4)
    for by, name in (("wealth", "poorest"), ("residence", "rural")):
        own = next(own for own in groups[by].contrasts if own.kind[0] == "mcpr")
        row = estimates.filter(group=f"{name}/in_union").row(0, named=True)
        assert (own.values[name], own.tolerances[name]) == pytest.approx((row["value"], row["se"]), rel=0.01)
