"""The draws layer of a fitted population: other populations that its figures allow. `uncertainty.py` makes them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from microsim.calibration.problem import Problem
from microsim.calibration.record import defaults_of, prior_of, read_record, targets_of
from microsim.calibration.unknowns import FUTURE, GAPS, UNKNOWNS
from microsim.errors import InputError
from microsim.scenario import Scenario, Trend
from microsim.scenario.rates import AgeTable, Floats, YearPath, plain
from microsim.scenario.settings import within
from microsim.scenario.trend import movable, shifted, summed

FEWEST, MOST = 2 * len(UNKNOWNS), 1000  # in a stored layer
_LARGEST = 40  # of a stored number, which is a score or a shift


@dataclass(frozen=True)
class Draws:
    estimates: Mapping[str, float]  # of the fit that they belong to
    unknowns: Floats  # by (draw, unknown), in standard deviations
    scores: Floats  # by (draw, parameter)
    years: list[int]
    outlook: Mapping[
        str, Mapping[str, Floats]
    ]  # by unknown and key: each year's shift for one standard deviation

    def __len__(self) -> int:
        return len(self.scores)

    def plain(self) -> dict[str, dict[str, list[float]]]:
        """As `[fit.draws]` holds them."""

        def columns(names: Any, arrays: Any) -> dict[str, list[float]]:
            return {name: (np.round(own, 2) + 0.0).tolist() for name, own in zip(names, arrays, strict=True)}

        return {
            "fit": {"estimates": [*map(float, self.estimates.values())], "years": [*map(float, self.years)]},
            "unknowns": columns(UNKNOWNS, self.unknowns.T),
            "scores": columns(self.estimates, self.scores.T),
            **{name: columns(own, own.values()) for name, own in self.outlook.items()},
        }


def stored_draws(scenario: Scenario) -> Draws | None:
    """None if the record has none, or if they were made for another fit or for other unknowns."""
    record = read_record(scenario)
    if (table := record.get("draws")) is None:
        return None
    estimates = {row["name"]: row["estimate"] for row in record["parameters"]}
    try:
        if table["fit"]["estimates"] != [*estimates.values()] or table["unknowns"].keys() != UNKNOWNS.keys():
            return None
        years = [int(year) for year in table["fit"]["years"]]
        unknowns, scores = (
            np.column_stack([_numbers(table[part][name]) for name in names])
            for part, names in (("unknowns", UNKNOWNS), ("scores", estimates))
        )
        outlook = {
            name: {key: _numbers(own, len(years)) for key, own in table[name].items() if movable(key)}
            for name in UNKNOWNS
            if name in table
        }
        if not FEWEST <= len(scores) == len(unknowns) <= MOST or years != sorted({*years}):
            raise ValueError
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(
            f"{scenario.name}: fit.draws is not as calibration wrote it. Remove that table, or calibrate again."
        ) from None
    return Draws(estimates, unknowns, scores, years, outlook)


def _numbers(values: Any, length: int | None = None) -> Floats:
    found = np.array(values, float)
    if found.ndim != 1 or not np.abs(found).max() <= _LARGEST or length not in (None, len(found)):
        raise ValueError
    return found


def fitted_problem(scenario: Scenario) -> tuple[Problem, dict[str, float]]:
    """The problem as it was solved, whatever has been changed since, and the estimates."""
    record = read_record(scenario)
    given, usual = {**record["given"]}, defaults_of(scenario)
    for path, value in scenario.settings.items():
        if path.endswith(".failure_correction") and path.split(".")[1] in usual.methods:
            given[path] = plain(value)
    priors = {row["name"]: prior_of(row) for row in record["parameters"]}
    problem = Problem(targets_of(record), priors, record["fixed"], given, usual)
    estimates = {row["name"]: row["estimate"] for row in record["parameters"]}
    with within(f"{scenario.name}: fit"):
        try:
            problem.base.change(problem.keys(estimates))
        except KeyError as error:
            raise InputError(f"its parameters or defaults lack {error}. Calibrate again.") from None
    return problem, estimates


def split_keys(
    scenario: Scenario, problem: Problem, estimates: Mapping[str, float]
) -> tuple[list[str], list[str]]:
    """The uncertain keys that still have the fit's values, and those that a user has set since."""
    given = (key for own in UNKNOWNS.values() for key in own.keys if key in scenario.settings)
    fitted = problem.keys(estimates) | {key: plain(problem.base.settings.get(key)) for key in given}
    replaced = scenario.trend.replaced if scenario.trend else ()
    held = [
        key for key, value in fitted.items() if plain(scenario.settings.get(key)) != value or key in replaced
    ]
    return [key for key in fitted if key not in held], held


