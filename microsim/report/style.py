"""One look for every figure, without touching matplotlib's global state."""

import io
import warnings
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from microsim.errors import InputError, caveat
from microsim.files.atomic import atomic_path
from microsim.files.text import FilePath
from microsim.report.display import printable

# Okabe and Ito's palette for colour-blind readers, with the colours that are faint on white last.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
YELLOW = "#F0E442"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, YELLOW)
INK = "#222222"
GREY = "#666666"
LIGHT_GREY = "#DDDDDD"
BASELINE_COLOUR = GREY
LINE_STYLES = ("-", "--", "-.", ":")

_FORMATS = ("png", "svg")
_DOTS_PER_INCH = 160


def colours(count: int) -> list[str]:
    """A colour for each series. They repeat after seven, so vary `LINE_STYLES` or hatching too."""
    return list(islice(cycle(COLOURS), count))


def plain(text: str) -> str:
    """A user's text for a label: never read as mathematics, nor left out of a legend for a leading '_'."""
    shown = printable(text).replace("$", r"\$")
    return "\u200b" + shown if shown.startswith("_") else shown


def new_figure(
    rows: int = 1, columns: int = 1, *, width: float = 6.4, height: float = 3.8, **options: Any
) -> tuple[Figure, Any]:
    """A figure (size in inches) and its axes, as `Figure.subplots(rows, columns, **options)` gives them."""
    figure = Figure(figsize=(width, height), layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    axes = figure.subplots(rows, columns, **options)
    for panel in figure.axes:
        panel.set_prop_cycle(color=COLOURS)
        panel.spines[["top", "right"]].set_visible(False)
        panel.spines[["left", "bottom"]].set_color(GREY)
        panel.tick_params(color=GREY, labelcolor=INK)
        panel.grid(axis="y", color=LIGHT_GREY, linewidth=0.6)
        panel.set_axisbelow(True)
        panel.ticklabel_format(useOffset=False)
        panel.locator_params(steps=[1, 2, 5, 10])  # no step of 2.5, which would mark the year 2022.5
    return figure, axes


def figure_bytes(figure: Figure, format: str) -> bytes:
    """The figure as "png" or "svg". The same figure always gives the same bytes."""
    stream = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught, matplotlib.rc_context({"svg.hashsalt": "microsim"}):
        warnings.simplefilter("always")
        metadata = {"Date": None} if format == "svg" else None
        figure.savefig(stream, format=format, dpi=_DOTS_PER_INCH, metadata=metadata)
    for message in dict.fromkeys(_reworded(str(warning.message)) for warning in caught):
        caveat(message)
    return stream.getvalue()


def _reworded(warning: str) -> str:
    """Matplotlib warns once for each missing letter; one sentence is enough."""
    if "missing from" in warning:
        return "The figures' font lacks some letters of a name, and draws them as boxes. Tables show them."
    return warning


def save_figure(figure: Figure, path: FilePath) -> None:
    """Write the figure atomically, as PNG or SVG according to the ending of `path`."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in _FORMATS:
        raise InputError(f"{path}: a figure cannot be saved with this ending. Use .png or .svg.")
    with atomic_path(path) as scratch:
        scratch.write_bytes(figure_bytes(figure, format))
