"""Regions, towns and neighbourhoods, which the model itself does not have.

Each woman gets a score from her lifelong draws, and lives in one of `KINDS` equally common kinds of place
according to it. Places therefore differ, while the population as a whole stays as the model made it.
"""

import re
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from microsim.dhs.survey import Floats, Integers
from microsim.engine import QUANTILES

KINDS = 20
_REGIONS = 4
# Assumptions: how the share that is urban, and each region's share, change from the lowest kind to the highest.
_RANK = (np.arange(KINDS) + 0.5) / KINDS
_URBAN = 0.03 + 0.96 * _RANK**2
_REGION = np.array([[0.2], [0.3], [0.3], [0.2]]) + np.outer([-0.2, -0.1, 0.1, 0.2], _RANK - 0.5)
# A high score goes with fewer children wanted, longer spacing, a later union and readiness to use a method.
_TRAITS = (
    ("desired_children", "children_factor", -1),
    ("spacing", "spacing_factor", 1),
    ("first_union", "first_union_factor", 1),
)


@dataclass(frozen=True)
class Strata:
    """Region by residence. Each lies within one of the scenario's groups."""

    regions: list[str]
    group: Integers
    region: Integers
    urban: np.ndarray
    kinds: Floats  # by (stratum, kind): the share of its group's women who live there

    @property
    def names(self) -> list[str]:
        return [
            f"{self.regions[region]} - {'urban' if urban else 'rural'}"
            for region, urban in zip(self.region, self.urban, strict=True)
        ]


def words_of(name: str) -> set[str]:
    return set(re.split(r"[_-]", name.lower()))


def stratify(groups: list[str], in_towns: Floats = _URBAN) -> Strata:
    """Groups are the regions, unless they are just urban and rural. A name with either word fixes residence.

    Otherwise `in_towns` is the share that is urban in each kind of place.
    """
    as_regions = not set(groups) <= {"urban", "rural"}
    rows = []
    for group, name in enumerate(groups or [""]):
        stated = {"urban", "rural"} & words_of(name)
        residences = {"urban" in stated: np.ones(KINDS)} if stated else {True: in_towns, False: 1 - in_towns}
        for region, share in [(group, 1.0)] if as_regions else enumerate(_REGION):
            rows += [(region, not urban, group, share * part / KINDS) for urban, part in residences.items()]
    region_of, rural, group_of, kinds = map(
        np.array, zip(*sorted(rows, key=lambda row: row[:2]), strict=True)
    )
    regions = groups if as_regions else [f"Region {number + 1}" for number in range(_REGIONS)]
    return Strata(regions, group_of, region_of, ~rural, kinds)


def kind_of_place(
    women: np.ndarray, traits: np.ndarray, clustering: float, random: np.random.Generator
) -> Integers:
    """For women of one group, whose `traits` these are. `clustering` is the part of the score that is hers."""
    score = ndtri(women["refusal_rank"])
    for table, factor, sign in _TRAITS:
        # Ties are broken at random, so the rank is uniform even if all women are alike.
        low, high = (np.searchsorted(traits[table], women[factor], side) for side in ("left", "right"))
        score += sign * _normal((low + (high - low) * random.random(len(women))) / QUANTILES)
    score *= np.sqrt(clustering / (len(_TRAITS) + 1))
    score += np.sqrt(1 - clustering) * _normal(random.random(len(women)))
    return np.minimum(ndtr(score) * KINDS, KINDS - 1).astype(np.int64)


def _normal(rank: Floats) -> Floats:
    return ndtri(np.clip(rank, 1e-12, 1 - 1e-12))
