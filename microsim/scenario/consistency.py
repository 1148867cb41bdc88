"""Checks that need the whole scenario, after its bases are merged."""

from collections.abc import Collection, Mapping
from typing import Any

from microsim.errors import InputError, suggestion
from microsim.limits import MAX_ARMS, MAX_GROUPS, MAX_YEARS
from microsim.results import BASELINE
from microsim.results.groups import SPLITS
from microsim.scenario.description import Description
from microsim.scenario.goals import check_goals
from microsim.scenario.keys import KEYS, Reach, find_key
from microsim.scenario.policy import Change
from microsim.scenario.rates import AgeTable, YearPath, tables_within
from microsim.scenario.settings import merge, method_names, methods_chosen, new_methods, rival, within
from microsim.scenario.values import check

_NEEDS_YEARS = "needs calendar years. Add `years = [2020, 2040]` to the scenario"


def check_scenario(scenario: Description) -> None:
    methods = method_names(scenario.settings)
    _check_values(scenario, scenario.settings, methods)
    _check_prices(scenario.settings)
    _check_population(scenario)
    _check_trend(scenario, methods)
    _check_projection(scenario)
    _check_splits(scenario, methods)
    _check_groups(scenario, methods)
    if len(scenario.policies) >= MAX_ARMS:
        raise InputError(f"policy: there are more than the limit of {MAX_ARMS} arms. Split the scenario.")
    names = [BASELINE]
    for policy in scenario.policies:
        if policy.name in names:
            raise InputError(f"policy: the name '{policy.name}' is taken. Give each arm its own.")
        names.append(policy.name)
        with within(f"policy '{policy.name}'"):
            check_changes(scenario, policy.changes, check_goals(scenario, policy))


def check_changes(scenario: Description, changes: tuple[Change, ...], in_goals: Collection[str] = ()) -> None:
    settings = dict(scenario.settings)
    chosen = {*in_goals, *(name for change in changes for name in methods_chosen(change.set))}
    layers = {name: merge(settings, group.settings) for name, group in scenario.groups.items()} or {
        "": settings
    }
    weighted = chosen.union(*map(methods_chosen, layers.values()))
    for change in changes:
        added = new_methods(settings, change.set)
        refuse_unused(added, change.set, chosen, method_names(settings))
        settings = merge(settings, added)
        _check_scope(scenario, change)
        _check_values(scenario, change.set, method_names(settings))
        _check_values(scenario, change.scale, method_names(settings))
        _check_prices(settings)
        for name, mix in methods_chosen(change.scale).items():
            if name not in weighted:
                raise InputError(
                    f"scale.{mix}.{name}: no mix gives this method a weight to scale. Use `set`."
                )
        own = tuple(f"methods.{name}." for name in method_names(added))
        for path in (*(path for path in change.set if not path.startswith(own)), *change.scale):
            _check_reach(path, change)
        for name, layer in layers.items():
            layers[name] = merge(layer, added)
            if name in (change.scope.groups or layers):
                layers[name] = merge(layers[name], change.set)
                _check_scaled(change, layers[name])


def _check_scaled(change: Change, settings: Mapping[str, Any]) -> None:
    for path in change.scale:
        if rival(path) in settings:
            raise InputError(
                f"scale.{path}: this method is given by {rival(path)}. Scale that, or use `set`."
            )


def _check_prices(settings: Mapping[str, Any]) -> None:
    for prefix in (f"methods.{name}." for name in method_names(settings)):
        has_units = any(
            settings.get(prefix + key) for key in ("units_per_year", "years_per_unit", "permanent")
        )
        if settings.get(f"{prefix}cost_per_unit") and not has_units:
            raise InputError(
                f"{prefix}cost_per_unit: this method has no units. Add `units_per_year` or `years_per_unit`."
            )


def refuse_unused(
    added: Mapping[str, Any], given: Mapping[str, Any], chosen: set[str], old: list[str]
) -> None:
    """A new method that no mix names is most likely a misspelt old one."""
    for name in method_names(added):
        if old and name not in chosen and f"methods.{name}.like" not in given:
            raise InputError(
                f"methods.{name}: unknown method. {suggestion(name, old)} For a new method, name it in a mix."
            )


def _reach(path: str) -> Reach:
    key = find_key(path)
    assert key is not None
    return key.reach


def _check_values(scenario: Description, settings: Mapping[str, Any], methods: list[str]) -> None:
    for name, path in (methods_chosen(settings) | dict.fromkeys(method_names(settings), "methods")).items():
        if name not in methods:
            raise InputError(f"{path}: unknown method '{name}'. {suggestion(name, methods)}")
    mix = settings.get("contraception.mix")
    if isinstance(mix, dict) and all(weight == 0 for weight in mix.values()):
        raise InputError(
            "contraception.mix: no method has a weight above 0. For no use at all, set contraception.adoption = 0."
        )
    for path, value in settings.items():
        if not scenario.years and any(isinstance(table, YearPath) for table in tables_within(value)):
            raise InputError(f"{path}: a path over years {_NEEDS_YEARS}, or give one value.")


