"""The figures of a run, by name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from microsim._version import __version__
from microsim.errors import InputError, caveat, suggestion
from microsim.files.text import FilePath
from microsim.report.folder import check_folder, write_together
from microsim.report.runs.figures import bars, life_lines, lines, through_time
from microsim.report.runs.results import Results
from microsim.report.style import figure_bytes, save_figure
from microsim.results import BASELINE
from microsim.runs.running import Run, changes_of

MOST_POLICIES = 6  # in one figure, where more could not be told apart
_MOST_GROUPS = 12


@dataclass(frozen=True)
class Plot:
    draw: Callable[[Results, Sequence[str]], Figure]  # given the policies to show beside the baseline
    shows: str
    applies: Callable[[Results], object] = lambda results: True


def _by_age(indicator: str, shows: str) -> Plot:
    return Plot(
        partial(lines.by_age, indicator), f"{shows} by age", lambda results: indicator not in results.withheld
    )


def _by_group(indicator: str, shows: str) -> Plot:
    return Plot(
        partial(bars.by_group, indicator),
        f"{shows} by group",
        lambda results: 1 < len(results.scenario.groups) <= _MOST_GROUPS,
    )


def _trend(indicator: str, shows: str, counted: bool = False) -> Plot:
    return Plot(
        partial(lines.trend, indicator),
        f"{shows} by year",
        lambda results: (
            results.years
            and results.years[0] < results.years[1]
            and (results.has_counts or not counted)
            and indicator not in results.withheld
        ),
    )


def _beside_data(indicator: str, shows: str) -> Plot:
    return Plot(
        partial(through_time.beside_data, indicator),
        f"{shows} by year: the baseline, and the figures that the population was fitted to",
        partial(through_time.has_data, indicator),
    )


PLOTS = {
    "effects": Plot(bars.effects, "Percent change from the baseline", lambda results: results.policies),
    "fertility-by-age": _by_age("asfr", "Births"),
    "unintended-by-age": _by_age("unintended_pregnancy_rate", "Unintended pregnancies"),
    "abortion-by-age": _by_age("abortion_rate", "Abortions"),
    "use-by-age": _by_age("mcpr", "Use of modern methods"),
    "use-by-group": _by_group("mcpr", "Use of modern methods"),
    "unintended-by-group": _by_group("unintended_pregnancy_rate", "Unintended pregnancies"),
    "fertility-trend": _trend("tfr", "The total fertility rate"),
    "unintended-trend": _trend("unintended_pregnancy_rate", "Unintended pregnancies"),
    "abortion-trend": _trend("abortion_rate", "Abortions"),
    "use-trend": _trend("mcpr", "Use of modern methods"),
    "unmet-need-trend": _trend("unmet_need", "Unmet need"),
    "maternal-deaths-trend": _trend("maternal_deaths", "Maternal deaths", counted=True),
    "fertility-and-data": _beside_data("tfr", "The total fertility rate"),
    "any-use-and-data": _beside_data("cpr", "Use of any method"),
    "use-and-data": _beside_data("mcpr", "Use of modern methods"),
    "unmet-need-and-data": _beside_data("unmet_need", "Unmet need"),
    "causes": Plot(
        through_time.causes,
        "The change in the baseline's fertility, by cause",
        lambda results: (
            results.moves
            and results.run.version == __version__
            and all(results.level("tfr", year=year) for year in results.years or ())
        ),
    ),
    "method-mix": Plot(
        bars.method_mix,
        "The share of users on each method",
        lambda results: results.methods(results.run.arms),
    ),
    "pregnancies": Plot(bars.pregnancies, "Pregnancies by intention and outcome"),
    "life-lines": Plot(
        life_lines.life_lines,
        "The simulated lives of a few women",
        lambda results: results.run.version == __version__,
    ),
}


def figure_names(results: Results) -> list[str]:
    return [name for name, figure in PLOTS.items() if figure.applies(results)]


def choose_policies(results: Results, arms: Sequence[str] | str | None) -> list[str]:
    if arms is None:
        return results.policies[:MOST_POLICIES]
    named = [arms] if isinstance(arms, str) else list(dict.fromkeys(arms))
    chosen = [arm for arm in named if arm != BASELINE]
    for arm in chosen:
        changes_of(results.run, arm)  # refuses an unknown name
    if len(chosen) > MOST_POLICIES:
        raise InputError(f"{len(chosen)} arms: a figure has room for {MOST_POLICIES} beside the baseline.")
    return chosen


def plot(
    run: Run, figure: str, path: FilePath | None = None, *, arms: Sequence[str] | str | None = None
) -> Figure:
    """Draw one figure of the report.

    Args:
        run: What `run` or `open_run` gave.
        figure: A name such as `"fertility-by-age"`. `docs/reports.md` lists them.
        path: A file that ends in .png or .svg, to save the figure in.
        arms: The policies to show beside the baseline; by default the first six.
    """
    results = Results(run, whole=True)
    if figure not in (names := figure_names(results)):
        advice = f"It has: {', '.join(names)}." if figure in PLOTS else suggestion(figure, names)
        raise InputError(f"This run has no figure '{figure}'. {advice}")
    if figure not in figure_names(Results(run)):
        caveat("There is no figure for abortion in this population, so the level drawn is an assumption.")
    else:
        results = Results(run)
    drawn = PLOTS[figure].draw(results, choose_policies(results, arms))
    if path is not None:
        save_figure(drawn, path)
    return drawn


def write_figures(run: Run, folder: Path, format: str, arms: Sequence[str] | None = None) -> int:
    """Write every figure that the run has, and return their number."""
    results = Results(run)
    policies, files = (
        choose_policies(results, arms),
        {f"{name}.{format}": name for name in figure_names(results)},
    )
    check_folder(folder, *files)
    drawn = {file: figure_bytes(PLOTS[name].draw(results, policies), format) for file, name in files.items()}
    write_together(folder, drawn)
    return len(drawn)
