"""The groups of shipped countries, in runs, reports and surveys. `calibration/check_groups.py` covers every country."""

import math
from dataclasses import replace

import polars as pl
import pytest

import microsim
from microsim.calibration.groups.borrowing import lenders, predict
from microsim.report.runs import groups, sentences, tables
from microsim.report.runs.figures import PLOTS
from microsim.report.runs.results import Results
from microsim.results import EVERYONE
from microsim.scenario.catalogue import shipped_groups, shipped_names
from microsim.scenario.splits import read_splits

# Kenya's DHS of 2014: the TFR, and modern use in union.
KENYA = {"urban": (3.1, 56.9), "rural": (4.5, 50.9), "poorest": (6.4, 29.2), "richest": (2.8, 57.7)}


@pytest.fixture(scope="module")
def runs():
    return {
        by: microsim.run("kenya", {"by": by}, women=30_000, threads=1)
        for by in ("none", "residence", "wealth")
    }


@pytest.mark.parametrize(
    ("by", "worse", "better"), [("residence", "rural", "urban"), ("wealth", "poorest", "richest")]
)
def test_kenyas_groups_differ_as_in_its_survey_and_add_up(runs, by, worse, better):
    value = runs[by].value
    assert value("tfr", worse) / value("tfr", better) == pytest.approx(
        KENYA[worse][0] / KENYA[better][0], rel=0.07
    )
    gap = value("mcpr", f"{better}/in_union") - value("mcpr", f"{worse}/in_union")
    assert gap == pytest.approx(KENYA[better][1] - KENYA[worse][1], abs=3)
    for indicator, most in (("tfr", 0.06), ("cpr", 1), ("mcpr", 1), ("women", 1)):
        assert value(indicator) == pytest.approx(runs["none"].value(indicator), abs=most)


def test_every_shipped_country_can_be_divided_both_ways():
    for name in set(shipped_names()) - {"textbook"}:
        found = shipped_groups(name)
        assert found and set(read_splits(found[0])) == {"residence", "wealth"}, name


def test_groups_differ_by_behaviour_and_never_by_biology():
    paths = {path for split in microsim.load("kenya").splits.values() for path in split.paths}
    assert paths and not [path for path in paths if path.startswith(("biology.", "exposure.frequency"))]


def test_the_urban_share_grows():
    first, last = microsim.load("ethiopia", {"by": "residence", "years": [1990, 2040]}).shares_in(
        [1990, 2040]
    )[0]
    assert (
        0.1 < first < 0.16 and 0.25 < last < 0.4
    )  # the World Bank has 13% of people in 1990, and 21% in 2019


def test_the_output_says_what_is_borrowed(runs):
    def notes(run):
        return " ".join(sentences.notes(Results(run)))

    assert "are borrowed" in notes(microsim.run("france", {"by": "wealth"}, women=500, threads=1))
    assert "DHS for 2014" in notes(runs["wealth"])
    assert "borrowed" not in notes(runs["wealth"]) and "are alike" not in notes(runs["wealth"])


