"""What a woman who forgets nothing tells an interviewer at the end of a month. `docs/surveys.md` gives the mapping."""

import numpy as np

from microsim.dhs import codes
from microsim.dhs.codes import Desire, MethodType
from microsim.dhs.survey import Integers
from microsim.engine import FOREVER, SOON_MONTHS, TERM, Event, Intention, Lives, Outcome, Reason, Tables
from microsim.synthetic import records
from microsim.synthetic.population import Population, Stream
from microsim.synthetic.records import NO_DATE, ONGOING, UNFINISHED, Answers, is_last, moment, place_within
from microsim.synthetic.times import OVER_A_MONTH, as_told

NON_NUMERIC = 96  # v613
STERILIZATION = tuple(codes.METHOD_CODES[f"{sex}_sterilization"].code for sex in ("female", "male"))
_LARGEST_IDEAL = 90
_CYCLE_DAYS = 28
_MARRIED, _WIDOWED, _DIVORCED, _SEPARATED = 1, 3, 4, 5  # v501
_OUTCOMES = {
    Outcome.MISCARRIAGE: codes.Outcome.MISCARRIAGE,
    Outcome.SAFE_ABORTION: codes.Outcome.ABORTION,
    Outcome.UNSAFE_ABORTION: codes.Outcome.ABORTION,
    Outcome.STILLBIRTH: codes.Outcome.STILLBIRTH,
    Outcome.BIRTH: codes.Outcome.LIVE_BIRTH,
}
_REASONS = {
    Reason.SIDE_EFFECTS: "side_effects",
    Reason.MORE_EFFECTIVE: "more_effective",
    Reason.INCONVENIENT: "inconvenient",
    Reason.ACCESS: "access",
    Reason.OTHER: "other",
    Reason.FAILURE: "became_pregnant",
    Reason.WANTS_CHILD: "wanted_pregnancy",
    Reason.SEPARATION: "union_ended",
    Reason.INFECUND: "infecund",
    Reason.PAUSE: "infrequent_sex",
}


class _Log:
    """Events by kind, each as the arrays woman, date and two details."""

    def __init__(self, lives: Lives, women: np.ndarray) -> None:
        self._events, self._kinds = lives.events, lives.events[:, 2].astype(np.int8)
        self.born, self.interview = women["born"].copy(), women["interview"].copy()

    def __getitem__(self, event: Event) -> tuple[Integers, Integers, Integers, Integers]:
        woman, month, _, first, second = self._events.compress(self._kinds == int(event), axis=0).T
        return woman, self.born[woman] + month, first, second


def interview(population: Population, women: np.ndarray, batch: int) -> Answers:
    """Details that the model does not have, which are days and the sex of children, are drawn here."""
    lives, random = population.lives(women), population.random(Stream.ANSWERS, batch)
    log = _Log(lives, women)
    pregnancies = _pregnancies(log, lives.women)
    live = pregnancies["outcome"] == codes.Outcome.LIVE_BIRTH
    pregnancies["sex"] = live * (1 + (random.random(len(live)) < population.girls_at_birth))
    pregnancies["days_lived"] = random.random(len(live)) ** 3 * _CYCLE_DAYS
    episodes = _episodes(log, population.tables)
    status = _status(lives.women, women, random)
    current = episodes[episodes["reason"] == UNFINISHED]
    status["desire"][current["woman"][np.isin(current["method"], STERILIZATION)]] = Desire.STERILIZED
    unions = _unions(log)
    status["marital_status"] = _marital_status(women, unions, random)
    return Answers(women, status, pregnancies, episodes, unions)


def _closed(opened: Integers, closed: Integers, women: int) -> np.ndarray:
    """Which spells have ended, given whose starts and ends they are. Only a woman's last can be open."""
    unfinished = np.bincount(opened, minlength=women) > np.bincount(closed, minlength=women)
    return ~(is_last(opened) & unfinished[opened])


def _pregnancies(log: _Log, lived: np.ndarray) -> np.ndarray:
    woman, conceived, intention, _ = log[Event.CONCEPTION]
    mother, ended, outcome, children = log[Event.OUTCOME]
    over = _closed(woman, mother, len(lived))
    rows = np.zeros(len(woman), records.PREGNANCY)
    rows["woman"], rows["conceived"], rows["wanted"] = woman, conceived, codes.Wanted.THEN + intention
    rows["ended"], rows["outcome"], rows["age_at_death"] = conceived + TERM, ONGOING, NO_DATE
    rows["ended"][over] = ended
    rows["outcome"][over] = np.array([_OUTCOMES[kind] for kind in Outcome])[outcome]

    # A child's death can bring the date forward, in a later entry.
    whose, fecund, number, _ = log[Event.FECUND_AGAIN]
    place = np.searchsorted(woman, whose) + number - 1
    amenorrhea = np.full(len(rows), np.iinfo(np.int16).max)
    np.minimum.at(amenorrhea, place, (fecund - rows["ended"][place] - 1).astype(amenorrhea.dtype))
    rows["amenorrhea"] = amenorrhea

    # A woman who conceives in the month of interview does not know it yet.
    copies = (conceived < log.interview[woman]).astype(np.int64)
    copies[over] = np.maximum(children, 1)
    pregnancy = np.repeat(np.arange(len(rows)), copies)
    rows = rows.take(pregnancy)
    rows["twin"] = (copies[pregnancy] > 1) * (1 + place_within(pregnancy))

    births = np.flatnonzero(rows["outcome"] == codes.Outcome.LIVE_BIRTH)
    whose, died, order, _ = log[Event.CHILD_DEATH]
    child = births[np.searchsorted(rows["woman"][births], whose) + order - 1]
    rows["age_at_death"][child] = died - rows["ended"][child]
    return rows


