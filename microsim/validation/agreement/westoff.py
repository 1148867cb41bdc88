"""Westoff's accounting for Models A-D and I-IV. Each woman keeps to one method, or to none."""

from collections.abc import Iterator
from typing import Any

from microsim import formulas
from microsim.formulas.domain import TOTAL
from microsim.formulas.westoff import MODEL_MIXES, PREGNANCY_RATES
from microsim.validation.agreement.comparison import PROMPT_USE, Comparison, Cycle, Population
from microsim.validation.lives import CLOSING_AGE, Lives

PAPER = "westoff-1987"
_MISCARRIED, _ABORTED = 0.17, {"unwanted": 0.39, "unplanned": 0.31}
_WOMEN = 300_000


def years_at_risk(lives: Lives) -> float:
    return lives.years_using + lives.years_unprotected


def pregnancies_per_1000(lives: Lives) -> float:
    return 1000 * lives.conceptions / years_at_risk(lives)


def _population(model: str, kind: str) -> Population:
    aborted = _ABORTED[kind]
    # Miscarriage in month 2 comes before abortion in month 3. The infecundable months are `textbook`'s.
    spells = [(_MISCARRIED, 3), (aborted, 4), (1 - _MISCARRIED - aborted, 11)]
    groups: dict[str, dict[str, Any]] = {}
    for method, share in MODEL_MIXES[model].items():
        if not share:
            continue
        cycle = Cycle(PREGNANCY_RATES[kind][method] / 12, spells)
        # The mix is of time at risk, so a method that fails more needs more women.
        months = (12 * (CLOSING_AGE - 15) + cycle.overhang) * cycle.share_at_risk
        without = {"contraception.never_use": 1, "biology.fecundability": cycle.chance}
        using = {"methods.pill.failure": [1 - (1 - cycle.chance) ** 12]}
        groups[f"on_{method}"] = {"share": share / months, **(without if method == "none" else using)}
    total = sum(group["share"] for group in groups.values())
    changes = {
        **PROMPT_USE,
        "preferences.desired_children": 0,
        "biology.miscarriage": _MISCARRIED,
        "biology.miscarriage_months": 2,
        "abortion.probability": aborted / (1 - _MISCARRIED),
        "groups": {name: group | {"share": group["share"] / total} for name, group in groups.items()},
    }
    return Population(changes, _WOMEN, model)


def _births_per_1000(lives: Lives) -> float:
    return 1000 * lives.births / years_at_risk(lives)


def _abortions_averted(before: Lives, after: Lives) -> float:
    return 1000 * (before.abortions / years_at_risk(before) - after.abortions / years_at_risk(after))


def comparisons() -> Iterator[Comparison]:
    for model, mix in MODEL_MIXES.items():
        kind, source = ("unwanted", "Table 6") if model in ("A", "B", "C", "D") else ("unplanned", "Table 8")
        inputs, rates, women = (
            {"mix": model, "rates": kind},
            PREGNANCY_RATES[kind],
            [_population(model, kind)],
        )
        total = formulas.pregnancies_from_mix(mix=mix, rates=rates)[TOTAL]
        yield Comparison(
            source, "pregnancies-from-mix", "pregnancies_per_1000", inputs, total, pregnancies_per_1000, women
        )
        if kind == "unwanted":
            births = formulas.unwanted_births(
                pregnancies=total, miscarried=_MISCARRIED, aborted=_ABORTED[kind]
            )
            yield Comparison(
                source, "unwanted-births", "unwanted_births_per_1000", inputs, births, _births_per_1000, women
            )
        elif model != "IV":
            averted = formulas.abortions_averted(
                mix=mix, improved_mix=MODEL_MIXES["IV"], rates=rates, aborted=_ABORTED[kind]
            )
            yield Comparison(
                source,
                "abortions-averted",
                "abortions_averted_per_1000",
                {**inputs, "improved_mix": "IV"},
                averted.abortions_averted_per_1000,
                _abortions_averted,
                [*women, _population("IV", kind)],
            )
