"""The model's line through the figures that it was fitted to."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from microsim.report.estimate import Estimate
from microsim.report.fits.series import Point, Series
from microsim.report.panel import add_legend, panel, short
from microsim.report.style import BASELINE_COLOUR, BLUE, COLOURS, INK, VERMILION
from microsim.report.words import label
from microsim.results import AGE_BANDS, ALL, IN_UNION
from microsim.scenario import Scenario

_LINE_FROM = 12  # estimates of fertility for so many years are drawn as a line
_MOST_CIRCLES = 18
Keys = list[tuple[Artist, str]]


def through_the_data(
    scenario: Scenario,
    indicator: str,
    group: str,
    points: Sequence[Point],
    baseline: Sequence[tuple[int, Estimate]] = (),
) -> Figure:
    """`baseline` is a run's own values by year, which need not cover the years of the figures."""
    shown = label(indicator)
    among = {ALL: "", IN_UNION: " in union"}.get(group, f", {group.replace('_', ' ').replace('/', ', ')}")
    figure, axes = panel(shown.name, short(shown.unit + among, 70))
    keys = _data(axes, scenario, indicator, points)
    fitted = [point for point in points if np.isfinite(point.fitted)]
    if fitted:
        (line,) = axes.plot(
            [point.year for point in fitted],
            [point.fitted for point in fitted],
            color=BLUE,
            linewidth=1.2,
            marker="." if len(fitted) < _LINE_FROM else "",
        )
        keys.append((line, "The model, as fitted"))
    if baseline:
        years = [year for year, _ in baseline]
        low, high = np.array([found.bounds or (np.nan, np.nan) for _, found in baseline]).T
        axes.fill_between(years, low, high, color=BASELINE_COLOUR, alpha=0.25, linewidth=0)
        (line,) = axes.plot(years, [found.value for _, found in baseline], color=BASELINE_COLOUR, zorder=3)
        keys.append((line, "This run's baseline"))
    _finish(figure, axes, keys)
    return figure


def birth_rates(series: Series) -> Figure | None:
    """A line for each age band, through the rates that were given."""
    bands = [band for band in AGE_BANDS if len(series.get(("asfr", band), ())) > 1]
    if not bands:
        return None
    figure, axes = panel("Births by age", "per 1,000 women; lines are the model, and circles the figures")
    keys: Keys = []
    for band, colour in zip(bands, (*COLOURS[:6], INK), strict=False):
        points = series["asfr", band]
        years, step = [point.year for point in points], -(-len(points) // _MOST_CIRCLES)
        (line,) = axes.plot(years, [point.fitted for point in points], color=colour, linewidth=1.2)
        given = [point.target for point in points]
        axes.plot(years[::step], given[::step], "o", color=colour, markersize=3.5, fillstyle="none")
        keys.append((line, band))
    _finish(figure, axes, keys)
    return figure


def _finish(figure: Figure, axes: Axes, keys: Keys) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True))
    axes.set_ylim(0, 1.08 * axes.dataLim.y1 or 1)
    add_legend(figure, keys)


def _data(axes: Axes, scenario: Scenario, indicator: str, points: Sequence[Point]) -> Keys:
    is_fertility = indicator in ("tfr", "asfr")
    source = scenario.fit.get("fertility_source") if is_fertility else None
    name = short(source, 26) if isinstance(source, str) and source else None
    as_line = is_fertility and len(points) >= _LINE_FROM
    keys: Keys = []
    for is_projected, words, dashes, marker in (
        (False, name or ("Figures given" if is_fertility else "Surveys and estimates"), "-", "o"),
        (True, "Its projection" if name else "Projected", (0, (2, 1)), "x"),
    ):
        if own := [point for point in points if point.is_projected == is_projected]:
            look = {"linestyle": dashes, "linewidth": 3.5, "alpha": 0.55} if as_line else {"linestyle": ""}
            (drawn,) = axes.plot(
                [point.year for point in own],
                [point.target for point in own],
                color=VERMILION,
                marker="" if as_line else marker,
                markersize=4.5,
                fillstyle="none",
                zorder=1.9 if as_line else 4,
                **look,  # type: ignore[arg-type]
            )
            keys.append((drawn, words))
    return keys
