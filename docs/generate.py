"""Rewrite the tables in the manual that come from the code. A test fails when they are out of date."""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from microsim import dhs
from microsim.calibration.parameters import PARAMETERS
from microsim.calibration.targets import TOLERANCES, groups_of, takes_ages
from microsim.files.atomic import write_text
from microsim.measures.indicators import MEASURES
from microsim.results import CATALOGUE, By, Indicator
from microsim.scenario import load
from microsim.scenario.annotated import NO_SOURCE, inline
from microsim.scenario.keys import KEYS, METHOD_KEYS, Form, Key, Reach
from microsim.scenario.scenario import source_of

PAGES = [
    Path(__file__).parent / name
    for name in ("scenarios.md", "indicators.md", "calibration.md", "calibration-input.md")
]
_REACH = {
    Reach.RUN: "",
    Reach.POPULATION: "",
    Reach.LIFE: "group",
    Reach.TIME: "group, age, date",
    Reach.STATUS: "group, age, date, status",
}
_UNBOUNDED = (Form.TEXT, Form.FLAG, Form.MIX, Form.REASONS, Form.COUNTS, Form.PROJECTION, Form.SPLIT)


def _table(headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (headings, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(headings), *lines[1:]])


def _key_row(name: str, key: Key, source: str | None) -> list[str]:
    bounds = f"{key.low:,.0f} to {key.high:,.0f}" if key.form not in _UNBOUNDED and key.high < 1e9 else ""
    meaning = (
        key.meaning
        if key.form in (Form.RATE, Form.NUMBER, *_UNBOUNDED[:2])
        else f"{key.meaning} Give {key.form.value}."
    )
    return [
        f"`{name}`",
        "" if key.default in (None, "") else f"`{inline(key.default)}`",
        ", ".join(filter(None, [key.unit, bounds.replace("1,800 to 2,300", "1800 to 2300")])),
        _REACH[key.reach],
        meaning + (f" Source: {source.rstrip('.')}." if source and source != NO_SOURCE else ""),
    ]


def _key_sections() -> Iterator[str]:
    sources = load("textbook").sources
    sections: dict[str, list[list[str]]] = {}
    for path, key in KEYS.items():
        section, _, name = path.partition(".")
        heading = f"`[{section}]`" if name else "At the top"
        sections.setdefault(heading, []).append(_key_row(name or path, key, source_of(sources, path)))
    sections["`[methods.NAME]`"] = [
        _key_row(name, key, source_of(sources, f"methods.pill.{name}")) for name, key in METHOD_KEYS.items()
    ]
    for heading, rows in sections.items():
        yield f"### {heading}\n\n" + _table(["Key", "Default", "Unit", "Varies by", "Meaning"], rows)
    yield f"`textbook` has these methods: {', '.join(f'`{name}`' for name in load('textbook').methods)}."


def _indicator_row(each: Indicator) -> list[str]:
    kinds = {By.AGE: "age", By.UNION: "`in_union`", By.METHOD: "method"}
    groups = [word for kind, word in kinds.items() if kind in each.by] + [
        f"`{own}`" for own in each.other_groups
    ]
    uses = {"run": MEASURES, "survey": dhs.INDICATORS, "target": TOLERANCES}
    found_in = ", ".join(use for use, names in uses.items() if each.name in names)
    return [f"`{each.name}`", each.unit, each.definition, ", ".join(groups), found_in]


def _indicators() -> str:
    rows = (row for row in map(_indicator_row, CATALOGUE.values()) if row[-1])
    return _table(["Indicator", "Unit", "Definition", "Groups", "Used in"], rows)


def _target_row(name: str) -> list[str]:
    usual = TOLERANCES[name]
    groups = ["methods" if group.category else f"`{group}`" for group in groups_of(name)]
    tolerance = f"{usual.absolute:g}" + (f" or {usual.relative:.0%}" if usual.relative else "")
    return [
        f"`{name}`",
        CATALOGUE[name].unit,
        ", ".join(dict.fromkeys(groups + ["age bands"] * takes_ages(name))),
        tolerance + (f"; in a group, {usual.in_a_part:g} times that" if usual.in_a_part != 1 else ""),
        "yes" if usual.yields else "no",
    ]


def _targets() -> str:
    return _table(
        ["Target", "Unit", "Groups", "Default tolerance", "Gives way"], map(_target_row, TOLERANCES)
    )


def _parameters() -> str:
    rows = (
        [
            f"`{name}`",
            f"{own.typical:g}",
            f"{own.low:g} to {own.high:g}",
            f"{own.spread:g}",
            own.meaning or _meaning(name),
        ]
        for name, own in PARAMETERS.items()
    )
    return _table(["Parameter", "Typical", "Range", "Spread", "Meaning"], rows)


def _meaning(path: str) -> str:
    return f"{KEYS[path].meaning} Unit: {KEYS[path].unit}."


_PARTS: dict[str, Callable[[], str]] = {
    "keys": lambda: "\n\n".join(_key_sections()),
    "indicators": _indicators,
    "targets": _targets,
    "parameters": _parameters,
}


def regenerated(page: Path) -> str:
    return re.sub(
        r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)",
        lambda found: f"{found[1]}{_PARTS[found[2]]()}\n{found[3]}",
        page.read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    for page in PAGES:
        write_text(page, regenerated(page))
