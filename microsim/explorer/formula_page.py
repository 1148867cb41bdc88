"""A published formula beside a simulation of the women whom it describes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import microsim
from microsim import formulas
from microsim.engine import Progress
from microsim.explorer.controls import Choice, Number, Query, percent
from microsim.explorer.reply import STEP, Reply, rough
from microsim.report.answers import YOURS, formula_blocks
from microsim.validation import Lives

Inputs = Mapping[str, int]
Measure = Callable[..., Any]
Claim = tuple[
    Measure, Measure, list[dict[str, Any]]
]  # the formula, the simulated quantity and the populations

_WOMEN = (1500, 20_000)
_PREGNANCY, _ABORTION = 9, 3 + 1  # months out of risk in `textbook`; an abortion is followed by one
_EXPOSED = {"exposure.first_union_age": 25, "contraception.adoption": 1}

FECUNDABILITY = percent("fecundability", "Chance of conceiving in a month without a method", 10, 5, 40)
POSTPARTUM = Number("postpartum", "Time after a birth in which she cannot conceive", 10, 1, 24, " months")
EFFECTIVENESS = percent("effectiveness", "Effectiveness of contraception", 90, 0, 99)
CHILDREN = Number("children", "Children wanted", 2, 0, 4, "")
USERS = percent("users", "Women who use a method once they have those children", 75)
ABORTED = percent("aborted", "Unintended pregnancies that end in abortion", 50, 5, 100)
DEPARTURES = (
    percent("spread", "How much women differ in their chance of conceiving (coefficient of variation)", 50),
    percent("miscarriage", "Pregnancies that would miscarry", 15, 0, 40),
    percent("overlap", "Readiness to start a method before she can conceive again", 0),
)
_DEPARTURE_KEYS = (
    "biology.fecundability_spread",
    "biology.miscarriage",
    "contraception.adoption_while_infecundable",
)


def _biology(inputs: Inputs) -> dict[str, Any]:
    return _EXPOSED | {
        "biology.fecundability": inputs["fecundability"] / 100,
        "biology.infecundable_after_birth": inputs["postpartum"],
        "methods.pill.effectiveness": inputs["effectiveness"] / 100,
    }


def _time_budget(equation: Measure, simulated: Measure) -> Callable[[Inputs], Claim]:
    def claim(inputs: Inputs) -> Claim:
        wait = 100 / inputs["fecundability"]
        stated = {
            "i_b": (wait + _PREGNANCY + inputs["postpartum"]) / 12,
            "i_a": (wait + _ABORTION) / 12,
            "e": inputs["effectiveness"] / 100,
            "p": inputs["aborted"] / 100,
        }
        women = _biology(inputs) | {
            "preferences.desired_children": inputs["children"],
            "contraception.never_use": 1 - inputs["users"] / 100,
            "abortion.probability": stated["p"],
        }

        def formula(lives: Lives) -> Any:
            measured = {
                "y_r": lives.years,
                "u": lives.years_using / lives.years,
                "itfr": lives.intended_births,
            }
            return equation(**measured, **stated)

        return formula, simulated, [women]

    return claim


def _per_birth_averted(inputs: Inputs) -> Claim:
    ratio = formulas.abortions_per_birth_averted(
        p=inputs["fecundability"] / 100,
        e=inputs["effectiveness"] / 100,
        s1=_PREGNANCY + inputs["postpartum"],
        s2=_ABORTION,
    )
    to_term = _biology(inputs) | {"preferences.desired_children": 0}
    return (
        lambda first, second: ratio,
        lambda first, second: (second.abortions / second.years) / (first.births / first.years),
        [to_term, to_term | {"abortion.probability": 1}],
    )


@dataclass(frozen=True)
class Formula:
    title: str
    equation: str
    explanation: str
    inputs: tuple[Number, ...]
    claim: Callable[[Inputs], Claim]


_BUDGET_INPUTS = (EFFECTIVENESS, CHILDREN, USERS, ABORTED, FECUNDABILITY, POSTPARTUM)
_BUDGET = (
    "Bongaarts and Westoff (2000) share a woman's reproductive years (y_r) among contraception, births and "
    "abortions. The sliders give the effectiveness (e), the chance of abortion (p) and the years that a birth and an "
    "abortion take (i_b, i_a). The years, the share of them on a method (u) and the intended births (itfr) are "
    "counted among the simulated women, who are in union from 25 to 44."
)
FORMULAS = {
    "tar": Formula(
        "Abortions per woman",
        "tar = p (y_r (1 − e u) − itfr i_b) / (p i_a + (1 − p) i_b)",
        _BUDGET,
        _BUDGET_INPUTS,
        _time_budget(formulas.tar, lambda lives: lives.abortions),
    ),
    "tfr": Formula(
        "Births per woman",
        "tfr = itfr + (1 − p) (y_r (1 − e u) − itfr i_b) / (p i_a + (1 − p) i_b)",
        _BUDGET,
        _BUDGET_INPUTS,
        _time_budget(formulas.tfr, lambda lives: lives.births),
    ),
    "abortions-per-birth-averted": Formula(
        "Abortions per birth averted",
        "ratio = (1 + q s1) / (1 + q s2), where q = p (1 − e)",
        "Williams and Pullum (1975) compare women who end every pregnancy with women who end none. The sliders give "
        "the chance of conceiving (p), the effectiveness (e) and the months that a birth keeps a woman from "
        f"conceiving (s1, pregnancy included). An abortion takes {_ABORTION} months (s2).",
        (EFFECTIVENESS, FECUNDABILITY, POSTPARTUM),
        _per_birth_averted,
    ),
}
FORMULA = Choice("formula", "Formula", {name: formula.title for name, formula in FORMULAS.items()})


def _read(query: Query) -> tuple[Formula, dict[str, int]]:
    formula = FORMULAS[FORMULA.read(query)]
    return formula, {slider.name: slider.read(query) for slider in (*formula.inputs, *DEPARTURES)}


def controls(query: Query) -> dict[str, Any]:
    formula, values = _read(query)
    return {"choice": FORMULA, "formula": formula, "values": values, "departures": DEPARTURES, "query": query}


def answer(query: Query, progress: Progress) -> Reply:
    (formula, inputs), final = _read(query), STEP.read(query) > 0
    expected, simulated, populations = formula.claim(inputs)
    yours = {key: inputs[slider.name] / 100 for key, slider in zip(_DEPARTURE_KEYS, DEPARTURES, strict=True)}
    table = microsim.check_formula(
        expected,
        simulated,
        *populations,
        more_realisms={YOURS: yours},
        women=_WOMEN[final],
        progress=progress,
    )
    parts = {"answer": formula_blocks(table, formula.title, formula.equation, formula.explanation)}
    return Reply(parts, f"Answer from {_WOMEN[1]:,} women.") if final else Reply(parts, rough(*_WOMEN), 1)
