"""The labels of one survey's variables, and the codebook that lists them."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from microsim.dhs import codes
from microsim.synthetic.dictionary import (
    METHODS,
    REASON_CODES,
    REASONS,
    VARIABLES,
    Variable,
    not_asked,
    stem_of,
)
from microsim.synthetic.population import Population

NOT_ASKED = "Always blank: the model knows nothing about this"
_BREASTFEEDING = ("m4", "m5", "v404")
_CALENDARS: dict[str, Mapping[Any, str]] = {
    "vcal_1": {
        codes.NO_METHOD: METHODS[0],
        **{entry.letter: METHODS[entry.code] for entry in codes.METHOD_CODES.values()},
        codes.BIRTH: "Birth",
        codes.TERMINATION: "Other end of pregnancy",
        codes.PREGNANT: "Pregnant",
    },
    "vcal_2": {letter: REASONS[code] for letter, code in REASON_CODES.items()},
    "vcal_3": {"X": "In union", "0": "Not in union"},
    "vcal_6": {"S": "Stillbirth", "C": "Miscarriage", "A": "Induced abortion"},
}


def describe(names: list[str], population: Population) -> dict[str, Variable]:
    """These variables of one survey."""
    strata = population.strata
    places = {"v022": strata.names, "v023": strata.names, "v024": strata.regions, "v101": strata.regions}
    found = {name: VARIABLES[stem_of(name)] for name in names}
    if not population.tables.has_breastfeeding:
        found |= {name: not_asked(found[name].label) for name in names if stem_of(name) in _BREASTFEEDING}
    return found | {
        name: found[name]._replace(codes=dict(enumerate(texts, 1))) for name, texts in places.items()
    }


def codebook(variables: Mapping[str, Variable]) -> pl.DataFrame:
    """A row for each variable, or for each of its labelled codes. Slots are listed once, as `b3_01 to b3_20`."""
    slots: dict[str, list[str]] = {}
    for name in variables:
        slots.setdefault(stem_of(name), []).append(name)
    rows: list[tuple[str, str, str | None, str | None]] = []
    for first, *others in slots.values():
        name, variable = f"{first} to {others[-1]}" if others else first, variables[first]
        labelled = _CALENDARS.get(first) or variable.codes or {}
        rows += [(name, variable.label, str(code), text) for code, text in labelled.items()]
        rows += [] if labelled else [(name, variable.label, None, None if variable.asked else NOT_ASKED)]
    return pl.DataFrame(
        rows, dict.fromkeys(("variable", "label", "code", "meaning"), pl.String), orient="row"
    )
