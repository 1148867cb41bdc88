"""`microsim sweep`: a scenario at many values of some of its keys."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from microsim.cli.options import (
    Format,
    FormatOption,
    ScenarioArgument,
    SchedulerOption,
    SeedOption,
    SetOption,
    ThreadsOption,
    WomenOption,
    changes_from,
    names_from,
)
from microsim.errors import InputError

if TYPE_CHECKING:
    from microsim.sweeps import Sweep

_FILES = ("sweep.csv", "ranking.csv", "sweep-base.toml", "sweep.html")


def sweep(
    scenario: ScenarioArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES",
            help="A list (0.1,0.2,0.4), LOW:HIGH:COUNT, or with --points LOW:HIGH. KEY*=VALUES multiplies the key, "
            "and policy.NAME.KEY reaches into a policy. May be repeated.",
        ),
    ],
    points: Annotated[
        int | None,
        typer.Option(metavar="N", help="So many quasi-random points, in place of every combination."),
    ] = None,
    indicators: Annotated[
        list[str] | None,
        typer.Option(
            "--indicator", metavar="NAME", help="Only these, such as tfr,cpr, or all; by default five rates."
        ),
    ] = None,
    women: WomenOption = None,
    seed: SeedOption = None,
    assignments: SetOption = None,
    threads: ThreadsOption = None,
    scheduler: SchedulerOption = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write the table and sweep.html here. The same command then resumes."
        ),
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Run a scenario over a grid or a quasi-random design, and rank what matters most."""
    from microsim import sweeps
    from microsim.cli.run import scenario_from, write_and_print
    from microsim.report import print_sweep, progress_bar
    from microsim.report.folder import check_folder

    varied, changes = _varied(vary), changes_from(assignments, women=women, seed=seed)
    if out:
        check_folder(out, *_FILES)
        check_folder(out / sweeps.FOLDER)
    with progress_bar("Sweeping") as progress:
        result = sweeps.sweep(
            scenario_from(scenario),
            varied,
            changes,
            points=points,
            indicators=names_from(indicators),
            threads=threads,
            scheduler=scheduler,
            resume=out and out / sweeps.FOLDER,
            progress=progress,
        )
    write_and_print(lambda: print_sweep(result, format), out, lambda: _files(result))


def _varied(assignments: list[str]) -> dict[str, str]:
    varied: dict[str, str] = {}
    for assignment in assignments:
        key, equals, values = (part.strip() for part in assignment.partition("="))
        if not equals or not key:
            raise InputError(f"--vary {assignment}: write KEY=VALUES, as in --vary abortion.unsafe=0:1:5.")
        if key in varied:
            raise InputError(f"--vary {assignment}: this key is varied twice. Give all its values at once.")
        varied[key] = values
    return varied


def _files(result: "Sweep") -> dict[str, bytes]:
    from microsim.files.output import to_csv
    from microsim.report import sweep_page

    texts = (to_csv(result.table), to_csv(result.ranking), result.scenario.to_toml(), sweep_page(result))
    return {name: text.encode() for name, text in zip(_FILES, texts, strict=True)}
