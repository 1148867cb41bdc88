"""A fit as the terminal shows it."""

from microsim.calibration.fit import Fit
from microsim.report.fits.fit_tables import readable_checks, readable_targets
from microsim.report.terminal import Format, print_frame


def print_fit(fit: Fit, format: Format, notes: list[str]) -> None:
    if format != Format.TABLE:
        print_frame(fit.targets, format, notes=notes)
        return
    print_frame(fit.parameters, format, f"{fit.scenario.title}: parameters, with 95% intervals")
    print()
    print_frame(readable_checks(fit), format, "Checks against plausible ranges")
    print()
    print_frame(readable_targets(fit), format, "Targets, against a simulation on fresh random numbers", notes)