def _check_population(scenario: Description) -> None:
    women = scenario.real_women
    if not women or not scenario.years:
        return
    counted_in = scenario.years[0] - scenario.lead_years
    if scenario.years[1] - counted_in >= MAX_YEARS:
        raise InputError(
            f"years = {list(scenario.years)}: from population.year = {counted_in}, this is past the limit of "
            f"{MAX_YEARS} years. End earlier, or give population.women for a later year."
        )
    if isinstance(women, YearPath):
        counted_in, table = max(women.years[-1], counted_in), women.values[-1]
        assert isinstance(table, AgeTable)
        women = table
    youngest = max(15 - (scenario.years[1] - counted_in), 0)
    if women.bands[0][0] > youngest:
        raise InputError(
            f"population.women: the table starts at age {women.bands[0][0]}, but girls aged {youngest} reach "
            "15 during the run. Add the younger ages."
        )


def _check_trend(scenario: Description, methods: list[str]) -> None:
    if scenario.trend:
        shifts = scenario.trend.shifts
        for name in (*methods_chosen(shifts), *method_names(shifts)):
            if name not in methods:
                raise InputError(f"layers.trend: unknown method '{name}'. {suggestion(name, methods)}")
    if (period := scenario.settings.get("period")) is None:
        return
    if scenario.years:
        raise InputError(
            f"period = {period}: this picks the year of a run without `years`. Keep one of the two."
        )
    if not scenario.followed_trend:
        raise InputError(
            f"period = {period}: other years come from a trend, and here there is none or it is turned off. "
            "Remove `period`, or use a population with a trend."
        )


def _check_projection(scenario: Description) -> None:
    asked = scenario.settings["projection"]
    if asked == "medium":
        return
    if not scenario.settings["trend"]:
        raise InputError(
            "projection: a path of the TFR needs the trend. Remove `projection`, or `trend = false`."
        )
    if (path := scenario.projected_tfr) is None:
        raise InputError(
            f"projection = '{asked}': this population has no {asked} path. Give your own TFR by year, as in "
            "{ 2030 = 2.8, 2040 = 2.2 }."
        )
    check("projection", path.plain(), KEYS["projection"])


def _check_splits(scenario: Description, methods: list[str]) -> None:
    for by, split in scenario.splits.items():
        paths = dict.fromkeys(split.paths)
        for name in (*methods_chosen(paths), *method_names(paths)):
            if name not in methods:
                raise InputError(f"layers.groups.{by}: unknown method '{name}'. {suggestion(name, methods)}")
    if (by := scenario.settings.get("by", "")) in SPLITS and not scenario.split:
        raise InputError(
            f"by = '{by}': this population has no groups by {by}. Use a shipped country, calibrate with rows for "
            f"{', '.join(SPLITS[by])}, or write groups of your own under [groups]: see docs/groups.md."
        )


def _check_groups(scenario: Description, methods: list[str]) -> None:
    if len(scenario.groups) > MAX_GROUPS:
        raise InputError(f"groups: there are more than the limit of {MAX_GROUPS}. Pool some of them.")
    for name, group in scenario.groups.items():
        with within(f"groups.{name}"):
            if name in methods:
                raise InputError("a method has this name. Give the group another.")
            _check_values(scenario, group.settings, methods)
            for path in group.settings:
                if _reach(path) in (Reach.RUN, Reach.POPULATION) and not path.endswith("failure_correction"):
                    raise InputError(f"{path} holds for {_reach(path).value}. Move it out of the group.")
    total = sum(group.share for group in scenario.groups.values())
    if scenario.groups and abs(total - 1) > 1e-3:
        raise InputError(
            f"groups: the shares add up to {total:g}. Give each a `share`, so that they add up to 1."
        )


def _check_scope(scenario: Description, change: Change) -> None:
    scope = change.scope
    for path, date in (("start", scope.start), ("end", scope.end)):
        if date is not None and not scenario.years:
            raise InputError(
                f"{path} = {date // 12}: a date {_NEEDS_YEARS}, or remove it to cover whole lives."
            )
    if (
        scenario.years
        and scope.start is not None
        and not scenario.years[0] <= scope.start // 12 <= scenario.years[1]
    ):
        raise InputError(
            f"start = {scope.start // 12}: this is outside `years`. Give a year within {scenario.years}."
        )
    if scope.ages and (scope.ages[0] > 49 or scope.ages[1] < 10):
        raise InputError(
            f"ages = {list(scope.ages)}: no simulated woman is this old. Give ages within 10-49."
        )
    for name in scope.groups or ():
        by = next((by for by in scenario.splits if name in SPLITS[by]), None)
        if by and name not in scenario.groups and (scenario.split or not scenario.groups):
            raise InputError(
                f"groups: '{name}' is a group by {by}. Write by = \"{by}\" at the top of the scenario."
            )
        if not scenario.groups:
            raise InputError(
                f"groups: unknown group '{name}'. This population has none. Add [groups.NAME] for each, with its "
                "`share` of women and the keys in which it differs: see docs/scenarios.md."
            )
        if name not in scenario.groups:
            raise InputError(f"groups: unknown group '{name}'. {suggestion(name, scenario.groups)}")


def _check_reach(path: str, change: Change) -> None:
    reach, scope = _reach(path), change.scope
    if reach in (Reach.RUN, Reach.POPULATION):
        raise InputError(
            f"{path} holds for {reach.value}, so a policy cannot change it. Remove it from the policy."
        )
    if reach is Reach.LIFE and (scope.start or scope.end or scope.ages or scope.by_status):
        raise InputError(
            f"{path} holds for a whole life. Change it in a lever with no dates, ages or status."
        )
    if reach is Reach.TIME and scope.by_status:
        raise InputError(
            f"{path} cannot depend on intention or postpartum status. Give it a lever of its own."
        )
