"""Bongaarts (1978, 1982): fertility as the product of four indices and a biological maximum."""

from typing import NamedTuple

from microsim.errors import InputError
from microsim.formulas.domain import Symbol, Table, Values, require, weighted, within
from microsim.formulas.registry import Paper

_IN_THE_BASE_YEAR = {
    "c_m": Symbol("index of union, from union-index", 1, positive=True),
    "u": Symbol("proportion of women in union who use a method", 1),
    "e": Symbol("mean effectiveness of their methods, from population-efficiency", 1),
    "i": Symbol("mean months of infecundability after a birth", 60),
    "tar": Symbol("induced abortions per woman"),
}
PAPER = Paper(
    "Bongaarts 1978",
    "Bongaarts J (1978). A framework for analyzing the proximate determinants of fertility. Population and "
    "Development Review 4(1):105-132. The constants are those of the usual aggregate model, from summaries of it.",
    {
        **_IN_THE_BASE_YEAR,
        **{
            f"{name}0": Symbol(f"{name} in the base year", own.high, positive=own.positive)
            for name, own in _IN_THE_BASE_YEAR.items()
        },
        "tf": Symbol("total fecundity: births per woman when every index is 1", 30, positive=True),
        "tfr0": Symbol("total fertility rate in the base year", 20),
        "in_union": Symbol("proportion of women married or cohabiting", 1, by="age"),
        "marital_fertility": Symbol("births per woman-year in union, in any unit", by="age"),
    },
)


def _contraception(u: Values, e: Values) -> Values:
    return within(1 - 1.08 * u * e, 0, 1, "the index of contraception would be {value}. Lower u or e.")


def _infecundability(i: Values) -> Values:
    return 20 / (18.5 + i)


def _averted_by_abortion(u: Values, tar: Values) -> Values:
    return 0.4 * (1 + u) * tar


def _left_after_abortion(births: Values, u: Values, tar: Values) -> Values:
    left = births - _averted_by_abortion(u, tar)
    return within(
        left, 0, float("inf"), "abortions would avert every birth, and leave a TFR of {value}. Lower tar."
    )


@PAPER.formula("c_m")
def union_index(*, in_union: Table, marital_fertility: Table) -> Values:
    """The index of union: the proportion in union, with each age weighted by its fertility in union.

        c_m = sum(in_union marital_fertility) / sum(marital_fertility)

    The age bands must be equally wide. Where all births are in union, marital_fertility is ASFR over in_union.
    """
    if extra := [age for age in in_union if age not in marital_fertility]:
        raise InputError(f"marital_fertility has no value for '{extra[0]}'; add one.")
    total = sum(marital_fertility.values())
    require(total > 0, "marital_fertility is 0 at every age. Give a rate above 0.")
    return sum(weighted(marital_fertility, in_union, "in_union").values()) / total


class Indices(NamedTuple):
    c_c: Values
    c_i: Values
    c_a: Values
    tfr: Values


@PAPER.formula()
def proximate_determinants(
    *, c_m: Values, u: Values, e: Values, i: Values, tar: Values = 0.0, tf: Values = 15.3
) -> Indices:
    """The indices of contraception, postpartum infecundability and abortion, and the TFR that they give.

        tfr = c_m c_c c_i c_a tf
        c_c = 1 - 1.08 u e,  c_i = 20 / (18.5 + i),  c_a = tfr / (tfr + 0.4 (1 + u) tar)

    Here u is a survey's prevalence in union, unlike Bongaarts and Westoff's u. Births outside a union are ignored.
    """
    c_c, c_i = _contraception(u, e), _infecundability(i)
    without_abortion = tf * c_m * c_c * c_i
    require(without_abortion > 0, "contraception would avert every birth. Lower u or e.")
    tfr = _left_after_abortion(without_abortion, u, tar)
    return Indices(c_c, c_i, tfr / without_abortion, tfr)


@PAPER.formula("tfr")
def tfr_from_determinants(
    *,
    tfr0: Values,
    u0: Values,
    u: Values,
    e0: Values,
    e: Values,
    c_m0: Values | None = None,
    c_m: Values | None = None,
    i0: Values | None = None,
    i: Values | None = None,
    tar0: Values | None = None,
    tar: Values | None = None,
) -> Values:
    """The TFR of another year, from that of a base year and the change in each index.

        tfr = tfr0 (c_m / c_m0) (c_c / c_c0) (c_i / c_i0) (c_a / c_a0)

    Total fecundity cancels. Leave out both values of c_m, i or tar to hold that index as it was.
    """
    for name, pair in {"c_m": (c_m0, c_m), "i": (i0, i), "tar": (tar0, tar)}.items():
        if (pair[0] is None) != (pair[1] is None):
            raise InputError(f"give both {name}0 and {name}, or neither.")
    before = _contraception(u0, e0)
    require(before > 0, "contraception would avert every birth of the base year. Lower u0 or e0.")
    ratio = _contraception(u, e) / before
    if c_m0 is not None and c_m is not None:
        ratio = ratio * c_m / c_m0
    if i0 is not None and i is not None:
        ratio = ratio * _infecundability(i) / _infecundability(i0)
    if tar0 is None or tar is None:
        return tfr0 * ratio
    return _left_after_abortion((tfr0 + _averted_by_abortion(u0, tar0)) * ratio, u, tar)
