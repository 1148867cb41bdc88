"""The variables that have one value for each woman, worked out from her answers."""

import numpy as np

from microsim.dhs import codes
from microsim.dhs.codes import CALENDAR_MONTHS, Desire, LastPeriod, Outcome, Residence, Union
from microsim.dhs.survey import BLANK, FIRST_BAND, Integers
from microsim.synthetic.dictionary import METHODS, REASON_CODES
from microsim.synthetic.gaps import ABOUT_HER, withhold
from microsim.synthetic.histories import RECENT_MONTHS, STILL_BREASTFEEDING, Columns, month_of, year_of
from microsim.synthetic.interview import STERILIZATION
from microsim.synthetic.records import NO_DATE, NON_NUMERIC, ONGOING, UNFINISHED, Answers, is_first, is_last
from microsim.synthetic.standing import LAST_YEARS, level_of
from microsim.synthetic.times import CYCLE_DAYS, in_days, in_months

_MALE, _FEMALE = 1, 2
_PREFERENCE = {
    Desire.UNDECIDED: 2,
    Desire.NO_MORE: 3,
    Desire.STERILIZED: 4,
    Desire.INFECUND: 5,
}  # v602; otherwise 1


def status_columns(answers: Answers, births: Columns, calendar_start: int) -> Columns:
    columns = (
        _dates(answers.women, calendar_start)
        | _standing(answers.women)
        | _children(answers, births)
        | _pregnancy(answers)
        | _losses(answers, calendar_start)
        | _ever_use(answers, calendar_start)
        | _contraception(answers, calendar_start)
        | _union(answers)
        | _preferences(answers.status)
    )
    columns |= {"v219": columns["v218"] + columns["v213"], **_sex(answers, columns["v406"] == 1)}
    return withhold(columns, answers.status, ABOUT_HER)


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
    }


def _standing(women: np.ndarray) -> Columns:
    residence, years = np.where(women["urban"], Residence.URBAN, Residence.RURAL), women["schooling"]
    level = level_of(years)
    return {
        "v025": residence,
        "v102": residence,
        "v106": level,
        "v133": years,
        "v149": np.minimum(2 * level - (years < LAST_YEARS[level]), 5),
        "v190": women["wealth"],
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
        "v404": _each(
            answers, woman[births["m4"] == STILL_BREASTFEEDING], 1, 0 if answers.nursing else BLANK
        ),
    }


def _pregnancy(answers: Answers) -> Columns:
    rows = answers.pregnancies
    latest = rows.compress(is_last(rows["woman"]))
    interview = answers.women["interview"][latest["woman"]]
    ongoing = latest["outcome"] == ONGOING
    pregnant, months = latest["woman"][ongoing], (interview - latest["conceived"])[ongoing]
    amenorrheic, abstaining = (
        latest["woman"][
            (latest["outcome"] == Outcome.LIVE_BIRTH) & (latest[field] >= interview - latest["ended"])
        ]
        for field in ("amenorrhea", "abstinence")
    )
    period = answers.status["last_period"].copy()
    period[pregnant], period[amenorrheic] = LastPeriod.MONTHS + months, LastPeriod.BEFORE_LAST_BIRTH
    return {
        "v213": _each(answers, pregnant, 1, 0),
        "v214": _each(answers, pregnant, months),
        "v215": period,
        "v225": _each(answers, pregnant, latest["wanted"][ongoing]),
        "v226": in_months(period),
        "v405": _each(answers, amenorrheic, 1, 0),
        "v406": _each(answers, abstaining, 1, 0),
    }


def _losses(answers: Answers, calendar_start: int) -> Columns:
    """Pregnancies that ended without a live birth."""
    lost = answers.pregnancies.compress(answers.pregnancies["outcome"] > Outcome.LIVE_BIRTH)
    latest, early = lost.compress(is_last(lost["woman"])), lost.compress(lost["ended"] < calendar_start)
    early = early.compress(is_last(early["woman"]))
    return {
        "v228": _each(answers, latest["woman"], 1, 0),
        "v231": _each(answers, latest["woman"], latest["ended"]),
        "v233": _each(answers, latest["woman"], latest["ended"] - latest["conceived"]),
        "v242": _each(answers, early["woman"], early["ended"]),
    }


