"""The catalogue knows every indicator that any part gives, and groups are read as they are written."""

import numpy as np
import pytest

import microsim
from microsim import dhs
from microsim.calibration.targets import is_measured, measure
from microsim.measures.arms import simulate_baseline
from microsim.measures.indicators import MEASURES
from microsim.results import CATALOGUE, Group


def test_runs_and_surveys_give_only_what_the_catalogue_defines():
    assert {*MEASURES, *dhs.INDICATORS} - CATALOGUE.keys() == set()


def test_a_part_has_the_unit_of_its_whole():
    parts = [each for each in CATALOGUE.values() if each.part_of]
    assert parts
    assert [each.name for each in parts if CATALOGUE[each.part_of].unit != each.unit] == []


@pytest.mark.parametrize(
    ("typed", "group", "label"),
    [
        ("", Group(), "all"),
        ("All women", Group(), "all"),
        ("Ages 15 to 24", Group(ages=(15, 24)), "15-24"),
        ("Pill / Married / RURAL", Group("rural", "in_union", None, "pill"), "rural/in_union/pill"),
        ("25 – 39/in_union", Group(status="in_union", ages=(25, 39)), "in_union/25-39"),
        ("mistimed/birth", Group(category="mistimed/birth"), "mistimed/birth"),
        ("months_0-1", Group(category="months_0-1"), "months_0-1"),
        ("0", Group(category="0"), "0"),
    ],
)
def test_a_group_is_parsed_and_labelled(typed, group, label):
    assert (Group.parse(typed), group.label, Group.parse(label)) == (group, label, group)


@pytest.mark.parametrize("group", ["22-26", "10-14", "urban", "15-19/20-24", "urban/20-24", "pill"])
def test_what_a_simulation_cannot_give_is_no_target(group):
    assert not is_measured("cpr", Group.parse(group))


def test_joined_bands_of_women_in_union_are_the_weighted_mean_of_their_parts():
    totals = simulate_baseline(microsim.load("kenya", {"women": 2000}))
    bands = ["15-19", "20-24"]
    weights = [measure(totals, "women", band) * measure(totals, "in_union", band) for band in bands]
    use = [measure(totals, "cpr", f"in_union/{band}") for band in bands]
    assert is_measured("cpr", Group.parse("in_union/15-24"))
    assert measure(totals, "cpr", "in_union/15-24") == pytest.approx(np.average(use, 0, weights))
