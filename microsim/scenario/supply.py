"""Read the levers that add use of particular methods: `new_method` and `deliver`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from microsim.errors import InputError
from microsim.files.labels import normalise_name
from microsim.scenario.goals import by_year, read_percent
from microsim.scenario.keys import Form, Key
from microsim.scenario.policy import Amount, ContinuationGoal, SupplyGoal
from microsim.scenario.rates import YearPath
from microsim.scenario.settings import Settings, check_name, read_settings
from microsim.scenario.values import named, number, problem

DELIVERY_KEYS = ("deliver", "would_use_anyway", "draws_from")
WOULD_USE_ANYWAY = 0.5  # an assumption
_SHARE = Key(Form.NUMBER, None, "share", "", 0, 1)
_UNITS = Key(Form.NUMBER, None, "units a year", "", 0, 1e12)
_EVERY_METHOD = "all"


def read_new_method(table: Any) -> tuple[Settings, SupplyGoal | None, ContinuationGoal | None]:
    """Its keys, the percentage of users that it is to reach, and how many of them stop in a year."""
    keys = named("new_method", table)
    name = keys.pop("name", None)
    if not isinstance(name, str) or "like" not in keys:
        raise problem("new_method", table, 'give at least { name = "ring", like = "pill", share = 0.1 }.')
    name = normalise_name(name)
    check_name("method", name)
    own = {
        key: keys.pop(key)
        for key in ("share", "draws_from", "new_users", "discontinuation_12m")
        if key in keys
    }
    share = continuation = None
    if "share" in own:
        share = SupplyGoal(
            {
                name: by_year(
                    "new_method.share", own["share"], lambda path, item: 100 * number(path, item, _SHARE)
                )
            },
            in_units=False,
            draws_from=_donors("new_method.draws_from", own.get("draws_from")),
            new_users=number("new_method.new_users", own["new_users"], _SHARE)
            if "new_users" in own
            else None,
        )
    elif stray := [key for key in ("draws_from", "new_users") if key in own]:
        raise problem(f"new_method.{stray[0]}", own[stray[0]], "this goes with a `share` of users. Add one.")
    if "discontinuation_12m" in own:
        path = "new_method.discontinuation_12m"
        if "discontinuation" in keys:
            raise problem(
                path, own["discontinuation_12m"], "`discontinuation` is given too. Keep one of them."
            )
        continuation = ContinuationGoal(name, read_percent(path, own["discontinuation_12m"]))
    return read_settings({"methods": {name: keys}}), share, continuation


def read_delivery(lever: Mapping[str, Any]) -> SupplyGoal | None:
    if "deliver" not in lever:
        if stray := [key for key in DELIVERY_KEYS if key in lever]:
            raise problem(stray[0], lever[stray[0]], "this goes with `deliver`. Add it, or remove this key.")
        return None
    table = lever["deliver"]
    if not isinstance(table, Mapping) or not table:
        raise problem(
            "deliver", table, "give units a year by method, as in { implant = 70000 }, or a file's name."
        )
    amounts = {name: flow(f"deliver.{name}", item, _UNITS) for name, item in named("deliver", table).items()}
    anyway = number("would_use_anyway", lever.get("would_use_anyway", WOULD_USE_ANYWAY), _SHARE)
    return SupplyGoal(amounts, True, _donors("draws_from", lever.get("draws_from")), 1 - anyway)


def flow(path: str, value: Any, key: Key) -> Amount:
    """Units or money for each year. A year that a table leaves out might mean none, or might be a mistake."""
    amount = by_year(path, value, partial(number, key=key))
    if isinstance(amount, YearPath) and (
        missing := sorted({*range(amount.years[0], amount.years[-1])} - {*amount.years})
    ):
        raise InputError(
            f"{path}: there is no number for {missing[0]}. Give one for every year, even if it is 0."
        )
    return amount


def _donors(path: str, value: Any) -> tuple[str, ...] | None:
    if value is None:
        return None
    items = value if isinstance(value, list | tuple) else [value]
    if not items or not all(isinstance(item, str) for item in items):
        raise problem(path, value, f'give a method, a list of methods, or "{_EVERY_METHOD}".')
    names = tuple(map(normalise_name, items))
    return () if names == (_EVERY_METHOD,) else names
