"""The script that tells a real survey from a synthetic one, on samples whose AUC is known."""

import numpy as np
import polars as pl
import pytest

from calibration.discriminate import VARIABLES, auc, numeric, table_auc

WOMEN = 1500


@pytest.mark.parametrize(("share", "expected"), [(0.2, 0.5), (0.8, 0.8)])
def test_one_answer_gives_half_the_gap_between_its_shares(share, expected):
    random = np.random.default_rng(1)
    real, synthetic = (pl.DataFrame({"v213": 1.0 * (random.random(WOMEN) < yes)}) for yes in (0.2, share))
    # Each share has a variance of 0.16 / WOMEN. Scoring by other folds adds noise, allowed for as much again.
    tolerance = 3.5 * 2 * (2 * 0.16 / WOMEN) ** 0.5 / 2
    assert abs(auc(real, synthetic) - expected) < tolerance
    assert abs(table_auc(real, synthetic, ("v213",)) - expected) < tolerance


def test_non_numeric_answers_are_left_out_and_blanks_stay():
    answers = {"v613": [4, 96, 4, None], "v531": [17, 17, 97, 0], "v222": [96, 1, 1, None]}
    women = pl.DataFrame({name: answers.get(name, [1] * 4) for name in VARIABLES})
    assert numeric(women)["v531"].to_list() == [17, 0]
