"""Induced abortions from the calendar, in surveys that add a column to say how each pregnancy ended.

vcal_1 has one letter, T, for abortion, miscarriage and stillbirth. No column or letter for them is standard.
"""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from microsim.dhs import alignment, codes
from microsim.dhs.survey import History, Integers, Mask, Survey
from microsim.dhs.variables import standard_name
from microsim.errors import InputError

OWN_COLUMNS = tuple(f"vcal_{number}" for number in range(3, 10))
_USUAL_ABORTION, _USUAL_OTHERS = "A", "CMS"  # the others are miscarriage and stillbirth
_LEAST_CLASSIFIED = 0.5  # share of terminations
_MOST_ELSEWHERE = 0.1  # share of the months in which a letter is found
_MOST_SHORT = 0.1  # share of calendars


@dataclass(frozen=True)
class AbortionCode:
    variable: str
    letters: str

    @staticmethod
    def parse(text: str) -> "AbortionCode":
        if not (found := re.fullmatch(r"\s*([\w$.]+)\s*=\s*([A-Za-z0-9]+)\s*", text)):
            raise InputError(
                f"The code for abortion is {text!r}. Give a calendar column and its letters for induced "
                "abortion, such as vcal_6=A."
            )
        return AbortionCode(standard_name(found[1]), found[2].upper())


@dataclass(frozen=True)
class CalendarAbortions:
    history: History
    covered: Mask  # the women whose calendars cover the whole window


@dataclass(frozen=True)
class _Terminations:
    woman: Integers
    months_ago: Integers
    letter: np.ndarray  # in the other column
    months: Integers  # that each woman's calendar covers before her interview; negative if she has none
    marks: pl.Series  # the whole of the other column

    @property
    def classified(self) -> Mask:
        return ~np.isin(self.letter, [" ", codes.UNKNOWN, codes.TERMINATION])

    @property
    def letters(self) -> str:
        return "".join(np.unique(self.letter[self.classified]))

    def marked_elsewhere(self) -> bool:
        """As in a column on union or migration, whose letters have nothing to do with terminations."""
        everywhere = self.marks.str.count_matches(f"[{re.escape(self.letters)}]").to_numpy().sum()
        return bool(self.classified.sum() < (1 - _MOST_ELSEWHERE) * everywhere)


def calendar_abortions(survey: Survey, code: AbortionCode | None, window: int) -> CalendarAbortions | None:
    """By the user's code. Without one, and without a pregnancy history, by a column with the usual letters."""
    if code is None:
        if not survey.lacks("p3_01", "p32_01") or not survey.has("vcal_1") or survey.lacks("v008", "v011"):
            return None
        if (code := _recognised(survey)) is None:
            return None
    if absent := [name for name in ("v008", "v011", "vcal_1", code.variable) if not survey.has(name)]:
        raise InputError(
            f"{survey.source}: abortions cannot be read from the calendar, because {', '.join(absent)} is "
            "missing or empty. Check the column's name, and export the file with it."
        )
    found = _terminations(survey, code.variable)
    if not len(found.woman) or found.classified.mean() < _LEAST_CLASSIFIED:
        raise InputError(
            f"{survey.source}: {code.variable} has a letter for only {found.classified.sum():,} of the "
            f"{len(found.woman):,} terminations (T) in vcal_1. Check the column's name and its leading blanks."
        )
    return _abortions(survey, found, code, window)


def _recognised(survey: Survey) -> AbortionCode | None:
    for variable in filter(survey.has, OWN_COLUMNS):
        found = _terminations(survey, variable)
        if not len(found.woman) or found.classified.mean() < _LEAST_CLASSIFIED or found.marked_elsewhere():
            continue
        seen = (
            f"{variable} tells the terminations in vcal_1 apart with the letters {', '.join(found.letters)}"
        )
        others = set(found.letters) - {_USUAL_ABORTION}
        if _USUAL_ABORTION in found.letters and others and others <= set(_USUAL_OTHERS):
            survey.warn(
                f"{seen}. {_USUAL_ABORTION} is taken as induced abortion. Check this in the survey's "
                f"documentation, and confirm or change it with --abortion-code {variable}={_USUAL_ABORTION}."
            )
            return AbortionCode(variable, _USUAL_ABORTION)
        survey.warn(
            f"{seen}. For abortion rates, name those of induced abortion: --abortion-code {variable}=LETTERS."
        )
    return None


def _terminations(survey: Survey, variable: str) -> _Terminations:
    candidates = [_aligned(survey, *columns) for columns in alignment.alignments(survey, variable)]
    return max(candidates, key=lambda found: int(found.classified.sum()))


def _aligned(survey: Survey, methods: pl.Series, marks: pl.Series) -> _Terminations:
    methods, marks = (
        text.str.head(alignment.LONGEST_CALENDAR).str.to_uppercase() for text in (methods, marks)
    )
    length, blanks = alignment.lengths(methods), alignment.leading_blanks(methods)
    stated = alignment.stated_interview_place(survey)
    if methods.str.contains(codes.NO_METHOD).any():
        interview = blanks
        months = np.where(length == alignment.commonest(length[length > 0]), length - blanks - 1, -1)
    else:  # a calendar of pregnancies alone, which is blank in all other months
        interview, months = stated, np.where(stated >= 0, codes.CALENDAR_MONTHS - stated - 1, -1)
    rows = np.flatnonzero(methods.str.contains(codes.TERMINATION).to_numpy() & (months >= 0))
    ends = [
        (woman, place - interview[woman], beside[place : place + 1] or " ")
        for woman, calendar, beside in zip(rows, methods.gather(rows), marks.gather(rows), strict=True)
        for place in (end.start() for end in re.finditer(codes.TERMINATION, calendar))
    ]
    woman, months_ago = (np.array([end[part] for end in ends], dtype=np.int64) for part in range(2))
    return _Terminations(woman, months_ago, np.array([end[2] for end in ends], dtype=str), months, marks)


def _abortions(
    survey: Survey, found: _Terminations, code: AbortionCode, window: int
) -> CalendarAbortions | None:
    covered = found.months >= window
    if covered.sum() < (1 - _MOST_SHORT) * (found.months >= 0).sum():
        survey.warn(
            f"abortion rates are left out, because the calendar is shorter than the window of {window} months."
        )
        return None
    if not covered.all():
        survey.warn(
            f"abortion rates describe the {covered.sum():,} of {survey.size:,} women with a whole calendar."
        )
    recent = (found.months_ago > 0) & (found.months_ago <= window)
    if unknown := int((recent & ~found.classified).sum()):
        survey.warn(
            f"{unknown:,} of {recent.sum():,} recent terminations have no letter in {code.variable}. They do not "
            "count as abortions, so abortion rates may be too low."
        )
    induced = np.isin(found.letter, list(code.letters))
    if not induced.any():
        survey.warn(
            f"{code.variable} has no {code.letters} at any termination, only {', '.join(found.letters)}."
        )
    woman = found.woman[induced]
    date = survey.interview[woman] - found.months_ago[induced]
    return CalendarAbortions(History(woman, np.zeros_like(woman), date), covered)
