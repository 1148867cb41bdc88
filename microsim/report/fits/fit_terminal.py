"""A fit as the terminal shows it."""

from microsim.calibration.fit import Fit
from microsim.report.display import printable
from microsim.report.fits.fit_tables import (
    borrowed_table,
    groups_table,
    readable_checks,
    readable_targets,
    series_table,
)
from microsim.report.terminal import Format, print_frame, print_tables


def print_fit(fit: Fit, format: Format, notes: list[str]) -> None:
    trend = fit.scenario.trend
    notes = [trend.source, *notes] if trend and trend.source else notes
    if format != Format.TABLE:
        print_frame(fit.targets, format, notes=notes)
        return
    print_frame(fit.parameters, format, f"{fit.scenario.title}: parameters, with 95% intervals")
    print()
    print_frame(readable_checks(fit), format, "Checks against plausible ranges")
    print()
    print_frame(readable_targets(fit), format, "Targets, against a simulation on fresh random numbers")
    print_tables([*borrowed_table(fit), *series_table(fit), *groups_table(fit)])
    print()
    for note in notes:
        print(printable(note))
