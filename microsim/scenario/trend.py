"""A population's trend: how its keys, its numbers of women and its mortality move over calendar years."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from microsim.errors import InputError, suggestion
from microsim.scenario.keys import KEYS, Form, Key, Reach, find_key
from microsim.scenario.rates import AgeTable, Floats, YearPath, plain
from microsim.scenario.settings import within
from microsim.scenario.values import check, named, problem, rate

WOMEN = "population.women"
LAYERS = ("trend", "groups")
SHIFT = Key(Form.RATE, None, "on the key's own scale", "", -40, 40)
_TFR = Key(Form.RATE, None, "births per woman", "", 0, 15)
_PARTS = ("source", "shifts", "values", "tfr", "replaced")


@dataclass(frozen=True)
class Solved:
    """The shifts that are added to a trend's own, so that the baseline follows a projection."""

    tfr: YearPath
    shifts: Mapping[str, YearPath]
    worst_miss: YearPath  # one year, and the mean error of the TFR in the five years around it


@dataclass(frozen=True)
class Trend:
    shifts: Mapping[str, YearPath] = field(default_factory=dict)  # by key; see `shifted`
    values: Mapping[str, YearPath] = field(default_factory=dict)  # by key: used in place of the key's own
    tfr: Mapping[str, YearPath] = field(default_factory=dict)  # the paths on offer: medium, lower and upper
    source: str = ""  # a sentence on whose figures it follows
    replaced: tuple[str, ...] = ()  # keys that a user has given a value for every year
    solved: Solved | None = None

    def following(self, tfr: YearPath | None) -> "Trend":
        """With the solved shifts added in, if they are for this path of the TFR."""
        if not self.solved or self.solved.tfr != tfr:
            return self
        added = {path: summed(own, self.shifts.get(path)) for path, own in self.solved.shifts.items()}
        return replace(self, shifts={**self.shifts, **added}, solved=replace(self.solved, shifts={}))

    def without(self, written: Collection[str]) -> "Trend":
        """A value that a user writes holds in every year."""
        solved = self.solved.shifts if self.solved else {}
        gone = {
            path: own for path in (*self.shifts, *self.values, *solved) if (own := written_as(path, written))
        }
        kept = {path: item for path, item in solved.items() if path not in gone}
        return replace(
            self,
            shifts={path: item for path, item in self.shifts.items() if path not in gone},
            values={path: item for path, item in self.values.items() if path not in gone},
            replaced=tuple(dict.fromkeys([*self.replaced, *gone.values()])),
            solved=self.solved and replace(self.solved, shifts=kept),
        )

    def plain(self) -> dict[str, Any]:
        parts = {name: plain(getattr(self, name)) for name in _PARTS}
        if self.solved:
            parts["solved"] = plain(vars(self.solved))
        return {name: part for name, part in parts.items() if part}


def written_as(path: str, written: Collection[str]) -> str | None:
    """The key among `written` that gives this one a value. A whole mix stands for each of its weights."""
    return next((own for own in (path, path.rpartition(".")[0]) if own in written), None)


def raised(shift: YearPath | None, by: float) -> YearPath | float:
    """The same amount added in every year and at every age."""
    if shift is None:
        return by
    values = (
        AgeTable(own.bands, tuple(one + by for one in own.values)) if isinstance(own, AgeTable) else own + by
        for own in shift.values
    )
    return YearPath(shift.years, tuple(values))


def summed(added: YearPath, own: YearPath | None) -> YearPath:
    """`own` may differ by age."""
    if own is None:
        return added
    years = sorted({*added.years, *own.years})
    edges = sorted(
        {0, *(band[0] for table in own.values if isinstance(table, AgeTable) for band in table.bands[1:])}
    )
    bands = tuple(zip(edges, [*(edge - 1 for edge in edges[1:]), max(edges[-1], 49)], strict=True))
    sums = (added.at(np.array(years), np.array(edges)) + own.at(np.array(years), np.array(edges))).tolist()
    return YearPath(
        tuple(years), tuple(AgeTable(bands, tuple(row)) if len(row) > 1 else row[0] for row in sums)
    )


