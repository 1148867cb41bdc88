"""A fit as a page: targets against the simulation, the parameters, and the checks."""

from collections.abc import Iterator

from microsim.calibration.fit import Fit
from microsim.files.text import FilePath
from microsim.report.fits.fit_figures import by_age_figure, errors_figure, parameters_figure
from microsim.report.fits.fit_tables import (
    borrowed_table,
    groups_table,
    readable_checks,
    readable_targets,
    series_table,
)
from microsim.report.fits.series import series_of
from microsim.report.fits.series_figures import birth_rates, through_the_data
from microsim.report.page import Block, BulletList, Figure, Gallery, Heading, Paragraph, Table, write_page
from microsim.report.words import label
from microsim.results import ALL, IN_UNION


def _through_time(fit: Fit) -> Iterator[Block]:
    if not (series := series_of(fit.record)):
        return
    yield Heading("Through time")
    if fit.scenario.trend and fit.scenario.trend.source:
        yield Paragraph(fit.scenario.trend.source)
    figures = [
        Figure(
            through_the_data(fit.scenario, indicator, group, points),
            f"{label(indicator)}, {group}: the model and the figures, by year",
        )
        for (indicator, group), points in series.items()
        if group in (ALL, IN_UNION) and len(points) >= (2 if indicator in ("tfr", "cpr", "mcpr") else 3)
    ]
    if by_age := birth_rates(series):
        figures.insert(1, Figure(by_age, "Birth rates by age: the model and the figures, by year"))
    yield Gallery(figures)
    yield from (Table(table.frame, table.title) for table in series_table(fit))


def _targets(fit: Fit) -> Iterator[Block]:
    if (targets := readable_targets(fit)).is_empty():
        return
    yield Heading(f"Targets for {fit.record['year']}" if "year" in fit.record else "Targets")
    if by_age := by_age_figure(fit):
        yield Figure(
            by_age, "Targets and simulated values by age", "Bars reach one tolerance from the target."
        )
    yield Figure(errors_figure(fit), "The error of each target", "A target outside the grey band is missed.")
    yield Table(targets)
    yield from (Table(table.frame, table.title) for table in borrowed_table(fit))


def _blocks(fit: Fit) -> Iterator[Block]:
    yield Paragraph(
        f"The fit is {fit.quality}. It was checked on {fit.record['check_women']:,} women whose random numbers "
        f"the search never saw. Targets: {fit.record['source']}."
    )
    if fit.warnings or fit.notes:
        yield BulletList([*fit.warnings, *fit.notes])
    yield from _through_time(fit)
    yield from _targets(fit)
    for table in groups_table(fit):
        yield Heading("Groups")
        yield Table(table.frame, table.title)
    yield Heading("Checks")
    yield Paragraph(
        "Each figure has an assumed plausible range. For failure it is 15% either side of the input."
    )
    yield Table(readable_checks(fit))
    yield Heading("Parameters")
    yield Figure(
        parameters_figure(fit),
        "Each parameter's interval against its prior's",
        "95% intervals. One as wide as the grey band, which is the prior's, is not determined by the targets.",
    )
    yield Table(
        fit.parameters, "Intervals hold if the model and the priors do, and targets err by their tolerances."
    )


def write_report(fit: Fit, path: FilePath) -> None:
    write_page(path, fit.scenario.title, "Calibration", _blocks(fit))
