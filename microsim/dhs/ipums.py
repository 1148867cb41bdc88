"""Turns a women's extract of IPUMS-DHS into DHS's variables and codes.

Names are those of IPUMS-DHS's list of variables for women. Codes are those of its Stata programs for DHS's
indicators (IPUMS-DHS-Indicators-Stata), and of codebook excerpts in other public programs.
"""

import re
from collections.abc import Collection, Iterator

import polars as pl

from microsim.dhs.codes import WEIGHT_SCALE
from microsim.dhs.recoding import reported_age_at_death, within
from microsim.dhs.variables import FACTORS, slot_name
from microsim.errors import InputError

NAME = "IPUMS-DHS"
TEXT = ("sample",)
# The same codes in both, up to a highest one. Above it are IPUMS's "missing" and "not in universe".
_SAME = {
    "psu": ("v021", 2**31 - 1),
    "clusterno": ("v001", 2**31 - 1),
    "strata": ("v022", 2**31 - 1),
    "domain": ("v023", 2**31 - 1),
    "urban": ("v025", 2),
    "intdatecmc": ("v008", 9000),
    "dobcmc": ("v011", 9000),
    "age": ("v012", 90),
    "educlvl": ("v106", 3),
    "wealthq": ("v190", 5),
    "cheb": ("v201", 90),
    "chebalive": ("v218", 90),
    "ageat1stbirth": ("v212", 90),
    "agefrstmar": ("v511", 90),
    "currmarr": ("v502", 2),
}
# A code that is not listed, such as "not in universe", becomes a blank.
_RECODED = {
    "marstat": (
        "v502",
        {10: 0, 11: 0, **dict.fromkeys(range(20, 30), 1), **dict.fromkeys(range(30, 40), 2)},
    ),
    "pregnant": ("v213", {0: 0, 1: 1, 7: 0, 8: 9}),
    "fptypnow": ("v313", {0: 0, 10: 2, 11: 1, 12: 2, 20: 3, 98: 9}),
    "fpuspatrn": ("v302a", {10: 1, 20: 1, 21: 1, 22: 1, 30: 0, 98: 9}),
    "unmetneed3": ("v626a", {code: code for code in range(10)} | {98: 99}),
    "idealkid": ("v613", {count: count if count < 50 else 96 for count in range(98)}),
}
_OF_BIRTHS = {
    "kiddobcmc": ("b3", 9000),
    "kidalive": ("b5", 1),
    "kidagediedimp": ("b7", 600),
    "kidcuragemo": ("b19", 600),
}
_SLOT = re.compile(rf"({'|'.join(_OF_BIRTHS)})_(\d+)")


def recognises(names: Collection[str], source: str) -> bool:
    if not any(name in names for name in ("perweight", "intdatecmc", "idhspid", "idhshid")):
        return False
    other_units = {"kiddobcmc": "births or children", "bidx": "births or children", "perweightmn": "men"}
    if "perweight" not in names and "intdatecmc" not in names:
        other_units["hhweight"] = "household members"
    for marker, unit in other_units.items():
        if marker in names:
            raise InputError(
                f"{source} has the variable {marker.upper()}, so it is an {NAME} extract of {unit}. "
                "Make an extract with women as the unit of analysis."
            )
    return True


def takes(name: str) -> bool:
    return name in (*_SAME, *_RECODED, *FACTORS, "perweight") or bool(_SLOT.fullmatch(name))


def translate(frame: pl.DataFrame, source: str) -> pl.DataFrame:
    return frame.select(**dict(_variables(frame)))


def _variables(frame: pl.DataFrame) -> Iterator[tuple[str, pl.Expr]]:
    """Of two that give the same variable, the later is used."""
    filled = [name for name in frame.columns if frame[name].null_count() < frame.height]
    if "sample" in filled:
        yield "v000", pl.col("sample")
    if "perweight" in filled:
        yield "v005", pl.col("perweight") * WEIGHT_SCALE
    for name in FACTORS:
        if name in filled:  # DHS's are percentages; an extract may hold the plain factor
            plain = (frame[name] < 100).sum() > frame.height / 2
            yield name, (pl.col(name) * (100 if plain else 1)).round()
    for name, (variable, highest) in _SAME.items():
        if name in filled:
            yield variable, within(name, 0, highest)
    for name, (variable, recoded) in _RECODED.items():
        if name in filled:
            yield variable, pl.col(name).replace_strict(recoded, default=None, return_dtype=pl.Int32)
    for name in frame.columns:
        if slot := _SLOT.fullmatch(name):
            stem, highest = _OF_BIRTHS[slot[1]]
            yield slot_name(stem, int(slot[2])), within(name, 0, highest)
            if stem == "b7":
                yield slot_name("b6", int(slot[2])), reported_age_at_death(within(name, 0, highest))
