"""`microsim list`: the shipped populations."""

from typing import Annotated

import typer

from microsim.cli.options import Format, FormatOption
from microsim.errors import InputError, suggestion

LEGEND = (
    "quality: good, no target is missed; fair, a detail is; poor, a headline figure is. asfr_rmse is per 1,000.",
    "lacks: what the published figures were without. docs/populations.md names every miss.",
)


def list_command(
    name: Annotated[
        str | None, typer.Argument(help="Only this one, or those whose names hold this text.")
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List the shipped populations, with how well each fits its targets."""
    import polars as pl

    from microsim.calibration.overview import list_populations
    from microsim.report import print_frame
    from microsim.scenario.catalogue import standard_name

    table = list_populations()
    if name:
        names = table["name"].to_list()
        chosen = [own for own in names if standard_name(own) == standard_name(name) or name.casefold() in own]
        if not chosen:
            raise InputError(f"No shipped population is called '{name}'. {suggestion(name, names)}")
        table = table.filter(pl.col("name").is_in(chosen))
    if format != Format.TABLE:
        print_frame(table, format)
    else:
        print_frame(table.drop("title", "tfr_error", "cpr_error"), format, notes=LEGEND)
