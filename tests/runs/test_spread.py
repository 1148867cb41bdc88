"""Ranges from made-up draws, whose true spread and noise are known."""

import numpy as np
import polars as pl
import pytest

from microsim.calibration.uncertainty import DRAWS, unknowns_at
from microsim.calibration.unknowns import UNKNOWNS
from microsim.runs.spread import main_inputs, spreads

AT = unknowns_at(DRAWS, 1)
OF = dict(zip(UNKNOWNS, AT.T, strict=True))


def table(indicators, value, se, difference, difference_se, arms="p"):
    numbers = {"value": value, "se": se, "difference": difference, "difference_se": difference_se}
    rows = pl.DataFrame({"indicator": indicators, "arm": arms, "group": "all", **numbers})
    return rows.with_columns(pl.col(*numbers).cast(pl.Float64), year=pl.lit(None, pl.Int64))


def test_the_unknowns_are_standard_and_unrelated():
    assert AT.mean(axis=0) == pytest.approx(0, abs=1e-9)
    assert pytest.approx(np.eye(len(UNKNOWNS)), abs=1e-9) == AT.T @ AT / DRAWS


@pytest.mark.parametrize("se", [0, 3, 8])
def test_a_range_holds_the_truth_whether_noise_is_small_or_large(se):
    """An effect of 100 has an uncertainty of 20. Noise in a draw is 6.3 times `se`, and so may be the larger."""
    random, count = np.random.default_rng(1), 4000
    found = 100 + se * random.normal(size=count)
    changes = 100 + 16 * OF["failure"][:, None] + 12 * random.normal(size=(DRAWS, count))
    changes += se * np.sqrt(DRAWS) * random.normal(size=changes.shape)
    rows = table(["births"] * count, 1000, 0, found, se, list(map(str, range(count))))
    levels = np.tile(1000 + 100 * OF["fertility"][:, None], count)
    change = spreads(rows, levels, changes, AT, DRAWS)[1]
    truth = 100 + 20 * random.normal(size=count)
    assert 0.88 < np.mean((change.low < truth) & (truth < change.high)) < 0.98
    assert np.median(change.sd) == pytest.approx(20, rel=0.15)


def test_the_inputs_are_named_in_order_and_only_where_they_can_act():
    moved = (
        9 * OF["failure"]
        - 7 * OF["maternal_mortality"]
        + 5 * OF["use"]
        + 3 * OF["future_use"]
        + OF["abortion"]
    )
    changes = np.tile(100 + moved[:, None], 2)
    both = spreads(table(["maternal_deaths", "births"], 1000, 0, 100, 0), 900 + changes, changes, AT, DRAWS)
    assert main_inputs(*both, ()).to_list() == ["failure maternal_mortality use", "failure use future_use"]
    assert main_inputs(*both, ["future_use"])[1] == "failure use abortion"


def test_an_effect_that_no_draw_reverses_has_no_range_on_the_other_side():
    changes = np.maximum(2 + 5 * OF["future_use"], 0)[:, None]
    change = spreads(table(["mcpr"], 27, 0.1, 2, 0.1), 25 + changes, changes, AT, 1)[1]
    assert change.low[0] == 0
    assert change.high[0] > 8


def test_a_cost_for_each_outcome_is_as_unsure_as_its_price_even_where_noise_hides_that():
    """Its own draws are all noise. The price is known within 25%, and the number averted exactly."""
    price, noise = 1 + 0.25 * OF["contraceptive_cost"], np.random.default_rng(1).normal(size=DRAWS)
    names = ["direct_cost", "births", "cost_per_birth_averted"]
    rows = table(names, [1000, 90, 10], [0, 0, 1], [100, -10, None], [0, 0, None])
    values = np.column_stack([1000 * price, np.full(DRAWS, 90), 10 * price + np.sqrt(DRAWS) * noise])
    changes = np.column_stack([100 * price, np.full(DRAWS, -10), np.full(DRAWS, np.nan)])
    level = spreads(rows, values, changes, AT, DRAWS)[0]
    assert 0 < level.low[2] < 10 * np.exp(-1.96 * 0.25)
    assert level.low[2] * level.high[2] == pytest.approx(100)
