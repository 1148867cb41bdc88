"""The command that makes a survey again."""

import json
import shlex
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from microsim._version import __version__
from microsim.errors import InputError, held_caveats
from microsim.results import ALL
from microsim.scenario import Scenario, load
from microsim.scenario.catalogue import find_shipped
from microsim.synthetic.design import Design
from microsim.synthetic.dials import USUAL_WHEN_FITTED, Dials

SCENARIO_ENDING = ".scenario.toml"


def recipe(
    scenario: Scenario, changes: Mapping[str, Any], design: Design, dials: Dials, file: str
) -> list[str]:
    """Notes for the file. A shipped population is named; any other is taken from the copy beside the file."""
    words = ["microsim", "survey", *(_from_shipped(scenario, changes) or [_argument(file + SCENARIO_ENDING)])]
    words += ["--women", str(design.women), "--seed", str(scenario.seed)]
    for choice in fields(Design):
        value, option = getattr(design, choice.name), choice.name.replace("_", "-")
        if choice.name in ("women", "errors") or value == choice.default:
            continue
        words += (
            [f"--{'' if value else 'no-'}{option}"]
            if isinstance(value, bool)
            else [f"--{option}", str(value)]
        )
    for error, chances in dials.chances.items():
        for group, chance in chances.items():
            if group != ALL or chance != (USUAL_WHEN_FITTED.get(error, 0) if scenario.fit else 0):
                words += ["--error", f"{error}={chance}" if group == ALL else f"{error}.{group}={chance}"]
    return [f"To make it again with microsim {__version__}:", shlex.join([*words, "--out", file])]


def _argument(file: str) -> str:
    return f"./{file}" if file.startswith("-") else file


def _from_shipped(scenario: Scenario, changes: Mapping[str, Any]) -> list[str] | None:
    """The name and the `--set` options, if they do give this scenario."""
    if not find_shipped(scenario.name):
        return None
    try:
        words = [word for key, value in changes.items() for word in ("--set", f"{key}={_toml(value)}")]
        with held_caveats():  # given at the first load
            same = load(scenario.name, {**changes, "seed": scenario.seed}) == scenario
    except (InputError, TypeError):
        return None
    return [scenario.name, *words] if same else None


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(str(key))} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return "[]" if value is None else json.dumps(value, ensure_ascii=False)
