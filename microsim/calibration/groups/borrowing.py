"""Differences between groups for a population that has no figures on them, predicted from countries that have."""

import csv
from collections.abc import Mapping
from functools import cache

import numpy as np

from microsim.calibration.behaviour import rounded
from microsim.calibration.borrowing import REGION_OF
from microsim.calibration.groups.contrasts import JOINED, Contrast, contrasts_of
from microsim.calibration.levers import scaled
from microsim.calibration.reference import BORROWED, Kind
from microsim.calibration.regression import predict_last
from microsim.calibration.targets import Target
from microsim.calibration.traits import percent_of
from microsim.results import CATALOGUE, EVERYONE, IN_UNION, PERCENT, Group
from microsim.results.groups import AREAS, SPLITS
from microsim.scenario.catalogue import FOLDER, countries
from microsim.scenario.rates import Floats

TABLE = FOLDER / "shared" / "groups.csv"
_UNITED, _TEENAGERS = Group(status=IN_UNION), Group(ages=(15, 19))
# What a country is compared by, in the year of its survey.
TRAITS: tuple[Kind, ...] = (("tfr", EVERYONE), ("asfr", _TEENAGERS), ("cpr", _UNITED))
LENT: tuple[Kind, ...] = (*TRAITS, ("mcpr", _UNITED), ("unmet_need", _UNITED))


@cache
def published() -> dict[str, list[Target]]:
    """By country: its latest figures by group, and its `TRAITS` in their years."""
    found: dict[str, list[Target]] = {}
    with TABLE.open(encoding="utf-8", newline="") as file:
        for name, year, source, indicator, group, value in list(csv.reader(file))[1:]:
            own = Target(indicator, group_of(group), float(value), 0, int(year), source)
            found.setdefault(name, []).append(own)
    return found


def group_of(label: str) -> Group:
    return Group.parse(label, (*AREAS, *JOINED))


@cache
def lenders(by: str, kind: Kind) -> dict[str, tuple[Floats, Floats]]:
    """By country: its traits, and each group's distance from the groups' mean, on the indicator's scale."""
    found = {}
    for name, rows in published().items():
        for own in contrasts_of(rows, (), by):
            whole = {(row.indicator, row.group): row.value for row in rows if row.year == own.year}
            if own.kind == kind and set(own.values) == set(SPLITS[by]) and set(TRAITS) <= set(whole):
                values = scaled(kind[0], np.array([own.values[group] for group in SPLITS[by]]))
                found[name] = _traits(whole), values - values.mean()
    return found


def _traits(known: Mapping[Kind, float]) -> Floats:
    return np.array([scaled(kind[0], known[kind]) for kind in TRAITS])


def predict(by: str, kind: Kind, traits: Floats, subregion: str | None, leave_out: str | None) -> Floats:
    """A regression gives the distance from the first group to the last, and the other groups lie as they usually do.

    Traits are held within the lenders' range, so a population unlike them all gets the differences of the nearest.
    """
    others = {name: own for name, own in lenders(by, kind).items() if name != leave_out}
    table, distances = (np.array(part) for part in zip(*others.values(), strict=True))
    gaps = distances[:, -1] - distances[:, 0]
    rows = np.vstack([table, traits.clip(table.min(axis=0), table.max(axis=0))])
    subregions = [*(countries()[name]["subregion"] for name in others), subregion or ""]
    places = [[REGION_OF.get(own, own) for own in subregions], subregions] if subregion else []
    standard, _ = predict_last(
        (rows - table.mean(axis=0)) / table.std(axis=0), places, (gaps - gaps.mean()) / gaps.std()
    )
    return (gaps.mean() + gaps.std() * standard) * (gaps @ distances) / (gaps @ gaps)


def borrow(
    by: str, kind: Kind, known: Mapping[Kind, float], subregion: str | None, leave_out: str | None = None
) -> Contrast:
    """`known` has the population's own value of `kind` and of `TRAITS`."""
    distances = predict(by, kind, _traits(known), subregion, leave_out)
    if CATALOGUE[kind[0]].unit == PERCENT:
        values = percent_of(scaled(kind[0], known[kind]) + distances)
    else:
        values = known[kind] * np.exp(distances)
    return Contrast(kind, dict(zip(SPLITS[by], rounded(values.tolist()), strict=True)), {}, None, BORROWED)
