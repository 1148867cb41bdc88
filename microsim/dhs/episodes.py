"""Episodes of contraceptive use, read from the month-by-month calendar."""

from dataclasses import dataclass, fields

import numpy as np
import polars as pl

from microsim.dhs import codes
from microsim.dhs.alignment import (
    LONGEST_CALENDAR,
    alignments,
    leading_blanks,
    lengths,
    letters,
    stated_interview_place,
)
from microsim.dhs.survey import Integers, Mask, Survey

SPACE = ord(" ")
_NOT_USE = [ord(letter) for letter in (" ", codes.NO_METHOD, codes.BIRTH, codes.TERMINATION, codes.PREGNANT)]
_BLOCK = 50_000  # women at a time, to bound memory
_MOST_DAMAGED = 0.1  # share of calendars, or of reasons; more points to a fault in the whole file
_A_METHOD = f"[^{bytes(_NOT_USE).decode()}]"
_NO_USE = "the calendar (vcal_1) records no contraceptive use"
_RESAVE = (
    "Leading blanks were probably lost when the file was saved, and cannot be put back. Take the calendar "
    "from the file that DHS distributes"
)


class UnusableCalendarError(Exception):
    """The calendar cannot give life tables; the message says why."""


@dataclass(frozen=True)
class Episodes:
    """Unbroken runs of one method. Times are months before the interview."""

    woman: Integers
    letter: Integers
    start: Integers
    end: Integers
    start_known: Mask
    reason: Integers  # SPACE if none is given
    switched: Mask

    def __getitem__(self, kept: Mask) -> "Episodes":
        places = np.flatnonzero(kept)
        return Episodes(*(getattr(self, field.name)[places] for field in fields(self)))


def read_episodes(survey: Survey) -> Episodes:
    """In the first alignment of the two columns that puts the reasons for stopping at the ends of episodes."""
    problems = []
    for methods, reasons in alignments(survey, "vcal_2"):
        cautions: list[str] = []
        try:
            episodes = _episodes(survey, methods, reasons.str.strip_chars_end(" "), cautions)
        except UnusableCalendarError as problem:
            problems.append(problem)
            continue
        for caution in cautions:
            survey.warn(caution)
        return episodes
    raise problems[0]


def _episodes(survey: Survey, methods: pl.Series, reasons: pl.Series, cautions: list[str]) -> Episodes:
    methods, reasons, interview = _intact_calendars(survey, methods, reasons, cautions)
    width = int(max(column.str.len_chars().to_numpy().max() for column in (methods, reasons)))
    if width > LONGEST_CALENDAR:
        raise UnusableCalendarError(f"the calendar has {width:,} characters, where DHS's has 80")
    blocks, written = [], 0
    for first in range(0, survey.size, _BLOCK):
        rows = slice(first, first + _BLOCK)
        reason = letters(reasons[rows], width)
        written += int((reason != SPACE).sum())
        blocks.append(_runs(letters(methods[rows], width), reason, interview[rows], first))
    episodes = Episodes(
        *(np.concatenate([getattr(block, field.name) for block in blocks]) for field in fields(Episodes))
    )
    if not len(episodes.woman):
        raise UnusableCalendarError(_NO_USE)
    if not written and (episodes.end > 0).any():
        raise UnusableCalendarError("the calendar gives no reasons for stopping (vcal_2 is empty)")
    stray = written - int((episodes.reason != SPACE).sum())
    if stray > _MOST_DAMAGED * written:
        raise UnusableCalendarError(
            f"the reasons in vcal_2 do not line up with the episodes in vcal_1. {_RESAVE}"
        )
    if stray:
        cautions.append(
            f"{stray:,} of {written:,} reasons in vcal_2 are at the end of no episode, and are ignored."
        )
    return episodes


def _intact_calendars(
    survey: Survey, methods: pl.Series, reasons: pl.Series, cautions: list[str]
) -> tuple[pl.Series, pl.Series, Integers]:
    """Both columns, emptied where they are damaged, and the place of the interview month, from zero."""
    if methods.str.contains(r"(?i)\dE\+\d").any():
        raise UnusableCalendarError(
            "vcal_1 holds numbers such as 1.1E+65, which a spreadsheet makes of it. Use the original file"
        )
    length, blanks = lengths(methods), leading_blanks(methods)
    filled = length > 0
    if not filled.any():
        raise UnusableCalendarError(_NO_USE)
    stated = stated_interview_place(survey)
    known = filled & (stated >= 0)
    if known.any():  # every row may have gained a blank, as after a comma
        stated += int(np.median((blanks - stated)[known]))
    in_place = (length == np.bincount(length[filled]).argmax()) | (known & (blanks == stated))
    damaged = (filled & ~in_place) | (methods + reasons).str.contains(r'[^ -~]|"').to_numpy()
    if damaged.any():
        if not methods.str.contains(_A_METHOD).any():
            raise UnusableCalendarError(_NO_USE)
        problem = (
            f"{damaged.sum():,} of {filled.sum():,} calendars have the wrong length or foreign characters "
            f"(the first is that of woman {damaged.argmax() + 1:,})"
        )
        if damaged.sum() > _MOST_DAMAGED * filled.sum():
            raise UnusableCalendarError(f"{problem}. {_RESAVE}")
        cautions.append(f"{problem}. They are left out of the life tables.")
        methods, reasons = (column.set(pl.Series(damaged), "") for column in (methods, reasons))
    # It is the first filled month, or earlier if v018 says that months were left blank.
    return methods, reasons, np.where(known, np.minimum(stated, blanks), blanks)


def _runs(method: np.ndarray, reason: np.ndarray, interview: Integers, first_woman: int) -> Episodes:
    columns = method.shape[1]
    method, reason = method.ravel(), reason.ravel()
    is_use = np.ones(256, dtype=bool)
    is_use[_NOT_USE] = False
    # Newest is leftmost, so a run's left edge is its last month.
    edges = np.flatnonzero(method[1:] != method[:-1]) + 1
    used = is_use[method[edges[:-1]]]
    last, first = edges[:-1][used], edges[1:][used] - 1
    woman = last // columns
    now = woman * columns + interview[woman] + 1
    after_a_month = (method[last - 1] == ord(codes.NO_METHOD)) & is_use[method[last - 2]]
    wanted_better = reason[last] == ord(codes.REASON_LETTERS["more_effective"])
    return Episodes(
        woman=woman + first_woman,
        letter=method[last],
        start=first - now,
        end=last - now,
        start_known=method[first + 1] != SPACE,
        reason=reason[last],
        switched=is_use[method[last - 1]] | (wanted_better & after_a_month),
    )
