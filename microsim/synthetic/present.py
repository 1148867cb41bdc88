"""What a woman says of her life at the interview: her wishes, her union, and when she last had sex and a period.

The model settles whether she has a need for contraception, and these answers give the same verdict by DHS's
rules. Among the answers that do, the shares here choose one. They are assumptions.
"""

import numpy as np

from microsim.dhs.codes import Desire, LastPeriod
from microsim.dhs.survey import Floats, Integers, Mask
from microsim.engine import ADULT_MONTH, FOREVER, SOON_MONTHS, TERM, Intention, Outcome
from microsim.synthetic.records import NO_DATE, NON_NUMERIC, STATUS, is_last
from microsim.synthetic.times import CYCLE_DAYS, DAYS_IN_MONTH, OVER_A_MONTH, as_told

WISHES = np.array([Desire.WITHIN_TWO_YEARS, Desire.LATER, Desire.NO_MORE])  # v605, by her intention
_MARRIED, _WIDOWED, _DIVORCED, _SEPARATED = 1, 3, 4, 5  # v501
_LARGEST_IDEAL = 90
_SEX_PER_MONTH = 4.5  # at a frequency of 1
_SAY_INFECUND = 0.2  # of the women who have noticed their sterility and could show it otherwise
_SAY_MENOPAUSE = 0.5  # of those whose periods have stopped, from the age of 40
# Of the women who wait for a union or for their first sex: those who name no time.
_NO_TIME_IF_CHILDLESS, _NO_TIME_IF_MOTHER = 0.75, 0.3
# Of the undecided women who would wait. The rest name a time all the same.
_UNSURE_WHETHER, _UNSURE_WHEN = 0.4, 0.1


