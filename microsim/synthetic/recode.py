"""From answers to the individual recode: one row for each woman, with her histories in slots."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from microsim.dhs import derive_unmet_need
from microsim.dhs.codes import BIRTH_SLOTS
from microsim.dhs.survey import BLANK
from microsim.dhs.variables import is_needed, slot_name
from microsim.synthetic import calendar
from microsim.synthetic.dictionary import VARIABLES, stem_of
from microsim.synthetic.histories import RECENT_MONTHS, Columns, birth_columns, pregnancy_columns
from microsim.synthetic.records import Answers
from microsim.synthetic.status import status_columns

_RECENT_SLOTS = 6


@dataclass(frozen=True)
class Recode:
    women: pl.DataFrame
    births: Columns
    pregnancies: Columns


def recode(
    answers: Answers, calendar_start: int, pregnancy_history: bool = True, *, whole: bool = True
) -> Recode:
    """Unless `whole`, only what the estimators read. There are no design variables yet."""
    births = birth_columns(answers)
    pregnancies = pregnancy_columns(answers, births)
    keep: Callable[[str], bool] = (lambda _: True) if whole else is_needed
    size = len(answers.women)
    columns = status_columns(answers, births, calendar_start)
    columns |= _slotted(births, "b", size, BIRTH_SLOTS * whole, keep)
    if pregnancy_history:
        columns |= _slotted(pregnancies, "p", size, BIRTH_SLOTS * whole, keep)
    columns |= _slotted(pregnancies if pregnancy_history else births, "m", size, _RECENT_SLOTS * whole, keep)
    women = as_frame({name: values for name, values in columns.items() if keep(name)})
    latest = women.select(name for name in women.columns if "_" not in name or name.endswith(("_1", "_01")))
    # The model judges need from the last birth, as DHS did before its eighth phase.
    latest = latest.drop("p3_01", "p19_01", strict=False)
    women = women.with_columns(
        derive_unmet_need(latest).cast(VARIABLES["v626a"].held_as),
        **calendar.use_columns(answers, calendar_start),
    )
    if whole:
        women = women.with_columns(**calendar.other_columns(answers, calendar_start))
    return Recode(women, births, pregnancies)


def as_frame(columns: Columns) -> pl.DataFrame:
    """Each variable in the type that the dictionary gives it, and null where it is blank."""
    frame = pl.DataFrame(
        [pl.Series(name, values).cast(VARIABLES[stem_of(name)].held_as) for name, values in columns.items()]
    )
    return frame.select(pl.when(pl.all() != BLANK).then(pl.all()))


def _slotted(history: Columns, prefix: str, women: int, fewest: int, keep: Callable[[str], bool]) -> Columns:
    """The variables that start with `prefix`, in as many slots as the longest history needs."""
    used = history["midx"] != BLANK if prefix == "m" else slice(None)
    slot = history["slot"][used]
    slots, cells = max(slot.max(initial=0) + 1, fewest), slot * women + history["woman"][used]
    columns: Columns = {}
    for stem in (stem for stem in history if stem.startswith(prefix) and keep(slot_name(stem, 1))):
        grid = np.full((slots, women), BLANK, dtype=np.int8 if VARIABLES[stem].category else np.int16)
        grid.ravel()[cells] = history[stem][used]
        columns |= {slot_name(stem, place + 1): values for place, values in enumerate(grid)}
    return columns


def with_blanks(women: pl.DataFrame) -> pl.DataFrame:
    """The women's file with the variables that are not asked."""
    slots = [name.removeprefix("m10") for name in women.columns if stem_of(name) == "m10"]
    # Not literals: with those among its columns, polars copies the whole survey when it joins the batches.
    blank = {str: pl.Series([""] * women.height), np.int8: pl.Series(dtype=pl.Int8).clear(women.height)}
    return women.hstack(
        [
            blank[variable.type].alias(stem + slot)
            for stem, variable in VARIABLES.items()
            if not variable.asked
            for slot in (slots if stem.startswith("m") else [""])
        ]
    )


def with_mothers(rows: pl.DataFrame, women: pl.DataFrame) -> pl.DataFrame:
    """Births or pregnancies as in DHS's files of them: each woman's latest first, after her own variables."""
    own = women.select(name for name in women.columns if name[0] in "cav" and not name.startswith("vcal"))
    slot = "pidx" if "pidx" in rows.columns else "bidx"
    places = own.select("caseid").with_row_index("mother")
    rows = rows.join(places, on="caseid").sort("mother", slot)
    recent = pl.when(pl.col(slot.replace("idx", "19")) < RECENT_MONTHS).then(slot)
    added = rows.with_columns(midx=recent, m18=pl.lit(None, VARIABLES["m18"].held_as))
    return own[rows["mother"]].hstack(in_order(added.drop("caseid", "mother")))


def in_order(frame: pl.DataFrame) -> pl.DataFrame:
    """Columns in the dictionary's order, and then by slot."""
    order = {stem: place for place, stem in enumerate(VARIABLES)}
    return frame.select(
        sorted(
            frame.columns, key=lambda name: (order[stem_of(name)], int(re.sub(r"^[^_]*_?", "", name) or 0))
        )
    )
