"""Births, pregnancies and episodes of use under DHS's variable names, with a row for each."""

import numpy as np

from microsim.dhs.codes import STILL_GOING_ON, Outcome
from microsim.dhs.survey import BLANK, Integers
from microsim.synthetic.gaps import ABOUT_A_PREGNANCY, withhold
from microsim.synthetic.records import NO_DATE, ONGOING, Answers, latest_before, place_within

# By variable; BLANK where it does not apply. `woman` is her row, and `slot` counts from 0 for her latest.
Columns = dict[str, Integers]
RECENT_MONTHS = 60  # the reach of the questions on a pregnancy and the time after it
STILL_BREASTFEEDING = 95  # m4
_DAYS, _MONTHS, _YEARS = 100, 200, 300  # b6


def _numbered(rows: np.ndarray, answers: Answers) -> tuple[Integers, Integers, Integers]:
    """Each row's woman, order from 1, and slot."""
    woman = rows["woman"].copy()
    order = place_within(woman) + 1
    return woman, order, np.bincount(woman, minlength=len(answers.women))[woman] - order


def _about_the_pregnancy(rows: np.ndarray, since: Integers, slot: Integers) -> Columns:
    recent = since < RECENT_MONTHS
    live = recent & (rows["outcome"] == Outcome.LIVE_BIRTH)
    columns = {"midx": np.where(recent, slot + 1, BLANK), "m10": np.where(recent, rows["wanted"], BLANK)}
    alive, fed = rows["age_at_death"] == NO_DATE, rows["breastfeeding"]
    fed = np.where(alive, fed, np.minimum(fed, rows["age_at_death"]))  # its twin may live on
    for told, so_far, months, going_on in (
        ("m4", "m5", fed, np.where(alive, STILL_BREASTFEEDING, since)),
        ("m6", "m7", rows["amenorrhea"], STILL_GOING_ON),
        ("m8", "m9", rows["abstinence"], STILL_GOING_ON),
    ):
        asked = live & (months != NO_DATE)
        columns[told] = np.where(asked, np.where(months >= since, going_on, months), BLANK)
        columns[so_far] = np.where(asked, np.minimum(months, since), BLANK)
    return withhold(columns, rows, ABOUT_A_PREGNANCY)


def birth_columns(answers: Answers) -> Columns:
    rows = answers.pregnancies.compress(answers.pregnancies["outcome"] == Outcome.LIVE_BIRTH)
    woman, order, slot = _numbered(rows, answers)
    date, died = rows["ended"].copy(), rows["age_at_death"].copy()
    since = answers.women["interview"][woman] - date
    previous = latest_before(rows, "ended", woman, date)
    interval = np.where(previous == NO_DATE, BLANK, date - previous)
    # A woman's first delivery has no interval, so her predecessor's last has none to follow it.
    first_born = rows["twin"] < 2
    following = np.append(interval[first_born], BLANK)[np.cumsum(first_born)]
    reported = np.select(
        [died == NO_DATE, died == 0, died < 24],
        [BLANK, _DAYS + rows["days_lived"].astype(np.int64), _MONTHS + died],
        _YEARS + died // 12,
    )
    return {
        "woman": woman,
        "slot": slot,
        "bidx": slot + 1,
        "bord": order,
        "b0": rows["twin"],
        "b1": month_of(date),
        "b2": year_of(date),
        "b3": date,
        "b4": rows["sex"],
        "b5": (died == NO_DATE).astype(np.int8),
        "b6": reported,
        "b7": np.where(died < 24, died, died // 12 * 12),
        "b8": np.where(died == NO_DATE, since // 12, BLANK),
        "b11": interval,
        "b12": following,
        "b19": since,
        **_about_the_pregnancy(rows, since, slot),
    }


def pregnancy_columns(answers: Answers, births: Columns) -> Columns:
    rows = answers.pregnancies.compress(answers.pregnancies["outcome"] != ONGOING)
    woman, order, slot = _numbered(rows, answers)
    since = answers.women["interview"][woman] - rows["ended"]
    birth = np.full(len(rows), BLANK)
    birth[rows["outcome"] == Outcome.LIVE_BIRTH] = births["bidx"]
    return {
        "woman": woman,
        "slot": slot,
        "pidx": slot + 1,
        "pord": order,
        "pidxb": birth,
        "p0": rows["twin"],
        "p3": rows["ended"],
        "p19": since,
        "p20": rows["ended"] - rows["conceived"],
        "p32": rows["outcome"],
        **_about_the_pregnancy(rows, since, slot),
    }


def month_of(date: Integers) -> Integers:
    return (date - 1) % 12 + 1


def year_of(date: Integers) -> Integers:
    return 1900 + (date - 1) // 12
