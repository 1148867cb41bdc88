"""Results that exist only as a comparison of a policy's arm with the baseline."""

import numpy as np

from microsim.measures.impact import summed_over_years
from microsim.measures.table import Estimates
from microsim.measures.totals import Totals
from microsim.policies.costs import changes_contraception, cost_per_outcome
from microsim.results import ALL
from microsim.scenario.policy import Change
from microsim.scenario.rates import Floats, rate_at

# Pregnancies in a year without a method, in Impact 2 (Weinberger et al. 2013, BMC Public Health 13(Suppl 2):S5).
STATIC_PREGNANCY_RATE = 0.4
_TYPICAL_AGE = np.array([27])
_CHILDREN = ("deaths.infants", "deaths.children", "deaths.neonatal_share", "deaths.child_")


def compare_arms(
    changes: tuple[Change, ...], totals: Totals, own: Estimates, baseline: Estimates
) -> Estimates:
    """`totals` and `own` are the policy's."""
    found = cost_per_outcome(changes, own, baseline)
    if changes_contraception(changes):
        found["static_pregnancies_averted", ALL] = _static(totals, own, baseline)
    # Where a policy changes children's death rates itself, a lower risk is not that of spacing.
    if not any(path.startswith(_CHILDREN) for change in changes for path in change.paths):
        found |= _child_deaths(totals, own, baseline)
    return found


def _child_deaths(totals: Totals, own: Estimates, baseline: Estimates) -> Estimates:
    """Year by year, since the risk falls over time."""
    deaths, births = baseline["child_deaths", ALL], baseline["births", ALL]
    if not deaths.any():
        return {}
    risk = deaths / np.where(births > 0, births, np.inf)
    not_born = summed_over_years(totals, risk * (births - own["births", ALL]))
    return {
        ("child_deaths_averted_by_spacing", ALL): deaths - own["child_deaths", ALL] - not_born,
        ("child_deaths_averted_by_fewer_births", ALL): not_born,
    }


def _static(totals: Totals, own: Estimates, baseline: Estimates) -> Floats:
    def averted_in_a_year(name: str) -> float:
        failure = totals.settings.get(f"methods.{name}.failure")
        stated = failure[0] if failure else totals.settings[f"methods.{name}.effectiveness"]
        first_year = np.array(totals.settings.get("years") or (0,))[:1]
        chance = float(np.mean(rate_at(stated, first_year, _TYPICAL_AGE)))
        return max(STATIC_PREGNANCY_RATE - chance, 0) if failure else STATIC_PREGNANCY_RATE * chance

    added = (
        (own["users", name] - baseline.get(("users", name), 0)) * averted_in_a_year(name)
        for name in totals.methods
    )
    return np.sum(list(added), axis=0) * totals.span
