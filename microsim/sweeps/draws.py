"""Carry the uncertainty of a population's fitted parameters through to every result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from microsim.calibration.draws import FEWEST, idle_unknowns
from microsim.calibration.uncertainty import draw_changes, fitted_problem, unknowns_at
from microsim.engine import Progress, workers_for
from microsim.errors import InputError, caveat, keeping_caveats
from microsim.files.text import FilePath
from microsim.results import ALL, BASELINE
from microsim.runs.running import Run, load_sized, run_on
from microsim.runs.spread import main_inputs, spreads
from microsim.scenario import ScenarioLike
from microsim.scenario.rates import Floats
from microsim.scenario.scenario import layers_of
from microsim.sweeps.pieces import Piece, run_pieces, tell

MOST_DRAWS = 2000
FEWEST_FOR_RANGE = 39  # the least and greatest of so many draws hold 95% of further ones
_ROW = ["arm", "year", "indicator", "group"]
_MEASURED = {"": ("value", "se"), "difference_": ("difference", "difference_se")}


def run_draws(
    scenario: ScenarioLike,
    draws: int,
    changes: Mapping[str, Any] | None = None,
    *,
    women: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    resume: FilePath | None = None,
    progress: Progress | None = None,
) -> Run:
    """As `run`, with ranges from a whole run at each of many draws. `run(..., ranges=True)` is far quicker.

    A draw is one set of parameter values that also agrees with the figures that were fitted. The scenario is run
    again for each draw. The table gains the columns `parameter_sd`, the 95% range from `parameter_low` to
    `parameter_high`, the same three after `difference_`, `draws` and `main_inputs`.

    Args:
        scenario: A shipped name such as `"kenya"`, the path of a TOML file, a dictionary in that file's shape, or a
            `Scenario`.
        draws: How many draws, from 5; 100 is usual.
        changes: Values that replace the scenario's, by dotted key, as in `{"abortion.unsafe": 0.2}`.
        women: How many women to simulate in each arm; by default the scenario's number. Four times as many halve
            the noise.
        seed: Picks the random numbers; by default the scenario's. The same seed gives the same results.
        threads: How many threads work on this machine; by default one for each core. Results do not depend on it.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        resume: A folder in which finished draws are kept. They are not run again.
        progress: A function that is called with the amount done and the total. If it raises an exception, the work
            stops.
    """
    loaded = load_sized(scenario, changes, women, seed)
    if not isinstance(draws, int) or not 5 <= draws <= MOST_DRAWS:
        raise InputError(f"draws = {draws!r}: give a whole number from 5 to {MOST_DRAWS:,}; 100 is usual.")
    fitted_problem(loaded)  # refuses a population that was not fitted
    values: dict[str, list[Floats]] = {prefix: [] for prefix in _MEASURED}
    noise: dict[str, Any] = dict.fromkeys(_MEASURED, 0.0)

    def take(table: pl.DataFrame) -> None:
        aligned = run.table[_ROW].join(table, _ROW, "left", nulls_equal=True, maintain_order="left")
        for prefix, (value, se) in _MEASURED.items():
            values[prefix].append(aligned[value].to_numpy())
            noise[prefix] += aligned[se].to_numpy() ** 2 / draws

    def stage(before: int) -> Progress | None:
        return progress and (lambda done, _: progress(before + done, 2 * draws))

    with workers_for(threads, scheduler) as workers:
        run = run_on(workers, loaded)
        loaded = run.scenario  # with any projection solved
        if run.table["se"].is_null().all():
            raise InputError(
                f"women = {loaded.women}: too few to tell parameters from noise. Give thousands."
            )
        with keeping_caveats() as held:
            drawn = draw_changes(loaded, draws, loaded.seed, workers, stage(0))
        # A drawn value is no user's value, so it must not replace its key's trend.
        trend = {"layers": layers_of(loaded)}
        # Each draw has its own seed: noise that is independent between draws can be subtracted.
        pieces = [
            Piece(f"draw {number}", {**trend, **own, "seed": (loaded.seed + number) % 2**63})
            for number, own in enumerate(drawn, 1)
        ]
        told = tell(run_pieces(workers, loaded, pieces, take, resume, stage(draws)))
    columns = [
        pl.Series(f"{prefix}parameter_{name}", column, nan_to_null=True)
        for prefix in _MEASURED
        for name, column in without_noise(np.array(values[prefix]), noise[prefix]).items()
    ]
    table = run.table.with_columns(
        *columns, draws=pl.lit(float(draws)), main_inputs=_main_inputs(run, values)
    )
    return replace(run, table=table, warnings=(*run.warnings, *held, *told, *_warn_if_noisy(table)))


def _main_inputs(run: Run, values: Mapping[str, list[Floats]]) -> pl.Series | pl.Expr:
    count = len(values[""])
    if count < FEWEST or not run.scenario.fit:
        return pl.lit(None, pl.String)
    unknowns = unknowns_at(count, run.scenario.seed)
    level, change = spreads(run.table, np.array(values[""]), np.array(values["difference_"]), unknowns, 1)
    return main_inputs(level, change, idle_unknowns(run.scenario))


def without_noise(values: Floats, noise: Floats) -> dict[str, Floats]:
    """The spread of `values`, by (draw, row), less that of simulation noise of the given variance.

    The range is that of the draws' percentiles, drawn in towards their mean by as much as the noise widened
    them. With too few draws for percentiles it is a normal prediction interval. NaN in any draw gives NaN.
    """
    from scipy.stats import t

    count, mean, total = len(values), values.mean(axis=0), values.var(axis=0, ddof=1)
    deviation = np.sqrt(np.maximum(total - noise, 0))
    if count >= FEWEST_FOR_RANGE:
        ends = np.quantile(values, [0.025, 0.975], axis=0, method="weibull")
        reach = (ends - mean) / np.sqrt(np.where(total > 0, total, np.inf))
    else:
        reach = np.array([[-1], [1]]) * t.ppf(0.975, count - 1) * np.sqrt(1 + 1 / count)
    low, high = mean + reach * deviation
    return {"sd": deviation, "low": low, "high": high}


def _warn_if_noisy(table: pl.DataFrame) -> list[str]:
    in_baseline = pl.when(pl.col("arm") == BASELINE).then
    drowned = table.filter(
        pl.col("indicator") == "tfr",
        pl.col("group") == ALL,
        pl.col("year").is_null(),
        in_baseline(pl.col("parameter_sd") < pl.col("se")).otherwise(
            pl.col("difference_parameter_sd") < pl.col("difference_se")
        ),
    )
    with keeping_caveats() as said:
        if drowned.height:
            caveat(
                f"In the arm '{drowned['arm'][0]}', simulation noise moves the TFR more than the parameters do, so "
                "ranges over parameters are rough. Simulate more women."
            )
    return said
