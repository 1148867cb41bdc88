"""Where an arm's rates part from the baseline's, found by comparing their tables."""

from dataclasses import dataclass, replace

import numpy as np

from microsim.engine.layout import END_MONTH, FIRST_MONTH, TERM, Choice
from microsim.engine.sample import Sample
from microsim.engine.tables import Tables
from microsim.scenario.rates import Integers

_OTHER_CHOICES = [choice for choice in Choice if choice is not Choice.NEED_MET_MIX]


@dataclass(frozen=True)
class Branch:
    """How an arm is simulated. Its tallies are the baseline's, moved by `weight` towards those under `tables`."""

    tables: Tables
    # By block: the month until which lives are the baseline's. None if nothing is shared.
    halts: Integers | None
    weight: float = 1


def plan_branch(baseline: Tables, arm: Tables, sample: Sample, by_weight: bool) -> Branch:
    """With `by_weight`, an arm that only meets need does so for every woman, and counts for the share it reaches.

    A woman's need is met if her rank is below the share. That rank is independent of all else about her, and a woman
    who is above the highest share lives as in the baseline. So the expected tallies are the same either way.
    """
    if arm is baseline:
        return Branch(arm, np.full(sample.sizes.size, END_MONTH))
    if not _begin_alike(baseline, arm):
        return Branch(arm, None)
    dates, ages = (
        np.union1d(*(_edges(tables, axis) for tables in (baseline, arm))) for axis in ("date", "age")
    )
    sources = min(_sources(baseline), _sources(arm))
    cells = [_cells(tables, sources, dates, ages) for tables in (baseline, arm)]

    def differs(name: str, *parts: np.ndarray) -> np.ndarray:
        """By cell. `parts` are the two arms' rows of this table, or some of their columns."""
        ours, theirs = parts or (getattr(baseline.rates, name), getattr(arm.rates, name))
        pairs, places = np.unique(
            cells[0][name] * np.int64(len(theirs)) + cells[1][name], return_inverse=True
        )
        unequal = ours[pairs // len(theirs)] != theirs[pairs % len(theirs)]
        return unequal.reshape(len(pairs), -1).any(axis=1)[places].reshape(cells[0].shape)

    both, known = (baseline.rates, arm.rates), len(baseline.methods)
    # Deaths, sterility, unions and pauses are dated long ahead.
    if differs("life", *(rates.life["hazards"] for rates in both)).any():
        return Branch(arm, None)
    others = [name for name in arm.rates.starting.dtype.names if name != "need_met"]
    # A new method's own rates matter only once it has a weight, and that shows in the shares of the others.
    otherwise = np.logical_or.reduce(
        [differs(name) for name in ("life", "children", "fertility")]
        + [differs("failure", *(rates.failure[:, :known] for rates in both))]
        + [differs("stopping", *(rates.stopping[:, :known] for rates in both))]
        + [differs("starting", *(rates.starting[others] for rates in both))]
        + [differs("choices", *(rates.choices[:, :, _OTHER_CHOICES, :known] for rates in both))]
    )
    mixes = (rates.choices[:, :, Choice.NEED_MET_MIX, [*range(known), -1]] for rates in both)
    shares = [rates.starting["need_met"][own["starting"]] for rates, own in zip(both, cells, strict=True)]
    by_need = (shares[0] != shares[1]) | ((shares[1] > 0) & differs("choices", *mixes))
    halts = _halts((otherwise | by_need).any(axis=(0, 4)), dates, ages, sample)
    reach = float(arm.rates.starting["need_met"].max())
    only_need = arm.methods == baseline.methods and not otherwise.any()
    if by_weight and 0 < reach < 1 and only_need and not baseline.rates.starting["need_met"].any():
        starting = arm.rates.starting.copy()
        # Rounded, so that arms with the same ramp are seen to have the same tables.
        starting["need_met"] = np.round(starting["need_met"] / reach, 12)
        return Branch(replace(arm, rates=arm.rates._replace(starting=starting)), halts, reach)
    return Branch(arm, halts)


def halts_before(date: int, tables: Tables, sample: Sample) -> Integers:
    """Of an arm that differs for all women from this date, which is in months from January of year 0."""
    differs = np.broadcast_to([[False], [True]], (len(tables.traits), 2, 1))
    return _halts(differs, np.array([0, max(date - tables.origin, 0)]), np.array([0]), sample)


def _begin_alike(baseline: Tables, arm: Tables) -> bool:
    return (
        baseline.methods == arm.methods[: len(baseline.methods)]
        and np.array_equal(baseline.traits, arm.traits)
        and baseline.schedule["new_unions"] == arm.schedule["new_unions"]
    )


def _edges(tables: Tables, axis: str) -> Integers:
    return np.unique(tables.schedule[0][f"{axis}_offset"], return_index=True)[1]


def _sources(tables: Tables) -> int:
    return len(tables.rates.cells) // tables.schedule[0]["without_source_offset"]


def _cells(tables: Tables, sources: int, dates: Integers, ages: Integers) -> np.ndarray:
    """By (source, group, date, age, status)."""
    schedule = tables.schedule[0]
    offsets = np.ix_(
        np.arange(sources) * schedule["without_source_offset"],
        np.arange(len(tables.traits)) * schedule["group_stride"],
        schedule["date_offset"][dates],
        schedule["age_offset"][ages],
        schedule["status_offset"],
    )
    return tables.rates.cells[sum(offsets)]


def _halts(differs: np.ndarray, dates: Integers, ages: Integers, sample: Sample) -> Integers:
    """`differs` is by (group, date, age). A pregnancy that begins before the halt must end under the same rates."""
    blocks, months = sample.blocks(sample.firsts, sample.sizes), np.arange(FIRST_MONTH, END_MONTH)
    group, born, end = blocks[:, 2:3], blocks[:, 3:4], blocks[:, 5:6]
    period, band = (
        np.searchsorted(dates, born + months, "right") - 1,
        np.searchsorted(ages, months, "right") - 1,
    )
    reached = differs[group, period, band] & (months < end)
    return np.where(reached.any(axis=1), months[reached.argmax(axis=1)] - TERM, END_MONTH)
