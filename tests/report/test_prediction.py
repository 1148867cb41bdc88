import pytest

import microsim
from microsim.report.runs.prediction import NoPredictionError, predict
from microsim.report.runs.results import Results

ABORTION = {"preferences.desired_children": 2, "abortion.probability": 0.5}
USE = {**ABORTION, "contraception.adoption": 0.1, "contraception.adoption_while_infecundable": 0}


def results(changes, women=4000):
    return Results(microsim.run("textbook", changes, women=women, threads=1))


def test_textbook_has_a_birth_every_sixteen_months():
    prediction = predict(results({}, 100), "baseline")
    assert prediction.tfr == pytest.approx((420 / 16, 420 / 16))
    assert prediction.tar == (0, 0)


def test_an_arm_is_predicted_from_its_own_values():
    policy = {"name": "breastfeeding", "set": {"biology.infecundable_after_birth": 10}}
    assert predict(results({"policy": [policy]}, 100), "breastfeeding").tfr[0] == pytest.approx(420 / 24)


@pytest.mark.parametrize(
    "changes",
    [ABORTION, {**USE, "methods.pill.effectiveness": 0.9}, {**USE, "methods.pill.failure": [0.2]}, USE],
)
def test_the_simulation_is_within_the_formulas_end_effect(changes):
    """A life ends within a cycle, which is worth under half a pregnancy; half of those are aborted."""
    found = results(changes)
    prediction = predict(found, "baseline")
    for indicator, (low, high) in (("tfr", prediction.tfr), ("tar", prediction.tar)):
        simulated = found.level(indicator)
        slack = 0.25 + 4 * simulated.se
        assert low - slack < simulated.value < high + slack
        assert (low < high) == (changes is USE)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"biology.fecundability_spread": 0.5}, "women differ"),
        ({"biology.fecundability": {"15-29": 0.2, "30-49": 0.1}}, "varies with age"),
        ({"biology.miscarriage": 0.1}, "miscarry"),
        ({"abortion.probability": {"mistimed": 0.1, "unwanted": 0.5}}, "depends on intention"),
        ({"years": [2020, 2021]}, "one cohort"),
        ({"biology.fecundability": 0}, "no woman is fecund"),
        ({"policy": [{"name": "a", "scale": {"biology.fecundability": 0.5}}]}, "scales or targets"),
        (
            {"policy": [{"name": "a", "ages": "15-19", "set": {"abortion.probability": 1}}]},
            "scales or targets",
        ),
    ],
)
def test_there_is_no_prediction_outside_the_assumptions(changes, reason):
    found = results(changes, 100)
    with pytest.raises(NoPredictionError, match=reason):
        predict(found, found.run.arms[-1])
