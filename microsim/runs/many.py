"""One question, asked of several populations."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from microsim.errors import InputError, caveat, held_caveats, suggestion
from microsim.files.atomic import write_text
from microsim.files.text import FilePath
from microsim.runs.running import Run, open_run, run_on
from microsim.runs.totals import total_of
from microsim.scenario import Scenario, ScenarioLike
from microsim.scenario.catalogue import find_shipped, shipped_names
from microsim.scenario.loading import load_for
from microsim.scenario.regions import populations_in, regions
from microsim.scenario.settings import within

if TYPE_CHECKING:
    from microsim.engine import Progress, Workers

TOTAL = "total"
_RUN_FILE, _BUILD_FILE = "run.h5", "build.txt"


@dataclass(frozen=True)
class Runs:
    """The runs of one question in several populations. Get one from `run_populations`.

    Attributes:
        runs: Each population's `Run`, by name.
    """

    runs: Mapping[str, Run] = field(repr=False)

    @cached_property
    def table(self) -> pl.DataFrame:
        """Every population's result table and then their `total`, with a last column `population`."""
        tables = {name: run.table for name, run in self.runs.items()}
        if len(tables) > 1 and (total := total_of(list(self.runs.values()))) is not None:
            tables[TOTAL] = total
        named = [table.with_columns(population=pl.lit(name)) for name, table in tables.items()]
        return pl.concat(named, how="diagonal").select(pl.exclude("population"), "population")


def run_populations(
    scenario: ScenarioLike,
    populations: str | Iterable[FilePath],
    changes: Mapping[str, Any] | None = None,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    resume: FilePath | None = None,
    progress: "Progress | None" = None,
    ranges: bool = False,
) -> Runs:
    """Run a scenario with each of several populations in the place of its `base`.

    Args:
        scenario: The path of a TOML file, or a dictionary in that file's shape.
        populations: Shipped names, paths of populations' files, or UN regions such as `"Western Africa"`.
        changes: Values that replace the scenario's in every population, by dotted key, as in `{"women": 50_000}`.
        threads: How many threads work on this machine; by default one for each core.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        resume: A folder that gets `NAME/run.h5` for each population. One that is already there is not run again.
        progress: A function that is called with the amount done and the total.
        ranges: Also give each result a 95% range, as in `run`.
    """
    from microsim.engine import workers_for

    chosen = _chosen([populations] if isinstance(populations, str | os.PathLike) else populations)
    # All are read before any is run, so that a fault in the last one costs no time.
    loaded = {}
    for name, path in chosen.items():
        with within(name), held_caveats() as warnings:
            loaded[name] = load_for(scenario, path, changes)
        for warning in warnings:
            caveat(f"{name}: {warning.removeprefix(f'{loaded[name].name}: ')}")
    runs: dict[str, Run] = {}

    def report(done: int, total: int) -> None:
        if progress:
            progress(len(runs) * total + done, len(loaded) * total)

    with workers_for(threads, scheduler) as workers:
        for name, own in loaded.items():
            with within(name), held_caveats():
                runs[name] = _run_or_reopen(
                    workers, own, None if resume is None else Path(resume) / name, report, ranges
                )
            for warning in runs[name].warnings:
                caveat(f"{name}: {warning}")
    return Runs(runs)


def _chosen(populations: Iterable[FilePath]) -> dict[str, Path]:
    """By name. One that is named twice, as alone and within its region, is run once."""
    chosen: dict[str, Path] = {}
    for given in map(str, populations):
        for path in _files_of(given):
            same = [own for own in chosen if own.casefold() == path.stem.casefold()]
            if path.stem.casefold() == TOTAL or (same and chosen[same[0]] != path):
                raise InputError(f"population '{given}': the name '{path.stem}' is taken. Rename the file.")
            chosen[path.stem] = path
    if not chosen:
        raise InputError("populations: none is given. Name a country or a region.")
    return chosen


def _files_of(given: str) -> list[Path]:
    if os.path.isfile(given):  # noqa: PTH113 (unlike Path.is_file, it takes any text)
        return [Path(given).resolve()]
    if paths := [path for name in populations_in(given) or [given] if (path := find_shipped(name))]:
        return paths
    raise InputError(
        f"population '{given}' is not a file, a shipped population or a UN region. "
        f"{suggestion(given, [*regions(), *shipped_names()])}"
    )


def _run_or_reopen(
    workers: "Workers", scenario: Scenario, folder: Path | None, progress: "Progress", ranges: bool
) -> Run:
    from microsim.engine import build

    if folder is None:
        return run_on(workers, scenario, progress, ranges)
    made = f"{build()}{' with ranges' * ranges}"
    try:
        stored = open_run(folder / _RUN_FILE)
        if stored.scenario == scenario and (folder / _BUILD_FILE).read_text("utf-8") == made:
            return stored
    except (InputError, OSError, UnicodeError):
        pass  # absent or damaged, so it is made again
    run = run_on(workers, scenario, progress, ranges)
    run.save(folder / _RUN_FILE)
    write_text(folder / _BUILD_FILE, made)
    return run
