"""Fit India's states from NFHS-5, and check that together they give India.

    python -m calibration.india_states

The fits are kept in build/india-states, so a batch that is stopped resumes.
"""

import numpy as np

from calibration.batch import WORK, markdown
from calibration.extract_groups import STATES
from microsim.calibration.jobs import calibrate_many, gather, with_base
from microsim.calibration.problem import simulate_whole
from microsim.calibration.quality import error
from microsim.calibration.recipe import Recipe
from microsim.calibration.targets import measure
from microsim.engine import Threads
from microsim.errors import held_caveats
from microsim.measures.totals import Totals
from microsim.scenario import Scenario, load

YEAR, WOMEN = 2020, 30_000
# NFHS-5's national fact sheet, which no fit of a state is given.
NATIONAL = {
    ("tfr", "all"): 2.0,
    ("asfr", "15-19"): 43,
    ("cpr", "in_union"): 66.7,
    ("mcpr", "in_union"): 56.5,
    ("unmet_need", "in_union"): 9.4,
}


def _together(states: list[Totals]) -> Totals:
    """Each is already weighted to its real women, so they are the groups of one population."""
    arrays = {
        name: own for name, own in vars(states[0]).items() if isinstance(own, np.ndarray) and own.ndim > 2
    }
    joined = {name: np.concatenate([getattr(own, name) for own in states], axis=2) for name in arrays}
    return Totals(**{**vars(states[0]), **joined})


def _simulate(scenario: Scenario, women: int) -> Totals:
    return simulate_whole(scenario.change(women=women))[0]


def main() -> None:
    with held_caveats():
        recipe = with_base(Recipe(), "india")
        fits = calibrate_many(
            [(own, recipe) for own in gather(STATES)], WORK / "india-states", Threads(1), draws=False
        )
        states = _together([_simulate(fit.scenario, WOMEN) for fit in fits])
        india = _simulate(load("india", {"years": [YEAR - 2, YEAR + 2]}), 10 * WOMEN)
    rows, misses = [], {}
    for (indicator, group), published in NATIONAL.items():
        found = [measure(own, indicator, group)[0, -1] for own in (states, india)]
        own = [
            abs(error(row))
            for fit in fits
            for row in fit.record["targets"]
            if (row["indicator"], row["group"]) == (indicator, group) and row.get("year") == YEAR
        ]
        numbers = (*found, published, np.median(own), max(own))
        rows.append(
            [f"{indicator} {group}", *(f"{value:.{2 if indicator == 'tfr' else 1}f}" for value in numbers)]
        )
        misses[indicator] = found[0] - published
    millions = [f"{measure(own, 'women')[0, -1] / 1e6:.1f}" for own in (states, india)]
    headings = [
        "Figure",
        "The states together",
        "Shipped India",
        "NFHS-5, India",
        "Median miss in a state",
        "Largest",
    ]
    print(markdown(headings, [*rows, ["women, millions", *millions, "", "", ""]]))
    print(
        "Not good:",
        ", ".join(f"{fit.scenario.name} ({fit.quality})" for fit in fits if fit.quality != "good") or "none",
    )
    # The fact sheets round the TFR to a tenth.
    if abs(misses["tfr"]) > 0.1 or max(abs(misses[name]) for name in ("cpr", "mcpr", "unmet_need")) > 1.5:
        raise SystemExit("The states do not add up to India.")


if __name__ == "__main__":
    main()
