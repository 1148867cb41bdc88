"""A fitted population beside the published figures that it was fitted to."""

from collections.abc import Iterator

import polars as pl

from microsim.calibration.fit import Fit
from microsim.errors import InputError
from microsim.report.fits.series import main_group, series_of
from microsim.report.fits.series_figures import through_the_data
from microsim.report.page import Block, BulletList, Figure, Gallery, Heading, Paragraph
from microsim.report.panel import add_legend, panel
from microsim.report.style import BLUE, VERMILION
from microsim.report.words import label
from microsim.results import AGE_BANDS
from microsim.scenario import Scenario

_BY_YEAR, _BY_AGE = ("tfr", "mcpr", "cpr", "unmet_need"), ("asfr", "mcpr")


def history_blocks(scenario: Scenario) -> Iterator[Block]:
    yield Heading("The model beside the data")
    if not scenario.fit:
        yield Paragraph("This population is not fitted to any country's figures.")
        return
    try:
        fit = Fit(scenario)
        targets = fit.targets
    except InputError as damage:
        yield Paragraph(str(damage))
        return
    drawn = list(_by_year(scenario))
    if not drawn:
        yield Paragraph("This population was fitted to figures for one date, so it has no history to show.")
    yield Gallery(drawn or list(_by_age(targets)))
    if scenario.fit.get("changed"):
        yield Paragraph("Your file changes the population. These figures show it as it was fitted.")
    source = f" Source: {str(scenario.fit['source']).rstrip('.')}." if scenario.fit.get("source") else ""
    yield Paragraph(
        f"The quality of the fit is {fit.quality}. The model was fitted to these figures, so agreement does not "
        f"show that it predicts well.{source}",
        note=True,
    )
    if fit.warnings:
        yield BulletList(fit.warnings)


def _by_year(scenario: Scenario) -> Iterator[Figure]:
    series = series_of(scenario.fit)
    for indicator in _BY_YEAR:
        if (group := main_group(series, indicator)) and len(series[indicator, group]) > 1:
            drawn = through_the_data(scenario, indicator, group, series[indicator, group])
            yield Figure(drawn, f"{label(indicator)} by year: the model beside the published figures")


def _by_age(targets: pl.DataFrame) -> Iterator[Figure]:
    latest = targets.filter(pl.col("year").eq_missing(pl.col("year").max()))
    for indicator in _BY_AGE:
        rows = latest.filter(pl.col("group").str.contains(r"^\d\d-\d\d$"), indicator=indicator).sort("group")
        if 1 < rows.height <= len(AGE_BANDS):
            yield _figure(rows, f"{label(indicator).name} by age", label(indicator).unit)


def _figure(rows: pl.DataFrame, title: str, unit: str) -> Figure:
    figure, axes = panel(title, unit)
    places = rows["group"].to_list()
    (model,) = axes.plot(places, rows["value"].to_numpy(), color=BLUE, marker=".", markersize=3)
    (data,) = axes.plot(
        places, rows["target"].to_numpy(), "o", color=VERMILION, fillstyle="none", markersize=5
    )
    axes.set_ylim(0, 1.1 * axes.dataLim.y1 or 1)
    add_legend(figure, [(model, "The model"), (data, "Surveys and estimates")])
    return Figure(figure, f"{title}, {unit}: the model beside the published figures")
