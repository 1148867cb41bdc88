"""How much of an outcome's variation over a sweep each key explains alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from microsim.scenario.rates import Floats
from microsim.sweeps.points import CURVE_DEGREE

_MOST_ROUNDS = 200


@dataclass(frozen=True)
class MainEffect:
    at_points: Floats  # the outcome at each point's value of the key, averaged over the other keys
    share: float  # percent of the outcome's variance

    @property
    def swing(self) -> float:
        return float(np.ptp(self.at_points))


def main_effects(keys: pl.DataFrame, continuous: Sequence[bool], outcome: Floats) -> list[MainEffect]:
    """Fit the outcome as a sum of one term for each key: a cubic for a range, else a mean for each value.

    On a grid this is the exact analysis of variance. Elsewhere the terms are refitted in turn until they settle.
    """
    spread = outcome - outcome.mean()
    places = [
        column.to_numpy().astype(float) if smooth else column.rank("dense").to_numpy().astype(int) - 1
        for column, smooth in zip(keys, continuous, strict=True)
    ]
    terms = np.zeros((keys.width, len(outcome)))
    for _ in range(_MOST_ROUNDS):
        before = terms.copy()
        for key, (own, smooth) in enumerate(zip(places, continuous, strict=True)):
            rest = spread - terms.sum(axis=0) + terms[key]
            if smooth:
                terms[key] = np.polynomial.Legendre.fit(own, rest, CURVE_DEGREE)(own)
            else:
                terms[key] = (np.bincount(own, rest) / np.bincount(own))[own]
        if np.abs(terms - before).max() <= 1e-9 * spread.std():
            break
    # Quasi-random keys are slightly correlated, so the terms' own variances stand in for that of their sum.
    whole = terms.var(axis=1).sum() + (spread - terms.sum(axis=0)).var()
    return [MainEffect(outcome.mean() + term, 100 * term.var() / whole) for term in terms]
