"""Use, need and method mix among the young, and by age, union, parity and the year after a birth."""

from collections.abc import Collection, Iterator

import numpy as np

from microsim.engine import IN_UNION, NEED_IN_UNION, SETTINGS, UNMET, USER, Need, Status
from microsim.measures.indicators import method_sets
from microsim.measures.totals import Totals
from microsim.results import groups
from microsim.scenario.rates import Floats

SHARES, MIX = ("cpr", "mcpr", "unmet_need", "demand_satisfied_modern"), "method_mix"
Years = tuple[Floats, Floats, Floats]  # of all the women, of those with unmet need, and of users by method


def _by_union(totals: Totals, *in_union: bool) -> Years:
    settings = [setting for setting in range(SETTINGS) if bool(setting & IN_UNION) in in_union]
    states = totals.states[..., settings].sum(axis=3)
    needs = [need + NEED_IN_UNION * own for need in (Need.SPACING, Need.LIMITING) for own in in_union]
    return states.sum(axis=2), totals.years[..., needs].sum(axis=2), states[..., Status.USING :]


def _kinds(totals: Totals, by_band: list[Totals]) -> Iterator[tuple[str, Years, tuple[str, ...]]]:
    """Each with the indicators that `MEASURES` does not already give for it."""
    young = totals.aged(15, 24)
    for ages, own in zip(groups.AGE_BANDS, by_band, strict=True):
        yield ages, _by_union(own, False, True), (MIX,)
    yield groups.YOUNG, _by_union(young, False, True), (*SHARES, MIX)
    yield groups.IN_UNION, _by_union(totals, True), (MIX,)
    for ages, own in zip((*groups.AGE_BANDS, groups.YOUNG), (*by_band, young), strict=True):
        yield f"{groups.IN_UNION}/{ages}", _by_union(own, True), SHARES
    yield groups.NOT_IN_UNION, _by_union(totals, False), (*SHARES, MIX)
    for stage, name in enumerate((*groups.PARITIES, groups.POSTPARTUM)):
        years = totals.stages[:, :, stage]
        yield name, (years.sum(axis=2), years[..., UNMET], years[..., USER:]), (*SHARES, MIX)


def use_and_need(
    totals: Totals, by_band: list[Totals], only: Collection[str] | None = None
) -> dict[str, list[tuple[str, Floats]]]:
    """By indicator: each group, and its values by (replicate, period)."""
    rows: dict[str, list[tuple[str, Floats]]] = {name: [] for name in (*SHARES, MIX)}
    if only is not None and rows.keys().isdisjoint(only):
        return rows
    for kind, (women, unmet, use), wanted in _kinds(totals, by_band):
        users, modern = use.sum(axis=2), use[..., np.array(totals.modern, bool)].sum(axis=2)
        shares = (users / women, modern / women, unmet / women, modern / (users + unmet))
        for name, share in zip(SHARES, shares, strict=True):
            if name in wanted:
                rows[name].append((kind, 100 * share))
        if MIX in wanted:
            rows[MIX] += [
                (f"{kind}/{name}", 100 * use[..., methods].sum(axis=2) / users)
                for name, methods in method_sets(totals)
            ]
    return rows
