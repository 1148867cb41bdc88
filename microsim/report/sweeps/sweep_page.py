"""A sweep as one HTML page."""

from collections.abc import Iterator

from microsim.report.page import Block, Callout, Figure, Gallery, Heading, Paragraph, Table, render_page
from microsim.report.runs.sentences import fit_caveats
from microsim.report.sweeps import sweep_tables
from microsim.report.sweeps.sweep_figures import against, drawn_keys, ranking
from microsim.report.words import label
from microsim.sweeps import Response, Sweep

MOST_FIGURES = 60


def _figures(sweep: Sweep, response: Response) -> Iterator[Figure]:
    name, keys = label(response.indicator).name, drawn_keys(sweep, response)
    if len(keys) > 1:
        yield Figure(
            ranking(response, sweep.keys), f"{name}: the share of its variance that each key explains"
        )
    for key in keys:
        yield Figure(against(sweep, response, key), f"{name} against {key}")


def _blocks(sweep: Sweep) -> Iterator[Block]:
    if sweep.scenario.settings["description"]:
        yield Paragraph(sweep.scenario.settings["description"])
    yield Callout(
        "Reading this page", [*sweep.warnings, *fit_caveats(sweep.scenario), *sweep_tables.notes(sweep)]
    )
    drawn = 0
    for arm, responses in sweep_tables.by_arm(sweep).items():
        yield Heading(sweep_tables.arm_title(arm))
        moving = [response for response in responses if response.rows["outcome"].n_unique() > 1]
        figures: list[Figure] = []
        for response in moving:
            figures += _figures(sweep, response) if drawn + len(figures) < MOST_FIGURES else []
        drawn += len(figures)
        yield Gallery(figures)
        if drawn >= MOST_FIGURES:
            yield Paragraph(
                f"The page stops drawing at about {MOST_FIGURES} figures. Its tables go on.", note=True
            )
        if len(moving) < len(responses):
            yield Paragraph("An indicator that is the same at every point has no figure.", note=True)
        for table in (*sweep_tables.ranking_table(sweep, arm), *sweep_tables.point_table(sweep, responses)):
            yield Table(table.frame, table.title)


def sweep_page(sweep: Sweep) -> str:
    return render_page(f"{sweep.scenario.title}: a sweep", f"{sweep_tables.extent(sweep)}.", _blocks(sweep))
