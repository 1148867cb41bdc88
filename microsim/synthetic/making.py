"""Make a synthetic survey, and save it with the files that go beside it."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from microsim.engine import Progress, Threads
from microsim.files.output import to_csv
from microsim.files.sets import FileSet
from microsim.files.text import FilePath
from microsim.policies import follow_projection
from microsim.scenario import Scenario, ScenarioLike, load
from microsim.synthetic.codebook import codebook, describe
from microsim.synthetic.design import Design, read_design
from microsim.synthetic.dials import read_dials
from microsim.synthetic.dictionary import NOTE, Variable
from microsim.synthetic.fieldwork import conduct
from microsim.synthetic.recipe import SCENARIO_ENDING, recipe
from microsim.synthetic.recode import with_mothers
from microsim.synthetic.setting import find_population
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
        self._changes, self._design, self._workers = (
            changes,
            design,
            Threads(threads if threads is not None else min(os.cpu_count() or 1, _USUAL_THREADS)),
        )
        self._dials = read_dials(design.errors, list(scenario.groups), bool(scenario.fit))
        self.scenario = scenario = follow_projection(scenario, self._workers)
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
        """Every variable of the women's file, with its label and the meaning of each code."""
        return codebook(self._describe(self.women.columns))

    def births_file(self) -> pl.DataFrame:
        """DHS's births recode: a row for each birth, with its mother's variables."""
        return with_mothers(self.births, self.women)

    def pregnancies_file(self) -> pl.DataFrame:
        """DHS's pregnancies recode: a row for each outcome of pregnancy, with the woman's variables."""
        births = self.births.select("caseid", pl.selectors.starts_with("b"), pidxb="bidx")
        return with_mothers(self.pregnancies.join(births, on=("caseid", "pidxb"), how="left"), self.women)

    def _describe(self, names: list[str]) -> dict[str, Variable]:
        return describe(names, self._population)

    def save(self, path: FilePath, *, progress: Progress | None = None) -> list[Path]:
        """Write the survey and the files that go with it, and give their paths.

        Args:
            path: The women's file. Its ending picks the format: .dta, .sav, .csv or .parquet.
            progress: A function that is called with the amount done and the total. If it raises an exception, the
                work stops.
        """
        path = Path(path)
        write, is_csv = writer_for(path), path.suffix.lower() == ".csv"
        notes = recipe(self.scenario, self._changes, self._design, self._dials, path.name)
        listed = self._describe([*self.women.columns, NOTE] if is_csv else self.women.columns)
        # All the files are replaced or none is, so a survey never lies beside another's truth.
        with FileSet(path) as files:

            def write_recode(frame: pl.DataFrame, ending: str) -> None:
                write(frame, files.beside(ending), self._describe(frame.columns), LABEL, notes)

            write_recode(self.women, "")
            for ending, text in (
                (".truth.csv", to_csv(self._find_truth(progress))),
                (".codebook.csv", to_csv(codebook(listed))),
                (SCENARIO_ENDING, self.scenario.to_toml()),
            ):
                files.beside(ending).write_text(text, encoding="utf-8", newline="\n")
            write_recode(self.births_file(), f".births{path.suffix.lower()}")
            write_recode(self.pregnancies_file(), f".pregnancies{path.suffix.lower()}")
            for name in ("episodes",) if is_csv else ("births", "pregnancies", "episodes"):
                write_table(getattr(self, name), files.beside(f".{name}.csv"))
        return files.paths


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
    schooling: float = Design.schooling,
    ever_married: bool = Design.ever_married,
    pregnancy_history: bool = Design.pregnancy_history,
    truth_women: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Survey:
    """Interview a sample of a scenario's living women aged 15-49.

    Args:
        scenario: A shipped name such as `"kenya"`, the path of a TOML file, a dictionary in that file's shape, or a
            `Scenario`.
        changes: Values that replace the scenario's, by dotted key, as in `{"abortion.unsafe": 0.2}`.
        women: How many women to interview; by default 10,000.
        seed: Picks the random numbers; by default the scenario's. The same seed gives the same results.
        errors: The chance of each reporting error, as in `{"abortions_omitted": 0.5}`. `docs/surveys.md` lists
            them.
        arm: `"baseline"`, or the name of the policy under which the women have lived.
        year: The year of fieldwork; by default the scenario's last year, or 2020.
        fieldwork_months: How long fieldwork lasts, from 1 to 12 months in the middle of that year.
        cluster_size: The mean number of women in a cluster.
        clustering: How alike the women of a cluster are, from 0 to 1.
        schooling: The years of school of a typical woman of 30.
        ever_married: Interview only women who have been in a union.
        pregnancy_history: Include the pregnancy history of DHS-8.
        truth_women: How many women are simulated to find the true values; by default eight times the sample, within
            240,000 to 3,000,000.
        threads: How many threads work on this machine; by default at most four. Results do not depend on it.
        progress: A function that is called with the amount done and the total. If it raises an exception, the work
            stops.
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
        schooling=schooling,
        ever_married=ever_married,
        pregnancy_history=pregnancy_history,
        truth_women=truth_women,
    )
    loaded = load(scenario, changes if seed is None else {**changes, "seed": seed})
    changes.pop("seed", None)
    return Survey(loaded, changes, checked, threads, progress)
