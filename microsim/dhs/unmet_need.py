"""DHS's classification of need for family planning (v626a), from a woman's other answers."""

import numpy as np
import polars as pl

from microsim.dhs.codes import STILL_GOING_ON, Desire, LastPeriod, Need, Wanted
from microsim.dhs.subsamples import Asked, who_was_asked
from microsim.dhs.survey import BLANK, Integers, Survey, between
from microsim.dhs.variables import standardise
from microsim.errors import InputError

# v3a08d (not using because of menopause or hysterectomy) also counts, but older surveys do not have it.
_INPUTS = (
    "v313",
    "v605",
    "v213",
    "v225",
    "v215",
    "v222",
    "m6_1",
    "m10_1",
    "v502",
    "v512",
    "v302a",
    "v525",
    "v528",
)


def derive_unmet_need(frame: pl.DataFrame) -> pl.Series:
    """v626a for each woman of a DHS-layout frame; null where her answers do not settle it.

    Uses v213, v215, v222, v225, v302a, v313, v502, v512, v525, v528, v605, m6_1, m10_1 and,
    if present, v3a08d. With a pregnancy history, p19_01 or p3_01 takes the place of v222.
    """
    survey = Survey(standardise(frame, "The survey"), "The survey")
    if absent := [name for name in _lacking_inputs(survey) if name not in survey.columns]:
        raise InputError(f"Unmet need cannot be derived without {', '.join(absent)}. Add them to the survey.")
    return pl.Series("v626a", _classify(survey), pl.Int32).replace(int(Need.MISSING), None)


def lacking_for_need(survey: Survey) -> list[str]:
    """Empty if the file has v626a or all it takes to derive it."""
    inputs = [] if survey.has("v626a") else _lacking_inputs(survey)
    if not inputs:
        return []
    return [f"v626a (or {', '.join(inputs)} to derive it)" if len(inputs) <= 3 else "v626a"]


def asked_about_need(survey: Survey) -> Asked | None:
    return who_was_asked(survey, "v626a") if survey.has("v626a") else who_was_asked(survey, "v313", "v605")


def need_status(survey: Survey) -> Integers:
    """The file's own v626a, which has DHS's exceptions for that survey, or else the standard derivation."""
    return survey["v626a"] if survey.has("v626a") else _classify(survey)


def _months_since_period(answer: Integers) -> Integers:
    unit, count = answer // 100 * 100, answer % 100
    months = np.select(
        [
            unit == LastPeriod.DAYS,
            unit == LastPeriod.WEEKS,
            unit == LastPeriod.MONTHS,
            unit == LastPeriod.YEARS,
        ],
        [count // 30, count * 10 // 43, count, 12 * count],  # 4.3 weeks to a month
        BLANK,
    )
    return np.where(count <= 90, months, BLANK)


def _months_since_pregnancy(survey: Survey) -> Integers:
    """Since her last birth, or in DHS-8 since her last pregnancy of any outcome, which m6_1 and m10_1 describe."""
    if survey.has("p19_01") and not survey.has("p3_01"):
        return survey["p19_01"]
    if not survey.has("p3_01"):
        return survey["v222"]
    by_date = np.where(survey["p3_01"] == BLANK, BLANK, survey.interview - survey["p3_01"])
    return np.where(survey["p19_01"] == BLANK, by_date, survey["p19_01"])


def _lacking_inputs(survey: Survey) -> list[str]:
    by_pregnancy = survey.has("p3_01") or survey.has("p19_01")
    return survey.lacks(*(name for name in _INPUTS if not (by_pregnancy and name == "v222")))


def _classify(survey: Survey) -> Integers:
    desire, period, since_birth = survey["v605"], survey["v215"], _months_since_pregnancy(survey)
    since_period = _months_since_period(period)
    recent_birth = between(since_birth, 0, 59)
    pregnant = survey["v213"] == 1
    no_period_since_birth = (period == LastPeriod.BEFORE_LAST_BIRTH) | (since_period > since_birth)
    amenorrheic = (survey["m6_1"] == STILL_GOING_ON) | (
        np.isin(survey["m6_1"], (BLANK, 97, 99)) & recent_birth & no_period_since_birth
    )
    judged_by_pregnancy = pregnant | (amenorrheic & between(since_birth, 0, 23))
    wanted = np.where(pregnant, survey["v225"], survey["m10_1"])
    never_used = survey["v302a" if survey.has("v302a") else "v302"] == 0
    infecund = (
        (survey.in_union & between(survey["v512"], 5, 90) & ~recent_birth & never_used)
        | (desire == Desire.INFECUND)
        | (survey["v3a08d"] == 1)
        | ((since_period >= 6) & ~amenorrheic)
        | between(period, LastPeriod.HYSTERECTOMY, LastPeriod.MENOPAUSE)
        | (between(period, LastPeriod.BEFORE_LAST_BIRTH, LastPeriod.NEVER) & ~recent_birth)
    )
    steps = (  # the first that applies decides
        (survey.using & between(desire, Desire.NO_MORE, Desire.INFECUND), Need.USING_TO_LIMIT),
        (survey.using, Need.USING_TO_SPACE),
        (judged_by_pregnancy & (wanted == Wanted.THEN), Need.NO_NEED),
        (judged_by_pregnancy & (wanted == Wanted.LATER), Need.UNMET_SPACING),
        (judged_by_pregnancy & (wanted == Wanted.NOT_AT_ALL), Need.UNMET_LIMITING),
        (judged_by_pregnancy, Need.MISSING),
        (infecund, Need.INFECUND),
        (~survey.in_union & (survey["v525"] == 0), Need.NEVER_HAD_SEX),
        (~survey.in_union & ~survey.recent_sex, Need.NOT_EXPOSED),
        (desire == Desire.WITHIN_TWO_YEARS, Need.NO_NEED),
        (between(desire, Desire.LATER, Desire.UNDECIDED), Need.UNMET_SPACING),
        (desire == Desire.NO_MORE, Need.UNMET_LIMITING),
    )
    return np.select([applies for applies, _ in steps], [int(code) for _, code in steps], int(Need.MISSING))
