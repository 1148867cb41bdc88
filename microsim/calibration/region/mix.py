"""A region keeps its country's method mix, apart from what its own figures say."""

from collections.abc import Mapping, Sequence

import numpy as np

from microsim.calibration.behaviour import TRADITIONAL
from microsim.calibration.targets import Target, measure
from microsim.measures.totals import Totals
from microsim.results import Group

_LEAST = 0.03  # percent of users: a share that is nil would never move


def mix_of(totals: Totals) -> dict[str, float]:
    use = totals.use[0, -1]
    return dict(zip(totals.methods, (100 * use / max(use.sum(), 1e-300)).tolist(), strict=True))


def _shared_out(total: float, names: Sequence[str], usual: Mapping[str, float]) -> dict[str, float]:
    weights = {name: usual[name] + _LEAST for name in names}
    return {name: max(total, 0) * own / sum(weights.values()) for name, own in weights.items()}


def _traditional_share(targets: Sequence[Target], totals: Totals) -> float | None:
    """Of all users. Where cpr and mcpr tell it for some women, it is carried over by the simulated difference."""
    given = {(own.indicator, own.group): own.value for own in targets}
    if (share := given.get(("method_mix", Group(category=TRADITIONAL)))) is not None:
        return share
    for (indicator, group), users in given.items():
        if indicator == "cpr" and not group.ages and users and ("mcpr", group) in given:
            modern, every = (measure(totals, name, group)[0, -1] for name in ("mcpr", "cpr"))
            of_all = measure(totals, "method_mix", TRADITIONAL)[0, -1]
            return float(np.nan_to_num(of_all + 100 * (modern / every - given["mcpr", group] / users)))
    return None


def wanted_mix(country: Mapping[str, float], targets: Sequence[Target], totals: Totals) -> dict[str, float]:
    """Methods without a figure share what is left, in the country's proportions."""
    given = {own.group.label: own.value for own in targets if own.indicator == "method_mix"}
    wanted = {name: share for name, share in given.items() if name in country}
    traditional = [name for name, modern in zip(totals.methods, totals.modern, strict=True) if not modern]
    if (share := _traditional_share(targets, totals)) is not None:
        left = share - sum(wanted.get(name, 0) for name in traditional)
        wanted |= _shared_out(left, [name for name in traditional if name not in wanted], country)
    return wanted | _shared_out(
        100 - sum(wanted.values()), [name for name in country if name not in wanted], country
    )


def mending(wanted: Mapping[str, float], totals: Totals) -> dict[str, float]:
    """The log of the factor on each method's weight among women who start, and on all traditional methods'."""
    found, names = mix_of(totals), {name: [name] for name in wanted}
    names[TRADITIONAL] = [
        name for name, modern in zip(totals.methods, totals.modern, strict=True) if not modern
    ]
    sums = {
        name: [sum(mix[own] for own in parts) + _LEAST for mix in (wanted, found)]
        for name, parts in names.items()
    }
    return {name: float(np.clip(np.log(above / below), -1.2, 1.2)) for name, (above, below) in sums.items()}