def shifted(path: str, value: Floats, shift: Floats) -> Floats:
    """An age moves by so many years, a chance by so much in log odds, and any other value by so much in log."""
    key = find_key(path)
    assert key is not None
    if key.unit == "years of age":
        return np.clip(value + shift, key.low, key.high)
    scaled = value * np.exp(shift)
    return scaled / (1 - value + scaled) if key.high == 1 else np.clip(scaled, key.low, key.high)


def read_layers(table: Any) -> Trend | None:
    layers = named("layers", table)
    for name, value in layers.items():
        if name not in LAYERS:
            raise problem(f"layers.{name}", value, f"unknown layer. {suggestion(name, LAYERS)}")
    if "trend" not in layers:
        return None
    given = named("layers.trend", layers["trend"])
    with within("layers.trend"):
        for name, value in given.items():
            if name not in (*_PARTS, "solved"):
                raise problem(name, value, f"unknown key. {suggestion(name, _PARTS)}")
        replaced = given.get("replaced", [])
        if not isinstance(replaced, list) or not all(isinstance(path, str) for path in replaced):
            raise problem("replaced", replaced, "give a list of keys.")
        shifts, values, tfr = (named(part, given.get(part, {})) for part in ("shifts", "values", "tfr"))
        return Trend(
            {
                path: path_over_years(f"shifts.{path}", item, SHIFT)
                for path, item in shifts.items()
                if movable(path)
            },
            {path: _value(path, item) for path, item in values.items()},
            {name: path_over_years(f"tfr.{name}", item, _TFR) for name, item in tfr.items()},
            check("source", given.get("source", ""), KEYS["title"]),
            tuple(replaced),
            _solved(named("solved", given["solved"])) if "solved" in given else None,
        )


def _solved(table: dict[str, Any]) -> Solved:
    if table.keys() != {"tfr", "shifts", "worst_miss"}:
        raise problem("solved", table, "this is not as a run wrote it. Remove the table to solve again.")
    shifts = named("solved.shifts", table["shifts"]).items()
    return Solved(
        path_over_years("solved.tfr", table["tfr"], _TFR),
        {
            path: path_over_years(f"solved.shifts.{path}", item, SHIFT)
            for path, item in shifts
            if movable(path)
        },
        _one_number("solved.worst_miss", table["worst_miss"]),
    )


def _one_number(name: str, value: Any) -> YearPath:
    found = path_over_years(name, value, SHIFT)
    if len(found.values) != 1 or isinstance(found.values[0], AgeTable):
        raise problem(name, value, "give one year and one number.")
    return found


def movable(path: str) -> Key:
    key = find_key(path)
    if key is None:
        raise InputError(f"'{path}' is not a key. Put a dotted key in quotes. {suggestion(path, KEYS)}")
    if key.form not in (Form.RATE, Form.BY_YEAR_OF_USE) or key.reach not in (Reach.TIME, Reach.STATUS):
        raise InputError(f"{path} cannot move over the years or by a shift. Remove it from the layer.")
    return key


def path_over_years(name: str, value: Any, key: Key) -> YearPath:
    found = rate(name, value, key)
    if not isinstance(found, YearPath):
        raise problem(name, value, "give values by year, as in { 2000 = 0.2, 2020 = 0 }.")
    return found


def _value(path: str, value: Any) -> YearPath:
    key = KEYS[WOMEN] if path == WOMEN else movable(path)
    if path not in KEYS:
        raise InputError(f"values.{path}: a method's keys and weights move by `shifts` only.")
    found = path_over_years(f"values.{path}", value, key)
    if path == WOMEN:
        for year, table in zip(found.years, found.values, strict=True):
            if not isinstance(table, AgeTable) or not table.at(np.arange(15, 50)).all():
                raise problem(f"values.{path}.{year}", plain(table), "give women by age, above 0 at 15-49.")
    return found
