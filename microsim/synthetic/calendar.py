"""The month-by-month calendar: 80 characters, the newest on the left."""

import numpy as np
import polars as pl

from microsim.dhs import codes
from microsim.dhs.codes import CALENDAR_MONTHS
from microsim.dhs.survey import Integers
from microsim.synthetic.records import ONGOING, Answers

_BLANK, _IN_UNION = ord(" "), ord("X")
_LOSSES = np.frombuffer(b"  SCA", np.uint8)  # vcal_6 by p32, as in Pakistan's survey of 2017-18


class _Column:
    def __init__(self, interview: Integers, start: int, background: int) -> None:
        self._start, self._interview = start, interview
        dates = start + np.arange(CALENDAR_MONTHS)[::-1]
        by_month = np.where(dates <= dates[:, None], background, _BLANK).astype(np.uint8)
        self._letters = by_month[self._position(interview)]

    def _position(self, date: Integers) -> Integers:
        return CALENDAR_MONTHS - 1 - (date - self._start)

    def write(self, woman: Integers, first: Integers, last: Integers, letter: Integers | int) -> None:
        """Whatever part of each spell lies within the calendar."""
        last = np.minimum(last, self._interview[woman])
        lengths = np.maximum(last + 1 - np.maximum(first, self._start), 0)
        leftmost = woman.astype(np.int64) * CALENDAR_MONTHS + self._position(last)
        cells = np.repeat(leftmost - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
        self._letters.ravel()[cells] = np.repeat(letter, lengths) if np.ndim(letter) else letter

    def text(self) -> pl.Series:
        return pl.Series(self._letters.view(f"S{CALENDAR_MONTHS}").ravel(), dtype=pl.Binary).cast(pl.String)


def use_columns(answers: Answers, start: int) -> dict[str, pl.Series]:
    """Methods and pregnancies, and reasons for stopping. `start` is the calendar's oldest month."""
    interview, episodes, pregnancies = answers.women["interview"], answers.episodes, answers.pregnancies
    events, reasons = _Column(interview, start, ord(codes.NO_METHOD)), _Column(interview, start, _BLANK)
    events.write(episodes["woman"], episodes["first"], episodes["last"], episodes["letter"])
    reasons.write(episodes["woman"], episodes["last"], episodes["last"], episodes["reason"])
    events.write(
        pregnancies["woman"], pregnancies["conceived"] + 1, pregnancies["ended"], ord(codes.PREGNANT)
    )
    over = pregnancies.compress(pregnancies["outcome"] != ONGOING)
    ending = np.where(over["outcome"] == codes.Outcome.LIVE_BIRTH, ord(codes.BIRTH), ord(codes.TERMINATION))
    events.write(over["woman"], over["ended"], over["ended"], ending)
    return {"vcal_1": events.text(), "vcal_2": reasons.text()}


def other_columns(answers: Answers, start: int) -> dict[str, pl.Series]:
    """Unions, and the kind of each end of pregnancy that was not a live birth."""
    interview, unions = answers.women["interview"], answers.unions
    in_union, kinds = _Column(interview, start, ord("0")), _Column(interview, start, _BLANK)
    in_union.write(unions["woman"], unions["first"], unions["last"], _IN_UNION)
    lost = answers.pregnancies.compress(answers.pregnancies["outcome"] > codes.Outcome.LIVE_BIRTH)
    kinds.write(lost["woman"], lost["ended"], lost["ended"], _LOSSES[lost["outcome"]])
    return {"vcal_3": in_union.text(), "vcal_6": kinds.text()}
