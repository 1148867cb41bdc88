"""Read and check a lever's goals. They are in percent, like the indicators that they name."""

from collections.abc import Mapping
from typing import Any

from microsim.errors import InputError, suggestion
from microsim.files.labels import normalise_name
from microsim.files.numbers import parse_number
from microsim.results import GROUP_SYNONYMS
from microsim.scenario.description import Description
from microsim.scenario.keys import Form, Key
from microsim.scenario.policy import MixGoal, Policy, PrevalenceGoal, Scope
from microsim.scenario.settings import merge, method_names, methods_chosen, new_methods, within
from microsim.scenario.values import named, number, problem

TRADITIONAL = "traditional"
PROJECTION = "bongaarts-johansson"
ROUNDING = 0.5  # points by which a whole mix may miss 100
_PREVALENCE = ("cpr", "mcpr", "cpr_added", "mcpr_added")
_KEYS = (*_PREVALENCE, "among", "method_mix")


def read_goals(table: Any) -> tuple[PrevalenceGoal | None, MixGoal | None]:
    given = named("goal", table)
    for key, value in given.items():
        if key not in _KEYS:
            raise problem(f"goal.{key}", value, f"unknown key. {suggestion(key, _KEYS)}")
    return _prevalence(given), _mix(given["method_mix"]) if "method_mix" in given else None


def _percent(path: str, value: Any, low: float = 0) -> float:
    if isinstance(value, str):
        with within(path):
            value = parse_number(value, percent=True)
    return number(path, value, Key(Form.NUMBER, None, "percent", "", low, 100))


def _refuse_shares(path: str, typed: list[Any], total: float) -> None:
    looks_like_shares = 0 < abs(total) < (1 if len(typed) == 1 else 1 + ROUNDING / 100)
    if looks_like_shares and not any("%" in str(item) for item in typed):
        raise InputError(
            f'{path} comes to {total:g}, but goals are in percent. Write {100 * total:g}, or "{total:g}%" if you '
            "mean that little."
        )


def _prevalence(given: Mapping[str, Any]) -> PrevalenceGoal | None:
    names = [name for name in _PREVALENCE if name in given]
    among = normalise_name(str(given.get("among", "all")))
    among = GROUP_SYNONYMS.get(among, among)
    if len(names) > 1:
        raise InputError(f"goal: {' and '.join(names)} cannot both be solved for. Keep one of them.")
    if among not in ("all", "in_union"):
        raise problem(
            "goal.among",
            given["among"],
            'give "all" or "in_union". For ages or groups, use `ages` or `groups`.',
        )
    if not names:
        if "among" in given:
            raise problem("goal.among", given["among"], "this goes with a goal for cpr or mcpr. Add one.")
        return None
    name, added = names[0], names[0].endswith("_added")
    if not added and str(given[name]).strip().startswith("+"):
        raise problem(f"goal.{name}", given[name], f"this is a level. For points added, use {name}_added.")
    percent = _percent(f"goal.{name}", given[name], -100 if added else 0)
    _refuse_shares(f"goal.{name}", [given[name]], percent)
    return PrevalenceGoal(name.removesuffix("_added"), percent, added, among == "in_union")


def _mix(value: Any) -> MixGoal:
    path = "goal.method_mix"
    if isinstance(value, str) and normalise_name(value).replace("_", "-") == PROJECTION:
        return MixGoal(None)
    if not isinstance(value, Mapping) or not value:
        raise problem(path, value, f'give percentages of users, as in {{ implant = 40 }}, or "{PROJECTION}".')
    percents = {name: _percent(f"{path}.{name}", item) for name, item in named(path, value).items()}
    _refuse_shares(path, list(value.values()), sum(percents.values()))
    return MixGoal(percents)


def check_goals(scenario: Description, policy: Policy) -> set[str]:
    """Gives the methods that the goals name."""
    settings, chosen = dict(scenario.settings), set[str]()
    for lever in policy.levers:
        settings = merge(settings, new_methods(settings, lever.change.set))
        if lever.prevalence or lever.mix:
            _check_measurable(lever.change.scope, scenario.years)
        if lever.mix and lever.mix.percents:
            _check_mix(lever.mix.percents, settings)
            chosen.update(lever.mix.percents)
    named_in_mixes = chosen.union(*(methods_chosen(change.set) for change in policy.changes))
    given = {path for change in policy.changes for path in change.set}
    for name in method_names(settings):
        if name not in (*scenario.methods, *named_in_mixes) and f"methods.{name}.like" in given:
            raise InputError(
                f"no woman would choose {name}. Give `new_method` a `share`, or name it in a mix."
            )
    return chosen


def _check_measurable(scope: Scope, years: tuple[int, int] | None) -> None:
    if scope.ages and (
        scope.ages[0] < 15 or scope.ages[0] % 5 or scope.ages[1] % 5 != 4 or scope.ages[1] > 49
    ):
        raise problem(
            "ages", list(scope.ages), "a goal is measured in five-year bands. Give ages such as [15, 24]."
        )
    if scope.start is None and scope.end is not None:
        raise InputError("goal: with an `end` it needs a `start` too. Add the year in which it begins.")
    if years and scope.start is not None and scope.goal_year is not None and scope.start // 12 <= years[1]:
        last = min(12 * years[1] + 11, scope.end or 12 * years[1] + 11)
        if 12 * scope.goal_year + 11 > last:
            raise InputError(
                f"goal: it is to be met over {scope.goal_year}, the ramp's last year, but the run or the lever ends "
                "before that year does. Shorten `ramp_years`, or give a later end."
            )


def _check_mix(percents: Mapping[str, float], settings: Mapping[str, Any]) -> None:
    methods = method_names(settings)
    traditional = [name for name in methods if not settings[f"methods.{name}.modern"]]
    valid = [*methods, TRADITIONAL] if traditional else methods
    for name in percents:
        if name not in valid:
            raise InputError(f"goal.method_mix: unknown method '{name}'. {suggestion(name, valid)}")
        if name in traditional and TRADITIONAL in percents:
            raise InputError(f"goal.method_mix: {name} is part of {TRADITIONAL}. Keep one of them.")
    if (total := sum(percents.values())) > 100 + ROUNDING:
        raise InputError(f"goal.method_mix: the methods add up to {total:g}% of users. Give at most 100.")
