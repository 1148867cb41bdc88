"""A sweep's figures: an indicator against the keys that were varied."""

import textwrap

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes

from microsim.errors import InputError, suggestion
from microsim.files.text import FilePath
from microsim.report.panel import add_legend, lay_on_side, panel, short, with_thousands
from microsim.report.style import BLUE, COLOURS, INK, LINE_STYLES, save_figure
from microsim.report.sweeps import sweep_tables
from microsim.report.words import label
from microsim.results import BASELINE, INTERVAL_95
from microsim.scenario.rates import Floats
from microsim.sweeps import SCALED, Response, Sweep

_MOST_CURVES, _MOST_KEYS_DRAWN, _MOST_TICKS, _MOST_DOTS = 4, 3, 7, 1000


def _panel(response: Response, height: float = 3.0) -> tuple[matplotlib.figure.Figure, Axes]:
    shown = label(response.indicator)
    arm = "" if response.arm == BASELINE else f"change under {short(response.arm, 24)}"
    return panel(shown.name, "; ".join(filter(None, [shown.unit, arm])), height)


def _key_name(key: str) -> str:
    return short(f"factor on {key.removesuffix(SCALED)}" if key.endswith(SCALED) else key, 48)


def _levels(response: Response, key: str) -> tuple[list[str], np.ndarray]:
    """The key's values as labels, and each point's place among them."""
    column = response.rows[key]
    values = (
        column.unique().sort() if column.dtype.is_numeric() else column.unique(maintain_order=True)
    ).to_list()
    place = {value: index for index, value in enumerate(values)}
    labels = [f"{value:.4g}" if isinstance(value, float) else short(str(value), 14) for value in values]
    return labels, np.array([place[value] for value in column])


