"""Turns the women's file (wm) of a Multiple Indicator Cluster Survey, with its births (bh), into DHS's variables.

Names and codes are those of the standard SPSS tabulation programs of MICS, rounds 4 to 6.
"""

from collections.abc import Collection, Iterator

import polars as pl

from microsim.dhs.codes import METHOD_CODES, WEIGHT_SCALE, MethodType
from microsim.dhs.recoding import reported_age_at_death, within
from microsim.dhs.variables import slot_name
from microsim.errors import InputError, caveat

NAME = "MICS"
WOMEN_FILE, BIRTHS_FILE = "wm", "bh"
KEYS = ("hh1", "hh2", "ln")  # cluster, household and the woman's line
OF_BIRTHS = ("bh4c", "bh5", "bh9c")  # date, whether alive, and months at death
_SAME = {
    "hh1": ("v001", 0, 2**31 - 1),
    "psu": ("v021", 0, 2**31 - 1),
    "stratum": ("v022", 0, 2**31 - 1),
    "hh7": ("v024", 0, 2**31 - 1),
    "wdoi": ("v008", 0, 9000),
    "wdob": ("v011", 0, 9000),
    "windex5": ("v190", 1, 5),
    "ceb": ("v201", 0, 90),
    "csurv": ("v218", 0, 90),
    "wdobfc": ("v211", 1, 9000),
    "wdom": ("v509", 1, 9000),
    "wagem": ("v511", 1, 90),
}
_RECODED = {"mstatus": ("v502", {1: 1, 2: 2, 3: 0}), "cp1": ("v213", {1: 1, 2: 0, 8: 0, 9: 9})}
_AGES = ("wb4", "wb2")  # in round 6, and before it; each holds something else in other rounds
# She may name several methods, each in its own variable, and the first of these counts.
_METHODS = {
    "a": "female_sterilization",
    "b": "male_sterilization",
    "c": "iud",
    "d": "injectable",
    "e": "implant",
    "f": "pill",
    "g": "condom",
    "h": "female_condom",
    "i": "diaphragm",
    "j": "foam_or_jelly",
    "k": "lam",
    "l": "periodic_abstinence",
    "m": "withdrawal",
}
_QUESTIONS = ("cp4", "cp3")  # on the method, in round 6 and before it
TEXT = tuple(question + letter for question in _QUESTIONS for letter in (*_METHODS, "x"))
_MOST_BIRTHS = 40


def recognises(names: Collection[str], source: str) -> bool:
    others = {"bh4c": "birth history", "chweight": "children's", "mnweight": "men's"}
    if not (women := "wmweight" in names or "wdoi" in names) and "hh1" in names:
        others["hhweight"] = "household"
    for marker, kind in others.items():
        if marker in names and (marker == "bh4c" or not women):
            raise InputError(
                f"{source} has the variable {marker.upper()}, so it is a {NAME} {kind} file. Give the women's "
                "file (wm.sav), with the birth history (bh.sav) beside it or named with --births."
            )
    return women


def takes(name: str) -> bool:
    return name in (*_SAME, *_RECODED, *_AGES, *KEYS, "wmweight", "wm17", "hh6", "cp2")


def interviewed(frame: pl.DataFrame) -> pl.DataFrame:
    """The file also lists the women who were away or who refused."""
    absent = pl.lit(False)
    if _filled(frame, "wm17"):
        absent |= pl.col("wm17") > 1
    if _filled(frame, "wmweight"):
        absent |= pl.col("wmweight") == 0
    if known := [name for name in ("wmweight", "wdob") if _filled(frame, name)]:
        absent |= pl.all_horizontal(pl.col(known).is_null())
    return frame.filter(~absent.fill_null(False))


def translate(frame: pl.DataFrame, source: str) -> pl.DataFrame:
    return frame.select(**dict(_variables(frame, source)))


def _filled(frame: pl.DataFrame, name: str) -> bool:
    return name in frame.columns and frame[name].null_count() < frame.height


