"""Every cell of Williams and Pullum's Tables 1-4 and 6, and the extension to fetal loss."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from microsim import formulas
from microsim.validation.agreement.comparison import PROMPT_USE, Comparison, Population
from microsim.validation.lives import Lives, Measure
from microsim.validation.papers.case import Case, read_rows

PAPER = "williams-pullum-1975"
_CYCLES = 120_000  # simulated in each population; a life costs about as much as 1.5 more
_MISCARRIAGE = (0.0, 0.08, 0.05, 0.02, 0.01)  # shares of all conceptions by month; an assumption
_STILLBIRTH = 0.02


def abortions_per_birth_averted(continuing: Lives, aborting: Lives) -> float:
    """Abortions a year if every pregnancy is aborted, over births a year if none is."""
    return (aborting.abortions / aborting.years) / (continuing.births / continuing.years)


def _per_year(events: str) -> Measure:
    return lambda lives: getattr(lives, events) / lives.years


def _population(p: float, e: float, changes: dict[str, Any], cycles: int = _CYCLES) -> Population:
    women = round(cycles / (360 / (1 / (p * (1 - e)) + 8) + 1.5))
    using = {"biology.fecundability": p, "methods.pill.effectiveness": e, "preferences.desired_children": 0}
    return Population({**PROMPT_USE, **using, **changes}, women, f"{p} {e}")


def _continuing(s1: float) -> dict[str, Any]:
    return {"biology.infecundable_after_birth": s1 - 9}


def _aborting(s2: float, probability: float = 1) -> dict[str, Any]:
    return {"abortion.probability": probability, "abortion.gestation_months": round(s2) - 1}


def comparisons() -> Iterator[Comparison]:
    # A ratio hides an error that both of its rates share, so each rate is compared too.
    rates: dict[tuple[str, float, float, float], Comparison] = {}
    for row in read_rows("expected", f"{PAPER}.csv"):
        if row["quantity"] != "abortions_per_birth_averted" or row["source"] == "text":
            continue
        inputs = Case(PAPER, row["source"], row["case"]).pick("p", "e", "s1", "s2")
        p, e, s1, s2 = inputs.values()
        pair = (_population(p, e, _continuing(s1)), _population(p, e, _aborting(s2)))
        ratio = formulas.abortions_per_birth_averted(**inputs)
        name = "abortions-per-birth-averted"
        yield Comparison(
            row["source"], name, row["quantity"], inputs, ratio, abortions_per_birth_averted, pair
        )
        for events, spell, population, expected in (
            ("births", "s1", pair[0], formulas.annual_births(women=1, abortions=0, **inputs)),
            ("abortions", "s2", pair[1], formulas.annual_abortions(women=1, births=0, **inputs)),
        ):
            rates[events, p, e, inputs[spell]] = Comparison(
                "equation 7",
                f"annual-{events}",
                f"{events}_per_year",
                {"p": p, "e": e, spell: inputs[spell]},
                expected,
                _per_year(events),
                [population],
            )
    yield from rates.values()
    for e, s2 in product((0.0, 0.9), (3, 6)):
        yield from _with_loss(e, s2)


def _with_loss(e: float, s2: int) -> Iterator[Comparison]:
    inputs: dict[str, Any] = {"p": 0.2, "e": e, "s1": 17, "s2": s2}
    loss: dict[str, Any] = {
        "gestation_months": s2 - 1,
        "miscarriage": _MISCARRIAGE,
        "stillbirth": _STILLBIRTH,
    }
    changes = {
        **_continuing(inputs["s1"]),
        "biology.miscarriage": sum(_MISCARRIAGE),
        "biology.miscarriage_months": {str(month): share for month, share in enumerate(_MISCARRIAGE, 1)},
        "biology.stillbirth": _STILLBIRTH,
    }
    # Few pregnancies miscarry, so it takes more cycles to see a month's error after one.
    cycles = _CYCLES * (1 if e else 8)
    none, some, every = (_population(0.2, e, changes | _aborting(s2, share), cycles) for share in (0, 0.4, 1))
    yield Comparison(
        "extension",
        "abortions-per-birth-averted-with-loss",
        "abortions_per_birth_averted",
        inputs,
        formulas.abortions_per_birth_averted_with_loss(**inputs, **loss),
        abortions_per_birth_averted,
        [none, every],
    )
    inputs = {**inputs, "abortion_probability": 0.4}
    for name, rate in formulas.renewal_rates(**inputs, **loss)._asdict().items():
        measure = _per_year(name.removesuffix("_per_year"))
        yield Comparison("extension", "renewal-rates", name, inputs, rate, measure, [some])
