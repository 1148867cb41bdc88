"""Run every recipe and judge its value."""

from typing import Any

import polars as pl

from microsim.errors import InputError, held_caveats
from microsim.validation.papers import (
    bongaarts_johansson,
    bongaarts_westoff,
    collumbien,
    westoff,
    williams_pullum,
)
from microsim.validation.papers.case import Case, Recipes, read_rows

RECIPES: dict[str, Recipes] = {
    "williams-pullum-1975": williams_pullum.RECIPES,
    "westoff-1987": westoff.RECIPES,
    "bongaarts-westoff-2000": bongaarts_westoff.RECIPES,
    "bongaarts-johansson-2002": bongaarts_johansson.RECIPES,
    "collumbien-2004": collumbien.RECIPES,
}
PASS, FAIL, LEFT_OUT = "pass", "fail", "left out"
# Recomputed values have six decimals, and some printed ones lie exactly half a unit away.
RECOMPUTED_TOLERANCE = 1e-6
TIE = 1e-9
_AS_PRINTED = ("reproduces", "input_rounding")
_NUMBERS = {"published": "printed", "expected": "recomputed", "tolerance": "tolerance"}

SCHEMA = pl.Schema(
    {
        **dict.fromkeys(("paper", "source", "indicator", "case", "status"), pl.String()),
        **dict.fromkeys(("published", "expected", "value", "tolerance"), pl.Float64()),
        **dict.fromkeys(("verdict", "reason", "formula", "note"), pl.String()),
    }
)


def check_papers() -> pl.DataFrame:
    """One row for each published result, with this package's value and a verdict: pass, fail or left out.

    `value` must be within 1e-6 of `expected`, which was recomputed without this package. Where `status` is
    reproduces or input_rounding it must also be within `tolerance` of `published`; a misprint or an ocr row has
    no usable printed value. A result whose inputs the paper does not print is left out. `reason` says why a
    row fails or is left out.
    `formula` names the formulas that were called, and is null for a table's own arithmetic, such as a count
    or a difference of two printed numbers. `note` is the transcription's remark.
    """
    with held_caveats():
        # The papers' own inputs draw caveats, such as shares that sum to 110%; those are rows of the result.
        rows = [_check(paper, row) for paper in RECIPES for row in read_rows("expected", f"{paper}.csv")]
    return pl.DataFrame(rows, schema=SCHEMA)


def count_by_paper(checks: pl.DataFrame) -> pl.DataFrame:
    """Counts of `check_papers()`. `as_printed`, `misprint` and `ocr` divide `passed` by status, and
    `by_formula` and `by_arithmetic` divide it by how the value was found."""
    verdict, status = pl.col("verdict"), pl.col("status")
    passed = verdict == PASS
    counts = {
        "passed": passed,
        "failed": verdict == FAIL,
        "left_out": verdict == LEFT_OUT,
        "as_printed": passed & status.is_in(_AS_PRINTED),
        "misprint": passed & (status == "misprint"),
        "ocr": passed & (status == "ocr"),
        "by_formula": passed & pl.col("formula").is_not_null(),
        "by_arithmetic": passed & pl.col("formula").is_null(),
    }
    return checks.group_by("paper", maintain_order=True).agg(
        results=pl.len().cast(pl.Int64), **{name: rows.sum().cast(pl.Int64) for name, rows in counts.items()}
    )


def _check(paper: str, expected: dict[str, str]) -> dict[str, Any]:
    row: dict[str, Any] = {
        "paper": paper,
        "source": expected["source"],
        "indicator": expected["quantity"],
        **{name: expected[name] or None for name in ("case", "status", "note")},
        **{
            name: float(expected[heading]) if expected[heading] else None
            for name, heading in _NUMBERS.items()
        },
    }
    if row["status"] == "inputs_not_printed":
        return {**row, "verdict": LEFT_OUT, "reason": f"inputs not printed: {row['note']}"}
    case = Case(paper, row["source"], row["case"])
    try:
        row["value"] = float(RECIPES[paper][row["indicator"]](case))
        reason = _disagreement(row)
    except InputError as error:
        reason = f"refused: {error}"
    formula = ", ".join(case.formulas.used) or None
    return {**row, "verdict": FAIL if reason else PASS, "reason": reason, "formula": formula}


def _disagreement(row: dict[str, Any]) -> str | None:
    limits = {"published": row["tolerance"] + TIE} if row["status"] in _AS_PRINTED else {}
    for column, limit in {**limits, "expected": RECOMPUTED_TOLERANCE}.items():
        gap = abs(row["value"] - row[column])
        # Written so that a NaN disagrees.
        if not gap <= limit:
            return f"differs from the {column} value by {gap:.3g}; the limit is {limit:.3g}"
    return None
