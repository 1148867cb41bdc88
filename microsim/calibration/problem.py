"""A least-squares problem whose predictions are simulated with fixed random numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from microsim.calibration.behaviour import defaults, keys_for
from microsim.calibration.parameters import Prior
from microsim.calibration.targets import Target, measure_all
from microsim.engine import Tallies, Threads, Workers, build_tables, plan_sample, simulate
from microsim.measures.totals import Totals, weigh
from microsim.measures.weights import yardstick
from microsim.scenario import Scenario
from microsim.scenario.rates import AgeTable, Floats
from microsim.scenario.settings import MIXES
from microsim.scenario.values import age_band

_CHUNK = 40_000  # women
_STEP = 0.2  # of each score in a difference, in prior standard deviations
GIVES_WAY_AT = 2.0  # tolerances, past which a yielding target pulls no harder


@dataclass(frozen=True)
class Problem:
    targets: tuple[Target, ...]
    priors: Mapping[str, Prior]
    fixed: Mapping[str, float]  # parameters that are not fitted
    given: Mapping[str, Any]  # scenario keys; they prevail over what the parameters would set
    defaults: Scenario = field(default_factory=defaults)

    @cached_property
    def base(self) -> Scenario:
        return self.defaults.change(self.given)

    @cached_property
    def wanted(self) -> Floats:
        return np.array([target.value for target in self.targets])

    @cached_property
    def tolerances(self) -> Floats:
        return np.array([target.tolerance for target in self.targets])

    @cached_property
    def _if_undefined(self) -> Floats:
        """A median that is never reached counts as high. Anything else, such as a mix without users, counts as 0."""
        return np.array([1.2 * own.value * own.indicator.startswith("median_") for own in self.targets])

    def values(self, scores: Floats) -> dict[str, float]:
        return {
            name: prior.value(score) for (name, prior), score in zip(self.priors.items(), scores, strict=True)
        }

    def keys(self, values: Mapping[str, float]) -> dict[str, Any]:
        """The scenario keys that are the fit's to set."""
        return {
            path: value
            for path, value in keys_for({**self.fixed, **values}, self.defaults).items()
            if path not in self.given and path.replace(".failure", ".effectiveness") not in self.given
        }

    def scenario(self, scores: Floats, women: int, seed: int) -> Scenario:
        """No score takes a key out of its range, so the checks of `Scenario.change` are spared."""
        own = {path: _checked_form(path, value) for path, value in self.keys(self.values(scores)).items()}
        return replace(self.base, settings={**self.base.settings, **own, "women": women, "seed": seed})

    def errors(self, scores: Floats, women: int, seed: int) -> Floats:
        """Simulated less wanted, in tolerances."""
        totals, _ = simulate_whole(self.scenario(scores, women, seed))
        found = measure_all(totals, ((target.indicator, target.group) for target in self.targets))[:, 0, 0]
        return (np.where(np.isfinite(found), found, self._if_undefined) - self.wanted) / self.tolerances

    def softened(self, errors: Floats) -> tuple[Floats, Floats]:
        """Residuals whose squares add up to Huber's loss for the targets that yield, and their slopes."""
        size = np.maximum(np.abs(errors), GIVES_WAY_AT)
        root = np.sqrt(GIVES_WAY_AT * (2 * size - GIVES_WAY_AT))
        far = (size > GIVES_WAY_AT) & [target.yields for target in self.targets]
        return np.where(far, np.sign(errors) * root, errors), np.where(far, GIVES_WAY_AT / root, 1)

    def slopes(self, scores: Floats, women: int, seed: int, workers: Workers) -> Floats:
        """Of the errors, by (target, parameter), from central differences along orthogonal directions.

        Every direction moves all parameters, and has its own women. Each slope thus rests on all the simulations,
        and is several times more precise than if the parameters were moved in turn.
        """
        count = len(scores)
        directions = np.linalg.qr(np.random.default_rng(seed).normal(size=(count, count)))[0]
        length = _STEP * np.sqrt(count)
        tasks = (
            (scores + sign * length * direction, women, seed + index)
            for index, direction in enumerate(directions)
            for sign in (1, -1)
        )
        errors = np.array(list(workers.map(self.errors, tasks)))
        return (errors[::2] - errors[1::2]).T @ directions / (2 * length)


def _checked_form(path: str, value: Any) -> Any:
    if isinstance(value, dict) and path not in MIXES:
        return AgeTable(_bands(tuple(value)), tuple(value.values()))
    return tuple(value) if isinstance(value, list) else value if isinstance(value, dict) else float(value)


@cache
def _bands(labels: tuple[str, ...]) -> tuple[tuple[int, int], ...]:
    return tuple(age_band("", label) for label in labels)


def simulate_whole(scenario: Scenario, workers: Workers | None = None) -> tuple[Totals, Tallies]:
    """A run in one batch, which gives no standard errors and spares a small run half its time."""
    # A fit's targets lie at all ages and in all years, and a stored fit is repeated with the women that it had.
    scenario = replace(scenario, settings={**scenario.settings, "variance_reduction": False})
    sample, tables = plan_sample(scenario), build_tables(scenario)
    tallies = simulate(tables, sample, workers or Threads(1), chunk=_CHUNK, batches=1)
    return weigh(scenario, sample, tables, tallies, yardstick(tallies, False)), tallies
