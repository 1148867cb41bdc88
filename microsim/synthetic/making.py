"""Make a synthetic survey, and save it with the files that go beside it."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import polars as pl

from microsim.engine import Progress, Threads
from microsim.files.atomic import atomic_path
from microsim.files.output import to_csv
from microsim.files.text import FilePath
from microsim.scenario import Scenario, ScenarioLike, load
from microsim.synthetic.design import Design, read_design
from microsim.synthetic.dials import read_dials
from microsim.synthetic.dictionary import NOTE, codebook, describe
from microsim.synthetic.fieldwork import conduct
from microsim.synthetic.population import find_population
from microsim.synthetic.recipe import SCENARIO_ENDING, recipe
from microsim.synthetic.truth import find_truth
from microsim.synthetic.writing import LABEL, write_table, writer_for

_USUAL_THREADS = 4  # each takes about 250 MB


class Survey:
    """A synthetic survey. Get one from `survey`.

    `women` is the individual recode. `births`, `pregnancies` and `episodes` have a row for each that the
    women reported, and join to it by `caseid`.
    """

    def __init__(
        self,
        scenario: Scenario,
        changes: Mapping[str, Any],
        design: Design,
        threads: int | None,
        progress: Progress | None,
    ) -> None:
        self.scenario = scenario
        self._changes, self._design, self._workers = (
            changes,
            design,
            Threads(threads if threads is not None else min(os.cpu_count() or 1, _USUAL_THREADS)),
        )
        self._dials = read_dials(design.errors, list(scenario.groups))
        self._population = find_population(scenario, design, self._workers)
        frames = conduct(self._population, design, self._dials, self._workers, progress)
        self.women, self.births = frames.women, frames.births
        self.pregnancies, self.episodes = frames.pregnancies, frames.episodes
        self._truth: pl.DataFrame | None = None

    def __repr__(self) -> str:
        return f"<Survey of {self.women.height:,} women of {self.scenario.title}, {self._population.year}>"

    @property
    def truth(self) -> pl.DataFrame:
        """The result table of the whole living population with no reporting error. It is found on first use."""
        return self._find_truth(None)

    def _find_truth(self, progress: Progress | None) -> pl.DataFrame:
        if self._truth is None:
            design = self._design
            self._truth = find_truth(self._population, design.truth_size, design.arm, self._workers, progress)
        return self._truth

    @property
    def codebook(self) -> pl.DataFrame:
        return codebook(self._describe(self.women.columns))

    def _describe(self, names: list[str]) -> dict[str, Any]:
        return describe(names, self._population.strata.names, self._population.strata.regions)

    def save(self, path: FilePath, *, progress: Progress | None = None) -> list[Path]:
        """Write the survey as .dta, .sav, .csv or .parquet, and the files beside it. Gives their paths."""
        path = Path(path)
        write, variables = writer_for(path), self._describe(self.women.columns)
        listed = [*self.women.columns, NOTE] if path.suffix.lower() == ".csv" else self.women.columns
        notes = recipe(self.scenario, self._changes, self._design, self._dials, path.name)
        written = []
        # No file is replaced until all are written, so a survey never lies beside another's truth.
        with ExitStack() as stack:

            def beside(ending: str) -> Path:
                written.append(path.with_name(path.name + ending))
                return stack.enter_context(atomic_path(written[-1]))

            write(self.women, beside(""), variables, LABEL, notes)
            for ending, text in (
                (".truth.csv", to_csv(self._find_truth(progress))),
                (".codebook.csv", to_csv(codebook(self._describe(listed)))),
                (SCENARIO_ENDING, self.scenario.to_toml()),
            ):
                beside(ending).write_text(text, encoding="utf-8", newline="\n")
            for name in ("births", "pregnancies", "episodes"):
                write_table(getattr(self, name), beside(f".{name}.csv"))
        return written


def survey(
    scenario: ScenarioLike,
    changes: Mapping[str, Any] | None = None,
    *,
    women: int | None = None,
    seed: int | None = None,
    errors: Mapping[str, Any] | None = None,
    arm: str = Design.arm,
    year: int | None = None,
    fieldwork_months: int = Design.fieldwork_months,
    cluster_size: int = Design.cluster_size,
    clustering: float = Design.clustering,
    ever_married: bool = Design.ever_married,
    pregnancy_history: bool = Design.pregnancy_history,
    truth_women: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Survey:
    """Interview a sample of a scenario's living women aged 15-49; by default 10,000.

    `errors` turns reporting errors on, as in `{"abortions_omitted": 0.5}`. `docs/surveys.md` describes them,
    and the choices of design.
    """
    changes = dict(changes or {})
    stated = changes.pop("women", None)
    checked = read_design(
        women=stated if women is None else women,
        errors=errors,
        arm=arm,
        year=year,
        fieldwork_months=fieldwork_months,
        cluster_size=cluster_size,
        clustering=clustering,
        ever_married=ever_married,
        pregnancy_history=pregnancy_history,
        truth_women=truth_women,
    )
    loaded = load(scenario, changes if seed is None else {**changes, "seed": seed})
    changes.pop("seed", None)
    return Survey(loaded, changes, checked, threads, progress)
