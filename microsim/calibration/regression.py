"""A Gaussian-process regression for a few dozen cases, which learns which traits matter.

The outcome is a sum of a linear term, effects of nested groups, a smooth term and noise. The variance of each slope
and of each kind of group is estimated by MacKay's fixed-point updates, drawn towards a common prior. The noise has
Student's distribution, so one odd survey does not bend the rest. Traits and outcome are standardized by the caller.
"""

from collections.abc import Sequence

import numpy as np

from microsim.scenario.rates import Floats

_LEVEL, _SLOPE, _GROUP = 100.0, 0.008, 0.05  # prior variances
_DEGREES_OF_FREEDOM = 4
_ROUNDS = 12


def _variances(
    design: Floats, outcome: Floats, block: np.ndarray, prior: Floats
) -> tuple[Floats, float, Floats]:
    """Gives the variance of each block of columns, that of the noise, and the weight of each case."""
    variances, noise, weights = prior, 0.3, np.ones(len(outcome))
    for _ in range(_ROUNDS):
        weighted = design.T * weights / noise
        covariance = np.linalg.inv(weighted @ design + np.diag(1 / variances[block]))
        slopes = covariance @ (weighted @ outcome)
        determined = 1 - np.diag(covariance) / variances[block]
        squares = (outcome - design @ slopes) ** 2
        variances = (np.bincount(block, slopes**2) + prior) / (np.bincount(block, determined) + 1)
        noise = weights @ squares / (len(outcome) - determined.sum())
        weights = (_DEGREES_OF_FREEDOM + 1) / (_DEGREES_OF_FREEDOM + squares / noise)
    return variances, noise, weights


def predict_last(traits: Floats, groups: Sequence[Sequence[str]], outcome: Floats) -> tuple[float, float]:
    """The mean and standard deviation for the last row of `traits` and of each of `groups`, from the other rows.

    The deviation is scaled to the errors made when each case is predicted from the rest.
    """
    count = traits.shape[1]
    members = [np.array(labels)[:, None] == np.unique(labels) for labels in groups]
    design = np.column_stack([np.ones(len(traits)), traits, *members])
    sizes = [1] * (1 + count) + [own.shape[1] for own in members]
    block = np.repeat(np.arange(len(sizes)), sizes)
    prior = np.array([_LEVEL] + [_SLOPE] * count + [_GROUP] * len(groups))
    variances, noise, weights = _variances(design[:-1], outcome, block, prior)

    relevance = variances[1 : 1 + count]
    distances = (traits[:, None] - traits) ** 2 @ (relevance / relevance.sum())
    kernel = (design * variances[block]) @ design.T + noise * np.exp(-distances)
    precision = np.linalg.inv(kernel[:-1, :-1] + np.diag(noise / weights))
    pulls, own = precision @ outcome, kernel[-1, :-1]
    variance = kernel[-1, -1] - own @ precision @ own + noise
    left_out_errors = pulls / np.diag(precision)
    left_out_variances = 1 / np.diag(precision) - noise / weights + noise
    return own @ pulls, np.sqrt(variance * np.mean(left_out_errors**2 / left_out_variances))
