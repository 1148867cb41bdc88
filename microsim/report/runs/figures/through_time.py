"""The baseline beside the figures that it was fitted to, and the causes of its change."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from microsim.report.fits.series import main_group
from microsim.report.fits.series_figures import through_the_data
from microsim.report.panel import lay_on_side, panel
from microsim.report.runs.results import Results
from microsim.report.runs.tables import causes_of_change
from microsim.report.style import BLUE, GREY, INK, VERMILION


def has_data(indicator: str, results: Results) -> bool:
    group = main_group(results.series, indicator)
    return bool(results.years and group and len(results.series[indicator, group]) > 1)


def beside_data(indicator: str, results: Results, policies: Sequence[str]) -> Figure:
    group = main_group(results.series, indicator)
    assert results.years and group
    years = range(results.years[0], results.years[1] + 1)
    baseline = [(year, found) for year in years if (found := results.level(indicator, group, year=year))]
    return through_the_data(results.scenario, indicator, group, results.series[indicator, group], baseline)


def causes(results: Results, policies: Sequence[str]) -> Figure:
    assert results.years
    found = causes_of_change(results)
    figure, axes = panel(
        "Why fertility changes",
        f"change in births per woman from {results.years[0]} to {results.years[1]}",
        1.0 + 0.3 * len(found),
    )
    for place, change in enumerate(found.values()):
        colour = GREY if place == len(found) - 1 else BLUE if change.value < 0 else VERMILION
        axes.barh(place, change.value, 0.65, color=colour)
        if change.interval:
            axes.hlines(place, *change.interval, INK, linewidth=1)
    axes.use_sticky_edges = False
    axes.axvline(0, color=INK, linewidth=0.8)
    lay_on_side(axes, list(found))
    return figure
