"""Women of a calendar run who are spread by cohort and by their draws, against women who are drawn independently."""

from dataclasses import replace

import numba
import numpy as np
import pytest

import microsim
from microsim.engine import BATCHES, Threads, build_tables, plan_sample, record_lives, simulate
from microsim.engine.kernel.draws import Purpose, uniform
from tests.engine.scenarios import TWO_GROUPS, eventful

CALENDAR = {"years": [2009, 2012], "population.women": {"0-49": 1e6}}
RANKS = ("refusal_rank", "need_met_rank", "activity_rank", "single_rank", "waiting_rank")
uniform_of = numba.njit(lambda her, purpose, counter: uniform(her, purpose, counter))


def ranks_by_batch(**changes):
    """Of the youngest cohort, by (batch, woman, rank)."""
    scenario = eventful().change(CALENDAR | {"women": 400_000} | changes)
    sample, tables = plan_sample(scenario), build_tables(scenario)
    firsts = [sample.part(batch, BATCHES)[0][0, -1] for batch in range(BATCHES)]
    numbers = np.add.outer(firsts, np.arange(sample.batch_sizes()[:, 0, -1].min()))
    women = record_lives(tables, sample.blocks_of(numbers.ravel())).women
    return np.stack([women[name].reshape(numbers.shape) for name in RANKS], axis=-1)


@pytest.mark.parametrize(("reduced", "low", "high"), [(True, 0, 0.1), (False, 0.65, 1.45)])
def test_each_batch_holds_its_share_of_every_rank(reduced, low, high):
    ranks = ranks_by_batch(variance_reduction=reduced)
    binomial = 0.3 * 0.7 / ranks.shape[1]
    assert low <= np.mean(((ranks < 0.3).mean(axis=1) - 0.3) ** 2) / binomial < high


def test_a_batch_is_one_sequence_and_each_starts_afresh():
    refusal = ranks_by_batch()[..., 0]
    steps = np.diff(refusal) % 1
    assert np.allclose(steps, steps[0, 0])
    starts = (refusal[1:, 0] - refusal[:-1, -1]) % 1
    assert len(np.unique(starts.round(6))) == BATCHES - 1


def test_small_cohorts_share_a_sequence_and_so_do_later_draws():
    """With two women of each cohort in a batch, spreading within cohorts could at best halve the variance."""
    scenario = eventful().change(CALENDAR | {"women": 2 * 38 * BATCHES})
    sample, tables = plan_sample(scenario), build_tables(scenario)
    sample = replace(sample, sizes=np.full_like(sample.sizes, 2 * BATCHES))
    women = record_lives(tables, sample.blocks_of(np.arange(scenario.women))).women
    by_batch = women.reshape(38, BATCHES, 2).swapaxes(0, 1).reshape(BATCHES, -1)
    for purpose, counter in ((Purpose.REFUSAL, 0), (Purpose.CONCEPTION, 3), (Purpose.CHOICE, 300)):
        draws = np.array([[uniform_of(her, purpose, counter) for her in batch] for batch in by_batch])
        assert np.mean(((draws < 0.3).mean(axis=1) - 0.3) ** 2) < 0.2 * 0.3 * 0.7 / draws.shape[1]


@pytest.mark.parametrize("batches", [1, BATCHES])
@pytest.mark.parametrize("women", [76, 500, 2431, 2433, 9001])
def test_no_two_women_have_the_same_draws(women, batches):
    scenario = eventful().change(CALENDAR | TWO_GROUPS | {"women": women})
    sample = plan_sample(scenario, batches)
    found = record_lives(build_tables(scenario), sample.blocks_of(np.arange(women))).women
    assert len(set(found["refusal_rank"])) == women


def test_strata_do_not_depend_on_the_pieces():
    scenario = eventful().change(CALENDAR | TWO_GROUPS | {"women": 9001})
    sample, tables = plan_sample(scenario), build_tables(scenario)
    by_batch, whole = (simulate(tables, sample, Threads(1), chunk=2000, batches=n) for n in (BATCHES, 1))
    assert sample.sequences and np.array_equal(by_batch.months.sum(axis=0), whole.months[0])


@pytest.mark.parametrize("women", [38, 38 * BATCHES, 2000, 1_000_001])
def test_no_cohort_loses_its_standard_errors_or_most_of_its_women(women):
    (sizes,) = plan_sample(eventful().change(CALENDAR | {"women": women})).sizes
    assert len(sizes) == 38 and sizes.sum() == women
    assert sizes.min() >= max(min(women // 38, BATCHES), int(0.4 * (women // 38)))


def test_a_run_without_real_women_is_not_stratified():
    sample = plan_sample(eventful().change({"years": [2009, 2012], "women": 38_000}))
    assert not sample.sequences and set(sample.sizes[0]) == {1000}


def test_expected_results_are_the_same():
    plain, reduced = (
        microsim.run(eventful(), CALENDAR | {"variance_reduction": on}, women=100_000, threads=1).table
        for on in (False, True)
    )
    both = plain.join(reduced, on=["year", "indicator", "group"], nulls_equal=True)
    chosen = ["tfr", "asfr", "births", "cpr", "unmet_need", "women", "abortions", "completed_fertility"]
    both = both.filter(both["indicator"].is_in(chosen), both["se"] > 1e-9 * both["value"])
    misses = (both["value"] - both["value_right"]).to_numpy() / np.hypot(*both["se", "se_right"].to_numpy().T)
    assert len(misses) > 100 and np.abs(misses).max() < 4.7  # about 1 in 200 for so many rows
