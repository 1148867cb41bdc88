"""From TOML to a checked, frozen description. Nothing past this package checks input again."""

from microsim.scenario.loading import ScenarioLike, load
from microsim.scenario.scenario import Scenario
from microsim.scenario.trend import Trend

__all__ = ["Scenario", "ScenarioLike", "Trend", "load"]
