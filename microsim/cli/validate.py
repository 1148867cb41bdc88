"""`microsim validate`: papers against formulas, and formulas against the simulation."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from microsim.cli.options import Format, FormatOption, SeedOption, ThreadsOption, changes_from

if TYPE_CHECKING:
    from microsim.validation import Validation

_FAILURES_SHOWN = 20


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
    from microsim.report.terminal import print_frame, progress_bar
    from microsim.report.validation.validation_page import write_report
    from microsim.report.validation.validation_tables import verdict

    with progress_bar("Validating") as progress:
        result = validation.validate(
            full=full, threads=threads, progress=progress, **changes_from(None, seed=seed)
        )
    if format == Format.TABLE:
        _print_summary(result)
        print(verdict(result))
    else:
        print_frame(result.table, format, notes=[verdict(result)])
    if out:
        write_report(result, out / "report.html")
        write_text(out / "validation.json", to_json(result.table))
        print(f"Wrote report.html and validation.json in {out}", file=sys.stderr)
    if not result.passed:
        raise typer.Exit(1)


def _print_summary(result: "Validation") -> None:
    from microsim.report.terminal import print_frame
    from microsim.report.validation import validation_tables as tables

    first, second = tables.bias_tables(result)
    sections = [
        (tables.papers_table(result), tables.TITLES[0], [tables.papers_note(result)]),
        (tables.agreement_table(result), tables.TITLES[1], [tables.agreement_note(result)]),
        (first, f"{tables.TITLES[2]}: bias in percent", []),
        (second, "", [tables.BIAS_NOTE]),
    ]
    if not result.passed:
        failures = tables.failures_table(result)
        more = [f"{failures.height - _FAILURES_SHOWN} more are in --format csv."]
        notes = more if failures.height > _FAILURES_SHOWN else []
        sections.append((failures.head(_FAILURES_SHOWN), "Checks that failed", notes))
    for frame, title, notes in sections:
        print_frame(frame, Format.TABLE, title, notes)
        print()
