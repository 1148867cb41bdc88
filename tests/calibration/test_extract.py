"""The tables that the fits read are what their sources give."""

import numpy as np
import polars as pl
import pytest

from calibration import extract, method_defaults
from calibration.sources import HERE
from microsim.scenario.catalogue import countries


def read(folder, name):
    return pl.read_csv(HERE / folder / f"{name}.csv", schema_overrides={"group": pl.String})


def test_the_tables_are_current(shared):
    written = dict(extract.files())
    assert [path for path, text in written.items() if path.read_text(encoding="utf-8") != text] == []
    assert {path for folder in ("series", "surveys", "lives") for path in (HERE / folder).iterdir()} <= set(
        written
    )


def test_every_listed_country_has_a_series():
    assert {path.stem for path in (HERE / "series").iterdir()} == set(countries())


@pytest.mark.parametrize("name", ["libya", "kenya", "france"])
def test_union_by_age_agrees_with_its_total(name):
    rows = {
        (row[0], row[1]): row[2] for row in read("series", name).select("indicator", "group", "2020").rows()
    }
    bands = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
    mean = np.average(
        [rows["in_union", band] for band in bands], weights=[rows["women", band] for band in bands]
    )
    assert mean == pytest.approx(rows["in_union", "all"], abs=0.02)


def test_death_rates_are_dated_at_the_middle_of_their_years():
    """Kenya's undated figure is that of 2015-2020."""
    assert (
        read("series", "kenya").filter(indicator="death_rate_children", group="0")["2017"].item() == 0.03384
    )


@pytest.mark.parametrize("name", ["poland", "thailand", "greece"])
def test_counts_that_are_only_floors_are_left_out(name):
    assert read("surveys", name).filter(indicator="abortion_rate").is_empty()


def test_no_figure_is_given_twice_for_a_year():
    for folder in ("surveys", "lives"):
        for path in (HERE / folder).iterdir():
            names = [tuple(line.split(",")[:3]) for line in path.read_text(encoding="utf-8").splitlines()]
            assert len(names) == len(set(names)), path


def test_competing_risks_are_removed():
    """Yearly hazards of 0.3 and 0.2 end 39.3% of episodes, three fifths of them by the first."""
    whole = 100 * (1 - np.exp(-0.5))
    net = pl.select(method_defaults.net_probability(pl.lit(0.6 * whole), pl.lit(whole))).item()
    assert net == pytest.approx(1 - np.exp(-0.3))
