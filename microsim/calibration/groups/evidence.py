"""From the rows of a table or a survey to what is known of each way to divide the population."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from microsim.calibration.context import share_of_percent
from microsim.calibration.groups.contrasts import FITTED, Contrast, contrasts_of
from microsim.calibration.inputs.figure import Figure
from microsim.calibration.targets import is_measured
from microsim.results import EVERYONE, Group
from microsim.results.groups import SPLITS
from microsim.scenario.rates import YearPath

URBAN_PCT = "urban_pct"
_FEWEST = 0.005  # of women, in a group
_KEPT = 0.01
_ALL_AGES = (None, (15, 49))


@dataclass(frozen=True)
class Evidence:
    """What is known of one way to divide a population."""

    shares: Mapping[str, float]  # of women, in the year of the population's keys
    contrasts: Sequence[Contrast]
    source: str  # sentences
    shares_by_year: Mapping[str, YearPath] = field(default_factory=dict)


def is_of_a_group(figure: Figure) -> bool:
    """Whether a fit of the groups can use it."""
    group = figure.group
    if figure.indicator == "women":
        return bool(group.area) and not group.status and not group.category and group.ages in _ALL_AGES
    if figure.indicator == URBAN_PCT:
        return group == EVERYONE
    return (
        bool(group.area)
        and figure.indicator in FITTED
        and is_measured(figure.indicator, replace(group, area=None))
    )


def evidence_from(
    rows: Sequence[Figure], whole: Sequence[Figure]
) -> tuple[dict[str, Evidence], list[Figure], list[str]]:
    """By way of dividing; then the rows that could not be used, and notes."""
    seen: dict[object, Figure] = {}
    for row in rows:
        if (other := seen.setdefault((row.indicator, row.group, row.year, row.source), row)) is not row:
            raise row.refused(f"but is also given in {other.place}. Keep one of the two rows.")
    found, unused, notes = {}, [], []
    wholes = [own.target() for own in whole]
    for by, names in SPLITS.items():
        own = [row for row in rows if (row.group.area or "urban") in names]
        parts = [
            replace(row.target(), tolerance=row.tolerance or 0) for row in own if row.indicator in FITTED
        ]
        contrasts = contrasts_of(parts, wholes, by)
        by_year, how = _counted(own, names), "are those given"
        if not by_year and contrasts:
            by_year, how = _implied(contrasts, whole, by)
        if not by_year or not (contrasts or by == "residence"):
            unused += own
            if contrasts:
                notes.append(
                    "Urban and rural women need their shares. Add a row of `women` for each, or `urban_pct`."
                )
            continue
        kinds = {contrast.kind for contrast in contrasts}
        unused += [
            row
            for row in own
            if row.indicator in FITTED and (row.indicator, replace(row.group, area=None)) not in kinds
        ]
        files = ", ".join(dict.fromkeys(Path(row.file).name for row in own))
        source = (
            f"The differences between groups follow {files}. " * bool(contrasts)
            + f"The groups' shares {how}."
        )
        years = tuple(sorted(by_year))
        paths = {name: YearPath(years, tuple(by_year[year][name] for year in years)) for name in names}
        found[by] = Evidence(
            by_year[years[-1]], contrasts, source, paths if years[0] and len(years) > 1 else {}
        )
    return found, unused, notes


def _counted(rows: Sequence[Figure], names: tuple[str, ...]) -> dict[int, dict[str, float]]:
    """Shares by year, or under 0 if they have none. Numbers of women go before `urban_pct`."""
    counts: dict[int, dict[str, Figure]] = {}
    for row in rows:
        if row.indicator == "women":
            counts.setdefault(row.year or 0, {})[row.group.area or ""] = row
    found = {}
    for year, own in counts.items():
        if len(own) == len(names):
            total = sum(row.value for row in own.values())
            found[year] = {name: _share(own[name], own[name].value / (total or 1)) for name in names}
    percents = [] if found else [row for row in rows if row.indicator == URBAN_PCT]
    return found | {row.year or 0: _two(_urban_share(row)) for row in percents}


def _urban_share(row: Figure) -> float:
    """A wholly urban or rural population keeps a few women of the other kind, since no group may be empty."""
    return float(np.clip(share_of_percent(row), _KEPT, 1 - _KEPT))


def with_implied_counts(
    rows: Sequence[Figure], context: Sequence[Figure]
) -> tuple[list[Figure], list[Figure]]:
    """Both, with what the other implies: all women are the sum of their groups, and the rural the rest of the urban."""
    rows, of_all = [*rows], [own for own in context if own.indicator == "women"]
    counts = [row for row in rows if row.indicator == "women"]
    sums: dict[int | None, Figure] = {}
    for year in dict.fromkeys(row.year for row in counts):
        own = {row.group.area: row for row in counts if row.year == year}
        for names in SPLITS.values():
            given = [own[name] for name in names if name in own]
            counted = sum(row.value for row in given)
            if len(given) == len(names):
                sums.setdefault(year, replace(given[0], group=Group(ages=(15, 49)), value=counted))
            elif len(given) == len(names) - 1 and (total := _adults(of_all, year)):
                if total <= counted:
                    raise given[0].refused(
                        f"which leaves none of the {total:,.0f} women for the other group."
                    )
                (rest,) = (name for name in names if name not in own)
                rows.append(replace(given[0], group=Group(area=rest), value=total - counted))
    return rows, [*context, *(() if of_all else sums.values())]


def _adults(women: Sequence[Figure], year: int | None) -> float:
    by_ages = {row.group.ages or (15, 49): row.value for row in women if row.year == year}
    return by_ages.get((15, 49)) or sum(count for (first, _), count in by_ages.items() if 15 <= first < 50)


def _share(row: Figure, share: float) -> float:
    if share < _FEWEST:
        raise row.refused(f"which is under {_FEWEST:.1%} of the women. Remove the rows of these groups.")
    return round(share, 5)


def _two(urban: float) -> dict[str, float]:
    return {"urban": round(urban, 4), "rural": round(1 - urban, 4)}


def _implied(
    contrasts: Sequence[Contrast], whole: Sequence[Figure], by: str
) -> tuple[dict[int, dict[str, float]], str]:
    """The whole lies between town and country, nearer to the larger."""
    if by == "wealth":
        return {0: dict.fromkeys(SPLITS[by], 0.2)}, "are assumed equal"
    totals = {((own.indicator, own.group), own.year_described): own.value for own in whole}
    pairs = [
        ((totals[own.kind, own.year] - rural) / (urban - rural), abs(urban - rural) / (urban + rural))
        for own in contrasts
        if (own.kind, own.year) in totals
        and (urban := own.values.get("urban"))
        and (rural := own.values.get("rural"))
        and urban != rural
    ]
    shares, gaps = np.array(pairs).reshape(-1, 2).T
    if (
        not len(gaps)
        or gaps.max() < 0.05
        or not 0.02 < (share := float(np.average(shares, weights=gaps**2))) < 0.98
    ):
        return {}, ""
    return {0: _two(share)}, f"were not given: the figures for all women imply that {share:.0%} are urban"
