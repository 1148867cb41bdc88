"""The controls of a form. Each reads its own value from an address, and a template draws it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from microsim.errors import InputError, suggestion
from microsim.files.text import excerpt

Query = Mapping[str, str]


@dataclass(frozen=True)
class Number:
    """A whole number. With a `unit` it is drawn as a slider."""

    name: str
    label: str
    default: int | None
    low: int
    high: int
    unit: str | None = None
    if_empty: str = ""  # what no value means, where it may be left empty

    def read_if_given(self, query: Query, prefix: str = "") -> int | None:
        text = query.get(prefix + self.name, "" if self.default is None else str(self.default)).strip()
        if not text and self.if_empty:
            return None
        if not re.fullmatch(r"-?[0-9]{1,12}", text) or not self.low <= int(text) <= self.high:
            separator = "," * (self.high > 9999)
            raise InputError(
                f"{self.label}: {excerpt(text)} is not a whole number from {self.low:{separator}} to "
                f"{self.high:{separator}}."
            )
        return int(text)

    def read(self, query: Query, prefix: str = "") -> int:
        value = self.read_if_given(query, prefix)
        assert value is not None, f"{self.name} may be empty"
        return value


@dataclass(frozen=True)
class Choice:
    name: str
    label: str
    options: Mapping[str, str]  # what is shown, by value; the first is the default

    def read(self, query: Query, prefix: str = "") -> str:
        value = query.get(prefix + self.name, next(iter(self.options)))
        if value not in self.options:
            advice = suggestion(value, filter(None, self.options))
            raise InputError(f"{self.label}: {excerpt(value)} is not one of the choices. {advice}")
        return value


def percent(name: str, label: str, default: int, low: int = 0, high: int = 100) -> Number:
    return Number(name, label, default, low, high, "%")
