"""Use, need and method mix by age, union, parity and postpartum status: a run against a survey of the same women."""

import polars as pl
import pytest

import microsim
from tests.engine.scenarios import eventful

KINDS = [
    "15-24",
    "not_in_union",
    "in_union/15-24",
    "postpartum",
    "parity_0",
    "parity_1-2",
    "parity_3-4",
    "parity_5+",
]
MIXES = [
    f"{kind}/pill" for kind in ("15-24", "30-34", "in_union", "not_in_union", "postpartum", "parity_1-2")
]


def test_a_run_gives_what_the_estimators_find_in_its_survey():
    scenario = microsim.load("kenya", {"trend": False, "women": 30_000})
    run = microsim.run(scenario, threads=1).table
    women = microsim.survey(scenario, women=12_000, clustering=0, threads=1).women
    names = ["cpr", "mcpr", "unmet_need", "method_mix"]
    found = microsim.indicators(women, indicators=names, groups=KINDS + MIXES)
    both = found.join(run, on=["indicator", "group"], suffix="_run")
    assert both.height == 3 * len(KINDS) + len(MIXES)
    distance = (pl.col("value") - pl.col("value_run")) / (pl.col("se") ** 2 + pl.col("se_run") ** 2).sqrt()
    assert both.filter(distance.abs() > 3.6).rows() == []  # 1 in 100 that any of 30 passes this by chance


def test_the_kinds_add_up_to_all_women():
    run = microsim.run(eventful(), {"women": 1500}, threads=1)
    united, childless = run.value("in_union") / 100, run.value("childless") / 100
    for name in ("cpr", "unmet_need"):
        parts = united * run.value(name, "in_union") + (1 - united) * run.value(name, "not_in_union")
        assert parts == pytest.approx(run.value(name))
    assert run.value("mcpr", "postpartum") == pytest.approx(run.value("postpartum_use"))
    assert 0 < childless * run.value("cpr", "parity_0") < run.value("cpr")


def test_a_survey_by_hand():
    women = pl.DataFrame(
        {
            "v005": [1_000_000] * 6,
            "v012": [17, 23, 23, 24, 25, 40],
            "v502": [0, 1, 1, 2, 1, 1],
            "v222": [None, 0, 1, 12, 13, 90],
            "v312": [5, 0, 1, 0, 1, 3],
            "v313": [3, 0, 3, 0, 3, 3],
        }
    )
    asked = ["postpartum", "not_in_union", "15-24/pill"]
    with pytest.warns(microsim.errors.MicrosimWarning):
        table = microsim.indicators(women, indicators=["cpr", "method_mix"], groups=asked)
    assert dict(table.select("group", "value").rows()) == pytest.approx(dict.fromkeys(asked, 50))
