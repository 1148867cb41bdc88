"""A fit's figures: targets against the simulation, and parameters against their priors."""

from typing import Any

import matplotlib.figure
import numpy as np

from microsim.calibration.fit import Fit
from microsim.calibration.quality import error, is_missed, label
from microsim.calibration.record import prior_of
from microsim.calibration.targets import MISSED_BEYOND
from microsim.files.labels import parse_age_band
from microsim.report import style

_BY_AGE = {
    "asfr": "Births per 1,000 women",
    "cpr": "Using a method, %",
    "unmet_need": "Unmet need, %",
    "in_union": "In union, %",
}
_ROW_INCHES = 0.2


def _undated(fit: Fit) -> list[dict[str, Any]]:
    return [row for row in fit.record["targets"] if "year" not in row]


def by_age_figure(fit: Fit) -> matplotlib.figure.Figure | None:
    panels = {
        name: sorted(rows, key=lambda row: row["group"])
        for name in _BY_AGE
        if (
            rows := [
                row for row in _undated(fit) if row["indicator"] == name and parse_age_band(row["group"])
            ]
        )
    }
    if not panels:
        return None
    figure, axes = style.new_figure(1, len(panels), width=1.2 + 2.6 * len(panels), height=3.2, squeeze=False)
    for panel, (name, rows) in zip(axes[0], panels.items(), strict=True):
        ages = [(sum(parse_age_band(row["group"]) or ()) + 1) / 2 for row in rows]
        panel.plot(ages, [row.get("value", np.nan) for row in rows], marker=".", label="Simulated")
        wanted, allowed = ([row[part] for row in rows] for part in ("target", "tolerance"))
        panel.errorbar(ages, wanted, allowed, fmt="o", color=style.INK, fillstyle="none", label="Target")
        panel.set(title=_BY_AGE[name], xlabel="Age", xlim=(15, 50), ylim=(0, None))
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure


def _row_figure(names: list[str], axis: str, band: float) -> tuple[matplotlib.figure.Figure, Any]:
    figure, panel = style.new_figure(height=1 + _ROW_INCHES * len(names))
    panel.axvspan(-band, band, color=style.LIGHT_GREY, alpha=0.5, linewidth=0)
    panel.axvline(0, color=style.GREY, linewidth=0.8)
    panel.set_yticks(range(len(names)), [style.plain(name) for name in names], fontsize=8)
    panel.set(xlabel=axis, ylim=(len(names) - 0.5, -0.5))
    return figure, panel


def errors_figure(fit: Fit) -> matplotlib.figure.Figure:
    rows = [row for row in _undated(fit) if "value" in row]
    figure, panel = _row_figure(list(map(label, rows)), "Simulated less target, in tolerances", MISSED_BEYOND)
    colours = [style.VERMILION if is_missed(row) else style.BLUE for row in rows]
    panel.scatter([error(row) / row["tolerance"] for row in rows], range(len(rows)), c=colours, zorder=3)
    return figure


def parameters_figure(fit: Fit) -> matplotlib.figure.Figure:
    rows = fit.record["parameters"]
    figure, panel = _row_figure([row["name"] for row in rows], "Prior standard deviations", 1.96)
    scores = [prior_of(row).score(row["estimate"]) for row in rows]
    panel.errorbar(scores, range(len(rows)), xerr=[1.96 * row["sd"] for row in rows], fmt="o", markersize=4)
    return figure
