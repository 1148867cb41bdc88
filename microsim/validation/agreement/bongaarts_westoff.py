"""The TAR equations, in populations whose y_r, u, i_b and i_a all follow from the inputs.

Each woman first has her intended births. A share of women then use a method whenever they could conceive, and
the rest never do; the share is set to give u. Exposure starts a little after 25, by just the months that
are still to run at the closing age, so that y_r is 20.
"""

from collections.abc import Iterator
from itertools import product
from operator import attrgetter
from typing import Any

from microsim import formulas
from microsim.validation.agreement.comparison import PROMPT_USE, Comparison, Cycle, Population
from microsim.validation.lives import CLOSING_AGE, Lives

PAPER = "bongaarts-westoff-2000"
Y_R = 20
# The paper's 2.5 and 1.25 years. It does not divide them into parts; this division is an assumption.
_WAIT, _AFTER_BIRTH, _ABORTION_MONTH, _AFTER_ABORTION = 11, 10, 3, 1
_BIRTH_SPELL, _ABORTION_SPELL = 9 + _AFTER_BIRTH, _ABORTION_MONTH + _AFTER_ABORTION
INTERVALS = {"i_b": (_WAIT + _BIRTH_SPELL) / 12, "i_a": (_WAIT + _ABORTION_SPELL) / 12}
BIOLOGY = {
    "biology.fecundability": 1 / _WAIT,
    "biology.infecundable_after_birth": _AFTER_BIRTH,
    "biology.infecundable_after_abortion": _AFTER_ABORTION,
    "abortion.gestation_months": _ABORTION_MONTH,
}
PREVALENCES, EFFECTIVENESS = (0, 0.25, 0.5, 0.625, 0.75), (1, 0.9, 0.8)
PROBABILITIES, DESIRED_CHILDREN, FERTILITIES = (0, 0.25, 0.5, 0.75, 1), (2, 3, 4), (2, 4, 6)
_WOMEN = 12_000


def prevalence(lives: Lives) -> float:
    return lives.years_using / lives.years


def _cycle(e: float, p: float) -> Cycle:
    return Cycle((1 - e) / _WAIT, [(p, _ABORTION_SPELL), (1 - p, _BIRTH_SPELL)])


def highest_prevalence(e: float, p: float, itfr: float) -> float:
    """Below the equation's own limit unless e is 1: a woman whose method has failed is not using it."""
    return (1 - itfr * INTERVALS["i_b"] / Y_R) * _cycle(e, p).share_at_risk


def population(u: float, e: float, p: float, itfr: int) -> Population:
    users = u / highest_prevalence(e, p, itfr)
    groups = {
        name: {
            "share": share,
            "contraception.never_use": never_use,
            "exposure.first_union_age": CLOSING_AGE - Y_R + cycle.overhang / 12,
        }
        for name, share, never_use, cycle in (
            ("users", users, 0, _cycle(e, p)),
            ("others", 1 - users, 1, _cycle(0, p)),
        )
        if share > 0
    }
    behaviour = {"preferences.desired_children": itfr, "abortion.probability": p, "groups": groups}
    changes = {**BIOLOGY, **PROMPT_USE, **behaviour, "methods.pill.effectiveness": e}
    return Population(changes, _WOMEN, f"{u} {e} {p} {itfr}")


def comparisons() -> Iterator[Comparison]:
    fixed: dict[str, Any] = {"y_r": Y_R, **INTERVALS}
    for itfr, e, p, u in product(DESIRED_CHILDREN, EFFECTIVENESS, PROBABILITIES, PREVALENCES):
        if u > highest_prevalence(e, p, itfr) or (u == 0 and e < 1):
            continue
        inputs, women = {"u": u, "e": e, "p": p, "itfr": itfr}, [population(u, e, p, itfr)]
        tar, tfr = formulas.tar(**fixed, **inputs), formulas.tfr(**fixed, **inputs)
        yield Comparison("equation 4", "tar", "tar", inputs, tar, attrgetter("abortions"), women)
        # Without unintended births the TFR is the desired number, which tests no equation.
        if tfr > itfr:
            yield Comparison("equations 3 and 4", "tfr", "tfr", inputs, tfr, attrgetter("births"), women)
    for tfr, u in product(FERTILITIES, (0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75)):
        if u > formulas.perfect_prevalence(y_r=Y_R, i_b=INTERVALS["i_b"], wtfr=tfr):
            continue
        inputs = {"u": u, "e": 1, "tfr": tfr}
        tar = formulas.tar_from_tfr(**fixed, **inputs)
        p = float(formulas.abortion_probability(tar=tar, tfr=tfr, itfr=2)) if tfr > 2 else 1
        women = [population(u, 1, p, 2)]
        yield Comparison(
            "equations 2 and 3", "tar-from-tfr", "tar", inputs, tar, attrgetter("abortions"), women
        )
    for wtfr in DESIRED_CHILDREN:
        needed = formulas.perfect_prevalence(y_r=Y_R, i_b=INTERVALS["i_b"], wtfr=wtfr)
        women = [population(highest_prevalence(1, 1, wtfr), 1, 1, wtfr)]
        yield Comparison("equation 5", "perfect-prevalence", "u", {"wtfr": wtfr}, needed, prevalence, women)