def _variables(frame: pl.DataFrame, source: str) -> Iterator[tuple[str, pl.Expr]]:
    if _filled(frame, "wmweight"):
        yield "v005", pl.col("wmweight") * WEIGHT_SCALE
    for name, (variable, low, high) in _SAME.items():
        if _filled(frame, name):
            yield variable, within(name, low, high)
    for name, (variable, recoded) in _RECODED.items():
        if _filled(frame, name):
            yield variable, pl.col(name).replace_strict(recoded, default=None, return_dtype=pl.Int32)
    if _filled(frame, "hh6") and (frame["hh6"] > 2).any():
        caveat(f"{source}: HH6 has other codes than urban and rural. For each of them, use --group hh6.")
    elif _filled(frame, "hh6"):
        yield "v025", pl.col("hh6")
    for name in _AGES:
        if all(_filled(frame, each) for each in (name, "wdoi", "wdob")):
            agrees = (frame[name] - (frame["wdoi"] - frame["wdob"]) // 12).abs() <= 1
            if agrees.fill_null(False).all():
                yield "v012", pl.col(name)
    yield from _use(frame, source)


def _use(frame: pl.DataFrame, source: str) -> Iterator[tuple[str, pl.Expr]]:
    def named(variable: str) -> pl.Expr:
        return pl.col(variable).str.strip_chars().str.to_lowercase().eq_missing(variable[-1])

    def lettered(question: str) -> list[str]:
        present = [question + letter for letter in _METHODS if question + letter in frame.columns]
        return [variable for variable in present if frame.select(named(variable).any()).item()]

    variables = next(filter(None, map(lettered, _QUESTIONS)), [])
    if not variables or not _filled(frame, "cp2"):
        return
    pregnant = pl.col("cp1").eq_missing(1) if "cp1" in frame.columns else pl.lit(False)
    no_method = pregnant | (pl.col("cp2") != 1)
    using = pl.col("cp2") == 1
    entries = [(named(variable), METHOD_CODES[_METHODS[variable[-1]]]) for variable in variables]
    entries.append((using, METHOD_CODES["other_traditional"]))
    code = pl.coalesce(pl.when(holds).then(entry.code) for holds, entry in entries)
    kind = pl.coalesce(pl.when(holds).then(int(entry.type)) for holds, entry in entries)
    yield "v312", pl.when(no_method).then(0).otherwise(code)
    yield "v313", pl.when(no_method).then(int(MethodType.NONE)).otherwise(kind)
    question = variables[0][:-1].upper()
    unlisted = frame.select((using & ~pregnant & ~pl.any_horizontal(map(named, variables))).sum()).item()
    caveat(
        f"{source}: methods are read from {question}A to {question}M as in the standard {NAME} questionnaire "
        f"(C is the IUD, D injectables, E implants and F the pill). Check that this survey kept those letters."
        + (f" {unlisted:,} users named none of them, and count as other_traditional." if unlisted else "")
    )


def birth_slots(women: pl.DataFrame, births: pl.DataFrame, source: str, births_source: str) -> pl.DataFrame:
    """DHS's b3, b5, b6 and b7 for each of the women, from a file with one row for each birth."""
    for frame, name, needed in ((women, source, KEYS), (births, births_source, (*KEYS, "bh4c"))):
        if absent := [variable.upper() for variable in needed if variable not in frame.columns]:
            raise InputError(
                f"{name} has no {', '.join(absent)}, so births cannot be given to their mothers. Use the files "
                f"wm.sav and bh.sav of one {NAME} survey, with those variables."
            )
    mothers = women.select(KEYS)
    if (repeated := mothers.is_duplicated()).any():
        raise InputError(
            f"{source}: woman {repeated.arg_true()[0] + 1:,} shares her HH1, HH2 and LN with another, so births "
            "cannot be given to their mothers. Give one survey, with each woman once."
        )
    # Reversed, so that the second of twins gets the earlier slot, as in DHS.
    own = births.reverse().join(mothers, on=KEYS, how="semi", maintain_order="left")
    if own.is_empty():
        raise InputError(
            f"{births_source} has no birth to a woman of {source}. Give two files of one survey."
        )
    own = own.filter(pl.col("bh4c").is_between(1, 9000)).sort("bh4c", descending=True, maintain_order=True)
    values = {"b3": pl.col("bh4c")}
    if "bh5" in own.columns:
        values["b5"] = pl.col("bh5").replace_strict({1: 1, 2: 0}, default=None, return_dtype=pl.Int32)
    if "bh5" in own.columns and "bh9c" in own.columns:
        months = pl.when(pl.col("bh5") == 2).then(within("bh9c", 0, 600))
        values |= {"b6": reported_age_at_death(months), "b7": months}
    lists = own.select(*KEYS, **values).group_by(KEYS).agg(pl.all())
    slots = int(lists["b3"].list.len().to_numpy().max(initial=1))
    if slots > _MOST_BIRTHS:
        raise InputError(
            f"{births_source} gives one woman {slots:,} births. Check that HH1, HH2 and LN name the mother."
        )
    return mothers.join(lists, on=KEYS, how="left", maintain_order="left").select(
        pl.col(stem).list.get(slot, null_on_oob=True).alias(slot_name(stem, slot + 1))
        for stem in values
        for slot in range(slots)
    )
