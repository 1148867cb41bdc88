"""A fit as a page: targets against the simulation, the parameters, and the checks."""

from collections.abc import Iterator

from microsim.calibration.fit import Fit
from microsim.files.text import FilePath
from microsim.report.fits.fit_figures import by_age_figure, errors_figure, parameters_figure
from microsim.report.fits.fit_tables import readable_checks, readable_targets
from microsim.report.page import Block, BulletList, Figure, Heading, Paragraph, Table, write_page


def _blocks(fit: Fit) -> Iterator[Block]:
    yield Paragraph(
        f"The fit is {fit.quality}. It was checked on {fit.record['check_women']:,} women whose random numbers "
        f"the search never saw. Targets: {fit.record['source']}."
    )
    if fit.warnings or fit.notes:
        yield BulletList([*fit.warnings, *fit.notes])
    yield Heading("Targets")
    if by_age := by_age_figure(fit):
        yield Figure(
            by_age, "Targets and simulated values by age", "Bars reach one tolerance from the target."
        )
    yield Figure(errors_figure(fit), "The error of each target", "A target outside the grey band is missed.")
    yield Table(readable_targets(fit))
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
