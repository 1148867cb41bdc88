"""A line for each arm, by age or by year, with a band for its 95% range or interval."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from microsim.report.panel import add_legend, looks, panel, short, with_thousands
from microsim.report.runs.results import Results
from microsim.report.words import label
from microsim.results import AGE_BANDS, ALL


def _unit(indicator: str) -> str:
    unit = label(indicator).unit or "number"
    return f"{unit} a year" if unit.startswith(("per 1,000", "number")) else unit


def _draw(
    figure: Figure,
    axes: Axes,
    places: Sequence[int],
    policies: Sequence[str],
    results: Results,
    indicator: str,
    cells: Sequence[tuple[str, int | None]],
    marker: str = "",
) -> None:
    """`cells` gives the group and the year at each place."""
    keys: list[tuple[Artist, str]] = []
    for arm, look in looks(policies).items():
        estimates = [results.level(indicator, group, arm, year) for group, year in cells]
        values = [estimate.value if estimate else np.nan for estimate in estimates]
        bands = (results.band(indicator, group, arm, year, bool(policies)) for group, year in cells)
        bounds = np.array([band or (np.nan, np.nan) for band in bands])
        axes.fill_between(places, bounds[:, 0], bounds[:, 1], color=look.colour, alpha=0.2, linewidth=0)
        (line,) = axes.plot(
            places,
            values,
            color=look.colour,
            linestyle=look.line,
            marker=marker,
            markersize=3.5,
            clip_on=False,
        )
        keys.append((line, short(arm)))
    highest = axes.dataLim.y1
    axes.set_ylim(0, 1.08 * highest if highest > 0 else 1)
    with_thousands(axes)
    add_legend(figure, keys if policies else [])


def by_age(indicator: str, results: Results, policies: Sequence[str]) -> Figure:
    shown, year, places = label(indicator), results.year_of_effect(policies), range(len(AGE_BANDS))
    figure, axes = panel(f"{shown.name} by age", _unit(indicator) + results.period(year))
    axes.set_xticks(places, AGE_BANDS)
    _draw(
        figure,
        axes,
        places,
        policies,
        results,
        indicator,
        [(band, year) for band in AGE_BANDS],
        marker="o",
    )
    return figure


def trend(indicator: str, results: Results, policies: Sequence[str]) -> Figure:
    assert results.years is not None
    shown, years = label(indicator), range(results.years[0], results.years[1] + 1)
    figure, axes = panel(shown.name, _unit(indicator))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    _draw(figure, axes, years, policies, results, indicator, [(ALL, year) for year in years])
    return figure
