"""`microsim formula`: list the closed forms, explain one, or evaluate it."""

import itertools
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

from microsim.cli.options import Format, FormatOption

if TYPE_CHECKING:
    from microsim.formulas.registry import Formula

_WIDTH = 110


def formula(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="The formula. Without it, all are listed.")
    ] = None,
    pairs: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="KEY=VALUE",
            help="A number, a list such as 'u=[0.2, 0.4]', a table such as 'mix={pill=0.6, none=0.4}', or "
            "a CSV or .xlsx file. Without any, the formula is explained.",
        ),
    ] = None,
    tables: Annotated[
        list[str] | None,
        typer.Option(
            "--table",
            metavar="FILE",
            help="A file whose columns are named after table arguments. May repeat.",
        ),
    ] = None,
    cases: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="A file with a row for each case, and columns named after arguments."
        ),
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List, explain or evaluate the closed forms of seven papers.

    Example: microsim formula tar y_r=20 i_b=2.5 i_a=1.25 u=0.5 e=0.9 p=0.5 itfr=2
    """
    from microsim.errors import InputError
    from microsim.formulas.registry import CATALOGUE, find
    from microsim.formulas.typed import evaluate
    from microsim.report import print_frame

    if name is None:
        if tables or cases:
            option = "--table" if tables else "--cases"
            raise InputError(f"{option} needs a formula's name. `microsim formula` lists them.")
        _list(list(CATALOGUE.values()), format)
    elif not (pairs or tables or cases):
        _explain(find(name), format)
    else:
        chosen = find(name)
        frame, varied = evaluate(chosen, pairs or (), tables or (), cases)
        if format == Format.TABLE:
            frame = frame.select("indicator", "group", *varied, "value")
        print_frame(frame, format, f"{chosen.summary}\n{chosen.paper.title}")


def _list(formulas: list["Formula"], format: Format) -> None:
    if format != Format.TABLE:
        _print_arguments(formulas, format)
        return
    for paper, own in itertools.groupby(formulas, lambda each: each.paper):
        typer.echo(paper.title)
        for each in own:
            keys = (f"[{key}=]" if key in each.defaults else f"{key}=" for key in each.symbols)
            _print_item(f"{each.name} ", " ".join(keys), indent=10)
            typer.echo(f"      {each.summary}")
        typer.echo()
    typer.echo("Arguments in brackets are optional. `microsim formula NAME` explains one formula.")


def _explain(chosen: "Formula", format: Format) -> None:
    if format != Format.TABLE:
        _print_arguments([chosen], format)
        return
    typer.echo(f"{chosen.name}: {chosen.explanation}\n\nArguments:")
    width = max(map(len, chosen.symbols)) + 2
    for key in chosen.symbols:
        _print_item(key.ljust(width), chosen.describe(key), indent=width + 2)
    typer.echo(f"\n{textwrap.fill(chosen.paper.reference, _WIDTH)}")


def _print_item(start: str, text: str, indent: int) -> None:
    typer.echo(textwrap.fill(text, _WIDTH, initial_indent=f"  {start}", subsequent_indent=" " * indent))


def _print_arguments(formulas: Iterable["Formula"], format: Format) -> None:
    import polars as pl

    from microsim.report import print_frame

    rows = [
        {
            "formula": each.name,
            "paper": each.paper.title,
            "summary": each.summary,
            "argument": key,
            "required": key not in each.defaults,
            "description": each.describe(key),
        }
        for each in formulas
        for key in each.symbols
    ]
    print_frame(pl.DataFrame(rows), format)
