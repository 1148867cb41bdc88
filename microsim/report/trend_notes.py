"""What a reader must know of how a baseline moves through time, and of whose forecast it follows."""

from collections.abc import Iterator

from microsim.report.words import listed
from microsim.scenario import Scenario, Trend
from microsim.scenario.rates import YearPath, tables_within


def has_paths(scenario: Scenario) -> bool:
    """Whether the scenario's own keys give any rate by calendar year."""
    layers = [scenario.settings, *(group.settings for group in scenario.groups.values())]
    return any(isinstance(table, YearPath) for layer in layers for table in tables_within(dict(layer)))


def moves(scenario: Scenario) -> bool:
    """Whether the baseline's rates change between calendar years."""
    trend = scenario.followed_trend
    return bool(scenario.years and (has_paths(scenario) or (trend and (trend.shifts or trend.values))))


def about_time(scenario: Scenario) -> Iterator[str]:
    trend, period = scenario.followed_trend, scenario.settings.get("period", 0)
    if trend and (trend.shifts or trend.values):
        source = trend.source.strip().removesuffix(".") or "The trend is an input, and is not our forecast"
        if period:
            yield f"These women live their whole lives at the rates of {period} on the population's trend. {source}."
        else:
            yield f"The population has a trend, so behaviour changes from year to year. {source}."
        yield from _projection(scenario)
        yield from _past_the_ends(trend, scenario.years or (period, period))
    elif scenario.policies or scenario.years:
        off = (
            "The population's trend is turned off. "
            if scenario.trend and scenario.years and not trend
            else ""
        )
        paths = ", apart from the rates that the scenario gives by year" if has_paths(scenario) else ""
        yield f"{off}The baseline holds behaviour constant{paths}. It is not a forecast."
    if trend:
        yield from _replaced(scenario, trend)


def _projection(scenario: Scenario) -> Iterator[str]:
    if path := scenario.projected_tfr:
        asked = scenario.settings["projection"]
        which = f"the {asked} bound of that forecast" if isinstance(asked, str) else "your own path"
        yield (
            f"In this run, desired children, spacing and access were moved so that the TFR follows {which}, "
            f"which reaches {path.values[-1]:.2f} in {path.years[-1]}."
        )
        if isinstance(scenario.real_women, YearPath):
            yield "The numbers of women are still those of the medium path."


def _past_the_ends(trend: Trend, years: tuple[int, int]) -> Iterator[str]:
    knots = [year for path in (trend.shifts or trend.values).values() for year in path.years]
    if years[0] < min(knots):
        yield f"The trend begins in {min(knots)}. Earlier years have the behaviour of that year."
    if years[1] > max(knots):
        yield f"The trend ends in {max(knots)}. Later years have the behaviour of that year."


def _replaced(scenario: Scenario, trend: Trend) -> Iterator[str]:
    keys = list(trend.replaced)
    for name, group in scenario.groups.items():
        keys += [
            f"groups.{name}.{path}" for path in trend.without(group.settings).replaced[len(trend.replaced) :]
        ]
    if keys:
        values = "value replaces" if len(keys) == 1 else "values replace"
        yield f"Your own {values} the trend of {listed(keys)}. So the baseline may leave the trend's path."
