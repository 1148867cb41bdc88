"""The report's figures. Lines are the formulas, and points the simulation."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from microsim import formulas
from microsim.report.style import BLUE, COLOURS, GREY, INK, LIGHT_GREY, LINE_STYLES, VERMILION, new_figure
from microsim.validation import (
    EFFECTIVENESS,
    FERTILITIES,
    INTERVALS,
    PROBABILITIES,
    Y_R,
)

_STANDARD: dict[str, Any] = {"y_r": Y_R, **INTERVALS}
_ITFR = 2
_MARKERS = ("o", "s", "^")


def _input(name: str) -> pl.Expr:
    return pl.col("case").str.extract(f"(?:^|;){name}=([^;]+)").cast(pl.Float64)


def _points(axes: Any, rows: pl.DataFrame, x: pl.Expr, colour: str, marker: str = "o") -> None:
    axes.plot(rows.select(x).to_series(), rows["value"], marker, color=colour, markersize=5, clip_on=False)


def _having(rows: pl.DataFrame, **inputs: float) -> pl.DataFrame:
    return rows.filter(*(_input(name) == value for name, value in inputs.items()))


def _tar_axes() -> tuple[Figure, Any]:
    figure, axes = new_figure()
    axes.set(
        xlabel="Contraceptive prevalence u (%)", ylabel="Total abortion rate", xlim=(0, 100), ylim=(0, 13)
    )
    return figure, axes


def _up_to_no_abortion(births: float, e: float) -> Any:
    return np.linspace(0, formulas.perfect_prevalence(y_r=Y_R, i_b=INTERVALS["i_b"], wtfr=births) / e, 20)


def tar_by_fertility(agreement: pl.DataFrame) -> Figure:
    """Bongaarts and Westoff's Figure 3."""
    figure, axes = _tar_axes()
    for tfr, colour in zip(FERTILITIES, COLOURS, strict=False):
        u = _up_to_no_abortion(tfr, 1)
        axes.plot(
            100 * u, formulas.tar_from_tfr(**_STANDARD, u=u, e=1, tfr=tfr), c=colour, label=f"TFR = {tfr}"
        )
        _points(axes, _having(agreement.filter(formula="tar-from-tfr"), tfr=tfr), 100 * _input("u"), colour)
    axes.legend(frameon=False)
    return figure


def _equation_4(axes: Any, agreement: pl.DataFrame, p: float, e: float, label: str) -> None:
    colour, style = COLOURS[PROBABILITIES[::-1].index(p)], EFFECTIVENESS.index(e)
    u = _up_to_no_abortion(_ITFR, e)
    tar = formulas.tar(**_STANDARD, u=u, e=e, p=p, itfr=_ITFR)
    axes.plot(100 * u, tar, LINE_STYLES[style], color=colour, label=label, clip_on=False)
    rows = _having(agreement.filter(formula="tar"), p=p, e=e, itfr=_ITFR)
    _points(axes, rows, 100 * _input("u"), colour, _MARKERS[style])


def tar_by_probability(agreement: pl.DataFrame) -> Figure:
    """Their Figure 4."""
    figure, axes = _tar_axes()
    for p in reversed(PROBABILITIES):
        _equation_4(axes, agreement, p, 1, f"p = {p:g}")
    axes.legend(frameon=False)
    return figure


def tar_by_effectiveness(agreement: pl.DataFrame) -> Figure:
    """Their Figure 5."""
    figure, axes = _tar_axes()
    for p in (1, 0.5):
        for e in reversed(EFFECTIVENESS):
            _equation_4(axes, agreement, p, e, f"p = {p:g}, e = {e:g}")
    _equation_4(axes, agreement, 0, 1, "p = 0")
    axes.legend(frameon=False)
    return figure


def ratio_by_month(agreement: pl.DataFrame) -> Figure:
    """Williams and Pullum's Tables 1 and 2."""
    figure, panels = new_figure(1, 2, sharey=True)
    months = np.linspace(1, 9, 50)
    for axes, source, s1, title in zip(
        panels, ("Table 1", "Table 2"), (11, 17), ("Without", "With"), strict=True
    ):
        rows = agreement.filter(formula="abortions-per-birth-averted", source=source)
        for e, colour in zip(rows.select(_input("e").unique().sort()).to_series(), COLOURS, strict=False):
            ratio = formulas.abortions_per_birth_averted(p=0.2, e=e, s1=s1, s2=months + 1)
            axes.plot(months, ratio, color=colour, label=f"e = {e:g}")
            _points(axes, _having(rows, e=e), _input("s2") - 1, colour)
        axes.set(title=f"{title} lactation", xlabel="Month of the abortion")
    panels[0].set_ylabel("Abortions per birth averted")
    panels[0].legend(frameon=False, ncols=2, columnspacing=1, handlelength=1.2)
    return figure


def z_scores(agreement: pl.DataFrame) -> Figure:
    by_formula = agreement.drop_nulls("z").partition_by("formula", maintain_order=True)
    figure, axes = new_figure(height=4.4)
    limit = agreement["z_limit"][0]
    for place, rows in enumerate(by_formula):
        z, spread = rows["z"].to_numpy(), np.linspace(-0.3, 0.3, rows.height + 2)[1:-1]
        colours = [VERMILION if beyond else BLUE for beyond in np.abs(z) > limit]
        axes.scatter(z, place + spread, s=9, c=colours, alpha=0.7, linewidths=0)
    for edge in (-limit, limit):
        axes.axvline(edge, color=VERMILION, linestyle="--", linewidth=1)
    axes.set_yticks(range(len(by_formula)), [rows["formula"][0] for rows in by_formula], fontsize=9)
    axes.invert_yaxis()
    axes.set_xlabel("z = (simulated − formula) / se")
    return figure


def biases(bias: pl.DataFrame) -> Figure:
    by_title = bias.partition_by("title", maintain_order=True)
    figure, panels = new_figure(-(-len(by_title) // 2), 2, height=8.4, sharey=True)
    for axes, rows in zip(panels.flat, by_title, strict=False):
        percent, high = (rows[name].to_numpy() for name in ("bias_pct", "bias_high"))
        places = np.arange(rows.height)
        axes.grid(False)
        axes.grid(axis="x", color=LIGHT_GREY, linewidth=0.6)
        axes.barh(places, percent, color=BLUE, xerr=high - percent, error_kw={"ecolor": INK, "linewidth": 1})
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.set_yticks(places, rows["realism"].to_list(), fontsize=9)
        axes.set_title(rows["title"][0], fontsize=10)
    panels.flat[0].invert_yaxis()
    figure.supxlabel("Bias of the formula (%); each panel has its own scale", fontsize=10)
    return figure
