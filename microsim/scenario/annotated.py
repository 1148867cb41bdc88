"""A scenario as TOML for people: every value on one line, with its unit and source beside it."""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

import tomli_w

from microsim.scenario.keys import KEYS, METHOD_KEYS, find_key
from microsim.scenario.rates import plain
from microsim.scenario.scenario import FORMAT_VERSION, Scenario, source_of
from microsim.scenario.splits import Split

NO_SOURCE = "Assumption"


def inline(value: Any) -> str:
    """A plain value as TOML on one line."""
    if isinstance(value, Mapping):
        pairs = ", ".join(assignment(*pair) for pair in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return tomli_w.dumps({"value": value}).removeprefix("value = ").rstrip("\n")


def assignment(name: str, value: Any) -> str:
    return f"{_name(name)} = {inline(value)}"


def _name(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)


def _section(path: str) -> tuple[str, str]:
    *section, key = path.split(".", 2 if path.startswith("methods.") else 1)
    return ".".join(map(_name, section)), key


def _lines(scenario: Scenario) -> Iterator[str]:
    order = [*KEYS, *(f"methods.{method}.{key}" for method in scenario.methods for key in METHOD_KEYS)]
    paths = sorted((path for path in order if path in scenario.settings), key=lambda path: "." in path)
    for section, members in groupby(paths, lambda path: _section(path)[0]):
        yield f"\n[{section}]" if section else f"format = {FORMAT_VERSION}"
        for path in members:
            key, source = find_key(path), " ".join((source_of(scenario.sources, path) or NO_SOURCE).split())
            remarks = [key.unit if key else "", "".join(filter(str.isprintable, source)) if section else ""]
            comment = "; ".join(filter(None, remarks))
            line = f"{_section(path)[1]} = {inline(plain(scenario.settings[path]))}"
            yield f"{line}  # {comment}" if comment else line


def annotated_toml(scenario: Scenario) -> str:
    """Loading this text gives the same scenario."""
    document = scenario.to_dict()
    rest = {name: table for name, table in document.items() if name in ("groups", "policy", "sources", "fit")}
    draws = rest.get("fit", {}).get("draws")
    if isinstance(draws, Mapping) and draws:  # as a table, each of its thousands of numbers would take a line
        rest["fit"] = {name: part for name, part in rest["fit"].items() if name != "draws"}
        last = "\n[fit.draws]\n" + "".join(assignment(*pair) + "\n" for pair in draws.items())
    else:
        last = ""
    # Short policies would be written as one top-level line, which cannot follow a section.
    policies = [
        "\n[[policy]]\n" + "".join(assignment(key, value) + "\n" for key, value in policy.items())
        for policy in rest.pop("policy", [])
    ]
    return (
        "\n".join(_lines(scenario))
        + "\n"
        + "".join(policies)
        + trend_toml(scenario)
        + splits_toml(scenario.splits)
        + ("\n" + tomli_w.dumps(rest) if rest else "")
        + last
    )


def trend_toml(scenario: Scenario) -> str:
    """One line for each key that moves. Nothing if there is no trend."""
    if not scenario.trend:
        return ""
    parts = scenario.trend.plain()
    tables = {f".{name}": part for name, part in parts.items() if isinstance(part, dict)}
    own = {name: part for name, part in parts.items() if not isinstance(part, dict)}
    return "".join(
        f"\n[layers.trend{section}]\n" + "".join(assignment(key, item) + "\n" for key, item in table.items())
        for section, table in {"": own, **tables}.items()
    )


def splits_toml(splits: Mapping[str, Split]) -> str:
    """One line for each group's shifts, and for each key that keeps them in balance."""
    text = ""
    for by, split in splits.items():
        own = split.plain()
        tables = {
            f".{name}": own.pop(name) for name in ("shares_by_year", "shifts", "balance") if name in own
        }
        for section, table in {"": own, **tables}.items():
            text += f"\n[layers.groups.{by}{section}]\n"
            text += "".join(assignment(key, item) + "\n" for key, item in table.items())
    return text
