"""Arithmetic on estimates that carries their sampling error along.

Every indicator is a smooth function of weighted totals. An `Estimate` holds the function's value and each
cluster's first-order share of it, so that the chain rule does the Taylor linearisation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, slots=True)
class Estimate:
    """`influence` has the shape of `value` and one more, last axis for the clusters."""

    value: NDArray[np.float64]
    influence: NDArray[np.float64]

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.influence[index])

    def __add__(self, other: "Estimate | float") -> "Estimate":
        if not isinstance(other, Estimate):
            return Estimate(self.value + other, self.influence)
        return Estimate(self.value + other.value, self.influence + other.influence)

    def __sub__(self, other: "Estimate | float") -> "Estimate":
        if isinstance(other, Estimate):
            return Estimate(self.value - other.value, self.influence - other.influence)
        return Estimate(self.value - other, self.influence)

    def __rsub__(self, other: float) -> "Estimate":
        return Estimate(other - self.value, -self.influence)

    def __mul__(self, other: "Estimate | float") -> "Estimate":
        if isinstance(other, Estimate):
            influence = self.influence * other.value[..., None] + other.influence * self.value[..., None]
            return Estimate(self.value * other.value, influence)
        return Estimate(self.value * other, self.influence * other)

    def __truediv__(self, other: "Estimate") -> "Estimate":
        """Undefined (NaN) where the divisor is zero."""
        divisor = np.where(other.value == 0, np.nan, other.value)
        ratio = self.value / divisor
        return Estimate(ratio, (self.influence - other.influence * ratio[..., None]) / divisor[..., None])

    def or_zero(self) -> "Estimate":
        """Zero where undefined."""
        undefined = np.isnan(self.value)
        return Estimate(np.where(undefined, 0, self.value), np.where(undefined[..., None], 0, self.influence))

    def sum(self) -> "Estimate":
        """Over the first axis."""
        return Estimate(self.value.sum(axis=0), self.influence.sum(axis=0))

    def combined(self, weights: NDArray[np.float64]) -> "Estimate":
        """Of a vector: one weighted sum for each row of `weights`."""
        return Estimate(weights @ self.value, weights @ self.influence)

    def running_product(self) -> "Estimate":
        """Along the first axis. Nothing is divided, so a factor may be zero."""
        value = np.cumprod(self.value, axis=0, dtype=np.float64)
        influence = self.influence.copy()
        influence[1:] *= value[:-1, ..., None]
        for step in range(1, len(value)):
            influence[step] += influence[step - 1] * self.value[step, ..., None]
        return Estimate(value, influence)

    def reshape(self, *shape: int) -> "Estimate":
        return Estimate(self.value.reshape(shape), self.influence.reshape(*shape, -1))

    def transpose(self) -> "Estimate":
        """Of a matrix."""
        return Estimate(self.value.T, self.influence.swapaxes(0, 1))

    def with_total(self) -> "Estimate":
        """The sum over the first axis, followed by its terms."""
        return join([self.sum()[None], self])


def join(parts: Sequence[Estimate]) -> Estimate:
    """End to end, along the first axis."""
    return Estimate(
        np.concatenate([part.value for part in parts]), np.concatenate([part.influence for part in parts])
    )
