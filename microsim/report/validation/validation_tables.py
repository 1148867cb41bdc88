"""The tables and sentences that the terminal and the report share."""

import polars as pl

from microsim.validation import FALSE_ALARM, LEFT_OUT, Validation, count_by_paper, summarise

PAPERS = {
    "williams-pullum-1975": "Williams and Pullum 1975",
    "westoff-1987": "Westoff et al. 1987",
    "bongaarts-westoff-2000": "Bongaarts and Westoff 2000",
    "bongaarts-johansson-2002": "Bongaarts and Johansson 2002",
    "collumbien-2004": "Collumbien et al. 2004",
}
PAPER_NAME = pl.col("paper").replace(PAPERS)
TITLES = (
    "1. Papers against formulas",
    "2. Formulas against the simulation",
    "3. Where the formulas break",
    "4. Formulas through time",
)
BIAS_NOTE = (
    "Bias is 100 (formula / simulated - 1), with its 95% margin of sampling error. It holds for these "
    "populations only, and is no part of the verdict."
)
TRENDS_NOTE = (
    "Bongaarts's indices give the TFR of 2008-12, either from a total fecundity of 15.3 (level) or from the TFR of "
    "1998-2002 (change). The TFR of 2003-07, with and without Bongaarts and Feeney's adjustment, is compared with "
    "that of women who live their whole lives at the behaviour of 2005."
)


def verdict(result: Validation) -> str:
    judged = result.papers.filter(pl.col("verdict") != LEFT_OUT).height
    checks = f"{judged} published results and {result.agreement.height} comparisons with the simulation"
    return (
        f"PASS: all {checks} agree."
        if result.passed
        else f"FAIL: {result.failures.height} of {checks} disagree."
    )


def papers_table(result: Validation) -> pl.DataFrame:
    counts = count_by_paper(result.papers)
    return counts.select(PAPER_NAME, "results", "as_printed", "misprint", "ocr", "left_out", "failed").rename(
        _words
    )


def papers_note(result: Validation) -> str:
    counts = count_by_paper(result.papers).drop("paper").sum().row(0, named=True)
    return (
        f"Of the {counts['passed']} that pass, {counts['by_formula']} go through a formula and "
        f"{counts['by_arithmetic']} are a table's own arithmetic. The {counts['left_out']} left out need inputs "
        "that the paper does not print."
    )


def agreement_table(result: Validation) -> pl.DataFrame:
    summary = summarise(result.agreement)
    return summary.select(
        "formula",
        "comparisons",
        "failed",
        pl.Series("largest |z|", [f"{z:.1f}" for z in summary["largest_z"].fill_null(0)]),
        pl.Series("median se", [f"{se:.2f}%" for se in summary["median_se_pct"].fill_null(0)]),
    )


def agreement_note(result: Validation) -> str:
    return (
        f"A comparison fails beyond |z| = {result.agreement['z_limit'][0]:.2f}, which allows for their number: a "
        f"correct engine fails at most about one run in {1 / FALSE_ALARM:,.0f}."
    )


def bias_text(row: dict) -> str:
    if row["bias_pct"] is None:
        return "no value"
    margin = row["bias_high"] - row["bias_pct"]
    # Rounded up, so that no margin reads as zero.
    return f"{round(row['bias_pct'], 1) + 0.0:+.1f} ± {max(margin, 0.1):.1f}"


def bias_table(bias: pl.DataFrame, rows: str = "realism") -> pl.DataFrame:
    """A row for each realism, and a column of percentages for each formula."""
    cells = bias.with_columns(cell=pl.Series([bias_text(row) for row in bias.iter_rows(named=True)]))
    return cells.pivot("title", index=rows, values="cell")


def bias_tables(result: Validation) -> list[pl.DataFrame]:
    """In halves, to fit a terminal or a page."""
    table = bias_table(result.bias)
    half = (table.width + 1) // 2
    return [table[:, :half], table.select("realism", *table.columns[half:])]


def trends_table(result: Validation) -> pl.DataFrame:
    return bias_table(result.trends, "case").rename({"case": "history"})


def failures_table(result: Validation) -> pl.DataFrame:
    return result.failures.select("source", "formula", "case", "expected", "value", "z")


def _words(heading: str) -> str:
    return heading.replace("_", " ")
