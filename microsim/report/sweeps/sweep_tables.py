"""The tables and sentences that a sweep's terminal summary and its page share."""

from dataclasses import replace

from microsim.report.estimate import Estimate
from microsim.report.runs.cautions import changes_since_fit
from microsim.report.table import Cell, Number, Titled, estimated, titled
from microsim.report.trend_notes import about_time
from microsim.report.unknowns import NO_ABORTION_FIGURE, OF_ABORTION, lacks_abortion_figure
from microsim.report.words import decimals_for, label, plural, three_digits
from microsim.results import BASELINE
from microsim.scenario import Scenario
from microsim.sweeps import Response, Sweep

MOST_LISTED = 40


def extent(sweep: Sweep) -> str:
    design = "on a grid" if sweep.is_grid else "spread quasi-randomly"
    women = "" if "women" in sweep.keys else f", {plural(sweep.scenario.women, 'woman', 'women')} in each arm"
    seed = "" if "seed" in sweep.keys else f"; seed {sweep.scenario.seed}"
    return f"{plural(sweep.points.height, 'point', 'points')} {design}{women}{seed}"


def arm_title(arm: str) -> str:
    return "The baseline" if arm == BASELINE else f"{arm}: differences from the baseline"


def _withheld(sweep: Sweep) -> frozenset[str]:
    lacking = lacks_abortion_figure(sweep.scenario, sweep.keys)
    return OF_ABORTION.intersection(sweep.indicators) if lacking else frozenset()


def by_arm(sweep: Sweep, *, whole: bool = False) -> dict[str, list[Response]]:
    """Indicators that rest on no figure are withheld, unless the `whole` sweep is asked for."""
    arms: dict[str, list[Response]] = {}
    for response in sweep.responses:
        if whole or response.indicator not in _withheld(sweep):
            arms.setdefault(response.arm, []).append(response)
    return arms


def _cells(response: Response) -> list[Cell]:
    found = [
        None if value is None else Estimate(value, se) for value, se in response.rows["outcome", "se"].rows()
    ]
    decimals = decimals_for(found, label(response.indicator).decimals)
    return [estimated(estimate, decimals) for estimate in found]


def point_table(sweep: Sweep, responses: list[Response]) -> list[Titled]:
    """Every point if they are few, and otherwise the span of each indicator."""
    if sweep.points.height > MOST_LISTED:
        spans: list[list[Cell]] = []
        for response in responses:
            cells, outcome = _cells(response), response.rows["outcome"]
            spans.append([response.indicator, cells[outcome.arg_min() or 0], cells[outcome.arg_max() or 0]])
        return titled("Over all points", ["Indicator", "Lowest", "Highest"], spans)
    keys = [
        [f"{value:.6g}" if isinstance(value, float) else str(value) for value in sweep.points[key]]
        for key in sweep.keys
    ]
    headings = [
        *sweep.keys,
        *(
            f"{response.indicator} " if response.indicator in sweep.keys else response.indicator
            for response in responses
        ),
    ]
    return titled("At each point", headings, zip(*keys, *map(_cells, responses), strict=True))


def ranking_table(sweep: Sweep, arm: str) -> list[Titled]:
    ranked = sweep.ranking.filter(arm=arm).select("indicator", "key", "share", "swing")
    rows = [
        [indicator, key, Number(share, 1), Number(swing, three_digits(swing))]
        for indicator, key, share, swing in ranked.rows()
        if indicator not in _withheld(sweep)
    ]
    headings = ["Indicator", "Key", "% of variance", "Swing"]
    return titled("What matters most", headings, rows if len(sweep.keys) > 1 else [])


def _with_keys_replaced(sweep: Sweep) -> Scenario:
    """A key that is given values loses its trend. One that is multiplied keeps it."""
    assert sweep.scenario.trend
    return replace(sweep.scenario, trend=sweep.scenario.trend.without(sweep.keys))


def notes(sweep: Sweep) -> list[str]:
    shared = (
        "" if "seed" in sweep.keys else " Every point has the same seed, so their noise is partly shared."
    )
    said = [f"Standard errors (±) cover simulation noise alone.{shared}"]
    if len(sweep.keys) > 1:
        said.append(
            "A key's share of variance is what it explains alone, over the values tried; the rest is interaction "
            "and noise. Its swing is how far it moves the indicator, on average over the other keys. A swing of a "
            "few standard errors may be noise."
        )
    dated = sweep.scenario.years or "years" in sweep.keys
    if dated:
        said.append(
            "Rates are averages, and counts totals, over all the run's years, also those before a policy starts."
        )
    counted = any(label(indicator).decimals is None for indicator in sweep.indicators)
    if counted and sweep.scenario.real_women is None and "population.women" not in sweep.keys:
        said.append("The scenario has no population.women, so counts are not of real women.")
    elif counted and not dated:
        said.append("Counts are per year.")
    if _withheld(sweep):
        said.append(NO_ABORTION_FIGURE)
    if not sweep.responses:
        said.append("These indicators have no row for all women. --format csv gives the rows that they have.")
    if sweep.scenario.followed_trend and not {"trend", "period", "years"} & set(sweep.keys):
        said += about_time(_with_keys_replaced(sweep))
    return [*said, *changes_since_fit(sweep.scenario)]
