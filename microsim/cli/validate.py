"""`microsim validate`: papers against formulas, and formulas against the simulation."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from microsim.cli.options import Format, FormatOption, SeedOption, ThreadsOption, changes_from


def validate(
    full: Annotated[bool, typer.Option("--full", help="Simulate 16 times as many women.")] = False,
    seed: SeedOption = None,
    threads: ThreadsOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write report.html and validation.json here.")
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Check the papers against the formulas and the formulas against the simulation, and show where they break.

    The exit code is 1 if a check fails.
    """
    from microsim import validation
    from microsim.files.atomic import write_text
    from microsim.files.output import to_json
    from microsim.report import print_validation, progress_bar, write_report

    with progress_bar("Validating") as progress:
        result = validation.validate(
            full=full, threads=threads, progress=progress, **changes_from(None, seed=seed)
        )
    print_validation(result, format)
    if out:
        write_report(result, out / "report.html")
        write_text(out / "validation.json", to_json(result.table))
        print(f"Wrote report.html and validation.json in {out}", file=sys.stderr)
    if not result.passed:
        raise typer.Exit(1)
