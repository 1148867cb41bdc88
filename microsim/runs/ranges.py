"""Ranges for what is not known about a fitted population, at about the cost of a second run.

The run's number of women is shared out among the population's draws. Each draw's results are then noisy, but the
run's own standard errors tell how noisy, and `spread.py` takes that out.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace

import numpy as np
import polars as pl

from microsim.calibration.draws import Draws, drawn_scenarios, idle_unknowns, stored_draws
from microsim.engine import Progress, Threads, Workers, plan_sample
from microsim.errors import InputError, caveat, held_caveats
from microsim.measures.impact import COST_PER_AVERTED
from microsim.measures.table import Estimates, estimate
from microsim.measures.totals import Totals
from microsim.policies import Solution, compare_arms
from microsim.policies.pilots import Pilot, resized
from microsim.results import ALL, BASELINE, CATALOGUE, MONEY, PERCENT
from microsim.runs.spread import Spread, main_inputs, percent_change, spreads
from microsim.scenario import Scenario
from microsim.scenario.rates import Floats

_FEWEST_WOMEN, _MOST_WOMEN, _IN_A_COHORT = 1_000, 100_000, 10  # in a draw
_PRICED = [name for name, each in CATALOGUE.items() if each.unit == MONEY]


def with_ranges(
    table: pl.DataFrame,
    scenario: Scenario,
    solutions: Mapping[str, Solution],
    workers: Workers,
    progress: Progress | None = None,
) -> pl.DataFrame:
    """A run's table with further columns. One without standard errors, or without a usable fit, stays as it is."""
    if table["se"].is_null().all():
        return table
    try:
        draws = stored_draws(scenario) or _fresh_draws(scenario, workers)
        drawn = list(drawn_scenarios(scenario, draws, trends=bool(scenario.followed_trend)))
    except InputError as damage:
        caveat(f"there are no ranges. {damage}")
        return table
    women = min(max(scenario.women // len(draws), _FEWEST_WOMEN), _MOST_WOMEN)
    women = max(women, _IN_A_COHORT * plan_sample(scenario).sizes.size)
    tasks = (
        (resized(own, women, (scenario.seed + number) % 2**63), [*solutions.values()])
        for number, own in enumerate(drawn, 1)
    )
    by_draw = []
    for arms in workers.map(_simulate, tasks):
        by_draw.append(arms)
        if progress:
            progress(len(by_draw), len(draws))
    by_arm = dict(zip((BASELINE, *solutions), zip(*by_draw, strict=True), strict=True))
    return pl.concat(_tables(table, scenario, solutions, by_arm, draws, scenario.women / women))


def _fresh_draws(scenario: Scenario, workers: Workers) -> Draws:
    """For a fit that was stored without them."""
    from microsim.calibration.uncertainty import make_draws

    return make_draws(scenario, workers=workers)


def _simulate(scenario: Scenario, solutions: Sequence[Solution]) -> list[Totals]:
    """Warnings are left out: the run itself has given those that hold for its own population."""
    with held_caveats():
        scopes = [change.scope for solution in solutions for change in solution.changes]
        # Noise falls faster than the number of women in a batch grows, so a draw must be like one batch of the run.
        pilot = Pilot(scenario, Threads(1), scopes=scopes, batches=1)
        return [pilot.baseline, *(solution.in_another(pilot) for solution in solutions)]


def _stacked(by_draw: Sequence[Totals]) -> Totals:
    """The draws in the place of replicates, so that each formula is worked out once for them all."""
    arrays = {
        field.name: np.concatenate([getattr(own, field.name) for own in by_draw])
        for field in fields(Totals)
        if isinstance(first := getattr(by_draw[0], field.name), np.ndarray) and first.ndim > 2
    }
    return replace(by_draw[0], **arrays)  # type: ignore[arg-type]


def _estimates(by_draw: Sequence[Totals], together: Totals, scenario: Scenario) -> Estimates:
    """Money is worked out draw by draw, since each has its own prices."""
    priced = [estimate(own, scenario.groups, _PRICED) for own in by_draw]
    money = {key: np.concatenate([own[key] for own in priced]) for key in priced[0]}
    return estimate(together, scenario.groups, CATALOGUE.keys() - {*_PRICED}) | money


def _tables(
    table: pl.DataFrame,
    scenario: Scenario,
    solutions: Mapping[str, Solution],
    by_arm: Mapping[str, Sequence[Totals]],
    draws: Draws,
    noisier: float,
) -> Iterator[pl.DataFrame]:
    baseline: Estimates = {}
    idle = idle_unknowns(scenario)
    for arm, by_draw in by_arm.items():
        rows, together = table.filter(arm=arm), _stacked(by_draw)
        own = _estimates(by_draw, together, scenario)
        baseline = baseline or own
        if arm != BASELINE:
            own |= compare_arms(solutions[arm].changes, together, own, baseline) | _ratios(
                rows, own, baseline
            )
        values = _aligned(rows, own, scenario, np.nan)
        # What the baseline lacks is a method that only the policy knows.
        changes = values - _aligned(rows, baseline, scenario, 0.0)
        level, change = spreads(rows, values, changes, draws.unknowns, noisier)
        low, high = percent_change(rows, table.filter(arm=BASELINE), values, changes, draws.unknowns, noisier)
        yield rows.with_columns(
            *_columns("", _within_bounds(level, rows)),
            *_columns("difference_", change),
            pl.Series("percent_change_low", low, nan_to_null=True),
            pl.Series("percent_change_high", high, nan_to_null=True),
            draws=pl.lit(float(len(draws))),
            main_inputs=main_inputs(level, change, idle),
        )


def _ratios(rows: pl.DataFrame, own: Estimates, baseline: Estimates) -> Estimates:
    """Cost for each outcome averted. Few women may avert nothing, so a draw's ratio is taken to first order."""
    ratios = {}
    for name, ratio in rows.filter(pl.col("indicator").is_in(COST_PER_AVERTED))["indicator", "value"].rows():
        cost, more = (
            (own[key, ALL] - baseline[key, ALL])[:, -1:] for key in ("direct_cost", COST_PER_AVERTED[name])
        )
        expected = cost / (ratio or np.inf)
        size = np.sqrt(np.mean((expected - more) ** 2)) / 2
        ratios[name, ALL] = ratio * (1 + (expected + more) / (size or np.inf))
    return ratios


def _aligned(rows: pl.DataFrame, estimates: Estimates, scenario: Scenario, absent: float) -> Floats:
    """By (draw, row of the table)."""
    arrays = list(estimates.values())
    ends = dict(zip(estimates, np.cumsum([own.shape[1] for own in arrays]).tolist(), strict=True))
    after = scenario.years[1] + 1 if scenario.years else 0
    places = [
        ends[indicator, group] - 1 - (0 if year is None else after - year)
        if (indicator, group) in ends
        else -1
        for indicator, group, year in rows["indicator", "group", "year"].rows()
    ]
    found = np.hstack([*arrays, np.full((len(arrays[0]), 1), absent)])[:, places]
    return np.where(np.isfinite(found), found, np.nan)


def _within_bounds(level: Spread, rows: pl.DataFrame) -> Spread:
    """No percentage passes 100, and only a comparison of two arms can be below zero."""
    names = rows["indicator"].unique().to_list()
    highest = {name: 100.0 if CATALOGUE[name].unit == PERCENT else np.inf for name in names}
    lowest = {name: -np.inf if "averted" in name else 0.0 for name in names}
    low, high = (rows["indicator"].replace_strict(own).to_numpy() for own in (lowest, highest))
    value = level.centre
    return replace(
        level,
        low=np.maximum(level.low, np.minimum(low, value)),
        high=np.minimum(level.high, np.maximum(high, value)),
    )


def _columns(prefix: str, spread: Spread) -> Iterator[pl.Series]:
    for name in ("sd", "low", "high"):
        yield pl.Series(f"{prefix}parameter_{name}", getattr(spread, name), nan_to_null=True)
