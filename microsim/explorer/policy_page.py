"""Answer a policy question in steps: rough numbers, sharp numbers with their ranges, then figures and lives."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import microsim
from microsim.engine import Progress
from microsim.explorer import question as form
from microsim.explorer.controls import Choice, Number, Query
from microsim.explorer.populations import Populations
from microsim.explorer.question import Question
from microsim.explorer.reply import STEP, Parts, Reply, rough
from microsim.report.answers import (
    detail_blocks,
    effect_blocks,
    figure_blocks,
    history_blocks,
    life_blocks,
    table_blocks,
)
from microsim.report.words import method_name
from microsim.results.groups import SPLITS
from microsim.runs.running import Run
from microsim.scenario import Scenario

_ROUGH_WOMEN = (10_000, 100_000)
_WORTH_A_STEP = 3  # a rough answer is given if the whole has this many times its women
_RUNS_KEPT = 4
FOLLOW = Number("follow", "Policy to follow", 1, 1, form.MOST_POLICIES)
BATCH = Number("batch", "Set of women", 1, 1, 99)
DOWNLOADS = {"scenario.toml": "Scenario", "report.html": "Report", "results.xlsx": "Workbook"}


def _numbers(run: Run, question: Question) -> Parts:
    return {"answer": effect_blocks(run, question.population.cautions), "details": detail_blocks(run)}


class PolicyPage:
    def __init__(self, populations: Populations) -> None:
        self._populations = populations
        self._runs: list[tuple[Scenario, Run]] = []

    def controls(self, query: Query) -> dict[str, Any]:
        """What the template needs, after the button that was pressed has had its effect."""
        question = Question.read(query, self._populations)
        if "add" in query:
            question = question.adding(query.get("new", ""))
        question = question.without(query.get("remove", ""))
        population = question.population.scenario
        followed = {str(place): f"Policy {place}" for place in range(1, question.arms + 1)}
        return {
            "question": question,
            "form": form,
            "methods": Choice("method", "Method", {name: method_name(name) for name in population.methods}),
            "groups": Choice(
                "group",
                "Group",
                {"": "All groups"} | {name: name for name in SPLITS.get(question.by) or population.groups},
            ),
            "follow": (
                Choice(FOLLOW.name, FOLLOW.label, followed),
                str(min(FOLLOW.read(query), question.arms)),
            ),
            "batch": (BATCH, BATCH.read(query)),
            "downloads": DOWNLOADS,
        }

    def answer(self, query: Query, progress: Progress) -> Reply:
        question, step = Question.read(query, self._populations), STEP.read(query)
        scenario = question.scenario()
        sizes = [women for women in _ROUGH_WOMEN if _WORTH_A_STEP * women <= scenario.women]
        if step < len(sizes) and not self._kept(scenario):
            run = microsim.run(scenario, women=sizes[step], progress=progress)
            return Reply(_numbers(run, question), rough(sizes[step], scenario.women), step + 1)
        run = self._run(scenario, progress)
        status = f"Answer from {scenario.women:,} women."
        if step <= len(sizes):
            return Reply(_numbers(run, question), f"{status} Drawing…", len(sizes) + 1)
        followed = run.arms[1:][: FOLLOW.read(query)][-1:]
        parts = {
            "figures": figure_blocks(run),
            "tables": table_blocks(run),
            "history": history_blocks(scenario),
            "lives": life_blocks(run, followed, BATCH.read(query)),
        }
        return Reply(parts, status)

    def download(self, name: str, query: Query, progress: Progress) -> bytes:
        question = Question.read(query, self._populations)
        scenario = question.scenario()
        if name == "scenario.toml":
            return question.to_toml().encode()
        with TemporaryDirectory() as folder:
            microsim.write_report(self._run(scenario, progress), Path(folder, name))
            return Path(folder, name).read_bytes()

    def _kept(self, scenario: Scenario) -> Run | None:
        return next((run for asked, run in self._runs if asked == scenario), None)

    def _run(self, scenario: Scenario, progress: Progress) -> Run:
        if (run := self._kept(scenario)) is None:
            run = microsim.run(scenario, progress=progress, ranges=True)
            self._runs = [(scenario, run), *self._runs][:_RUNS_KEPT]
        return run
