"""A population's groups layer: how its urban and rural women, and its quintiles of wealth, differ from the whole."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from microsim.errors import InputError, suggestion
from microsim.results.groups import SPLITS
from microsim.scenario.keys import KEYS, Form, Key
from microsim.scenario.rates import AgeTable, Floats, YearPath, plain
from microsim.scenario.settings import within
from microsim.scenario.trend import SHIFT, movable, path_over_years, written_as
from microsim.scenario.values import check, named, number, problem

SHARE = Key(Form.NUMBER, None, "share of women", "", 1e-6, 1)
_PARTS = ("source", "borrowed", "replaced", "shares", "shares_by_year", "shifts", "balance")


@dataclass(frozen=True)
class Split:
    """One way to divide a population. The parts by year are used only where the trend is."""

    shares: Mapping[str, float]  # of women, by group
    shifts: Mapping[str, Mapping[str, float]]  # by group and key; see `trend.shifted`
    shares_by_year: Mapping[str, YearPath] = field(default_factory=dict)  # by group
    balance: Mapping[str, YearPath] = field(default_factory=dict)  # by key: keeps the sum on the whole's path
    source: str = ""  # sentences on whose figures it follows
    borrowed: tuple[str, ...] = ()  # indicators whose differences are those of other countries
    replaced: tuple[str, ...] = ()  # keys that a user has given one value for all groups

    @property
    def paths(self) -> list[str]:
        return list(dict.fromkeys(path for own in (*self.shifts.values(), self.balance) for path in own))

    def shares_in(self, years: Collection[int]) -> Floats:
        """By (group, year). They add up to 1 in each year."""
        paths = (self.shares_by_year.get(name, YearPath((0,), (own,))) for name, own in self.shares.items())
        shares = np.array([path.at(np.array(years), np.zeros(1, int))[:, 0] for path in paths])
        return shares / shares.sum(axis=0)

    def without(self, written: Collection[str]) -> "Split":
        """A value that a user writes holds in every group."""
        gone = {path: own for path in self.paths if (own := written_as(path, written))}
        if not gone:
            return self
        return replace(
            self,
            shifts={
                name: {path: shift for path, shift in own.items() if path not in gone}
                for name, own in self.shifts.items()
            },
            balance={path: shift for path, shift in self.balance.items() if path not in gone},
            replaced=tuple(dict.fromkeys([*self.replaced, *gone.values()])),
        )

    def plain(self) -> dict[str, Any]:
        return {name: part for name in _PARTS if (part := plain(getattr(self, name)))}


def read_splits(table: Any) -> dict[str, Split]:
    """From what stands under `[layers.groups]`."""
    splits = {}
    for by, own in named("layers.groups", table).items():
        if by not in SPLITS:
            raise InputError(f"layers.groups: unknown name '{by}'. {suggestion(by, SPLITS)}")
        given = named(f"layers.groups.{by}", own)
        with within(f"layers.groups.{by}"):
            splits[by] = _split(given, SPLITS[by])
    return splits


def _split(given: dict[str, Any], names: tuple[str, ...]) -> Split:
    for name, value in given.items():
        if name not in _PARTS:
            raise problem(name, value, f"unknown key. {suggestion(name, _PARTS)}")
    stated, by_year, shifts = (
        _by_group(part, given.get(part, {}), names) for part in ("shares", "shares_by_year", "shifts")
    )
    shares = {name: number(f"shares.{name}", share, SHARE) for name, share in stated.items()}
    if len(shares) < len(names) or abs(sum(shares.values()) - 1) > 1e-3:
        raise problem("shares", shares, f"give one for each of {', '.join(names)}, so that they add up to 1.")
    if 0 < len(by_year) < len(names):
        raise problem("shares_by_year", by_year, f"give a path for each of {', '.join(names)}.")
    return Split(
        shares,
        {name: _shifts(f"shifts.{name}", shifts.get(name, {})) for name in names},
        {name: _numbers_by_year(f"shares_by_year.{name}", path, SHARE) for name, path in by_year.items()},
        {
            path: _numbers_by_year(f"balance.{path}", shift, SHIFT)
            for path, shift in named("balance", given.get("balance", {})).items()
            if movable(path)
        },
        check("source", given.get("source", ""), KEYS["title"]),
        *(_names(part, given.get(part, [])) for part in ("borrowed", "replaced")),
    )


def _by_group(part: str, table: Any, names: tuple[str, ...]) -> dict[str, Any]:
    given = named(part, table)
    for name in given:
        if name not in names:
            raise InputError(f"{part}: unknown group '{name}'. {suggestion(name, names)}")
    return {name: given[name] for name in names if name in given}


def _shifts(part: str, table: Any) -> dict[str, float]:
    given = named(part, table).items()
    return {path: number(f"{part}.{path}", shift, SHIFT) for path, shift in given if movable(path)}


def _numbers_by_year(name: str, value: Any, key: Key) -> YearPath:
    path = path_over_years(name, value, key)
    if any(isinstance(own, AgeTable) for own in path.values):
        raise problem(name, value, "give one number for each year.")
    return path


def _names(part: str, names: Any) -> tuple[str, ...]:
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise problem(part, names, "give a list of names.")
    return tuple(names)
