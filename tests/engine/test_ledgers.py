"""What must hold exactly in any scenario: the books balance, and no life contradicts itself."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import microsim
from microsim.engine.layout import FIRST_STATUS, OVERLAP, STARTS, Count, Exit, Outcome, Status
from microsim.engine.pieces import simulate
from microsim.engine.sample import plan_sample
from microsim.engine.tables import build_tables
from microsim.engine.workers import Threads
from microsim.measures.arms import simulate_baseline
from microsim.scenario.keys import KEYS, METHOD_KEYS, Form
from tests.engine.scenarios import CHANGING, TWO_GROUPS, eventful

NUMERIC = {
    path: key
    for path, key in (KEYS | {f"methods.pill.{name}": key for name, key in METHOD_KEYS.items()}).items()
    if key.form in (Form.RATE, Form.NUMBER, Form.BY_YEAR_OF_USE) and not path.endswith("effectiveness")
}


def _values(key):
    number = st.sampled_from([key.low, key.high]) | st.floats(key.low, key.high)
    by_age = st.fixed_dictionaries({"15-22": number, "23-49": number})
    return number if key.form is Form.NUMBER else number | by_age


changes = st.lists(
    st.sampled_from(sorted(NUMERIC)).flatmap(lambda path: st.tuples(st.just(path), _values(NUMERIC[path]))),
    min_size=3,
    max_size=12,
).map(dict)


def check_ledgers(scenario):
    """Tallies cover ages from 10, so in a cohort run they hold whole lives."""
    tables = build_tables(scenario)
    tallies = simulate(tables, plan_sample(scenario), Threads(1))
    months, events = (array.sum(axis=(0, 1, 2, 3)) for array in (tallies.months, tallies.events))
    assert min(array.min() for array in tallies.arrays()) >= 0
    by_method = events[Count.BY_METHOD :].reshape(len(tables.methods), -1)
    outcomes = events[Count.OUTCOMES : Count.CONCEPTIONS].reshape(len(Outcome), -1).sum(axis=1)
    conceptions = events[Count.CONCEPTIONS :][:3].sum() + by_method[:, :STARTS].sum()
    states = months[FIRST_STATUS:].reshape(Status.USING + len(tables.methods), -1).sum(axis=1)
    lives = microsim.Run(scenario, pl.DataFrame()).histories(scenario.women)
    episodes = tallies.episodes.sum(axis=(0, 1, 2, 4))

    assert conceptions == outcomes.sum() + events[Count.OPEN_PREGNANCIES] == lives.pregnancies.height
    assert states.sum() == (lives.women["last_month"] + 1 - 120).sum()
    assert (
        events[Count.BIRTHS]
        == outcomes[Outcome.BIRTH] + events[Count.TWIN_DELIVERIES]
        == lives.children.height
    )
    assert events[Count.DEATHS] + tallies.parity.sum() == scenario.women
    assert by_method[:, STARTS].sum() == lives.episodes.height
    assert np.array_equal(episodes[:, Exit.ENTERED], episodes[:, Exit.CENSORED :].sum(axis=1))
    assert months[OVERLAP] <= states[Status.USING :].sum()
    check_lives(lives, states)


def check_lives(lives, states):
    column, ends = pl.col, lives.women.select("woman", "sterile_from", "first_sex", end="last_month")
    pregnancies, episodes = lives.pregnancies.join(ends, "woman"), lives.episodes.join(ends, "woman")
    spells = pl.concat(
        [
            pregnancies.select("woman", first=column("conceived") + 1, last=pl.coalesce("ended", "end")),
            episodes.select("woman", first="first_month", last=pl.coalesce("last_month", "end")),
        ]
    )
    assert (spells["last"] + 1 - spells["first"]).sum() == states[Status.PREGNANT] + states[
        Status.USING :
    ].sum()
    assert (
        spells.sort("woman", "first")
        .filter(column("first") <= column("last").shift().over("woman"))
        .is_empty()
    )
    assert episodes.filter(column("last_month") < column("first_month")).is_empty()
    impossible = (
        (column("conceived") < column("fecund_again").shift().over("woman"))
        | (column("conceived") >= column("sterile_from"))
        | (column("conceived") < column("first_sex").fill_null(600))
        | (column("fecund_again") <= column("ended"))
    )
    assert pregnancies.sort("woman", "number").filter(impossible).is_empty()
    failures = episodes.filter(reason="failure").select("woman", "method", conceived="last_month")
    assert sorted(failures.rows()) == sorted(
        pregnancies.drop_nulls("method")["woman", "method", "conceived"].rows()
    )


@settings(max_examples=40)
@given(changes, st.integers(1, 150), st.booleans())
def test_ledgers_balance(changes, women, in_groups):
    check_ledgers(
        eventful().change(changes | (TWO_GROUPS if in_groups else {}), women=women + in_groups, seed=women)
    )


@pytest.mark.parametrize("end", ["low", "high"])
@pytest.mark.slow
def test_ledgers_balance_at_either_end_of_each_key(end):
    for path, key in NUMERIC.items():
        check_ledgers(eventful().change({path: getattr(key, end)}, women=20))


@settings(max_examples=8)
@given(changes)
def test_a_calendar_run_counts_each_month_and_birth_within_its_years(changes):
    scenario = eventful().change(CHANGING | changes, women=54 * 2)
    totals, lives = (
        simulate_baseline(scenario, Threads(1)),
        microsim.Run(scenario, pl.DataFrame()).histories(),
    )
    seen = lives.women.with_columns(first=(12 * (2000 - pl.col("birth_year"))).clip(180))
    assert 12 * totals.lived[0, -1] == pytest.approx((seen["last_month"] + 1 - seen["first"]).clip(0).sum())
    births = lives.children.join(seen, "woman").filter(pl.col("born") >= pl.col("first")).height
    assert totals.events[0, -1, Count.BIRTHS] == pytest.approx(births)
    assert totals.events[0, :-1, Count.BIRTHS].sum() == pytest.approx(births)