def _method_codes(tables: Tables) -> list[tuple[int, int, int]]:
    """v312, v313 and the calendar's letter. A method that DHS has no code for is an other method."""
    found = []
    for name, modern in zip(tables.methods, tables.modern, strict=True):
        entry = codes.METHOD_CODES.get(name)
        if entry is None or (entry.type == MethodType.MODERN) != modern:
            entry = codes.METHOD_CODES["other_modern" if modern else "other_traditional"]
        found.append((entry.code, int(entry.type), ord(entry.letter)))
    return found


def _episodes(log: _Log, tables: Tables) -> np.ndarray:
    woman, first, method, _ = log[Event.START]
    whose, last, _, reason = log[Event.STOP]
    over = _closed(woman, whose, len(log.born))
    rows = np.zeros(len(woman), records.EPISODE)
    rows["woman"], rows["first"], rows["last"] = woman, first, log.interview[woman]
    rows["method"], rows["method_type"], rows["letter"] = np.array(_method_codes(tables))[method].T
    rows["last"][over] = last
    rows["reason"][over] = np.array([ord(codes.REASON_LETTERS[_REASONS[kind]]) for kind in Reason])[reason]
    rows["reason"][rows["last"] == log.interview[woman]] = UNFINISHED
    # The calendar cannot show a switch between two methods of one code.
    goes_on = np.zeros(len(rows), dtype=bool)
    goes_on[1:] = (moment(woman, first)[1:] == moment(woman, rows["last"])[:-1] + 1) & (
        np.diff(rows["letter"]) == 0
    )
    joined = rows.compress(~np.roll(goes_on, -1))
    joined["first"] = first[~goes_on]
    return joined


def _unions(log: _Log) -> np.ndarray:
    woman, date, began, _ = log[Event.UNION]
    starts = began == 1
    rows = np.zeros(starts.sum(), records.UNION)
    rows["woman"], rows["first"], rows["last"] = woman[starts], date[starts], log.interview[woman[starts]]
    rows["last"][_closed(woman[starts], woman[~starts], len(log.born))] = date[~starts] - 1
    return rows


def _marital_status(women: np.ndarray, unions: np.ndarray, random: np.random.Generator) -> Integers:
    """v501. The model has one kind of union and one way to end it, so these shares are assumptions."""
    latest = unions.compress(is_last(unions["woman"]))
    her, luck = women[latest["woman"]], random.random(len(latest))
    # Couples marry as time goes on, and a union that ends late in life more often ends by his death.
    cohabiting = 0.05 + 0.25 * np.exp((latest["first"] - latest["last"]) / 60)
    widowed = ((latest["last"] - her["born"]) / 12 - 15).clip(0) * 0.02
    ended = np.select(
        [luck < widowed, luck < widowed + 0.4 * (1 - widowed)], [_WIDOWED, _DIVORCED], _SEPARATED
    )
    status = np.zeros(len(women), np.int64)
    status[latest["woman"]] = np.where(her["in_union"], _MARRIED + (luck < cohabiting), ended)
    return status


def _status(lived: np.ndarray, women: np.ndarray, random: np.random.Generator) -> np.ndarray:
    status = np.zeros(len(women), records.STATUS)
    status["first_sex"] = np.where(lived["first_sex"] < FOREVER, women["born"] + lived["first_sex"], NO_DATE)
    days = random.random(len(women)) ** 2 * _CYCLE_DAYS
    status["last_sex"] = as_told(np.where(lived["exposed"], days, OVER_A_MONTH), random)
    status["last_period"] = as_told(random.random(len(women)) * _CYCLE_DAYS, random)
    status["intends_to_use"] = lived["would_use"] & (lived["end"] <= lived["knows_sterile_from"])
    ideal = lived["desired_children"]
    status["ideal_children"] = np.where(ideal > _LARGEST_IDEAL, NON_NUMERIC, ideal)
    status["desire"] = _desire(lived)
    return status


def _desire(lived: np.ndarray) -> Integers:
    """v605. A woman who is pregnant, or has just given birth, answers about the child after that one."""
    month, end = lived["end"] - 1, lived["pregnancy_end"]
    pregnant = (lived["conceived"] < month) & (month < end)
    looks_ahead = pregnant | (lived["last_birth"] == month)
    finished = (lived["living"] + pregnant >= lived["desired_children"]) | (month >= lived["stopping_month"])
    finished = np.where(looks_ahead, finished, lived["intention"] == Intention.NEVER)
    next_wait = np.where(pregnant, lived["conceived"] + TERM, month) + 1 + lived["spacing"]
    next_wait[lived["waits_for_union"] & ~lived["in_union"]] = FOREVER
    could_give_birth = np.where(looks_ahead, next_wait, lived["wait_until"]) + TERM
    desire = np.select(
        [
            (month >= lived["knows_sterile_from"]) & ~pregnant,
            finished,
            could_give_birth - month < SOON_MONTHS,
        ],
        [Desire.INFECUND, Desire.NO_MORE, Desire.WITHIN_TWO_YEARS],
        Desire.LATER,
    )
    # In the month that a pregnancy ends without a live birth, she wants what she wanted when it began.
    as_at_conception = np.array([Desire.WITHIN_TWO_YEARS, Desire.LATER, Desire.NO_MORE])[
        lived["pregnancy_intention"]
    ]
    return np.where((month == end) & ~looks_ahead, as_at_conception, desire)
