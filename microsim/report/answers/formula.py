"""A formula's values beside simulated ones."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from microsim.report.page import Block, Heading, Highlights, Paragraph, Table
from microsim.report.words import between, number

YOURS = "your own"  # the row of the user's own departures from the assumptions


def _cells(row: Mapping[str, Any]) -> tuple[str, str, str, str]:
    expected, value = (
        "none" if row[name] is None else number(row[name], 2) for name in ("expected", "value")
    )
    if row["bias_pct"] is None:
        return expected, value, "", ""
    return (
        expected,
        value,
        number(row["bias_pct"], 1, True),
        between((row["bias_low"], row["bias_high"]), 1, True),
    )


def _finding(case: str, row: Mapping[str, Any]) -> tuple[str, str]:
    expected, value, error, interval = _cells(row)
    claim = f"{case}, the formula gives {expected} and the simulation {value}."
    if not error:
        return claim, row["note"]
    noise = ", which simulation noise can explain" * (row["bias_low"] <= 0 <= row["bias_high"])
    return claim, f"The formula's error is {error}% (95% interval {interval}){noise}."


def formula_blocks(table: pl.DataFrame, title: str, equation: str, explanation: str) -> Iterator[Block]:
    """`table` is from `check_formula`."""
    rows = {row["realism"]: row for row in table.to_dicts()}
    yours = rows.pop(YOURS)
    yield Heading(title)
    yield Highlights(
        [_finding("Where its assumptions hold", rows["none"]), _finding("With all your sliders", yours)]
    )
    yield Paragraph(equation)
    yield Paragraph(explanation, note=True)
    yield Table(
        pl.DataFrame(
            [(name.capitalize(), *_cells(row)) for name, row in rows.items()],
            ["Departure", "Formula", "Simulation", "Error (%)", "95% interval"],
            orient="row",
        ),
        "Standard departures from the assumptions, one at a time",
    )
    yield Paragraph(
        "The error is the formula's value over the simulated one, less 100%. Intervals cover simulation noise alone. "
        "The manual's page on validation gives the size of each standard departure.",
        note=True,
    )
