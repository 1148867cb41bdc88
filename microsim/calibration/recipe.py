"""A recipe: the choices of a calibration that are not figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from microsim.calibration.behaviour import TRADITIONAL, defaults
from microsim.calibration.parameters import MIX, MOST_WEIGHT, OWN_STOPPING, PARAMETERS, STOPPING, Prior
from microsim.errors import InputError, suggestion
from microsim.files.text import FilePath
from microsim.files.toml import read_toml
from microsim.scenario import Scenario
from microsim.scenario.keys import KEYS, Form, Key, Reach, find_key
from microsim.scenario.rates import plain
from microsim.scenario.settings import read_settings, within
from microsim.scenario.values import check, named, number, problem, whole

RecipeLike = FilePath | Mapping[str, Any] | None
_PRIOR_FIELDS = ("typical", "low", "high", "spread")
_NUMBER = Key(Form.NUMBER, None, "", "", 0, 1e6)
_CHANCES = ("abortion_unwanted", "adoption_later", "adoption_never")
_MOST_FACTOR = 100.0


@dataclass(frozen=True)
class Recipe:
    title: str = ""
    description: str = ""
    source: str = ""  # of the figures
    trend_source: str = ""  # sentences on whose figures the trend follows
    year: int | None = None  # to which they refer
    seed: int = 1
    caveats: tuple[str, ...] = ()  # repeated as a warning whenever the population is used
    borrow: bool = True  # figures on women's lives from similar countries, where none is given
    continue_pace: bool = True  # past the last TFR, its recent change counts as evidence beside contraception
    priors: Mapping[str, Prior] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)
    set: Mapping[str, Any] = field(default_factory=dict)  # scenario keys
    sources: Mapping[str, str] = field(default_factory=dict)  # by scenario key
    base: Scenario | None = None  # the fitted population to start from


def read_recipe(recipe: RecipeLike) -> Recipe:
    """From a TOML file, or a dictionary in its shape."""
    if recipe is None:
        return Recipe()
    document = recipe if isinstance(recipe, Mapping) else read_toml(recipe)
    with within("recipe" if isinstance(recipe, Mapping) else str(recipe)):
        given = named("the recipe", document)
        texts = {
            name: check(name, given.pop(name, ""), KEYS["title"])
            for name in ("title", "description", "source", "trend_source")
        }
        year = whole("year", given.pop("year"), KEYS["years"]) if "year" in given else None
        seed = whole("seed", given.pop("seed", 1), replace(KEYS["seed"], high=10**12))
        switches = {
            name: check(name, given.pop(name, True), KEYS["trend"]) for name in ("borrow", "continue_pace")
        }
        caveats = given.pop("caveats", [])
        if not isinstance(caveats, list) or not all(isinstance(text, str) for text in caveats):
            raise problem("caveats", caveats, "give a list of sentences.")
        priors, fixed = _parameters(given.pop("parameters", {}))
        keys, sources = _keys(given.pop("set", {})), given.pop("sources", {})
        defaults().change(sources=sources)
        for name, value in given.items():
            known = [*texts, "year", "seed", *switches, "caveats", "parameters", "set", "sources"]
            raise problem(name, value, f"unknown key. {suggestion(name, known)}")
    return Recipe(
        **texts,
        year=year,
        seed=seed,
        **switches,
        caveats=tuple(caveats),
        priors=priors,
        fixed=fixed,
        set=keys,
        sources=sources,
    )


def _keys(table: Any) -> dict[str, Any]:
    keys = plain(read_settings(named("set", table)))
    for path, value in keys.items():
        if path in ("years", "women", "seed", "title", "description"):
            raise problem(
                f"set.{path}", value, "a fit is one cohort of its own size. Set this when you run it."
            )
        if path.startswith("contraception.mix."):
            raise problem(f"set.{path}", value, 'fix one weight under [parameters], as in "mix.pill" = 20.')
    if set(defaults().change(keys).methods) != set(defaults().methods):
        raise InputError("set: a fit has the standard methods only. Add others to the fitted population.")
    return keys


def _parameters(table: Any) -> tuple[dict[str, Prior], dict[str, float]]:
    weights = {MIX + name: Prior(10, 0, MOST_WEIGHT, 1) for name in (*defaults().methods, TRADITIONAL)}
    stopping = {STOPPING + name: OWN_STOPPING for name in defaults().methods}
    usual, priors, fixed = PARAMETERS | weights | stopping, {}, {}
    for name, value in _flattened(named("parameters", table), usual).items():
        path = f"parameters.{name}"
        if name not in usual:
            raise problem(path, value, f"unknown parameter. {suggestion(name, usual)}")
        if isinstance(value, Mapping):
            priors[name] = _prior(path, value, usual[name], _allowed(name))
        else:
            fixed[name] = number(path, value, _allowed(name))
    return priors, fixed


def _flattened(table: dict[str, Any], known: Mapping[str, Prior]) -> dict[str, Any]:
    """TOML reads an unquoted `preferences.spacing` as a table within a table."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        is_section = (
            name not in known
            and isinstance(value, Mapping)
            and any(own.startswith(f"{name}.") for own in known)
        )
        flat |= (
            {f"{name}.{part}": item for part, item in named(name, value).items()}
            if is_section
            else {name: value}
        )
    return flat


def _allowed(name: str) -> Key:
    high = 0.999 if name in _CHANCES else MOST_WEIGHT if name.startswith(MIX) else _MOST_FACTOR
    low = {"abortion_by_age": 0.01, "sex_frequency_decline": -0.1}.get(name, 0)
    return replace(find_key(name) or Key(Form.NUMBER, None, "", "", low, high, Reach.RUN), form=Form.NUMBER)


def _prior(path: str, table: Mapping[str, Any], usual: Prior, allowed: Key) -> Prior:
    changes: dict[str, Any] = {}
    for name, value in named(path, table).items():
        if name not in _PRIOR_FIELDS:
            raise problem(f"{path}.{name}", value, f"unknown key. {suggestion(name, _PRIOR_FIELDS)}")
        changes[name] = number(
            f"{path}.{name}", value, replace(_NUMBER, high=5) if name == "spread" else allowed
        )
    prior = replace(usual, **changes)
    if "typical" not in changes and not prior.low < prior.typical < prior.high:
        prior = replace(prior, typical=(prior.low + prior.high) / 2)
    if not (prior.low < prior.typical < prior.high and prior.spread > 0):
        raise InputError(
            f"{path}: typical is {prior.typical:g}, low {prior.low:g}, high {prior.high:g} and spread "
            f"{prior.spread:g}. Give a typical value between low and high, and a spread above 0."
        )
    return prior