class Present:
    """The state of some women in the month of their interview. Times are months of age, as in the engine."""

    def __init__(self, women: np.ndarray, lived: np.ndarray, random: np.random.Generator) -> None:
        self._women, self._lived, self._random = women, lived, random
        self._month = lived["end"] - 1
        self._pregnant = (lived["conceived"] < self._month) & (self._month < lived["pregnancy_end"])

    def status(self, unions: np.ndarray, frequency: Floats, inactive_from: Integers) -> np.ndarray:
        """`STATUS` records. `inactive_from` is the month in which her sex life last paused or ended."""
        lived, status = self._lived, np.zeros(len(self._women), STATUS)
        had_sex, ideal = lived["first_sex"] < FOREVER, lived["ideal_children"]
        status["first_sex"] = np.where(had_sex, self._women["born"] + lived["first_sex"], NO_DATE)
        status["marital_status"] = self._marital_status(unions)
        days = self._days_since_sex(frequency, inactive_from)
        status["last_sex"] = as_told(days * had_sex, self._random)
        status["ideal_children"] = np.where(ideal > _LARGEST_IDEAL, NON_NUMERIC, ideal)
        status["intends_to_use"] = lived["would_use"] & (self._month < lived["knows_sterile_from"])
        says_infecund, status["last_period"] = self._signs_of_sterility()
        status["desire"] = self._desire(says_infecund)
        return status

    def _luck(self) -> Floats:
        return self._random.random(len(self._women))

    def _marital_status(self, unions: np.ndarray) -> Integers:
        """Couples marry as time goes on, and a union that ends late in life more often ends by his death."""
        latest = unions.compress(is_last(unions["woman"]))
        her, luck = self._women[latest["woman"]], self._random.random(len(latest))
        cohabiting = 0.05 + 0.25 * np.exp((latest["first"] - latest["last"]) / 60)
        widowed = ((latest["last"] - her["born"] - ADULT_MONTH) / 12).clip(0) * 0.02
        divorced = widowed + 0.4 * (1 - widowed)
        ended = np.select([luck < widowed, luck < divorced], [_WIDOWED, _DIVORCED], _SEPARATED)
        status = np.zeros(len(self._women), np.int64)
        status[latest["woman"]] = np.where(her["in_union"], _MARRIED + (luck < cohabiting), ended)
        return status

    def _days_since_sex(self, frequency: Floats, inactive_from: Integers) -> Floats:
        lived, month = self._lived, self._month
        # While she is active, sex comes at random at her own rate, which falls through a pregnancy.
        carried = np.where(self._pregnant, month - lived["conceived"], 0)
        rate = np.maximum(_SEX_PER_MONTH * frequency * (1 - carried / (TERM + 1)), 1e-6) / DAYS_IN_MONTH
        known_month = np.maximum.reduce([lived["first_sex"], lived["sex_from"], lived["conceived"]])
        longest = (month + 1 - np.minimum(known_month, month)) * DAYS_IN_MONTH
        # The engine counts an active single woman as exposed, which for DHS means sex within 30 days.
        longest = np.where(lived["in_union"] | self._pregnant, longest, OVER_A_MONTH - 1)
        active = -np.log1p(self._luck() * np.expm1(-rate * longest)) / rate
        active += self._luck()  # "yesterday" begins at midnight

        abstaining = (lived["outcome"] == Outcome.BIRTH) & (lived["pregnancy_end"] <= month)
        abstaining &= month < lived["sex_from"]
        inactive = ~lived["exposed"] | lived["paused"]
        stopped = np.where(
            abstaining,
            lived["last_birth"] - TERM * self._luck() ** 1.5,
            np.maximum(inactive_from, known_month),
        )
        silent = np.maximum((month + 1 - stopped + self._luck()) * DAYS_IN_MONTH, OVER_A_MONTH)
        return np.where(abstaining | inactive, silent, active)

    def _signs_of_sterility(self) -> tuple[Mask, Integers]:
        """Who says that she cannot conceive, and v215 for those who are neither pregnant nor amenorrheic.

        Few women say so. DHS knows most of the others by six months without a period, or by five years in
        union with no birth and no method ever.
        """
        lived, month = self._lived, self._month
        noticed = (month >= lived["knows_sterile_from"]) & ~self._pregnant
        presumed = month >= np.maximum(lived["first_union"], lived["last_birth"]) + 60
        presumed &= lived["in_union"] & (lived["episodes"] == 0)
        sterile_for = month - np.maximum(lived["sterile_from"], lived["menses_from"])
        could_show = (sterile_for >= 6) & (lived["sterile_from"] > ADULT_MONTH)
        older = month >= 12 * 40
        says = noticed & ((self._luck() < _SAY_INFECUND) | ~(presumed | could_show))
        stopped = noticed & could_show & (older | ~(says | presumed))
        days = np.where(stopped, (sterile_for + 0.5) * DAYS_IN_MONTH, self._luck() * CYCLE_DAYS)
        menopause = stopped & older & (self._luck() < _SAY_MENOPAUSE)
        return says, np.where(menopause, LastPeriod.MENOPAUSE, as_told(days, self._random))

    def _desire(self, says_infecund: Mask) -> Integers:
        """v605. A woman who is pregnant, or has just given birth, answers about the child after that one."""
        lived, month, pregnant = self._lived, self._month, self._pregnant
        looks_ahead = pregnant | (lived["last_birth"] == month)
        finished = (lived["living"] + pregnant >= lived["desired_children"]) | (
            month >= lived["stopping_month"]
        )
        finished = np.where(looks_ahead, finished, lived["intention"] == Intention.NEVER)
        next_wait = np.where(pregnant, lived["conceived"] + TERM, month) + 1 + lived["spacing"]
        next_wait[lived["waits_for_union"] & ~lived["in_union"]] = FOREVER
        wait_until = np.where(looks_ahead, next_wait, lived["wait_until"])
        undecided, luck = lived["undecided"], self._luck()
        names_no_time = np.where(
            looks_ahead | (lived["births"] > 0), _NO_TIME_IF_MOTHER, _NO_TIME_IF_CHILDLESS
        )
        answers = (  # the first that applies decides
            (says_infecund, Desire.INFECUND),
            (finished & undecided, Desire.UNDECIDED),
            (finished, Desire.NO_MORE),
            (wait_until + TERM - month < SOON_MONTHS, Desire.WITHIN_TWO_YEARS),
            (undecided & (luck < _UNSURE_WHETHER), Desire.UNDECIDED),
            (undecided & (luck < _UNSURE_WHETHER + _UNSURE_WHEN), Desire.UNSURE_WHEN),
            ((wait_until >= FOREVER) & (self._luck() < names_no_time), Desire.UNSURE_WHEN),
        )
        desire = np.select([who for who, _ in answers], [int(code) for _, code in answers], int(Desire.LATER))
        # In the month that a pregnancy ends without a live birth, she wants what she wanted when it began.
        just_ended = (month == lived["pregnancy_end"]) & ~looks_ahead
        return np.where(just_ended, WISHES[lived["pregnancy_intention"]], desire)
