"""Run a scenario at many values of some of its keys."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from microsim.engine import Progress, plan_sample, workers_for
from microsim.errors import InputError, keeping_caveats, suggestion
from microsim.files.text import FilePath
from microsim.measures.indicators import MEASURES
from microsim.policies import follow_projection
from microsim.results import ALL, BASELINE, KEY_RATES
from microsim.runs.running import load_sized
from microsim.scenario import Scenario, ScenarioLike, load
from microsim.scenario.annotated import inline
from microsim.scenario.settings import within
from microsim.sweeps.axes import Axis, Values, changes_at, read_axis
from microsim.sweeps.pieces import Piece, run_pieces, tell
from microsim.sweeps.points import grid, quasi_random
from microsim.sweeps.ranking import MainEffect, main_effects

MOST_ROWS = 20_000_000
_RANKING = {
    "arm": pl.String,
    "indicator": pl.String,
    "key": pl.String,
    "share": pl.Float64,
    "swing": pl.Float64,
}


@dataclass(frozen=True)
class Response:
    """One indicator over the points: its value in the baseline, or a policy's difference from the baseline."""

    arm: str
    indicator: str
    rows: pl.DataFrame  # the keys, `outcome` and its `se`
    effects: list[MainEffect]  # by key; none if the outcome never changes, or is undefined at some point


@dataclass(frozen=True)
class Sweep:
    """The results of many runs. Get one from `sweep`.

    Attributes:
        scenario: The scenario before any key was varied.
        table: The result table, after a column for the point and one for each key.
        warnings: Those that were given at any point.
    """

    scenario: Scenario
    axes: tuple[Axis, ...]
    table: pl.DataFrame = field(repr=False)
    points: pl.DataFrame = field(repr=False)
    indicators: tuple[str, ...]  # those that are ranked and drawn
    is_grid: bool
    warnings: tuple[str, ...] = ()

    @property
    def keys(self) -> list[str]:
        return [axis.key for axis in self.axes]

    @cached_property
    def responses(self) -> list[Response]:
        overall = self.table.filter(pl.col("group") == ALL, pl.col("year").is_null())
        arms = [BASELINE, *(policy.name for policy in self.scenario.policies)]
        found = []
        for arm, indicator in ((arm, indicator) for arm in arms for indicator in self.indicators):
            is_level = arm == BASELINE or indicator.endswith("_averted")
            outcome, se = ("value", "se") if is_level else ("difference", "difference_se")
            own = overall.filter(arm=arm, indicator=indicator).select("point", outcome=outcome, se=se)
            rows = self.points.join(own, "point", "left", maintain_order="left").drop("point")
            if rows["outcome"].is_not_null().any():
                found.append(Response(arm, indicator, rows, self._effects(rows)))
        return found

    def _effects(self, rows: pl.DataFrame) -> list[MainEffect]:
        outcome = rows["outcome"].to_numpy()
        if not np.ptp(outcome) > 1e-9 * np.abs(outcome).max():
            return []
        return main_effects(rows[self.keys], [axis.continuous for axis in self.axes], outcome)

    @property
    def ranking(self) -> pl.DataFrame:
        """For each arm and indicator, the keys from the most telling to the least.

        `share` is the percent of the variance over the points that a key explains alone. `swing` is how far it
        moves the indicator, on average over the other keys.
        """
        rows = [
            (response.arm, response.indicator, key, effect.share, effect.swing)
            for response in self.responses
            for key, effect in sorted(
                zip(self.keys, response.effects, strict=False), key=lambda pair: -pair[1].share
            )
        ]
        return pl.DataFrame(rows, _RANKING, orient="row")


def sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Values],
    changes: Mapping[str, Any] | None = None,
    *,
    points: int | None = None,
    indicators: Iterable[str] | str | None = None,
    women: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    resume: FilePath | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run a scenario many times, with other values of some keys each time.

    Args:
        scenario: A shipped name such as `"kenya"`, the path of a TOML file, a dictionary in that file's shape, or a
            `Scenario`.
        vary: For each key, a list of values, or `"LOW:HIGH:COUNT"`, or with `points` `"LOW:HIGH"`. A key that ends
            in `*` is multiplied by the values, and `policy.NAME.KEY` reaches into a policy.
        changes: Values that replace the scenario's, by dotted key, as in `{"abortion.unsafe": 0.2}`.
        points: Run this many combinations, spread evenly at random over the ranges. Without it, every combination
            is run.
        indicators: The indicators to keep, or `"all"`; by default five key rates.
        women: How many women to simulate in each arm; by default the scenario's number. Four times as many halve
            the noise.
        seed: Picks the random numbers; by default the scenario's. The same seed gives the same results.
        threads: How many threads work on this machine; by default one for each core. Results do not depend on it.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        resume: A folder in which finished points are kept. They are not run again.
        progress: A function that is called with the amount done and the total. If it raises an exception, the work
            stops.
    """
    loaded = load_sized(scenario, changes, women, seed)
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("Nothing is varied. Give a key and its values, as in --vary abortion.unsafe=0:1:5.")
    axes = tuple(read_axis(key, values) for key, values in vary.items())
    design = grid(axes) if points is None else quasi_random(axes, points, loaded.seed)
    kept, shown = _indicators(indicators)
    tables: list[pl.DataFrame] = []

    def take(table: pl.DataFrame) -> None:
        if table.height * len(design) > MOST_ROWS:
            raise InputError(
                f"the sweep would give {table.height * len(design):,} rows, past the limit of {MOST_ROWS:,}. "
                "Ask for fewer points or indicators."
            )
        tables.append(table.select(pl.lit(len(tables) + 1, pl.Int64).alias("point"), pl.all()))

    with workers_for(threads, scheduler) as workers:
        with keeping_caveats() as said:
            if "projection" not in vary:
                loaded = follow_projection(loaded, workers)  # once, or every point would have the same TFR
            pieces = list(_checked_pieces(loaded, axes, design, kept))
        caveats = run_pieces(workers, loaded, pieces, take, resume, progress)
    places = _point_table(axes, design)
    table = places.join(pl.concat(tables), "point", maintain_order="left_right")
    return Sweep(loaded, axes, table, places, shown, points is None, (*said, *tell(caveats)))


def _indicators(asked: Iterable[str] | str | None) -> tuple[tuple[str, ...] | None, tuple[str, ...]]:
    """Those to keep (None for all), and those to show."""
    given = [asked] if isinstance(asked, str) else asked or KEY_RATES
    names = list(dict.fromkeys(str(name).strip().lower() for name in given))
    for name in names:
        if name != ALL and name not in MEASURES:
            raise InputError(f"indicator '{name}' is unknown. {suggestion(name, MEASURES)}")
    shown = tuple(name for name in names if name != ALL) or KEY_RATES
    return None if ALL in names else shown, shown


def _checked_pieces(
    scenario: Scenario, axes: Sequence[Axis], design: Sequence[tuple[Any, ...]], kept: tuple[str, ...] | None
) -> Iterator[Piece]:
    """A bad value is refused before any point is run."""
    for values in design:
        name = "at " + ", ".join(f"{axis.key}={value}" for axis, value in zip(axes, values, strict=True))
        changes = changes_at(scenario, axes, values)
        with within(name):
            plan_sample(load(scenario, changes))
        yield Piece(name, changes, kept)


def _point_table(axes: Sequence[Axis], design: Sequence[tuple[Any, ...]]) -> pl.DataFrame:
    """A value that is not a number is given as TOML."""
    columns = [pl.Series("point", range(1, len(design) + 1), pl.Int64)]
    for axis, values in zip(axes, zip(*design, strict=True), strict=True):
        if not axis.numeric:
            columns.append(
                pl.Series(axis.key, [text if isinstance(text, str) else inline(text) for text in values])
            )
        else:
            whole = all(isinstance(value, int) for value in values)
            columns.append(pl.Series(axis.key, values, pl.Int64 if whole else pl.Float64, strict=False))
    return pl.DataFrame(columns)
