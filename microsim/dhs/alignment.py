"""Puts the calendar's months back in their places, when its columns have lost their leading blanks."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from microsim.dhs.codes import CALENDAR_MONTHS
from microsim.dhs.survey import BLANK, Integers, Survey

LONGEST_CALENDAR = 600


def column(survey: Survey, name: str) -> pl.Series:
    return survey.columns[name].cast(pl.String).fill_null("").str.replace_all("\xa0", " ", literal=True)


def lengths(text: pl.Series) -> Integers:
    return text.str.len_chars().to_numpy().astype(np.int64)


def leading_blanks(text: pl.Series) -> Integers:
    return lengths(text) - lengths(text.str.strip_chars_start(" "))


def commonest(values: Integers) -> int:
    found, counts = np.unique(values, return_counts=True)
    return int(found[counts.argmax()])


def stated_interview_place(survey: Survey) -> Integers:
    """The place of the interview month, from zero, by v018 or its stand-ins. Negative if they do not tell."""
    if survey.has("v018"):
        return survey["v018"].astype(np.int64) - 1
    if survey.has("v019"):
        return np.where(survey["v019"] > 0, CALENDAR_MONTHS - survey["v019"].astype(np.int64), BLANK)
    if survey.has("v017") and survey.has("v008"):
        place = CALENDAR_MONTHS - 1 - (survey["v008"].astype(np.int64) - survey["v017"])
        return np.where((place < CALENDAR_MONTHS) & (survey["v017"] > 0), place, BLANK)
    return np.full(survey.size, BLANK)


def alignments(survey: Survey, other: str) -> Iterator[tuple[pl.Series, pl.Series]]:
    """vcal_1 and another column, in each way that they may have been aligned. The last is as they stand."""
    methods, beside = column(survey, "vcal_1").str.strip_chars_end(" "), column(survey, other)
    lost = _lost_blanks(survey, methods)
    if lost.any():
        blanks = pl.Series([" " * count for count in range(lost.max() + 1)]).gather(lost)
        restored = blanks + methods
        yield restored, beside
        yield restored, _to_the_right(beside, restored)
        yield restored, blanks + beside
    elif (lengths(beside) > 0).any() and not (leading_blanks(beside) > 0).any():
        yield methods, _to_the_right(beside, methods)
    yield methods, beside


def _lost_blanks(survey: Survey, methods: pl.Series) -> Integers:
    """Zero for a calendar that has its blanks, or that would not have the common width with them."""
    length, blanks = lengths(methods), leading_blanks(methods)
    filled, wanted = length > 0, stated_interview_place(survey)
    if not filled.any():
        return np.zeros(survey.size, dtype=np.int64)
    if (wanted < 0).all() and survey.has("v008"):
        # Every calendar starts in the same month, so a later interview has fewer blanks.
        interview = survey["v008"].astype(np.int64)
        wanted = CALENDAR_MONTHS - interview - commonest((length - blanks - interview)[filled])
    bare = filled & (blanks == 0) & (wanted > 0) & (wanted < CALENDAR_MONTHS)
    width = length + np.where(bare, wanted, 0)
    return np.where(bare & (width == commonest(width[filled])), wanted, 0)


def _to_the_right(text: pl.Series, like: pl.Series) -> pl.Series:
    """A column that kept its trailing blanks still ends at the calendar's first month."""
    return text.str.pad_start(min(commonest(lengths(like)), LONGEST_CALENDAR))


def letters(text: pl.Series, width: int) -> np.ndarray:
    """One byte a month, with a blank month added at the new end and two at the old."""
    padded = text.str.to_uppercase().str.pad_end(width + 2)
    joined = (" " + padded).str.join("").item().encode("ascii")
    return np.frombuffer(joined, dtype=np.uint8).reshape(len(text), width + 3)
