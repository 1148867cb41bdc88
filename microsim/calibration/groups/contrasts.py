"""Figures by group, as differences between the groups. Their level is left to the whole population's fit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from microsim.calibration.targets import Target
from microsim.results.groups import SPLITS, Group

# Some publishers join the quintiles.
JOINED = {"poorest_two": ("poorest", "poorer"), "richest_three": ("middle", "richer", "richest")}
WHOLE = ""
FITTED = (
    *("tfr", "asfr", "wanted_tfr", "cpr", "mcpr", "unmet_need", "demand_satisfied_modern"),
    *("in_union", "begun_childbearing", "abortion_rate"),
)


@dataclass(frozen=True)
class Contrast:
    """One indicator from one source and year, for at least two of the groups and the whole."""

    kind: tuple[str, Group]  # the indicator, and the women within each group
    values: Mapping[str, float]  # by group, name in `JOINED`, or `WHOLE`
    tolerances: Mapping[str, float]  # the same; only where they were given
    year: int | None = None
    source: str = ""


def split_of(area: str) -> str:
    return next(by for by, names in SPLITS.items() if JOINED.get(area, (area,))[0] in names)


def contrasts_of(parts: Iterable[Target], whole: Iterable[Target], by: str) -> list[Contrast]:
    """The latest for each indicator. A group that stands alone is set against the whole of the same year.

    A tolerance of 0 stands for none.
    """
    found: dict[tuple[tuple[str, Group], int | None, str], dict[str, Target]] = {}
    for own in parts:
        if own.group.area and split_of(own.group.area) == by:
            kind = (own.indicator, replace(own.group, area=None))
            found.setdefault((kind, own.year, own.source), {})[own.group.area] = own
    wholes = {((own.indicator, own.group), own.year): own for own in whole}
    latest = {}
    for (kind, year, source), rows in sorted(found.items(), key=lambda item: item[0][1] or 0):
        if len(rows) == 1 and (kind, year) in wholes:
            rows[WHOLE] = replace(wholes[kind, year], tolerance=0)
        if len(rows) > 1:
            values = {name: own.value for name, own in rows.items()}
            tolerances = {name: own.tolerance for name, own in rows.items() if own.tolerance}
            latest[kind] = Contrast(kind, values, tolerances, year, source)
    return list(latest.values())
