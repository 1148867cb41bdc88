"""Reporting errors. Each changes a woman's story as a whole, so that her answers still agree with each other."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from microsim.dhs.codes import REASON_LETTERS, Desire, LastPeriod, Outcome, Wanted
from microsim.dhs.survey import Floats, Integers
from microsim.engine import ADULT_AGE, END_AGE, FIRST_MONTH
from microsim.synthetic.dials import ERRORS, Dials
from microsim.synthetic.gaps import ABOUT_A_PREGNANCY, ABOUT_HER
from microsim.synthetic.interview import STERILIZATION
from microsim.synthetic.population import Population, Stream
from microsim.synthetic.present import WISHES
from microsim.synthetic.records import (
    NO_DATE,
    ONGOING,
    UNFINISHED,
    Answers,
    latest_before,
    moment,
    place_within,
)

_HALF_YEAR = 6
_LAST_UNNOTICED_MONTH = 4  # assumption: after it, every woman knows that she is pregnant


class _Luck:
    """Decides which answers one error touches."""

    def __init__(self, chance: Floats, random: np.random.Generator, calendar_start: int) -> None:
        self.chance, self.random, self.calendar_start = chance, random, calendar_start

    def strikes(self, woman: Integers, times: Floats | int = 1) -> np.ndarray:
        return self.random.random(len(woman)) < 1 - (1 - self.chance[woman]) ** times

    def strikes_pregnancies(self, pregnancies: np.ndarray) -> np.ndarray:
        """Twins share their luck."""
        first = pregnancies["twin"] < 2
        return self.strikes(pregnancies["woman"][first])[np.cumsum(first) - 1]


def misreport(answers: Answers, dials: Dials, population: Population, batch: int) -> Answers:
    chances = {error: dials.chance(error, answers.women) for error in _STEPS if dials.is_on(error)}
    for error, chance in chances.items():
        random = population.random(Stream.ERRORS, batch, ERRORS.index(error))
        answers = _STEPS[error](answers, _Luck(chance, random, population.calendar_start))
    return answers


def _omit(outcome: Outcome) -> Callable[[Answers, _Luck], Answers]:
    def omit(answers: Answers, luck: _Luck) -> Answers:
        """The months become months of no use, and a failure that led to them becomes a stop for another reason."""
        pregnancies, episodes = answers.pregnancies, answers.episodes.copy()
        hidden = luck.strikes_pregnancies(pregnancies) & (pregnancies["outcome"] == outcome)
        conceptions = moment(pregnancies["woman"], pregnancies["conceived"])[hidden]
        failed = np.isin(moment(episodes["woman"], episodes["last"]), conceptions)
        episodes["reason"][failed] = ord(REASON_LETTERS["other"])
        return replace(answers, pregnancies=pregnancies[~hidden], episodes=episodes)

    return omit


def _displace_births(answers: Answers, luck: _Luck) -> Answers:
    """Births in the calendar's first year go back a year, if that leaves room after the pregnancy before."""
    pregnancies, episodes = answers.pregnancies.copy(), answers.episodes
    woman, conceived = pregnancies["woman"], pregnancies["conceived"]
    free_from = np.maximum(
        latest_before(pregnancies, "ended", woman, conceived) + 1, answers.status["first_sex"][woman]
    )
    moved = luck.strikes_pregnancies(pregnancies) & (pregnancies["outcome"] == Outcome.LIVE_BIRTH)
    moved &= ((pregnancies["ended"] - luck.calendar_start) // 12 == 0) & (conceived - 12 >= free_from)
    # Use that the pregnancy would now overlap, or that would fail after it, goes unreported.
    conception = np.full(len(answers.women), NO_DATE)
    conception[woman[moved]] = conceived[moved]
    before = conception[episodes["woman"]] - episodes["last"]
    for field in ("conceived", "ended"):
        pregnancies[field][moved] -= 12
    return replace(answers, pregnancies=pregnancies, episodes=episodes[(before < 0) | (before > 12)])


def _forget_episodes(answers: Answers, luck: _Luck) -> Answers:
    """The chance applies for each year since the episode ended."""
    episodes = answers.episodes
    years = (answers.women["interview"][episodes["woman"]] - episodes["last"]) / 12
    return replace(answers, episodes=episodes[~luck.strikes(episodes["woman"], years)])


def _nearest_half_year(months: Integers) -> Integers:
    """Durations of under three months stay as they are."""
    return np.where(months < _HALF_YEAR // 2, months, (months + _HALF_YEAR // 2) // _HALF_YEAR * _HALF_YEAR)


def _heap_durations(answers: Answers, luck: _Luck) -> Answers:
    """Episodes, the times after a birth and ages at death, once they are over and where there is room."""
    pregnancies, episodes = answers.pregnancies.copy(), answers.episodes.copy()
    woman, first = episodes["woman"], episodes["first"]
    heaped = episodes["last"] + 1 - _nearest_half_year(episodes["last"] + 1 - first)
    free_from = np.maximum.reduce(
        [
            latest_before(episodes, "last", woman, first) + 2,
            latest_before(pregnancies, "ended", woman, first) + 1,
            answers.status["first_sex"][woman],
        ]
    )
    moved = (
        luck.strikes(woman) & (episodes["reason"] != UNFINISHED) & ((heaped > first) | (heaped >= free_from))
    )
    first[moved] = heaped[moved]

    woman = pregnancies["woman"]
    since = answers.women["interview"][woman] - pregnancies["ended"]
    # Her periods are back, and she has had sex, by the time she next conceives.
    later = np.searchsorted(moment(woman, pregnancies["conceived"]), moment(woman, pregnancies["ended"]))
    conceptions = np.append(moment(woman, pregnancies["conceived"]), np.iinfo(np.int64).max)
    until_next = np.minimum(conceptions[later] - moment(woman, pregnancies["ended"]), since)
    for field, room in (
        *((field, until_next - 1) for field in ("amenorrhea", "abstinence")),
        ("breastfeeding", since - 1),
        ("age_at_death", since),
    ):
        months = pregnancies[field].astype(np.int64)
        heaped = _nearest_half_year(months)
        moved = luck.strikes_pregnancies(pregnancies) & (np.maximum(months, heaped) <= room)
        pregnancies[field][moved] = heaped[moved]
    return replace(answers, pregnancies=pregnancies, episodes=episodes)


def _call_wanted(answers: Answers, luck: _Luck) -> Answers:
    """She also raises her ideal number of children to take that birth in."""
    pregnancies, status = answers.pregnancies.copy(), answers.status.copy()
    live = pregnancies["outcome"] == Outcome.LIVE_BIRTH
    changed = luck.strikes_pregnancies(pregnancies) & live & (pregnancies["wanted"] == Wanted.NOT_AT_ALL)
    pregnancies["wanted"][changed] = Wanted.THEN
    births = pregnancies[live]
    survived = np.cumsum(births["age_at_death"] == NO_DATE) - (births["age_at_death"] == NO_DATE)
    older = survived - survived[np.arange(len(births)) - place_within(births["woman"])]
    np.maximum.at(status["ideal_children"], births["woman"][changed[live]], older[changed[live]] + 1)
    return replace(answers, pregnancies=pregnancies, status=status)


def _heap_ideals(answers: Answers, luck: _Luck) -> Answers:
    """An odd number from 3 goes up or down by one, which keeps the mean. The larger it is, the vaguer she is."""
    status = answers.status.copy()
    ideal, everyone = status["ideal_children"], np.arange(len(status))
    moved = luck.strikes(everyone, np.maximum(ideal / 5, 1) ** 3) & (ideal % 2 == 1) & (ideal > 1)
    ideal += moved * luck.random.choice(np.array([-1, 1], ideal.dtype), len(ideal))
    return replace(answers, status=status)


def _heap_ages(answers: Answers, luck: _Luck) -> Answers:
    """To the nearest multiple of five, if she stays eligible and nothing then happens before she is ten."""
    women = answers.women.copy()
    age = (women["interview"] - women["born"]) // 12
    heaped = (age + 2) // 5 * 5
    born = women["born"] - 12 * (heaped - age)
    first_sex = answers.status["first_sex"]
    moved = luck.strikes(np.arange(len(women))) & (heaped >= ADULT_AGE) & (heaped < END_AGE)
    moved &= (first_sex == NO_DATE) | (first_sex >= born + FIRST_MONTH)
    women["born"][moved] = born[moved]
    return replace(answers, women=women)


def _overlook_pregnancies(answers: Answers, luck: _Luck) -> Answers:
    """She answers as she would have at the conception, and goes on with a method that has failed."""
    pregnancies, episodes, status = answers.pregnancies, answers.episodes.copy(), answers.status.copy()
    woman, interview = pregnancies["woman"], answers.women["interview"]
    months = interview[woman] - pregnancies["conceived"]
    hidden = (pregnancies["outcome"] == ONGOING) & (months <= _LAST_UNNOTICED_MONTH)
    hidden[hidden] = luck.random.random(hidden.sum()) < luck.chance[woman[hidden]] ** months[hidden] ** 2
    her, conceived = woman[hidden], pregnancies["conceived"][hidden]
    status["desire"][her] = WISHES[pregnancies["wanted"][hidden] - Wanted.THEN]
    status["last_period"][her] = LastPeriod.MONTHS + months[hidden]
    failed = np.isin(moment(episodes["woman"], episodes["last"]), moment(her, conceived))
    episodes["last"][failed], episodes["reason"][failed] = interview[episodes["woman"][failed]], UNFINISHED
    status["desire"][episodes["woman"][failed & np.isin(episodes["method"], STERILIZATION)]] = (
        Desire.STERILIZED
    )
    return replace(answers, pregnancies=pregnancies[~hidden], episodes=episodes, status=status)


def _with_gaps(answers: Answers, luck: _Luck, field: str) -> Answers:
    status, pregnancies = answers.status.copy(), answers.pregnancies.copy()
    for bit in range(len(ABOUT_HER)):
        status[field][luck.strikes(np.arange(len(status)))] |= 1 << bit
    for bit in range(len(ABOUT_A_PREGNANCY)):
        pregnancies[field][luck.strikes_pregnancies(pregnancies)] |= 1 << bit
    return replace(answers, status=status, pregnancies=pregnancies)


def _not_know(answers: Answers, luck: _Luck) -> Answers:
    """Also why she stopped a method, unless she became pregnant while using it."""
    episodes = answers.episodes.copy()
    settled = np.isin(episodes["reason"], (UNFINISHED, ord(REASON_LETTERS["became_pregnant"])))
    episodes["reason"][luck.strikes(episodes["woman"]) & ~settled] = ord(REASON_LETTERS["does_not_know"])
    return _with_gaps(replace(answers, episodes=episodes), luck, "unknown")


_STEPS: dict[str, Callable[[Answers, _Luck], Answers]] = {
    "pregnancies_unnoticed": _overlook_pregnancies,
    "abortions_omitted": _omit(Outcome.ABORTION),
    "births_omitted": _omit(Outcome.LIVE_BIRTH),
    "births_displaced": _displace_births,
    "episodes_forgotten": _forget_episodes,
    "duration_heaping": _heap_durations,
    "ideal_heaping": _heap_ideals,
    "unwanted_called_wanted": _call_wanted,
    "age_heaping": _heap_ages,
    "dont_know": _not_know,
    "missing": partial(_with_gaps, field="skipped"),
}
