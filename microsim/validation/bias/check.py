"""A formula's bias under each realism, with its interval."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import polars as pl
from scipy.special import stdtrit

from microsim.engine import BATCHES, Progress
from microsim.errors import InputError, suggestion
from microsim.formulas import DomainError
from microsim.scenario import Scenario
from microsim.validation.bias.realisms import REALISMS, Changes, Realism, ideal_population, setting
from microsim.validation.lives import (
    DEGREES_OF_FREEDOM,
    Lives,
    Measure,
    Replicates,
    replicate,
    simulate_each,
    with_error,
)

SCHEMA = pl.Schema(
    {
        "realism": pl.String(),
        **dict.fromkeys(("expected", "value", "se", "bias_pct", "bias_low", "bias_high"), pl.Float64()),
        "note": pl.String(),
    }
)
_T_95 = float(stdtrit(DEGREES_OF_FREEDOM, 0.975))


@dataclass(frozen=True)
class Claim:
    """That `formula` equals `simulated`."""

    formula: Measure
    simulated: Measure
    populations: Sequence[Changes]


def check_formula(
    formula: Measure,
    simulated: Measure,
    *populations: Changes,
    more_realisms: Mapping[str, Changes] | None = None,
    women: int = 100_000,
    seed: int = 1,
    threads: int | None = None,
    progress: Progress | None = None,
) -> pl.DataFrame:
    """Measure the bias of a formula where its assumptions hold, and then under one realism at a time.

    A realism is a feature of real populations that formulas leave out, such as miscarriage.

    Args:
        formula: A function that takes one `Lives` for each population, and returns the formula's value.
        simulated: A function of the same `Lives` that returns the number which the formula should equal.
        *populations: For each population, a dictionary of changes to `textbook`. With none, `textbook` itself is
            used.
        more_realisms: Rows of your own: for each name, the changes that it makes.
        women: How many women to simulate in each population.
        seed: Picks the random numbers. The same seed gives the same results.
        threads: How many threads work on this machine; by default one for each core. Results do not depend on it.
        progress: A function that is called with the amount done and the total. If it raises an exception, the work
            stops.

    Returns:
        A row for each realism. `expected` is the formula's value, and `value` and `se` the simulation's. `bias_pct`
        is 100 (expected / value - 1), with a 95% interval for simulation noise from `bias_low` to `bias_high`.
    """
    for name, function in (("formula", formula), ("simulated", simulated)):
        _check_function(name, function, len(populations) or 1)
    realisms = list(REALISMS)
    for name, changes in (more_realisms or {}).items():
        if any(name == realism.name for realism in REALISMS):
            raise InputError(f"more_realisms: '{name}' is built in. Give yours another name.")
        realisms.append(Realism(name, "", setting(_checked(f"more_realisms['{name}']", changes))))
    claim = Claim(formula, simulated, [_checked("population", one) for one in populations] or [{}])
    return measure_biases([claim], realisms, women=women, seed=seed, threads=threads, progress=progress)[0]


def _check_function(name: str, function: Measure, populations: int) -> None:
    if not callable(function):
        raise InputError(f"{name} = {function!r}: give a function, such as lambda lives: lives.births.")
    try:
        inspect.signature(function).bind(*range(populations))
    except TypeError:
        raise InputError(
            f"{name}: give a function with one argument for each population, which makes {populations}."
        ) from None
    except ValueError:  # a compiled function may have no signature
        pass


def _checked(name: str, changes: Changes) -> Changes:
    if name == "population" and isinstance(changes, list | tuple):
        raise InputError("The populations are in a list. Give each as an argument of its own.")
    if not isinstance(changes, Mapping):
        raise InputError(f"{name} = {changes!r}: give a dictionary of scenario keys and their values.")
    for key in ("women", "seed"):
        if key in changes:
            raise InputError(f"{name}: {key} is an argument of check_formula. Give it there.")
    return changes


def _one_cohort(scenario: Scenario) -> Scenario:
    extras = {
        "years": scenario.years,
        "groups": scenario.groups,
        "policy": scenario.policies,
        "population.women": scenario.settings.get("population.women"),
    }
    for key, given in extras.items():
        if given:
            raise InputError(f"{key}: a formula is checked on one plain cohort. Remove this key.")
    if scenario.women < BATCHES:
        raise InputError(f"women = {scenario.women}: an interval needs at least {BATCHES}. Give more.")
    return scenario


def measure_biases(
    claims: Sequence[Claim],
    realisms: Sequence[Realism] = REALISMS,
    *,
    women: int,
    seed: int,
    threads: int | None = None,
    progress: Progress | None = None,
) -> list[pl.DataFrame]:
    """A table for each claim. A population that several share is simulated once."""
    ideal = {
        repr(changes): _one_cohort(ideal_population({**changes, "women": women, "seed": seed}))
        for claim in claims
        for changes in claim.populations
    }
    tasks = {
        (key, realism.name): (_one_cohort(realism.applied_to(scenario)), realism.completed)
        for key, scenario in ideal.items()
        for realism in realisms
    }
    simulated = dict(zip(tasks, simulate_each(list(tasks.values()), threads, progress), strict=True))

    def row(claim: Claim, realism: str) -> dict[str, Any]:
        populations = [simulated[repr(changes), realism] for changes in claim.populations]
        return {"realism": realism, **_bias(claim, populations)}

    return [pl.DataFrame([row(claim, one.name) for one in realisms], schema=SCHEMA) for claim in claims]


def _bias(claim: Claim, populations: Sequence[Replicates]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    try:
        truth = replicate(claim.simulated, populations)
        row["value"], row["se"] = with_error(truth)
        predicted = replicate(claim.formula, populations)
    except (DomainError, ZeroDivisionError) as error:
        return {**row, "note": f"No value: {error}"}
    except AttributeError as error:
        if not isinstance(error.obj, Lives):
            raise
        known = [field.name for field in fields(Lives)]
        raise InputError(f"The lives have no '{error.name}'. {suggestion(error.name or '', known)}") from None
    row["expected"] = float(predicted[0])
    if not (truth.all() and np.isfinite([truth, predicted]).all()):
        return {**row, "note": "No bias: a value is not finite, or the simulated one is too near 0."}
    bias, error_of_bias = with_error(100 * (predicted / truth - 1))
    margin = _T_95 * error_of_bias
    return {**row, "bias_pct": bias, "bias_low": bias - margin, "bias_high": bias + margin}
