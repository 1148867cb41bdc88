"""The tables in which a survey is held before it takes the DHS layout. Dates are century month codes."""

from dataclasses import dataclass

import numpy as np

from microsim.dhs.survey import Integers

_DATE, _SMALL, _PLACE = np.int32, np.int8, np.int32
NO_DATE = -1
_GAPS = (("unknown", np.uint8), ("skipped", np.uint8))  # a bit for each question in `gaps.py`

# A woman who was chosen for interview.
RESPONDENT = np.dtype(
    [
        ("number", np.int64),  # with the seed, fixes her life
        ("group", _SMALL),
        ("stratum", _SMALL),
        ("urban", np.bool_),
        ("cluster", _PLACE),
        ("born", _DATE),
        ("interview", _DATE),
        ("in_union", np.bool_),
        ("ever_in_union", np.bool_),
        ("first_union", _DATE),  # if she has had one
        ("wealth", _SMALL),  # v190
        ("schooling", _SMALL),  # years
    ]
)
# What she says of herself.
STATUS = np.dtype(
    [
        ("first_sex", _DATE),
        ("marital_status", _SMALL),  # v501
        ("last_sex", np.int16),  # v527
        ("last_period", np.int16),  # v215, if she is neither pregnant nor amenorrheic
        ("intends_to_use", np.bool_),
        ("desire", _SMALL),
        ("ideal_children", _SMALL),
        *_GAPS,
    ]
)
NON_NUMERIC = 96  # v613
# Twins have a row each. A pregnancy that is still going on has the outcome ONGOING, and ends after the interview.
PREGNANCY = np.dtype(
    [
        ("woman", _PLACE),
        ("conceived", _DATE),
        ("ended", _DATE),
        ("outcome", _SMALL),
        ("wanted", _SMALL),
        ("twin", _SMALL),  # 0, or the child's place in the delivery
        ("sex", _SMALL),
        ("amenorrhea", np.int16),  # months after the month of birth; it may outlast the interview
        ("abstinence", np.int16),  # the same
        ("breastfeeding", np.int16),  # the same; NO_DATE if the scenario does not model it
        ("age_at_death", np.int16),  # months; NO_DATE if the child is alive
        ("days_lived", _SMALL),  # if the child died in the month of birth
        *_GAPS,
    ]
)
ONGOING = 0
# One that is still going on has the reason UNFINISHED, and ends in the month of interview.
EPISODE = np.dtype(
    [
        ("woman", _PLACE),
        ("first", _DATE),
        ("last", _DATE),
        ("method", _SMALL),  # v312
        ("method_type", _SMALL),  # v313
        ("letter", np.uint8),  # vcal_1
        ("reason", np.uint8),  # vcal_2
    ]
)
UNFINISHED = ord(" ")
UNION = np.dtype([("woman", _PLACE), ("first", _DATE), ("last", _DATE)])


@dataclass(frozen=True)
class Answers:
    """`women` and `status` have a row for each woman. The rest are by woman and then in order of time."""

    women: np.ndarray
    status: np.ndarray
    pregnancies: np.ndarray
    episodes: np.ndarray
    unions: np.ndarray
    nursing: bool  # whether the scenario models breastfeeding


def is_first(woman: Integers) -> np.ndarray:
    """For rows in order of woman: whether each is her first."""
    return np.diff(woman, prepend=-1) != 0


def is_last(woman: Integers) -> np.ndarray:
    return np.diff(woman, append=-1) != 0


def place_within(key: Integers) -> Integers:
    """For sorted keys: how many equal ones come before each."""
    index = np.arange(len(key))
    return index - np.maximum.accumulate(index * is_first(key))


def moment(woman: Integers, date: Integers) -> Integers:
    """A number that sorts by woman and then by date."""
    return (woman.astype(np.int64) << 16) + date


def latest_before(rows: np.ndarray, field: str, woman: Integers, date: Integers) -> Integers:
    """For each woman and date, the latest value of `field` among her rows before that date, or NO_DATE."""
    moments = np.concatenate([[-1], moment(rows["woman"], rows[field])])
    found = moments[np.searchsorted(moments, moment(woman, date)) - 1]
    return np.where(found >> 16 == woman, found & 0xFFFF, NO_DATE)
