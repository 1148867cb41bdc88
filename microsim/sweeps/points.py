"""The points of a sweep: every combination, or so many spread evenly by Sobol's sequence."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from microsim.errors import InputError
from microsim.limits import MAX_SWEEP_POINTS
from microsim.sweeps.axes import Axis, tidy

CURVE_DEGREE = 3  # of the polynomial that stands for a continuous key's effect
_POINTS_PER_TERM = 4


def grid(axes: Sequence[Axis]) -> list[tuple[Any, ...]]:
    for axis in axes:
        if axis.continuous:
            span = f"{axis.key}={axis.values[0]}:{axis.values[1]}"
            raise InputError(f"{span}: add a count, as in {span}:5, or ask for quasi-random --points.")
    count = math.prod(len(axis.values) for axis in axes)
    if count > MAX_SWEEP_POINTS:
        raise InputError(
            f"the grid has {count:,} points, past the limit of {MAX_SWEEP_POINTS:,}. "
            "Give fewer values, or sample it with --points."
        )
    return list(itertools.product(*(axis.values for axis in axes)))


def quasi_random(axes: Sequence[Axis], count: int, seed: int) -> list[tuple[Any, ...]]:
    """A longer design starts with the points of a shorter one."""
    from scipy.stats import qmc

    terms = sum(CURVE_DEGREE if axis.continuous else len(axis.values) - 1 for axis in axes)
    fewest = _POINTS_PER_TERM * (terms + 1)
    if not isinstance(count, int) or not fewest <= count <= MAX_SWEEP_POINTS:
        raise InputError(
            f"points = {count!r}: to tell these keys' effects apart, give {fewest:,} to {MAX_SWEEP_POINTS:,}. "
            "A power of two spreads them best."
        )
    shares = qmc.Sobol(len(axes), seed=np.random.default_rng(seed)).random_base2((count - 1).bit_length())
    return [tuple(map(_value_at, axes, point)) for point in shares[:count]]


def _value_at(axis: Axis, share: float) -> Any:
    if axis.continuous:
        return tidy(axis.values[0] + share * (axis.values[1] - axis.values[0]))
    return axis.values[int(share * len(axis.values))]
