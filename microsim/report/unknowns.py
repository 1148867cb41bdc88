"""Results that rest on no figure at all. Readers are told so, and are not shown the number."""

from collections.abc import Collection, Mapping

from microsim.results import ABORTION
from microsim.scenario import Scenario
from microsim.scenario.scenario import changed_since_fit

OF_ABORTION = frozenset(
    {
        *ABORTION,
        "abortions",
        "unsafe_abortions",
        "cost_per_abortion_averted",
        "cost_per_unsafe_abortion_averted",
    }
)
ABORTION_KEYS = ("abortion.probability.mistimed", "abortion.probability.unwanted")
NO_ABORTION_FIGURE = (
    "There is no figure for abortion in this population, so no number of abortions is shown. The model assumes a "
    "level, on which unintended pregnancies and maternal deaths partly rest. To use your own, set abortion.probability."
)


def lacks_abortion_figure(scenario: Scenario, varied: Collection[str] = ()) -> bool:
    """Whether the fit had no target for abortion, and the user has given no chance of abortion either."""
    targets, fixed, given = (scenario.fit.get(part) for part in ("targets", "fixed", "given"))
    if not isinstance(targets, list) or not targets:
        return False
    inherited = scenario.fit.get("borrowed")  # a region's, from its country
    rows = [*targets, *(inherited if isinstance(inherited, list) else ())]
    if any(isinstance(row, Mapping) and row.get("indicator") in ABORTION for row in rows):
        return False
    if isinstance(fixed, Mapping) and "abortion_unwanted" in fixed:
        return False
    own = {*changed_since_fit(scenario), *varied, *(given if isinstance(given, Mapping) else ())}
    return not ("abortion.probability" in own or own.issuperset(ABORTION_KEYS))
