"""A stratified sample of clusters and then of women, with its weights."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from microsim.dhs.codes import WEIGHT_SCALE
from microsim.dhs.survey import Floats, Integers
from microsim.engine import ADULT_AGE, END_AGE
from microsim.errors import InputError
from microsim.synthetic.design import Design
from microsim.synthetic.dials import Dials
from microsim.synthetic.population import Population, Stream, choose
from microsim.synthetic.standing import level_of

BATCH = 50_000  # women at a time, to bound memory
_GROWTH = 0.3  # assumption: a cluster has up to this much more or fewer women than the frame said
_FEWEST_INTERVIEWED = 0.02


@dataclass(frozen=True)
class Sample:
    women: np.ndarray  # `RESPONDENT` records, by cluster
    weight: Integers  # v005
    factors: dict[str, Integers]  # all-women factors, by variable


def draw_sample(population: Population, design: Design, dials: Dials) -> Sample:
    """Women are approached until `design.women` have been interviewed."""
    stratum, kind, interview, cluster_weight = _draw_clusters(population, design)
    pieces, answered, wanted, approached = [], [], design.women, 0
    for batch in count():
        random = population.random(Stream.RESPONSE, batch)
        size = min(max(wanted, approached // 2), BATCH)
        cluster = (random.random(size) * len(stratum)).astype(np.int64)
        women = population.meet(stratum[cluster], kind[cluster], interview[cluster], batch)
        women["cluster"] = cluster
        answers = random.random(size) >= dials.chance("non_response", women)
        answers &= women["ever_in_union"] | (not design.ever_married)
        enough = np.searchsorted(np.cumsum(answers), wanted) + 1
        pieces.append(women[:enough])
        answered.append(answers[:enough])
        wanted, approached = wanted - int(answered[-1].sum()), approached + size
        if not wanted:
            break
        if approached > 5000 and design.women - wanted < _FEWEST_INTERVIEWED * approached:
            raise InputError(
                f"Only {design.women - wanted:,} of {approached:,} women could be interviewed. "
                "Lower non_response, or survey all women and not only the ever-married."
            )
    listed, interviewed = np.concatenate(pieces), np.concatenate(answered)
    chosen = np.flatnonzero(interviewed)
    chosen = chosen[np.argsort(listed["cluster"][chosen], kind="stable")]
    women, listed_weight = listed[chosen], cluster_weight[listed["cluster"]]

    # As in DHS, respondents stand for the eligible women of their stratum who did not answer.
    eligible = listed["ever_in_union"] | (not design.ever_married)
    asked, heard = (np.bincount(listed["stratum"], listed_weight * who) for who in (eligible, interviewed))
    weight = listed_weight[chosen] * asked[women["stratum"]] / heard[women["stratum"]]
    areas = {
        "awfactt": np.zeros(len(listed), np.int64),
        "awfactu": listed["urban"].astype(np.int64),
        "awfactr": population.strata.region[listed["stratum"]],
        "awfacte": level_of(listed["schooling"]),
        "awfactw": listed["wealth"].astype(np.int64),
    }
    return Sample(
        women,
        np.maximum(np.rint(weight / weight.mean() * WEIGHT_SCALE), 1).astype(np.int64),
        {
            name: _all_women_factors(listed, listed_weight, eligible, area)[chosen]
            for name, area in areas.items()
        },
    )


def _draw_clusters(population: Population, design: Design) -> tuple[Integers, Integers, Integers, Floats]:
    """Each cluster's stratum, kind of place, month of interview and weight. Small strata are oversampled."""
    random, shares = population.random(Stream.CLUSTERS), population.shares
    sizes = shares.sum(axis=1)
    allocation = np.sqrt(sizes) / np.sqrt(sizes).sum() * design.women / design.cluster_size
    counts = np.maximum(np.rint(allocation), 2).astype(np.int64) * (sizes > 0)
    stratum = np.repeat(np.arange(len(sizes)), counts)
    kind = np.concatenate(
        [choose(shares[place], random.random(counts[place])) for place in np.flatnonzero(counts)]
    )
    interview = population.fieldwork[
        (random.random(len(stratum)) * len(population.fieldwork)).astype(np.int64)
    ]
    growth = 1 + _GROWTH * (2 * random.random(len(stratum)) - 1)
    return stratum, kind, interview, sizes[stratum] / counts[stratum] * growth


def _all_women_factors(listed: np.ndarray, weight: Floats, eligible: np.ndarray, area: Integers) -> Integers:
    """All listed women per 100 eligible ones, by area and year of age.

    An age with no eligible woman is pooled with the next that has one, or failing that with the last.
    """
    ages = END_AGE - ADULT_AGE
    age = (listed["interview"] - listed["born"]) // 12 - ADULT_AGE
    present = np.zeros((area.max() + 1, ages), dtype=np.int64)
    present[area[eligible], age[eligible]] = 1
    pool = np.minimum(present.cumsum(axis=1) - present, np.maximum(present.sum(axis=1, keepdims=True) - 1, 0))
    cell = area * ages + pool[area, age]
    everyone, married = np.bincount(cell, weight), np.bincount(cell, weight * eligible)
    return np.rint(100 * everyone / np.where(married > 0, married, np.inf)).astype(np.int64)[cell]