def test_borrowing_beats_assuming_no_difference():
    known = lenders("wealth", ("tfr", EVERYONE))
    misses = []
    for name in list(known)[::4]:
        traits, own = known[name]
        lent = predict("wealth", ("tfr", EVERYONE), traits, None, name)
        misses.append(abs(lent[0] - lent[-1] - (own[0] - own[-1])) / abs(own[0] - own[-1]))
    assert len(misses) > 15 and sorted(misses)[len(misses) // 2] < 0.5


@pytest.fixture(scope="module")
def for_the_poorest():
    policy = {"name": "p", "groups": "poorest", "meet_unmet_need": 0.8, "start": 2026}
    return microsim.run(
        "kenya", {"by": "wealth", "years": [2025, 2028], "policy": [policy]}, women=10_000, threads=1
    )


def test_a_policy_for_the_poorest_leaves_the_others_identical(for_the_poorest):
    rows = for_the_poorest.table.filter(
        pl.col("group").str.contains("^(poorer|middle|richer|richest)"), arm="p"
    )
    assert rows.height > 5000 and rows["difference"].abs().max() == 0
    assert for_the_poorest.row("mcpr", "poorest", arm="p", year=2025)["difference"] == 0


def test_the_gap_is_that_of_the_table(for_the_poorest):
    rich, poor = (
        for_the_poorest.row("mcpr", f"{name}/in_union", arm="p", year=2028) for name in ("richest", "poorest")
    )
    gap = groups.gap(Results(for_the_poorest), "p", "mcpr", "/in_union")
    assert gap.with_policy == pytest.approx(rich["value"] - poor["value"])
    assert (gap.change.value, gap.change.se) == pytest.approx((-poor["difference"], poor["difference_se"]))
    assert gap.change.is_clear and gap.change.value < 0
    said = groups.gap_sentence(Results(for_the_poorest), "p")
    assert f"the poorest is {gap.without.value:.0f} points below that of the richest without" in said


def test_with_ranges_the_gap_has_one_and_untouched_groups_keep_their_digits(for_the_poorest):
    def ends(column, prefix):
        low, high = (pl.col(column) * factor for factor in (0.4, 2))
        return (
            pl.min_horizontal(low, high).alias(f"{prefix}parameter_low"),
            pl.max_horizontal(low, high).alias(f"{prefix}parameter_high"),
        )

    table = for_the_poorest.table.with_columns(*ends("value", ""), *ends("difference", "difference_"))
    results = Results(replace(for_the_poorest, table=table))
    gain = for_the_poorest.row("mcpr", "poorest", arm="p", year=2028)["difference"]
    assert groups.gap(results, "p", "mcpr").change.over_draws == pytest.approx((-2 * gain, -0.4 * gain))
    rows = {row[0]: row for own in tables.differences(results, "p") for row in own.rows}
    (births,) = (row[1] for name, row in rows.items() if name.startswith("richest: Births"))
    assert round(births.value, births.decimals) == pytest.approx(births.value, rel=0.005)


def test_the_report_draws_each_groups_level(for_the_poorest):
    results = Results(for_the_poorest)
    bars = PLOTS["use-by-group"].draw(results, ["p"]).axes[0].patches
    assert [bar.get_width() for bar in bars] == [
        for_the_poorest.value("mcpr", name, arm=arm, year=2028)
        for arm in ("baseline", "p")
        for name in ("poorest", "poorer", "middle", "richer", "richest")
    ]


def test_a_surveys_quintiles_are_the_fitted_ones_and_share_their_clusters(runs):
    women = microsim.survey("kenya", {"trend": False}, women=12_000, threads=1).women
    found = microsim.indicators(women, indicators=["tfr"], groups=["wealth", "residence", "education"])
    tfr = {row["group"]: row for row in found.to_dicts()}
    for name in ("poorest", "middle", "richest"):
        assert abs(tfr[name]["value"] - runs["wealth"].value("tfr", name)) < 3.2 * tfr[name]["se"]
    ratio = tfr["rural"]["value"] / tfr["urban"]["value"]
    error = math.hypot(*(tfr[name]["se"] / tfr[name]["value"] for name in ("rural", "urban")))
    assert abs(math.log(ratio * KENYA["urban"][0] / KENYA["rural"][0])) < 3.2 * error
    assert tfr["no_education"]["value"] > tfr["primary"]["value"] > tfr["secondary"]["value"]
    urban = (women["v005"] * (women["v025"] == 1)).sum() / women["v005"].sum()
    assert urban == pytest.approx(0.404, abs=0.03)  # strata fix it, apart from the clusters' sizes
    assert women["v024"].n_unique() == 4
    assert women.group_by("v001").agg(pl.col("v190").n_unique())["v190"].mean() > 2
    assert (
        women.select(pl.corr("v190", "v133")).item()
        > 0.4
        > -0.4
        > women.select(pl.corr("v190", "v025")).item()
    )
