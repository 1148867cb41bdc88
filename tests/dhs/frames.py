"""Small surveys, written out woman by woman."""

import warnings
from pathlib import Path

import polars as pl

from microsim.dhs import indicators, read_survey
from microsim.errors import MicrosimWarning, held_caveats

CASES = Path(__file__).parent / "cases"  # made-up files, which describe no real person
NOW = 1400  # the month of every interview


def woman(age=27.5, births=(), **answers):
    """`births` are months before the interview, latest first."""
    dates = {f"b3_{slot:02}": NOW - ago for slot, ago in enumerate(births, start=1)}
    return {"v005": 1_000_000, "v008": NOW, "v011": NOW - round(12 * age), **dates, **answers}


def user(methods, reasons="", **answers):
    """A calendar from the month of interview backwards, with no method in the months before it."""
    return woman(
        v018=6, vcal_1=" " * 5 + methods.ljust(75, "0"), vcal_2=(" " * 5 + reasons).rstrip(), **answers
    )


def survey(*women):
    return pl.DataFrame(list(women), infer_schema_length=None)


def quietly(source, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MicrosimWarning)
        return indicators(source, **options)


def figures(source, column="value", **options):
    """A column of the result, by (indicator, group)."""
    result = quietly(source, **options)
    assert not result.select("indicator", "group").is_duplicated().any()
    return {(row["indicator"], row["group"]): row[column] for row in result.iter_rows(named=True)}


def heard(source, **options):
    """The values by (indicator, group), and the warnings as one text, without the list of missing variables."""
    with held_caveats() as caveats:
        result = indicators(source, **options)
    values = {(row["indicator"], row["group"]): row["value"] for row in result.iter_rows(named=True)}
    return values, "\n".join(text for text in caveats if "these variables are missing" not in text)


def case(name):
    return read_survey(CASES / name)
