"""The median of whole months or years, interpolated as in DHS's reports."""

import numpy as np

from microsim.dhs.estimate import Estimate
from microsim.dhs.survey import Floats, Integers
from microsim.dhs.variance import Design

_Z_95 = 1.959964


def median(design: Design, woman: Integers, completed: Integers, count: Floats | float = 1.0) -> Estimate:
    """Of entries that each belong to a `woman` and stand for `count` cases.

    Reports heap on round numbers, so one value's share says little about the density. The error therefore
    comes from the width of Woodruff's interval.
    """
    weights = np.bincount(completed, design.weight[woman] * count)
    share = weights / weights.sum()
    cumulative = np.cumsum(share)

    def quantile(level: float) -> float:
        level = min(max(level, 1e-9), 1 - 1e-9)
        value = int(np.searchsorted(cumulative, level - 1e-12))
        return value + 1 - (cumulative[value] - level) / share[value]

    middle = quantile(0.5)
    below = design.totals(woman, 0, 1, np.clip(middle - completed, 0, 1) * count)
    below = (below / design.totals(woman, 0, 1, count))[0]
    margin = _Z_95 * float(design.standard_error(below))
    slope = (quantile(0.5 + margin) - quantile(0.5 - margin)) / (2 * margin) if margin > 1e-9 else 0.0
    return Estimate(np.asarray(middle), -slope * below.influence)
