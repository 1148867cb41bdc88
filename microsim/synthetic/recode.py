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
from microsim.synthetic.histories import Columns, birth_columns, pregnancy_columns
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
    women = women.with_columns(
        derive_unmet_need(latest).cast(pl.Int8), **calendar.use_columns(answers, calendar_start)
    )
    if whole:
        women = women.with_columns(vcal_3=calendar.union_column(answers, calendar_start))
    return Recode(women, births, pregnancies)


def as_frame(columns: Columns) -> pl.DataFrame:
    """Each variable in the type that the dictionary gives it, and null where it is blank."""
    frame = pl.DataFrame(
        {name: values.astype(VARIABLES[stem_of(name)].type, copy=False) for name, values in columns.items()}
    )
    return frame.select(pl.when(pl.all() != BLANK).then(pl.all()))


def _slotted(history: Columns, prefix: str, women: int, fewest: int, keep: Callable[[str], bool]) -> Columns:
    """The variables that start with `prefix`, in as many slots as the longest history needs."""
    used = history["midx"] != BLANK if prefix == "m" else slice(None)
    slot = history["slot"][used]
    slots, cells = max(slot.max(initial=0) + 1, fewest), slot * women + history["woman"][used]
    columns: Columns = {}
    for stem in (stem for stem in history if stem.startswith(prefix) and keep(slot_name(stem, 1))):
        grid = np.full((slots, women), BLANK, dtype=VARIABLES[stem].type)
        grid.ravel()[cells] = history[stem][used]
        columns |= {slot_name(stem, place + 1): values for place, values in enumerate(grid)}
    return columns


def in_order(frame: pl.DataFrame) -> pl.DataFrame:
    """Columns in the dictionary's order, and then by slot."""
    order = {stem: place for place, stem in enumerate(VARIABLES)}
    return frame.select(
        sorted(
            frame.columns, key=lambda name: (order[stem_of(name)], int(re.sub(r"^[^_]*_?", "", name) or 0))
        )
    )
