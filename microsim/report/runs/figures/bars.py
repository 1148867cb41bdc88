"""Bars for the effects of policies, the methods in use, and how pregnancies end."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from microsim.measures.indicators import INTENTIONS
from microsim.report.panel import add_legend, lay_on_side, looks, panel, short
from microsim.report.runs.results import Results
from microsim.report.runs.tables import OUTCOMES
from microsim.report.style import BLUE, INK, LIGHT_GREY, ORANGE, VERMILION
from microsim.report.words import label, method_name
from microsim.results import ALL, BASELINE

OUTCOME_COLOURS = {"birth": BLUE, "abortion": ORANGE, "miscarriage": LIGHT_GREY, "stillbirth": VERMILION}
_MARGINS, _BAR, _TALLEST = 1.0, 0.17, 6.0  # inches
_NO_BOUNDS = (np.nan, np.nan)


def _clustered(
    title: str,
    unit: str,
    names: Sequence[str],
    policies: Sequence[str],
    bars: dict[str, list[tuple[float, ...]]],
) -> Figure:
    """`bars` gives, by arm, a length and its two bounds for each name."""
    figure, axes = panel(
        title, unit, min(max(_MARGINS + _BAR * len(names) * (len(bars) + 0.5), 2.2), _TALLEST)
    )
    thickness, keys = 0.8 / max(len(bars), 1), []
    for place, (arm, own) in enumerate(bars.items()):
        lengths, low, high = np.array(own).reshape(-1, 3).T
        colour = looks(policies)[arm].colour
        middles = np.arange(len(names)) - 0.4 + thickness * (place + 0.5)
        axes.barh(middles, lengths, 0.92 * thickness, color=colour)
        axes.hlines(middles, low, high, INK, linewidth=1)
        keys.append((Patch(color=colour), short(arm)))
    lay_on_side(axes, [name.replace("Unintended ", "Unintended\n") for name in names])
    axes.axvline(0, color=INK, linewidth=0.8)
    add_legend(figure, keys if policies else [])
    return figure


def effects(results: Results, policies: Sequence[str]) -> Figure:
    """Relative changes need no real population: the weights cancel."""
    indicators = [indicator for indicator in OUTCOMES if results.amount(indicator)]
    during = {arm: results.during(arm) for arm in policies}
    periods = {own.counted_over if results.years else "" for own in during.values()} or {results.period()}

    def relative(indicator: str, arm: str) -> tuple[float, ...]:
        change, percent = results.difference(indicator, ALL, arm, None), during[arm].amount(indicator) / 100
        if not (change and percent):
            return (np.nan,) * 3
        low, high = results.bounds_in_proportion(indicator, ALL, arm, None) or _NO_BOUNDS
        return change.value / percent, max(low / percent, -100), high / percent

    return _clustered(
        "What each policy changes" if len(policies) > 1 else "What the policy changes",
        f"% change from the baseline's total{periods.pop() if len(periods) == 1 else ' since each began'}",
        [label(indicator).name for indicator in indicators],
        policies,
        {arm: [relative(indicator, arm) for indicator in indicators] for arm in policies},
    )


def by_group(indicator: str, results: Results, policies: Sequence[str]) -> Figure:
    year, groups = results.year_of_effect(policies), list(results.scenario.groups)

    def level(group: str, arm: str) -> tuple[float, ...]:
        band = results.band(indicator, group, arm, year, bool(policies))
        return results.amount(indicator, group, arm, year), *(band or _NO_BOUNDS)

    return _clustered(
        f"{label(indicator).name}, by group",
        f"{label(indicator).unit}{results.period(year)}",
        [short(group, 22) for group in groups],
        policies,
        {arm: [level(group, arm) for group in groups] for arm in (BASELINE, *policies)},
    )


def method_mix(results: Results, policies: Sequence[str]) -> Figure:
    arms, year = [BASELINE, *policies], results.year_of_effect(policies)
    methods = results.methods(arms, year)

    def share(method: str, arm: str) -> tuple[float, ...]:
        band = results.band("method_mix", method, arm, year, bool(policies))
        return results.amount("method_mix", method, arm, year), *(band or _NO_BOUNDS)

    return _clustered(
        "Method mix",
        f"% of users{results.period(year)}",
        [short(method_name(method), 22) for method in methods],
        policies,
        {arm: [share(method, arm) for method in methods] for arm in arms},
    )


def pregnancies(results: Results, policies: Sequence[str]) -> Figure:
    arms, year = [BASELINE, *policies], results.year_of_effect(policies)
    rows = [(intention, arm) for intention in INTENTIONS for arm in arms]
    # With policies, each intention takes a line of its own above its arms.
    places = [place + (place // len(arms) + 1 if policies else 0) for place in range(len(rows))]
    figure, axes = panel(
        "Pregnancies by intention and outcome",
        f"per 1,000 women a year{results.period(year)}",
        max(_MARGINS + 1.3 * _BAR * (places[-1] + 1), 2.2),
    )
    left, keys = np.zeros(len(rows)), []
    kinds = {outcome.capitalize(): ([outcome], colour) for outcome, colour in OUTCOME_COLOURS.items()}
    if results.withheld:
        kinds = {"Birth": kinds["Birth"], "No live birth": (list(OUTCOME_COLOURS)[1:], LIGHT_GREY)}
    for name, (outcomes, colour) in kinds.items():
        rates = [
            sum(results.amount("pregnancy_rate", f"{wish}/{outcome}", arm, year) for outcome in outcomes)
            for wish, arm in rows
        ]
        if any(rates):
            axes.barh(places, rates, 0.75, left, color=colour, edgecolor="white", linewidth=0.5)
            keys.append((Patch(color=colour), name))
            left += rates
    lay_on_side(axes, [short(arm, 22) if policies else wish.capitalize() for wish, arm in rows], places)
    for place, intention in zip(places[:: len(arms)], INTENTIONS if policies else (), strict=False):
        axes.annotate(
            intention.capitalize(), (0, place - 0.9), (4, 0), textcoords="offset points",
            va="center", color=INK, fontsize=9, fontweight="bold",
        )  # fmt: skip
    axes.set_xlim(0, 1.04 * left.max() or 1)
    add_legend(figure, keys)
    return figure
