"""Bongaarts and Feeney (1998): the TFR that would be seen if births were not moving to other ages."""

from microsim.errors import InputError
from microsim.formulas.domain import Symbol, Table, Values, require, with_total
from microsim.formulas.registry import Paper

PAPER = Paper(
    "Bongaarts and Feeney 1998",
    "Bongaarts J, Feeney G (1998). On the quantum and tempo of fertility. Population and Development Review "
    "24(2):271-291, as set out in the IUSSP's course Population Analysis for Policies and Programmes (PAPP103).",
    {
        "tfr": Symbol("births of that order per woman, at the year's rates for all women", 20, by="order"),
        "age_before": Symbol("mean age of those rates in an earlier year", 55, 10, by="order"),
        "age_after": Symbol("mean age of those rates in a later year", 55, 10, by="order"),
        "years": Symbol("years between age_before and age_after", positive=True),
    },
)


@PAPER.formula()
def tempo_adjusted_tfr(
    *, tfr: Table, age_before: Table, age_after: Table, years: Values = 2.0
) -> dict[str, Values]:
    """The total fertility rate without the effect of earlier or later births, by birth order and in all.

        adjusted = sum(tfr / (1 - r)),  r = (age_after - age_before) / years

    It assumes that each order's schedule moves along the ages without changing its shape. Give the orders apart:
    the mean age over all births also falls when families become smaller.
    """
    for name, ages in (("age_before", age_before), ("age_after", age_after)):
        if odd := sorted(ages.keys() ^ tfr.keys()):
            raise InputError(
                f"only one of tfr and {name} has the order '{odd[0]}'. Give both the same orders."
            )
    adjusted = {}
    for order, births in tfr.items():
        rise = (age_after[order] - age_before[order]) / years
        require(
            rise < 1, "a mean age rises by {value} years a year, which leaves no births. Check years.", rise
        )
        adjusted[order] = births / (1 - rise)
    return with_total(adjusted)
