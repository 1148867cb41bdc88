"""Simulated lives, summed up in the terms that formulas use, with the end of life treated explicitly.

Conception stops at the 45th birthday. A pregnancy then under way is followed to the end of its infecundable
months, which count as reproductive time. While the chance of conception is constant, Wald's identity makes
events divided by this time the long-run rate exactly, however short the life.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from microsim.engine import (
    BATCHES,
    OVERLAP,
    REPRODUCTIVE,
    SETTINGS,
    STARTS,
    Count,
    Exit,
    Intention,
    Progress,
    Status,
    Threads,
    build_tables,
    plan_sample,
    simulate,
)
from microsim.errors import InputError
from microsim.measures.indicators import OUTCOMES
from microsim.measures.table import standard_error
from microsim.measures.totals import Totals, weigh
from microsim.measures.weights import yardstick
from microsim.scenario import Scenario
from microsim.scenario.policy import Change, Scope
from microsim.scenario.rates import Floats

CLOSING_AGE = 45
DEGREES_OF_FREEDOM = BATCHES - 1
# Ending every union ends use too, so that durations of use are those of the years before.
_CLOSING = Change(
    Scope(ages=(CLOSING_AGE, 49)),
    {"biology.fecundability": 0.0, "exposure.dissolution": 1.0, "exposure.new_union": 0.0},
)
_REPRODUCTIVE = [setting for setting in range(SETTINGS) if setting & REPRODUCTIVE]


@dataclass(frozen=True)
class Lives:
    """A simulated population. Every number is a mean per woman."""

    scenario: Scenario
    conceptions: float
    failures: float  # conceptions while using a method
    births: float
    intended_births: float
    abortions: float
    miscarriages: float
    stillbirths: float
    years: float  # exposed and not sterile, pregnancy and infecundable months included: y_r
    years_using: float  # those of them spent on a method
    years_unprotected: float  # those of them able to conceive, and without a method
    years_by_method: Mapping[str, float]
    years_by_duration: Sequence[float]  # of use: its first, second and third years, and all later ones


# The whole sample, then the sample without each batch in turn.
Replicates = Sequence[Lives]
Measure = Callable[..., Any]  # takes one `Lives` for each population, and gives a number


def simulate_lives(scenario: Scenario, completed: bool = True, threads: int | None = 1) -> Replicates:
    """Unless cycles are `completed`, nothing after the closing age counts."""
    sample, tables = plan_sample(scenario), build_tables(scenario, (_CLOSING,))
    tallies = simulate(tables, sample, Threads(threads))
    totals = weigh(scenario, sample, tables, tallies, yardstick(tallies, errors=True))
    open_ages, after = totals.aged(15, CLOSING_AGE - 1), totals.aged(CLOSING_AGE, 49)
    counted = totals if completed else open_ages
    states = open_ages.states[:, 0][..., _REPRODUCTIVE].sum(axis=-1)
    unfinished = after.states[:, 0, [Status.PREGNANT, Status.INFECUNDABLE]].sum(axis=(1, 2))
    unfinished += after.years[:, 0, OVERLAP]
    events, ended = counted.events[:, 0], counted.outcomes[:, 0].sum(axis=-1)
    failures = counted.by_method[:, 0, :, :STARTS].sum(axis=(1, 2))
    amounts = {
        "conceptions": events[:, Count.CONCEPTIONS :][:, : len(Intention)].sum(axis=1) + failures,
        "failures": failures,
        "births": events[:, Count.BIRTHS],
        "intended_births": events[:, Count.INTENDED_BIRTHS],
        **{f"{name}s": ended[:, OUTCOMES[name]].sum(axis=1) for name in OUTCOMES if name != "birth"},
        "years": states.sum(axis=1) + completed * unfinished,
        "years_using": states[:, Status.USING :].sum(axis=1),
        "years_unprotected": states[:, Status.AT_RISK],
        "years_by_method": states[:, Status.USING :],
        "years_by_duration": _years_by_duration(totals),
    }
    columns = {name: (amount / scenario.women).tolist() for name, amount in amounts.items()}
    columns["years_by_method"] = [
        dict(zip(totals.methods, years, strict=True)) for years in columns["years_by_method"]
    ]
    return [
        Lives(scenario, **dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)
    ]


def _years_by_duration(totals: Totals) -> Floats:
    episodes = totals.episodes[:, 0].sum(axis=(1, 2))
    left = episodes[..., Exit.CENSORED :].sum(axis=-1)
    using = np.cumsum(episodes[..., Exit.ENTERED] - left, axis=-1) + left
    early = using[:, :36].reshape(-1, 3, 12).sum(axis=-1) / 12
    return np.maximum(np.column_stack([early, totals.use[:, 0].sum(axis=1) - early.sum(axis=1)]), 0)


def simulate_each(
    tasks: Sequence[tuple[Scenario, bool]], threads: int | None, progress: Progress | None
) -> list[Replicates]:
    """`simulate_lives` for many populations, one to a thread."""
    results = []
    for replicates in Threads(threads).map(simulate_lives, tasks):
        results.append(replicates)
        if progress:
            progress(len(results), len(tasks))
    return results


def replicate(measure: Measure, populations: Sequence[Replicates]) -> Floats:
    values = [measure(*lives) for lives in zip(*populations, strict=True)]
    if np.ndim(values[0]) or np.asarray(values[0]).dtype.kind not in "iuf":
        raise InputError(f"A function of the lives returned {values[0]!r}. Make it return one number.")
    return np.array(values, dtype=float)


def with_error(replicates: Floats) -> tuple[float, float]:
    """The estimate and its jackknife standard error."""
    return float(replicates[0]), float(standard_error(replicates))
