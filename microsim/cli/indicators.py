"""`microsim indicators`: estimates from a survey file."""

from pathlib import Path
from typing import Annotated

import typer

from microsim.cli.options import Format, FormatOption, names_from


def indicators(
    file: Annotated[
        Path,
        typer.Argument(
            help="A women's file: Stata, SPSS, CSV or Parquet, gzipped or zipped or plain.", readable=False
        ),
    ],
    indicator: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only these indicators, such as tfr,cpr.")
    ] = None,
    group: Annotated[
        list[str] | None,
        typer.Option(
            "--group",
            metavar="GROUP",
            help="Only these groups, such as all,urban/15-24. "
            "A variable, such as wealth or v130, gives each of its groups.",
        ),
    ] = None,
    window_months: Annotated[
        int, typer.Option(metavar="N", help="Months before the interview that rates cover.")
    ] = 36,
    births: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The birth history (bh.sav) of a MICS survey.", readable=False),
    ] = None,
    abortion_code: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN=LETTERS", help="How the calendar marks an induced abortion, such as vcal_6=A."
        ),
    ] = None,
    standard_errors: Annotated[bool, typer.Option(help="Give design-based standard errors.")] = True,
    stratified_fertility: Annotated[
        bool,
        typer.Option(
            "--stratified-fertility",
            help="Use the strata in the errors of birth rates too, unlike DHS's reports.",
        ),
    ] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Estimate fertility, contraception and abortion from a women's file of DHS, IPUMS-DHS or MICS."""
    from microsim import dhs
    from microsim.report.survey_tables import LEGEND, summaries
    from microsim.report.terminal import print_frame

    result = dhs.indicators(
        file,
        indicators=names_from(indicator),
        groups=names_from(group),
        standard_errors=standard_errors,
        stratified_fertility=stratified_fertility,
        window_months=window_months,
        births=births,
        abortion_code=abortion_code,
    )
    if format != Format.TABLE:
        print_frame(result, format)
    elif indicator or group or not (tables := list(summaries(result))):
        print_frame(result.select("indicator", "group", "value", "se", "cases", "flag"), format)
    else:
        for title, table in tables[:-1]:
            print_frame(table, format, title)
            print()
        print_frame(tables[-1][1], format, tables[-1][0], LEGEND)
