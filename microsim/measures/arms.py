"""Simulate the arms of a scenario, and weigh them alike."""

from collections.abc import Iterator, Mapping

from microsim.engine import CHUNK, Progress, Threads, Workers, build_tables, plan_sample, simulate_together
from microsim.measures.totals import Totals, weigh
from microsim.measures.weights import yardstick
from microsim.results import BASELINE
from microsim.scenario import Scenario
from microsim.scenario.policy import Change

Arms = Mapping[str, tuple[Change, ...]]  # by name, without the baseline


def simulate_arms(
    scenario: Scenario,
    arms: Arms,
    workers: Workers | None = None,
    progress: Progress | None = None,
    *,
    errors: bool = True,
    chunk: int = CHUNK,
) -> Iterator[tuple[str, Totals]]:
    """The baseline, then each arm. Without `errors` there are no replicates, which is quicker."""
    sample = plan_sample(scenario)
    errors = errors and bool(sample.batch_sizes().all())
    tables = {name: build_tables(scenario, changes) for name, changes in {BASELINE: (), **arms}.items()}
    results = simulate_together(
        list(tables.values()),
        sample,
        workers or Threads(),
        progress,
        chunk,
        by_weight=scenario.reduces_variance,
    )
    for name, own in tables.items():
        tallies = next(results)
        if name == BASELINE:
            baseline = yardstick(tallies, errors)
        yield name, weigh(scenario, sample, own, tallies, baseline)
        del tallies  # before the next arms are simulated


def simulate_baseline(scenario: Scenario, workers: Workers | None = None, *, errors: bool = False) -> Totals:
    return next(simulate_arms(scenario, {}, workers, errors=errors))[1]
