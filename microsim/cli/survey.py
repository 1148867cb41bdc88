"""`microsim survey`: write a synthetic survey."""

from pathlib import Path
from typing import Annotated, Any

import typer

from microsim.cli.options import ScenarioArgument, SeedOption, SetOption, changes_from
from microsim.cli.run import scenario_from


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def survey(
    scenario: ScenarioArgument,
    out: Annotated[Path, _option("FILE", "Its ending picks the format: .dta, .sav, .csv or .parquet.")],
    women: Annotated[str | None, _option("N", "Women interviewed; by default 10,000.")] = None,
    seed: SeedOption = None,
    assignments: SetOption = None,
    error: Annotated[
        list[str] | None,
        _option(
            "NAME[.GROUP]=CHANCE",
            "A reporting error: abortions_omitted, births_omitted, births_displaced, age_heaping, "
            "duration_heaping, episodes_forgotten, unwanted_called_wanted, non_response, "
            "pregnancies_unnoticed, ideal_heaping, dont_know or missing. May be repeated.",
        ),
    ] = None,
    arm: Annotated[str | None, _option("NAME", "A policy to survey in place of the baseline.")] = None,
    year: Annotated[
        int | None, _option("N", "Year of fieldwork; by default the scenario's last, or 2020.")
    ] = None,
    fieldwork_months: Annotated[int | None, _option("N", "From 1 to 12; by default 6.")] = None,
    cluster_size: Annotated[int | None, _option("N", "Mean women in a cluster; by default 25.")] = None,
    clustering: Annotated[
        str | None, _option("SHARE", "How alike neighbours are, 0 to 1; by default 0.8.")
    ] = None,
    schooling: Annotated[
        str | None, _option("YEARS", "Years of school of a typical woman of 30; by default 7.")
    ] = None,
    ever_married: Annotated[
        bool, typer.Option("--ever-married", help="Interview only women who have been in a union.")
    ] = False,
    pregnancy_history: Annotated[bool, typer.Option(help="Include the DHS-8 pregnancy history.")] = True,
    truth_women: Annotated[
        str | None,
        _option(
            "N",
            "Women behind the truth file; by default eight times the sample, within 240,000 to 3,000,000.",
        ),
    ] = None,
    threads: Annotated[int | None, _option("N", "Threads to use; by default at most four.")] = None,
) -> None:
    """Write a synthetic survey in the DHS layout, with the truth about its population beside it."""
    from microsim import synthetic
    from microsim.report.display import printable
    from microsim.report.terminal import progress_bar
    from microsim.synthetic.writing import writer_for

    writer_for(out)
    design = changes_from(None, clustering=clustering, schooling=schooling, truth_women=truth_women)
    given = {"arm": arm, "year": year, "fieldwork_months": fieldwork_months, "cluster_size": cluster_size}
    design |= {name: value for name, value in given.items() if value is not None}
    with progress_bar("Interviewing") as progress:
        made = synthetic.survey(
            scenario_from(scenario),
            changes_from(assignments, women=women, seed=seed),
            errors=_errors(error or []),
            threads=threads,
            progress=progress,
            ever_married=ever_married,
            pregnancy_history=pregnancy_history,
            **design,
        )
    with progress_bar("Writing, and finding the truth") as progress:
        written = made.save(out, progress=progress)
    print(
        f"Interviewed {made.women.height:,} synthetic women in {made.women['v021'].n_unique():,} clusters. Wrote:"
    )
    for path in written:
        print(f"  {printable(str(path))}")


def _errors(assignments: list[str]) -> dict[str, Any]:
    from microsim.errors import InputError

    for assignment in assignments:
        if not all(part.strip() for part in assignment.partition("=")):
            raise InputError(f"--error {assignment}: write NAME=CHANCE, as in --error abortions_omitted=0.5.")
    return changes_from(assignments)