def _ever_use(answers: Answers, calendar_start: int) -> Columns:
    rows, size = answers.episodes, len(answers.women)
    when = _each(answers, rows["woman"], 1, 0)
    when[rows["woman"][rows["last"] >= calendar_start]] = 2
    by_method, best = np.zeros((len(METHODS), size), np.int8), np.zeros(size, np.int8)
    by_method[rows["method"], rows["woman"]] = 1
    np.maximum.at(best, rows["woman"].copy(), rows["method_type"].copy())
    return {"v302": best, "v302a": when} | {f"v305_{code:02}": by_method[code] for code in METHODS if code}


def _contraception(answers: Answers, calendar_start: int) -> Columns:
    rows = answers.episodes
    current, in_calendar = rows.compress(rows["reason"] == UNFINISHED), rows["last"] >= calendar_start
    stopped = rows.compress(in_calendar & (rows["reason"] != UNFINISHED))
    stopped = stopped.compress(is_last(stopped["woman"]))
    reasons = {ord(letter): code for letter, code in REASON_CODES.items()}
    sterilized = current.compress(np.isin(current["method"], STERILIZATION))
    band = (sterilized["first"] - answers.women["born"][sterilized["woman"]]) // 60 - FIRST_BAND
    intends = answers.status["intends_to_use"]
    plan, use_or_plan = np.where(intends, 2, 5), np.where(intends, 3, 4)
    plan[current["woman"]] = BLANK
    use_or_plan[current["woman"]] = np.where(current["method_type"] == codes.MethodType.MODERN, 1, 2)
    menopausal = (answers.status["last_period"] == LastPeriod.MENOPAUSE).astype(np.int8)
    menopausal[current["woman"]] = BLANK
    return {
        "v312": _each(answers, current["woman"], current["method"], 0),
        "v313": _each(answers, current["woman"], current["method_type"], codes.MethodType.NONE),
        "v317": _each(answers, current["woman"], current["first"]),
        "v320": _each(answers, sterilized["woman"], np.maximum(band, 1)),
        "v359": _each(answers, stopped["woman"], stopped["method"]),
        "v360": _each(answers, stopped["woman"], _recoded(stopped["reason"], reasons, BLANK)),
        "v362": plan,
        "v364": use_or_plan,
        "v3a08d": menopausal,
    }


def _union(answers: Answers) -> Columns:
    women = answers.women
    ever, first = women["ever_in_union"], women["first_union"]
    unions = np.bincount(answers.unions["woman"], minlength=len(women))
    return {
        "v501": answers.status["marital_status"],
        "v502": np.select([women["in_union"], ever], [Union.CURRENT, Union.FORMER], Union.NEVER),
        "v503": np.where(ever, np.minimum(unions, 2), BLANK),
        "v509": np.where(ever, first, BLANK),
        "v511": np.where(ever, (first - women["born"]) // 12, BLANK),
        "v512": np.where(ever, (women["interview"] - first) // 12, BLANK),
    }


def _sex(answers: Answers, abstaining: np.ndarray) -> Columns:
    first, last = answers.status["first_sex"], answers.status["last_sex"]
    had_sex, days = first != NO_DATE, in_days(last)
    age = np.where(had_sex, (first - answers.women["born"]) // 12, 0)
    return {
        "v525": age,
        "v527": np.where(had_sex, last, BLANK),
        "v528": np.where(had_sex, days, BLANK),
        "v529": np.where(had_sex, in_months(last), BLANK),
        "v531": age,
        "v536": np.select([~had_sex, days < CYCLE_DAYS, abstaining], [0, 1, 2], 3),
    }


def _preferences(status: np.ndarray) -> Columns:
    return {
        "v602": _recoded(status["desire"], {int(code): value for code, value in _PREFERENCE.items()}, 1),
        "v605": status["desire"],
        "v613": status["ideal_children"],
        "v614": np.where(status["ideal_children"] == NON_NUMERIC, 7, np.minimum(status["ideal_children"], 6)),
    }
