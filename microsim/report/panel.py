"""A figure narrow enough to be read on a phone, and to stand in pairs on a page."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter

from microsim.report.display import printable
from microsim.report.style import (
    BASELINE_COLOUR,
    COLOURS,
    GREY,
    INK,
    LIGHT_GREY,
    LINE_STYLES,
    new_figure,
    plain,
)
from microsim.results import BASELINE

WIDTH = 4.5  # inches
_LEGEND_CHARACTERS, _LEGEND_KEY, _LEGEND_ROW = 62, 8, 0.2
_LETTER_POINTS = 5
THOUSANDS = "{:,.10g}"


@dataclass(frozen=True)
class Look:
    colour: str
    line: str


def looks(policies: Sequence[str]) -> dict[str, Look]:
    """Lines differ in their dashes too, for print without colour."""
    own = {arm: Look(COLOURS[place], LINE_STYLES[(place + 1) % 4]) for place, arm in enumerate(policies)}
    return {BASELINE: Look(BASELINE_COLOUR, "-"), **own}


def _width(text: str) -> float:
    """In letters of average width."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a letter that the font lacks is reported when the figure is saved
        return (
            text_to_path.get_text_width_height_descent(text, FontProperties(size=9), False)[0]
            / _LETTER_POINTS
        )


def short(name: str, most: int = 48) -> str:
    """A user's name that fits the width of so many letters. The middle goes, since names often differ at the end."""
    shown = name = printable(name).replace("\n", " ")
    kept = min(len(name), 2 * most)
    while kept > 3 and _width(shown) > most:
        kept -= 1 + int(_width(shown) - most) // 3
        end = max(min(kept // 3, 8), 1)
        shown = f"{name[: max(kept - end, 1)]}…{name[-end:]}"
    return plain(shown)


def panel(title: str, unit: str, height: float = 2.9) -> tuple[Figure, Axes]:
    figure, axes = new_figure(width=WIDTH, height=height)
    figure.suptitle(f"{title}\n", x=0.012, ha="left", color=INK, fontsize=10.5, fontweight="bold")
    left_top = {"xy": (0.012, 1), "xycoords": "figure fraction", "textcoords": "offset points"}
    axes.annotate(unit, xytext=(0, -19), va="top", color=GREY, fontsize=9, in_layout=False, **left_top)
    axes.tick_params(labelsize=9)
    return figure, axes


def with_thousands(axes: Axes) -> None:
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: THOUSANDS.format(value)))


def lay_on_side(axes: Axes, names: Sequence[str], places: Sequence[float] | None = None) -> None:
    """For horizontal bars, the first at the top."""
    places = range(len(names)) if places is None else places
    axes.set_yticks(places, names)
    axes.set_ylim(max(places, default=0) + 0.6, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)
    axes.grid(axis="x", color=LIGHT_GREY, linewidth=0.6)


def add_legend(figure: Figure, keys: Sequence[tuple[Artist, str]], title: str | None = None) -> None:
    """Below the axes, in as many columns as fit. The figure grows to hold it."""
    if not keys:
        return
    handles, names = zip(*keys, strict=True)
    widths = [int(_width(name)) + _LEGEND_KEY for name in names]
    columns = max(_LEGEND_CHARACTERS // (max(widths)), 1)
    if sum(widths) <= _LEGEND_CHARACTERS:
        columns = len(names)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * (-(-len(names) // columns) + bool(title)))
    figure.legend(
        handles,
        names,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        title=title,
        title_fontsize=9,
        fontsize=9,
        columnspacing=1.2,
    )
