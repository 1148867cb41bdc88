"""Variants of `textbook` against exact expectations."""

import pytest

import microsim
from microsim.results import AGE_BANDS
from tests.engine.recursion import Textbook, expectations

# Each with enough women for standard errors of at most 0.1%.
VARIANTS = {
    "natural fertility": (Textbook(), 20_000),
    "abortion": (Textbook(abortion_intended=0.4, after_birth=7, after_abortion=2, gestation=4), 150_000),
    "family size": (Textbook(desired=2, abortion_unwanted=0.5), 100_000),
    "adoption": (Textbook(desired=3, abortion_unwanted=0.5, adoption=0.1, effectiveness=0.8), 300_000),
    "failure by duration": (
        Textbook(
            desired=2,
            after_birth=5,
            abortion_unwanted=0.6,
            adoption=0.3,
            failure=(0.3, 0.1, 0.45),
            discontinuation=(0.5, 0.2),
        ),
        300_000,
    ),
}


def test_the_recursion_gives_the_renewal_rate():
    """A cycle lasts 1/q + g + k months, and by the last band the start is forgotten."""
    assert expectations(Textbook())["births", 6] == pytest.approx(60 / (1 / 0.2 + 9 + 2), rel=1e-6)
    aborting = expectations(Textbook(abortion_intended=1))
    assert aborting["abortions", 6] == pytest.approx(60 / (1 / 0.2 + 3 + 1), rel=1e-6)


@pytest.mark.parametrize("name", VARIANTS)
def test_simulation_agrees_with_the_recursion(name):
    model, women = VARIANTS[name]
    exact, run = expectations(model), microsim.run(model.scenario(), women=women)
    for what, indicator, scale in (
        ("births", "tfr", 1),
        ("abortions", "tar", 1),
        ("conceptions", "conception_rate", 1000 / 35),
        ("use", "cpr", 100 / 420),
    ):
        row, expected = run.row(indicator), scale * sum(exact[what, band] for band in range(7))
        assert row["se"] <= 0.001 * expected, indicator
        assert abs(row["value"] - expected) <= 4 * row["se"], indicator
    # A hundred rows with errors from 32 batches: 5 of them is Student's t at 2 in 100,000.
    for what, indicator, scale in (
        ("births", "asfr", 200),
        ("abortions", "abortion_rate", 200),
        ("use", "cpr", 100 / 60),
    ):
        for band, ages in enumerate(AGE_BANDS):
            row = run.row(indicator, ages)
            assert abs(row["value"] - scale * exact[what, band]) <= 5 * row["se"], (indicator, ages)
