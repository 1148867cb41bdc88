"""The variables that have one value for each woman, worked out from her answers."""

import numpy as np

from microsim.dhs import codes
from microsim.dhs.codes import CALENDAR_MONTHS, Desire, LastPeriod, Outcome, Residence, Union
from microsim.dhs.survey import BLANK, FIRST_BAND, Integers
from microsim.synthetic.dictionary import REASON_CODES
from microsim.synthetic.histories import RECENT_MONTHS, Columns, month_of, year_of
from microsim.synthetic.interview import NO_RECENT_SEX
from microsim.synthetic.records import NO_DATE, ONGOING, UNFINISHED, Answers, is_first, is_last

_MARRIED, _SEPARATED = 1, 5  # v501; the model has one kind of union, and one way to end it
_MALE, _FEMALE = 1, 2
_PREFERENCE = {Desire.NO_MORE: 3, Desire.STERILIZED: 4, Desire.INFECUND: 5}  # v602; otherwise 1


def status_columns(answers: Answers, births: Columns, calendar_start: int) -> Columns:
    return (
        _dates(answers.women, calendar_start)
        | _children(answers, births)
        | _pregnancy(answers)
        | _contraception(answers, calendar_start)
        | _union(answers)
        | _preferences(answers.status)
    )


def _each(answers: Answers, woman: Integers, values: Integers | int, otherwise: int = BLANK) -> Integers:
    """Values for some women, as a column for all."""
    column = np.full(len(answers.women), otherwise, dtype=np.int32)
    column[woman] = values
    return column


def _recoded(values: Integers, table: dict[int, int], otherwise: int) -> Integers:
    return np.array([table.get(code, otherwise) for code in range(128)])[values]


def _dates(women: np.ndarray, calendar_start: int) -> Columns:
    interview, born = women["interview"], women["born"]
    age, filled = (interview - born) // 12, interview - calendar_start + 1
    return {
        "v006": month_of(interview),
        "v007": year_of(interview),
        "v008": interview,
        "v009": month_of(born),
        "v010": year_of(born),
        "v011": born,
        "v012": age,
        "v013": age // 5 - FIRST_BAND + 1,
        "v017": np.full(len(women), calendar_start),
        "v018": CALENDAR_MONTHS + 1 - filled,
        "v019": filled,
        "v025": np.where(women["urban"], Residence.URBAN, Residence.RURAL),
    }


def _children(answers: Answers, births: Columns) -> Columns:
    woman, since, dead = births["woman"], births["b19"], births["b5"] == 0

    def count(which: np.ndarray | slice) -> Integers:
        return np.bincount(woman[which], minlength=len(answers.women))

    eldest, youngest = is_first(woman), is_last(woman)
    first_birth = births["b3"][eldest]
    return {
        "v201": count(slice(None)),
        "v206": count(dead & (births["b4"] == _MALE)),
        "v207": count(dead & (births["b4"] == _FEMALE)),
        "v208": count(since < RECENT_MONTHS),
        "v211": _each(answers, woman[eldest], first_birth),
        "v212": _each(answers, woman[eldest], (first_birth - answers.women["born"][woman[eldest]]) // 12),
        "v218": count(~dead),
        "v222": _each(answers, woman[youngest], since[youngest]),
        "v224": count(slice(None)),
        "v238": count(since < 36),
        "v367": _each(answers, woman[youngest], births["m10"][youngest]),
    }


def _pregnancy(answers: Answers) -> Columns:
    rows = answers.pregnancies
    latest = rows.compress(is_last(rows["woman"]))
    interview = answers.women["interview"][latest["woman"]]
    ongoing = latest["outcome"] == ONGOING
    pregnant, months = latest["woman"][ongoing], (interview - latest["conceived"])[ongoing]
    amenorrheic = latest["woman"][
        (latest["outcome"] == Outcome.LIVE_BIRTH) & (latest["amenorrhea"] >= interview - latest["ended"])
    ]
    period = LastPeriod.DAYS + answers.status["days_since_period"].astype(np.int32)
    period[pregnant], period[amenorrheic] = LastPeriod.MONTHS + months, LastPeriod.BEFORE_LAST_BIRTH
    return {
        "v213": _each(answers, pregnant, 1, 0),
        "v214": _each(answers, pregnant, months),
        "v215": period,
        "v225": _each(answers, pregnant, latest["wanted"][ongoing]),
        "v228": _each(answers, rows["woman"][rows["outcome"] > Outcome.LIVE_BIRTH], 1, 0),
        "v405": _each(answers, amenorrheic, 1, 0),
        "v406": np.zeros(len(answers.women), dtype=np.int32),
    }


def _contraception(answers: Answers, calendar_start: int) -> Columns:
    rows = answers.episodes
    current, in_calendar = rows.compress(rows["reason"] == UNFINISHED), rows["last"] >= calendar_start
    stopped = rows.compress(in_calendar & (rows["reason"] != UNFINISHED))
    stopped = stopped.compress(is_last(stopped["woman"]))
    reasons = {ord(letter): code for letter, code in REASON_CODES.items()}
    ever_used = _each(answers, rows["woman"], 1, 0)
    ever_used[rows["woman"][in_calendar]] = 2
    return {
        "v302a": ever_used,
        "v312": _each(answers, current["woman"], current["method"], 0),
        "v313": _each(answers, current["woman"], current["method_type"], codes.MethodType.NONE),
        "v317": _each(answers, current["woman"], current["first"]),
        "v359": _each(answers, stopped["woman"], stopped["method"]),
        "v360": _each(answers, stopped["woman"], _recoded(stopped["reason"], reasons, BLANK)),
        # Those who know that they cannot conceive say so in v605.
        "v3a08d": _each(answers, current["woman"], BLANK, 0),
    }


def _union(answers: Answers) -> Columns:
    women, status = answers.women, answers.status
    ever, had_sex, first = women["ever_in_union"], status["first_sex"] != NO_DATE, status["first_union"]
    unions = np.bincount(answers.unions["woman"], minlength=len(women))
    age_at_first_sex = np.where(had_sex, (status["first_sex"] - women["born"]) // 12, 0)
    return {
        "v501": np.select([women["in_union"], ever], [_MARRIED, _SEPARATED], 0),
        "v502": np.select([women["in_union"], ever], [Union.CURRENT, Union.FORMER], Union.NEVER),
        "v503": np.where(ever, np.minimum(unions, 2), BLANK),
        "v509": np.where(ever, first, BLANK),
        "v511": np.where(ever, (first - women["born"]) // 12, BLANK),
        "v512": np.where(ever, (women["interview"] - first) // 12, BLANK),
        "v525": age_at_first_sex,
        "v528": np.where(had_sex, status["days_since_sex"], BLANK),
        "v531": age_at_first_sex,
        "v536": np.select([~had_sex, status["days_since_sex"] < NO_RECENT_SEX], [0, 1], 3),
    }


def _preferences(status: np.ndarray) -> Columns:
    return {
        "v602": _recoded(status["desire"], {int(code): value for code, value in _PREFERENCE.items()}, 1),
        "v605": status["desire"],
        "v613": status["ideal_children"],
    }
