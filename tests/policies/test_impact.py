"""Supplies, costs and DALYs, against counts that do not pass through their code."""

import polars as pl
import pytest

import microsim
from microsim.errors import InputError
from microsim.measures.impact import COST_PER_AVERTED
from microsim.results import AGE_BANDS
from tests.policies.populations import DATED, RAMP, VARIED, change, run_policy

MODERN = ("injectable", "pill", "implant", "female_sterilization")


@pytest.fixture(scope="module")
def run():
    return run_policy(DATED, {"meet_unmet_need": 0.5, **RAMP})


def test_supplies_follow_use_and_procedures_follow_starts(run):
    def value(indicator, group):
        return run.value(indicator, group, arm="p", year=2025)

    assert value("commodities", "pill") == pytest.approx(15 * value("users", "pill"))
    assert value("cyp", "injectable") == pytest.approx(value("users", "injectable"))
    assert value("cyp", "female_sterilization") == pytest.approx(
        10 * value("method_starts", "female_sterilization")
    )
    assert value("direct_cost", "all") == pytest.approx(6 * sum(value("users", name) for name in MODERN))


@pytest.mark.parametrize("indicator", ["dalys", "cyp", "direct_cost", "commodities"])
def test_years_and_ages_add_up_to_the_total(run, indicator):
    group, prefix = ("implant", "implant/") if indicator == "commodities" else ("all", "")
    total = pytest.approx(run.value(indicator, group, arm="p"))
    assert sum(run.value(indicator, group, arm="p", year=year) for year in range(2020, 2029)) == total
    assert sum(run.value(indicator, prefix + band, arm="p") for band in AGE_BANDS) == total


def test_implants_are_within_five_percent_of_those_in_the_histories():
    """Replacements are approximated, so this bounds the approximation."""
    run = microsim.run(VARIED | {"population.women": None}, women=20_000, threads=1)
    episodes = run.histories(20_000).episodes.filter(method="implant")
    fitted = (1 + (episodes["last_month"].fill_null(599) - episodes["first_month"]) // 48).sum()
    assert fitted > 1.2 * episodes.height
    assert run.value("commodities", "implant") == pytest.approx(fitted, rel=0.05)


def test_dalys_weigh_each_cause_and_age(run):
    for band, per_birth_death, per_abortion_death in (("20-24", 79.0, 126.4), ("35-39", 39.4, 34.6)):
        births, abortions, unsafe = (
            run.value(name, band) for name in ("births", "abortions", "unsafe_abortions")
        )
        expected = per_birth_death * 300 * births + per_abortion_death * (
            130 * unsafe + 2 * (abortions - unsafe)
        )
        assert run.value("dalys", band) == pytest.approx(expected / 1e5, rel=1e-3)


def test_cost_per_outcome_is_the_ratio_of_two_differences(run):
    for name, outcome in COST_PER_AVERTED.items():
        row = run.row(name, arm="p")
        assert row["value"] == pytest.approx(-change(run, "direct_cost")[0] / change(run, outcome)[0])
        assert 0 < row["se"] < row["value"]


@pytest.mark.parametrize("policy", [{}, {"set": {"abortion.unsafe": 0}}, {"stock_out": "injectable"}])
def test_there_is_no_ratio_where_contraception_averts_nothing(policy):
    indicators = set(run_policy(VARIED, policy, women=3000).table["indicator"])
    assert "direct_cost" in indicators
    assert not indicators & set(COST_PER_AVERTED)


def test_a_price_by_unit_replaces_the_flat_cost():
    run = microsim.run(VARIED, {"methods.implant.cost_per_unit": 20}, women=2000, threads=1)
    others = sum(run.value("users", name) for name in MODERN if name != "implant")
    assert run.value("direct_cost") == pytest.approx(20 * run.value("commodities", "implant") + 6 * others)
    with pytest.raises(InputError, match="has no units"):
        microsim.load(VARIED, {"methods.other_modern.cost_per_unit": 1})


@pytest.mark.parametrize("prices", [{}, {"methods.pill.cost_per_unit": 1}])
def test_unknown_costs_give_no_total(prices):
    unpriced = {key: value for key, value in VARIED.items() if key != "costs"} | prices
    table = run_policy(unpriced, {"scale": {"contraception.adoption": 3}}, women=2000).table
    assert table.filter(pl.col("indicator").str.contains("cost"), group="all").is_empty()


@pytest.mark.parametrize(("prices", "is_flat"), [({}, True), ({"methods.implant.cost_per_unit": 20}, False)])
def test_a_shift_between_methods_at_one_flat_cost_says_so(prices, is_flat):
    run = run_policy(VARIED | prices, {"scale": {"contraception.mix.implant": 3}}, women=100)
    assert ("costs the same" in run.describe("p")[-1]) == is_flat
