"""The dated figures that a trend aims at: those given, and those that fill what they leave open."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from microsim.calibration.behaviour import rounded
from microsim.calibration.figures import Figures
from microsim.calibration.future_use import project_need, project_traditional, project_use
from microsim.calibration.reference import by_kind, dated, years_of
from microsim.calibration.series.paths import KNOT_YEARS
from microsim.calibration.targets import Target
from microsim.results import EVERYONE, IN_UNION, Group

PROJECTED = "projected"  # as a target's source
_FERTILITY = ("tfr", "asfr", "gfr")
_TOLERANCE = 2.0  # points by which a projected figure may be missed
_GAP = 8  # years from the nearest survey at which a gap between surveys is filled
_PACE_YEARS = 10  # over which the recent change in fertility is measured
_PACE_ERROR = 0.007  # of the TFR, for each year ahead: an assumption, near the paths' own uncertainty
_PACE_ENDS_AT = 2.1  # births per woman: an assumption


def tfr_by_year(targets: Sequence[Target]) -> dict[int, float]:
    own = dated(targets, "tfr")
    return {year: float(np.mean([one.value for one in own if one.year == year])) for year in years_of(own)}


def with_projected_use(figures: Figures, year: int) -> Figures:
    """Where fertility is known but no survey is near, contraception follows the rules of `future_use.py`."""
    fertile, kinds = years_of(dated(figures.targets, *_FERTILITY)), by_kind(dated(figures.targets))
    group = next((own for own in (Group(status=IN_UNION), EVERYONE) if ("cpr", own) in kinds), None)
    if not fertile or group is None:
        return figures
    users, needs = (kinds.get((name, group), []) for name in ("cpr", "unmet_need"))
    modern = {own.year: own for own in kinds.get(("mcpr", group), [])}
    span = range(min(fertile[0], *years_of(users + needs)), max(fertile[-1], *years_of(users + needs)) + 1)
    use = dict(zip(span, project_use(_surveys(users), span, tfr_by_year(figures.targets)), strict=True))
    paths = {"cpr": (users, use)}
    if needs:
        paths["unmet_need"] = needs, dict(zip(span, project_need(_surveys(needs), span, use), strict=True))
    if both := [own for own in users if own.year in modern and own.value > 0]:
        shares = [
            replace(
                own,
                value=100 * max(1 - modern[own.year].value / own.value, 0),
                tolerance=50 * own.tolerance / own.value,
            )
            for own in both
        ]
        traditional = project_traditional(_surveys(shares), span, use)
        paths["mcpr"] = (
            both,
            {at: use[at] * (1 - share / 100) for at, share in zip(span, traditional, strict=True)},
        )
    wanted = sorted({*range(fertile[-1], fertile[0] - 1, -KNOT_YEARS), year} & set(span))
    projected = [
        Target(name, group, rounded(path[at]), _TOLERANCE, at, PROJECTED)
        for name, (surveys, path) in paths.items()
        for at in wanted
        if _is_open(at, years_of(surveys))
    ]
    return replace(figures, targets=(*figures.targets, *projected))


def at_recent_pace(targets: Sequence[Target]) -> list[Target]:
    """A loose aim for the TFR of the last year, if that is later than all fertility: its recent fall goes on.

    Use and union leave much of a change in fertility unexplained, and what they leave tends to last.
    """
    tfr, last = tfr_by_year(targets), years_of(targets)[-1]
    fertile = years_of(dated(targets, *_FERTILITY))
    if not tfr or min(tfr.values()) <= 0 or last - fertile[-1] < KNOT_YEARS:
        return []
    known = max(tfr)
    seen = min(known - min(tfr), _PACE_YEARS)
    if seen < KNOT_YEARS or tfr[known] <= _PACE_ENDS_AT:
        return []
    earlier, ahead = np.interp(known - seen, list(tfr), list(tfr.values())), last - known
    value = max(tfr[known] * min(tfr[known] / earlier, 1) ** (ahead / seen), _PACE_ENDS_AT)
    return [Target("tfr", EVERYONE, rounded(value), rounded(_PACE_ERROR * ahead * value), last, PROJECTED)]


def _surveys(targets: Sequence[Target]) -> list[tuple[int, float, float]]:
    return [(own.year or 0, own.value, own.tolerance) for own in targets]


def _is_open(year: int, surveyed: list[int]) -> bool:
    return not surveyed[0] - 1 <= year <= surveyed[-1] + 1 or min(abs(year - own) for own in surveyed) >= _GAP


def aims(figures: Figures, borrowed: Sequence[Target], year: int) -> list[Target]:
    """A figure without a year holds in the reference year, unless its indicator has a series of its own."""
    series = dated(figures.targets)
    last = {own.indicator: own.year or 0 for own in sorted(series, key=lambda own: own.year or 0)}

    def is_needed(target: Target) -> bool:
        if target.indicator in ("method_mix", "abortion_rate"):
            return last.get(target.indicator, 0) < year
        return target.indicator not in last

    undated = [own for own in (*figures.targets, *borrowed) if not own.year and is_needed(own)]
    return [*series, *(replace(own, year=year) for own in undated)]
