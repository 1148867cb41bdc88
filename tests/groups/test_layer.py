"""The groups layer, on a made-up population whose answers can be worked out by hand."""

import math

import numpy as np
import polars as pl
import pytest

import microsim
from microsim import InputError
from microsim.engine import Grid
from microsim.files.toml import parse_toml
from microsim.scenario.annotated import annotated_toml

CHILDREN, UNION = "preferences.desired_children", "exposure.first_union_age"
RESIDENCE = {
    "shares": {"urban": 0.3, "rural": 0.7},
    "shares_by_year": {"urban": {"2000": 0.2, "2020": 0.6}, "rural": {"2000": 0.8, "2020": 0.4}},
    "shifts": {"urban": {CHILDREN: math.log(0.5), UNION: 6}, "rural": {UNION: -1}},
    "balance": {UNION: {"2000": 0, "2020": -2}},
    "source": "Made up.",
}
TOWN_AND_COUNTRY = {
    CHILDREN: 4,
    UNION: 20,
    "contraception.adoption": 0.1,
    "methods.pill.discontinuation": 0.3,
    "population.women": {"0-49": 1e6},
    "women": 12_000,
    "layers": {"trend": {"shifts": {UNION: {"2000": 0, "2020": 4}}}, "groups": {"residence": RESIDENCE}},
}


def population(**changes):
    return microsim.load(TOWN_AND_COUNTRY, {"by": "residence", **changes})


@pytest.mark.parametrize(
    ("changes", "urban", "rural"),
    [
        ({}, 20 + 6, 20 - 1),
        ({"period": 2010}, 20 + 2 + 6 - 1, 20 + 2 - 1 - 1),
        ({"years": [2020, 2020], "trend": False}, 20 + 6, 20 - 1),
        ({"period": 2010, UNION: 25}, 25, 25),
    ],
)
def test_a_groups_value_is_the_key_with_its_trend_shift_and_balance(changes, urban, rural):
    grid = Grid(population(**changes))
    assert np.broadcast_to(grid.rate(UNION).ravel(), 2) == pytest.approx([urban, rural])
    assert grid.rate(CHILDREN).ravel() == pytest.approx([2, 4])


def test_without_by_the_layer_changes_nothing():
    plain = {**TOWN_AND_COUNTRY, "layers": {"trend": TOWN_AND_COUNTRY["layers"]["trend"]}}
    tables = [
        microsim.run(scenario, women=500).table
        for scenario in (plain, TOWN_AND_COUNTRY, population().change(by=None), population(by="none"))
    ]
    assert all(table.equals(tables[0]) for table in tables)


def test_the_urban_share_moves_and_daughters_do_not_carry_it_off():
    """Rural women have far more daughters. In 2045 those under 20 were all born within the run."""
    run = microsim.run(population(years=[2005, 2045]))
    for year, share in ((2005, 0.3), (2010, 0.4), (2045, 0.6)):
        assert run.value("women", "urban", year=year) / run.value("women", year=year) == pytest.approx(
            share, abs=0.01
        )
    girls = run.value("women", "urban/15-19", year=2045) / run.value("women", "15-19", year=2045)
    assert girls == pytest.approx(0.6, abs=0.02)
    assert run.value("tfr", "rural") > 1.3 * run.value("tfr", "urban")


@pytest.mark.parametrize("years", [None, [2000, 2035]])
def test_a_policy_for_one_group_leaves_the_other_identical(years):
    policy = {"name": "p", "groups": ["rural"], "meet_unmet_need": 1, "set": {"deaths.infants": 0.1}}
    table = microsim.run(population(years=years, policy=[policy], women=8000)).table.filter(arm="p")
    urban, rural = (table.filter(pl.col("group").str.starts_with(name)) for name in ("urban", "rural"))
    assert urban.height > 100 and urban["difference"].abs().max() == 0
    assert rural.filter(pl.col("year").is_null(), indicator="tfr")["difference"].item() < -0.1


def test_a_saved_scenario_and_a_stored_run_hold_the_layer(tmp_path):
    scenario = population(women=500)
    assert microsim.load(scenario.to_dict()) == scenario
    assert microsim.load(parse_toml(annotated_toml(scenario), "shown")) == scenario
    microsim.run(scenario).save(tmp_path / "run.h5")
    assert microsim.open_run(tmp_path / "run.h5").scenario == scenario


def test_a_sweep_that_multiplies_a_key_keeps_its_groups():
    table = microsim.sweep(population(women=4000), {f"{CHILDREN}*": [1.0]}).table
    plain = microsim.run(population(women=4000))
    assert table.filter(indicator="tfr", group="urban")["value"].item() == plain.value("tfr", "urban")


def layer(**parts):
    return {"layers": {"groups": {"residence": RESIDENCE | parts}}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"groups": {"north": {"share": 1}}},
            r"by = 'residence' divides .* \[groups\] \(north\).* Remove `by`",
        ),
        ({"groups.urban.contraception.never_use": 0.5}, "change one group with a policy"),
        ({"by": "wealth"}, "has no groups by wealth"),
        ({"by": "religion"}, '"residence", "wealth" or "none"'),
        (
            {"by": None, "policy": [{"name": "p", "groups": "rural", "meet_unmet_need": 1}]},
            'by = "residence"',
        ),
        (layer(shares={"urban": 0.3, "rural": 0.3}), "add up to 1"),
        (layer(shifts={"town": {}}), "unknown group 'town'"),
        (layer(shifts={"urban": {"women": 1}}), "cannot move"),
        (layer(shifts={"urban": {"contraception.mix.magic": 1}}), "unknown method 'magic'"),
        (layer(balance={UNION: 1}), "give values by year"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        population(**changes)


def test_by_on_a_population_with_groups_of_its_own_is_refused():
    own = microsim.load(TOWN_AND_COUNTRY, {"groups": {"north": {"share": 0.5}, "south": {"share": 0.5}}})
    assert list(own.groups) == ["north", "south"]
    with pytest.raises(InputError, match="north, south"):
        own.change(by="residence")
