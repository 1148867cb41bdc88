"""What the scripts that fit many countries share: each country's inputs, and a process for each core."""

import multiprocessing
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from microsim.calibration.figures import Figures
from microsim.calibration.fit import Fit
from microsim.calibration.jobs import calibrate_many, gather
from microsim.calibration.recipe import Recipe, read_recipe
from microsim.errors import held_caveats
from microsim.report import progress_bar
from microsim.scenario.catalogue import countries

HERE = Path(__file__).parent
RESULTS, WORK = HERE / "results", HERE.parent / "build"
TABLES = ("figures", "series", "surveys", "lives")
NO_SURVEY = "No data: the publishers name no survey behind this country's figures on contraception."


class Processes:
    """A fit spends much of its time in Python, which threads would have to share."""

    def map(self, function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]]) -> Iterator[Any]:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
            try:
                for future in [pool.submit(_quietly, function, *task) for task in tasks]:
                    yield future.result()
            finally:
                pool.shutdown(cancel_futures=True)


def _quietly(function: Callable[..., Any], *arguments: Any) -> Any:
    with held_caveats():
        return function(*arguments)


def job(name: str, tables: Sequence[str] = TABLES) -> tuple[Figures, Recipe]:
    paths = [path for table in tables if (path := HERE / table / f"{name}.csv").exists()]
    (figures,) = gather(paths, [name])
    if name not in countries():
        return figures, read_recipe(HERE / f"{name}.toml")
    recipe, country = read_recipe(HERE / "countries.toml"), countries()[name]
    sources = dict(recipe.sources)
    if not (HERE / "figures" / f"{name}.csv").exists():
        sources |= {
            "population": sources["deaths.women"],
            "deaths": "World Bank, World Development Indicators",
        }
    return figures, replace(
        recipe,
        title=country["title"],
        description=f"{country['title']}, fitted to published estimates and surveys.",
        caveats=(NO_SURVEY,) if country["has_survey"] == "no" else (),
        sources=sources,
    )


def fit_all(jobs: Sequence[tuple[Figures, Recipe]], folder: Path) -> list[Fit]:
    """Finished fits are kept in the folder, so a batch that is stopped resumes."""
    with progress_bar("Fitting") as progress:
        return calibrate_many(jobs, folder, Processes(), progress)


def markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (headings, ["---"] * len(headings), *rows))