def _ticks(labels: list[str]) -> tuple[range, list[str]]:
    step = -(-len(labels) // _MOST_TICKS)
    return range(0, len(labels), step), labels[::step]


def _along(axes: Axes, response: Response, key: str) -> Floats:
    """Put the key on the horizontal axis, and give each point's place on it."""
    axes.set_xlabel(_key_name(key), fontsize=9)
    with_thousands(axes)
    if response.rows[key].dtype.is_numeric():
        return response.rows[key].to_numpy().astype(float)
    labels, places = _levels(response, key)
    axes.set_xticks(*_ticks(labels), rotation=20, ha="right")
    return places.astype(float)


def _curves(response: Response, key: str, other: str | None) -> matplotlib.figure.Figure:
    """With a band for the 95% interval, and a curve for each value of the other key."""
    figure, axes = _panel(response)
    along, outcome = _along(axes, response, key), response.rows["outcome"].to_numpy()
    margin = INTERVAL_95 * response.rows["se"].to_numpy()
    names, places = _levels(response, other) if other else ([""], np.zeros(len(along)))
    keys = []
    for place, name in enumerate(names):
        own = np.flatnonzero(places == place)
        own = own[np.argsort(along[own])]
        colour, marker = COLOURS[place], "o" if len(own) <= 30 else ""
        axes.fill_between(
            along[own], (outcome - margin)[own], (outcome + margin)[own], color=colour, alpha=0.2, lw=0
        )
        (line,) = axes.plot(
            along[own], outcome[own], LINE_STYLES[place], color=colour, marker=marker, markersize=3.5
        )
        keys.append((line, name))
    if other:
        add_legend(figure, keys, _key_name(other))
    return figure


def _heat_map(response: Response, across: str, up: str) -> matplotlib.figure.Figure:
    figure, axes = _panel(response, 3.5)
    (columns, column_of), (rows, row_of) = _levels(response, across), _levels(response, up)
    cells = np.full((len(rows), len(columns)), np.nan)
    cells[row_of, column_of] = response.rows["outcome"].to_numpy()
    image = axes.imshow(cells, origin="lower", aspect="auto", cmap="cividis", interpolation="none")
    figure.colorbar(image).ax.tick_params(labelsize=9)
    axes.set_xticks(*_ticks(columns))
    axes.set_yticks(*_ticks(rows))
    axes.set_xlabel(_key_name(across), fontsize=9)
    axes.set_ylabel(textwrap.fill(_key_name(up), 32), fontsize=9)
    axes.grid(visible=False)
    return figure


def _scatter(response: Response, key: str, effect: Floats | None) -> matplotlib.figure.Figure:
    figure, axes = _panel(response)
    along, outcome = _along(axes, response, key), response.rows["outcome"].to_numpy()
    many = len(along) > _MOST_DOTS
    keys = [
        (axes.plot(along, outcome, "o", color=BLUE, alpha=0.4, ms=3, mew=0, rasterized=many)[0], "a point")
    ]
    if effect is not None:
        places, first = np.unique(along, return_index=True)
        keys.append((axes.plot(places, effect[first], color=INK)[0], "mean over other keys"))
    add_legend(figure, keys)
    return figure


def ranking(response: Response, keys: list[str]) -> matplotlib.figure.Figure:
    ranked = sorted(zip((effect.share for effect in response.effects), keys, strict=True), reverse=True)[:12]
    figure, axes = _panel(response, 1.3 + 0.36 * len(ranked))
    axes.barh(range(len(ranked)), [share for share, _ in ranked], 0.6, color=BLUE)
    lay_on_side(axes, [short(key).replace(".", ".\n", 1) for _, key in ranked])
    axes.set_xlim(0, 100)
    axes.set_xlabel("% of variance explained alone", fontsize=9)
    return figure


def against(sweep: Sweep, response: Response, key: str) -> matplotlib.figure.Figure:
    others = [axis for axis in sweep.axes if axis.key != key and len(axis.values) > 1]
    if not others:
        return _curves(response, key, None)
    if sweep.is_grid and len(others) == 1:
        few = len(others[0].values) <= _MOST_CURVES
        return (_curves if few else _heat_map)(response, key, others[0].key)
    return _scatter(
        response, key, response.effects[sweep.keys.index(key)].at_points if response.effects else None
    )


def drawn_keys(sweep: Sweep, response: Response) -> list[str]:
    """One figure shows all of a grid of two keys. Otherwise each of the keys that matter most has its own."""
    if sweep.is_grid and sum(len(axis.values) > 1 for axis in sweep.axes) <= 2:
        return [max(sweep.axes, key=lambda axis: len(axis.values)).key]
    ranked = sorted(zip(response.effects, sweep.keys, strict=False), key=lambda pair: -pair[0].share)
    return [key for _, key in ranked[:_MOST_KEYS_DRAWN]] or sweep.keys[:1]


def plot_sweep(
    sweep: Sweep, indicator: str, path: FilePath | None = None, *, arm: str = BASELINE, key: str | None = None
) -> matplotlib.figure.Figure:
    """Draw an indicator against a key: as curves, a heat map or a cloud of points.

    Args:
        sweep: What `sweep` gave.
        indicator: One of the indicators that the sweep kept.
        path: A file that ends in .png or .svg, to save the figure in.
        arm: `"baseline"` for the indicator's level, or a policy's name for its effect.
        key: The key on the horizontal axis; by default one is picked for you.
    """
    arms = sweep_tables.by_arm(sweep, whole=True)
    responses = {response.indicator: response for response in arms.get(arm, [])}
    for kind, name, valid in (
        ("arm", arm, arms),
        ("indicator", indicator, responses),
        ("key", key, sweep.keys),
    ):
        if name is not None and name not in valid:
            raise InputError(f"This sweep has no {kind} '{name}'. {suggestion(name, valid)}")
    figure = against(sweep, responses[indicator], key or drawn_keys(sweep, responses[indicator])[0])
    if path is not None:
        save_figure(figure, path)
    return figure
