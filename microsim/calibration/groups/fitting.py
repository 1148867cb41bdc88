"""Give a fitted population its groups layer, and write down how near it comes to the figures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from microsim.calibration.behaviour import rounded
from microsim.calibration.borrowing import subregion_of
from microsim.calibration.groups import balance
from microsim.calibration.groups.borrowing import LENT, borrow
from microsim.calibration.groups.contrasts import WHOLE, Contrast
from microsim.calibration.groups.evidence import Evidence
from microsim.calibration.groups.search import compare, solve
from microsim.calibration.groups.trial import Trial, measure_groups
from microsim.calibration.levers import values_of
from microsim.calibration.reference import BORROWED, Kind
from microsim.calibration.series.paths import KNOT_YEARS
from microsim.calibration.targets import MISSED_BEYOND
from microsim.results.groups import SPLITS
from microsim.scenario import Scenario
from microsim.scenario.catalogue import standard_name
from microsim.scenario.rates import Floats
from microsim.scenario.splits import Split


def add_groups(
    scenario: Scenario,
    evidence: Mapping[str, Evidence],
    seed: int,
    held: Sequence[str] = (),
    may_borrow: bool = True,
) -> Scenario:
    """With a split for each piece of evidence, and their rows in `fit["groups"]`. `held` keys do not move."""
    if not evidence:
        return scenario
    given = (own.kind for known in evidence.values() for own in known.contrasts)
    kinds = tuple(dict.fromkeys([*balance.KEPT, *LENT, *given]))
    undivided = _whole(scenario, kinds, balance.WOMEN_IN_A_COHORT, seed)
    splits, rows = dict(scenario.splits), []
    for place, (by, stated) in enumerate(evidence.items()):
        known = _in_year(stated, scenario.fit.get("year"))
        trial = Trial(scenario, by, np.array([known.shares[name] for name in SPLITS[by]]), kinds, tuple(held))
        splits[by], own = _fit(trial, known, undivided, seed, seed + 100 * (place + 1), may_borrow)
        rows += own
    notes = [*scenario.fit.get("notes", ()), *_of_other_years(rows, scenario.fit.get("year"))]
    return replace(scenario, splits=splits, fit={**scenario.fit, "groups": rows, "notes": notes})


def _of_other_years(rows: Sequence[Mapping[str, Any]], year: int | None) -> list[str]:
    far = sorted({row["year"] for row in rows if year and abs(row.get("year", year) - year) > KNOT_YEARS})
    note = (
        f"The groups' figures for {', '.join(map(str, far))} are fitted as gaps between the groups in {year}, and "
        f"the simulated values shown are those of {year}. A run of another year may have other gaps."
    )
    return [note] if far else []


def _in_year(known: Evidence, year: int | None) -> Evidence:
    if not known.shares_by_year or not year:
        return known
    shares = Split(known.shares, {}, known.shares_by_year).shares_in([year])[:, 0].round(5).tolist()
    return replace(known, shares=dict(zip(known.shares, shares, strict=True)))


def _whole(scenario: Scenario, kinds: Sequence[Kind], women: int, seed: int) -> Floats:
    sized = replace(scenario, settings={**scenario.settings, "women": women, "seed": seed})
    return measure_groups(sized, kinds)[:, 0]


def _fit(
    trial: Trial, known: Evidence, whole: Floats, paired_seed: int, seed: int, may_borrow: bool
) -> tuple[Split, list[dict[str, Any]]]:
    scenario = trial.scenario
    country = str(scenario.fit.get("base", scenario.name))
    stated, levels = {own.kind[0] for own in known.contrasts}, dict(zip(trial.kinds, whole, strict=True))
    # Use and modern use must not come from two sources, or traditional use would take up their disagreement.
    stated |= {"cpr", "mcpr"} if stated & {"cpr", "mcpr"} else set()
    lent = [
        borrow(trial.by, kind, levels, subregion_of(country), standard_name(country))
        for kind in LENT
        if may_borrow and kind[0] not in stated
    ]
    contrasts = [*known.contrasts, *lent]
    values, slopes = solve(trial, contrasts, whole, seed)
    values, found = balance.in_one_cohort(trial, values, slopes, whole, paired_seed)
    split = replace(
        trial.split(values),
        shares_by_year=known.shares_by_year,
        source=known.source,
        borrowed=tuple(own.kind[0] for own in lent),
    )
    if scenario.trend:
        # To a first order, the whole stays as it is if the mean shift does.
        knots = _knots(scenario, known)
        guess = dict(zip(knots, (trial.shares - split.shares_in(knots).T) @ values, strict=True))
        split = _balanced(trial, split, guess, slopes, found, seed - 1)
    return split, [row for contrast in contrasts for row in _rows(contrast, trial, found)]


def _balanced(
    trial: Trial, split: Split, guess: Mapping[int, Floats], slopes: Floats, found: Floats, seed: int
) -> Split:
    of_the_whole = np.einsum("kg,kgl->kl", trial.weights(found), slopes)
    return replace(split, balance=balance.over_the_years(trial, split, guess, of_the_whole, seed))


def _knots(scenario: Scenario, known: Evidence) -> list[int]:
    first, last = balance.years_of_trend(scenario) or (scenario.fit.get("year", 2019),) * 2
    moving = {year for path in known.shares_by_year.values() for year in path.years}
    return sorted({*range(last, first - 1, -KNOT_YEARS), *moving})


def _rows(contrast: Contrast, trial: Trial, found: Floats) -> list[dict[str, Any]]:
    simulated, misses, _ = compare(contrast, trial, found)
    return [
        {
            "by": trial.by,
            "indicator": contrast.kind[0],
            "group": replace(contrast.kind[1], area=name).label,
            "target": target,
            "value": rounded(float(value), 3),
            "missed": bool(abs(miss) > MISSED_BEYOND) and contrast.source != BORROWED,
            **({"year": contrast.year} if contrast.year else {}),
            **({"source": contrast.source} if contrast.source else {}),
        }
        for (name, target), value, miss in zip(contrast.values.items(), simulated, misses, strict=True)
        if name != WHOLE
    ]


def inherit_groups(scenario: Scenario, splits: Mapping[str, Split], source: str, seed: int) -> Scenario:
    """With another population's differences between groups, shifted together so that they add up to this one."""
    if not splits:
        return scenario
    kinds = tuple(balance.KEPT)
    undivided, own = _whole(scenario, kinds, balance.WOMEN_IN_A_COHORT, seed), dict(scenario.splits)
    for by, split in splits.items():
        trial = Trial(scenario, by, np.array(list(split.shares.values())), kinds, split.replaced)
        values = np.array([values_of(shifts) for shifts in split.shifts.values()])
        slopes = trial.slopes(values, 4000, seed + 1)
        values, found = balance.in_one_cohort(trial, values, slopes, undivided, seed)
        shifts = {name: {**split.shifts[name], **moved} for name, moved in trial.split(values).shifts.items()}
        own[by] = replace(split, shifts=shifts, source=f"{source} {split.source}".strip())
        if scenario.trend and split.balance:
            knots = next(iter(split.balance.values())).years
            by_key = {
                key: path.at(np.array(knots), np.array([0]))[:, 0] for key, path in split.balance.items()
            }
            guess = {
                year: values_of({key: path[place] for key, path in by_key.items()})
                for place, year in enumerate(knots)
            }
            own[by] = _balanced(trial, own[by], guess, slopes, found, seed + 2)
    return replace(scenario, splits=own)