def drawn_scenarios(scenario: Scenario, draws: Draws, *, trends: bool = True) -> Iterator[Scenario]:
    """The scenario at each draw. A key that a user has set keeps its value, and so does a chosen projection.

    Without `trends` they have none, which saves time for a run that follows none.
    """
    problem, estimates = fitted_problem(scenario)
    free, held = split_keys(scenario, problem, estimates)
    for unknowns, scores in zip(draws.unknowns.tolist(), draws.scores, strict=True):
        drawn, by_name = problem.scenario(scores, 1, 0).settings, dict(zip(UNKNOWNS, unknowns, strict=True))
        shifts = {
            key: own.size * by_name[name] for name, own in UNKNOWNS.items() for key in own.keys if key in free
        }
        settings = {
            key: _moved(key, drawn[key], shifts[key]) if key in shifts else drawn[key] for key in free
        }
        if scenario.projected_tfr:
            by_name["future_fertility"] = 0
        trend = (
            _drawn_trend(scenario.trend, draws, by_name, shifts, held) if trends and scenario.trend else None
        )
        whole = replace(scenario, settings={**scenario.settings, **settings}, trend=trend)
        yield _with_gaps_times(whole, max(1 + UNKNOWNS[GAPS].size * by_name[GAPS], 0))


def idle_unknowns(scenario: Scenario) -> set[str]:
    """Those that move nothing in this scenario."""
    free, _ = split_keys(scenario, *fitted_problem(scenario))
    idle = {name for name, own in UNKNOWNS.items() if own.keys and not {*own.keys} & {*free}}
    if not any(key.startswith("abortion.probability") for key in free):
        idle.add("abortion")
    if not scenario.followed_trend:
        idle.update(FUTURE)
    if scenario.projected_tfr:
        idle.add("future_fertility")
    return idle if scenario.split else {*idle, GAPS}


def _with_gaps_times(scenario: Scenario, factor: float) -> Scenario:
    """Each group's shifts, so much further from their mean over all women."""
    if not (split := scenario.split):
        return scenario
    by_group = np.array([[split.shifts[name].get(key, 0) for key in split.paths] for name in split.shares])
    mean = np.average(by_group, axis=0, weights=list(split.shares.values()))
    rows = zip(split.shares, (mean + factor * (by_group - mean)).round(4).tolist(), strict=True)
    shifts = {name: dict(zip(split.paths, row, strict=True)) for name, row in rows}
    return replace(
        scenario,
        splits={**scenario.splits, scenario["by"]: replace(split, shifts=shifts)},
        groups={name: replace(group, shifts=shifts[name]) for name, group in scenario.groups.items()},
    )


def _drawn_trend(
    trend: Trend, draws: Draws, unknowns: Mapping[str, float], given: Mapping[str, float], held: list[str]
) -> Trend:
    added: dict[str, Floats] = {}
    for name, by_key in draws.outlook.items():
        for key in by_key.keys() - {*held, *trend.replaced}:
            added[key] = added.get(key, 0) + unknowns[name] * by_key[key]
    shifts = {
        key: summed(YearPath(tuple(draws.years), tuple(added[key].round(4).tolist())), trend.shifts.get(key))
        for key in sorted(added)
    }
    values = {key: _moved(key, own, given[key]) for key, own in trend.values.items() if key in given}
    return replace(trend, shifts={**trend.shifts, **shifts}, values={**trend.values, **values})


def _moved(key: str, value: Any, shift: float) -> Any:
    if isinstance(value, AgeTable | YearPath):
        parts: Any = tuple(_moved(key, own, shift) for own in value.values)
        return replace(value, values=parts)
    return float(shifted(key, np.array(value), np.array(shift)))
