"""The validation as one HTML page."""

from collections.abc import Iterator

import polars as pl

from microsim.files.text import FilePath
from microsim.report.page import Block, BulletList, Figure, Heading, Paragraph, Table, write_page
from microsim.report.validation import validation_figures as figures
from microsim.report.validation import validation_tables as tables
from microsim.report.validation.validation_tables import PAPER_NAME, TITLES
from microsim.validation import CLOSING_AGE, LEFT_OUT, POPULATIONS, REALISMS, Validation


def write_report(result: Validation, path: FilePath) -> None:
    command = f"microsim validate{' --full' if result.full else ''} --seed {result.seed}"
    blocks: list[Block] = [Paragraph(tables.verdict(result))]
    if not result.passed:
        blocks.append(Table(tables.failures_table(result), "Checks that failed"))
    blocks += [
        *_papers(result),
        *_agreement(result),
        *_bias(result),
        *_trends(result),
        *_appendix(result.papers),
    ]
    write_page(path, "Validation", command, blocks)


def _papers(result: Validation) -> Iterator[Block]:
    yield Heading(TITLES[0])
    yield Paragraph(
        "Each published result is recomputed from its printed inputs. A misprint, or a cell damaged by OCR, is held "
        "to a value recomputed without this package's code. Misprints and results left out are listed at the end."
    )
    yield Table(tables.papers_table(result))
    yield Paragraph(tables.papers_note(result), note=True)


def _agreement(result: Validation) -> Iterator[Block]:
    rows = result.agreement
    yield Heading(TITLES[1])
    yield Paragraph(
        "Each population is built to meet a formula's assumptions, and the formula is given its inputs alone. "
        f"Conception stops at {CLOSING_AGE}, and a cycle then under way is followed to its end, so that rates are "
        "the long-run ones."
    )
    yield Table(tables.agreement_table(result))
    yield Paragraph(tables.agreement_note(result), note=True)
    yield Figure(
        figures.z_scores(rows),
        "The z-score of every comparison, by formula, with the limits.",
        "Every comparison, and the limits. Cells with the same p and e share random numbers, so they move together.",
    )
    yield Heading("Bongaarts and Westoff's figures", 3)
    yield Paragraph(
        "Lines are the equations at y_r = 20, i_b = 2.5 and i_a = 1.25 years. Points are simulated abortions per "
        "woman; their 95% intervals are smaller than the marks."
    )
    yield Figure(
        figures.tar_by_fertility(rows),
        "The total abortion rate against prevalence, for three levels of fertility.",
        "Figure 3: equation 2, by total fertility rate, with e = 1.",
    )
    yield Figure(
        figures.tar_by_probability(rows),
        "The total abortion rate against prevalence, for five abortion probabilities.",
        "Figure 4: equation 4, by abortion probability p, with e = 1 and two intended births.",
    )
    yield Figure(
        figures.tar_by_effectiveness(rows),
        "The total abortion rate against prevalence, by abortion probability and effectiveness.",
        "Figure 5: equation 4, by p and effectiveness e. Points stop before the lines do when e is below 1: a woman "
        "whose method has failed is not using it, so no such population reaches a higher u.",
    )
    yield Heading("Williams and Pullum's tables", 3)
    yield Figure(
        figures.ratio_by_month(rows),
        "Abortions per birth averted against the month of the abortion, by contraceptive effectiveness.",
        "Tables 1 and 2, at a fecundability of 0.2. Lines are the formula, and points the simulation.",
    )


def _bias(result: Validation) -> Iterator[Block]:
    yield Heading(TITLES[2])
    yield Paragraph(
        "One assumption at a time is given up, in women exposed from 25 to 44. A formula keeps its stated "
        "fecundability, intervals, effectiveness and failure. What a survey would count (y_r, u, fertility, the "
        "method mix, durations of use) is measured. A positive bias means that the formula is too high."
    )
    yield Heading("The formulas", 3)
    yield BulletList(POPULATIONS)
    yield Heading("The realisms", 3)
    yield BulletList([f"{realism.name.capitalize()}. {realism.description}" for realism in REALISMS])
    yield from (Table(table, "Bias in percent") for table in tables.bias_tables(result))
    yield Paragraph(f"{tables.BIAS_NOTE} The sizes of the realisms are assumptions.", note=True)
    yield Figure(
        figures.biases(result.bias), "Each formula's bias under each realism.", "With 95% intervals."
    )


def _trends(result: Validation) -> Iterator[Block]:
    yield Heading(TITLES[3])
    yield Paragraph(f"In each simulated history, behaviour changes steadily from 1975. {tables.TRENDS_NOTE}")
    yield Table(tables.trends_table(result), "Bias in percent")
    yield Paragraph(f"{tables.BIAS_NOTE} The population and the changes are assumptions.", note=True)


def _appendix(papers: pl.DataFrame) -> Iterator[Block]:
    yield Heading("Misprints")
    yield Paragraph(
        "These are further from the paper's own inputs than rounding explains. The fault may be the authors', the "
        "printer's or the transcription's, which was made by a model from OCR text.",
        note=True,
    )
    unbroken = pl.col("source").str.replace(" ", "\N{NO-BREAK SPACE}")
    published = pl.col("published").cast(pl.String).str.strip_suffix(".0")
    where = (
        unbroken,
        pl.col("indicator").str.replace_all("_", " "),
        pl.col("case").str.replace_all(";", "; "),
    )
    for rows in papers.filter(status="misprint").with_columns(PAPER_NAME).partition_by("paper"):
        yield Table(rows.select(*where, published, recomputed="value"), rows["paper"][0])
    yield Heading("Results left out")
    for rows in papers.filter(verdict=LEFT_OUT).with_columns(PAPER_NAME).partition_by("paper"):
        grouped = rows.group_by("source", "indicator", "reason", maintain_order=True).agg("case")
        each = pl.format("({})", pl.element().str.replace_all(";", ", "))
        cases = pl.col("case").list.eval(each).list.join(" ")
        yield Table(grouped.select(*where[:2], cases, "reason"), rows["paper"][0])
