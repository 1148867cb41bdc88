"""Place the groups layer's quintiles of wealth in towns, villages and kinds of neighbourhood.

A cluster holds several quintiles, as a real one does. Each quintile as a whole stays as the model made it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from microsim.dhs.survey import Floats, Integers
from microsim.results.groups import SPLITS
from microsim.scenario import Scenario
from microsim.synthetic.places import Strata, stratify
from microsim.synthetic.standing import PLACE, WEALTH_BY_CHANCE, WEALTH_OF_PLACE, WEALTH_OF_TOWN

_TOWN_RANGE = (0.0, 2.5)  # how much richer towns may be, in the score of wealth
_USUAL_URBAN = 0.35


@dataclass(frozen=True)
class Quintiles:
    strata: Strata
    chances: Floats  # by (stratum, kind of place, quintile): adding up to 1 in each place

    def by_residence(self) -> Floats:
        """Shares of all women, by (rural and then urban, kind of place, quintile)."""
        women = self.strata.kinds[..., None] * self.chances
        return np.array([women[self.strata.urban == urban].sum(axis=0) for urban in (False, True)])

    def draw(self, stratum: Integers, kind: Integers, random: np.random.Generator) -> tuple[Integers, Floats]:
        """Each woman's quintile, and the rank of her kind of place among women of her quintile and residence."""
        below = self.chances.cumsum(axis=2)[stratum, kind, :-1]
        quintile = (random.random(len(kind))[:, None] > below).sum(axis=1)
        women = self.by_residence()
        women /= np.maximum(women.sum(axis=1, keepdims=True), 1e-300)
        own = (self.strata.urban[stratum].astype(int), kind, quintile)
        return quintile, (women.cumsum(axis=1)[own] - women[own] * random.random(len(kind))).clip(0, 1 - 1e-9)


def _arrange(shares: Floats, urban: float, town: float) -> Quintiles:
    level = brentq(lambda level: ndtr(level + town * PLACE).mean() - urban, -12, 12)
    strata = stratify([], ndtr(level + town * PLACE))
    typical = WEALTH_OF_PLACE * PLACE + town * strata.urban[:, None]
    scores = np.linspace(-5, 8, 500)
    poorer = ndtr((scores[:, None] - typical.ravel()) / WEALTH_BY_CHANCE) @ strata.kinds.ravel()
    cuts = np.interp(shares.cumsum()[:-1], poorer, scores)
    below = ndtr((cuts - typical[..., None]) / WEALTH_BY_CHANCE)
    return Quintiles(strata, np.diff(below, axis=2, prepend=0, append=1))


def _fitted_tfr(scenario: Scenario) -> dict[str, float]:
    rows = scenario.fit.get("groups")
    return {
        str(row.get("group")): row["value"]
        for row in (rows if isinstance(rows, list) else ())
        if isinstance(row, Mapping)
        and row.get("indicator") == "tfr"
        and isinstance(row.get("value"), float)
        and row["value"] > 0
    }


def arrange_quintiles(scenario: Scenario, year: int) -> Quintiles:
    """Towns are made so much richer that rural and urban fertility differ as they do with `by = "residence"`."""
    shares, residence = scenario.shares_in([year])[:, 0], scenario.splits.get("residence")
    urban, tfr = _USUAL_URBAN, _fitted_tfr(scenario)
    if residence:
        urban = residence.shares_in([year])[0, 0] if scenario.followed_trend else residence.shares["urban"]
    if not {*SPLITS["residence"], *SPLITS["wealth"]} <= tfr.keys():
        return _arrange(shares, urban, WEALTH_OF_TOWN)

    def miss(town: float) -> float:
        women = _arrange(shares, urban, town).by_residence().sum(axis=1)
        rural, in_town = women @ [tfr[name] for name in SPLITS["wealth"]] / women.sum(axis=1)
        return abs(rural / in_town - tfr["rural"] / tfr["urban"])

    return _arrange(shares, urban, min(np.linspace(*_TOWN_RANGE, 26), key=miss))
