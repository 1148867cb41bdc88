"""The codes and records that the kernel shares with the rest of the engine. Time is months of age."""

from enum import IntEnum

import numpy as np

from microsim.limits import MAX_METHODS, MAX_YEARS
from microsim.scenario.keys import STOP_REASONS, YEARS_OF_USE

FIRST_AGE, ADULT_AGE, END_AGE = 10, 15, 50  # lives begin at 10; indicators cover 15-49
FIRST_MONTH, ADULT_MONTH, END_MONTH = 12 * FIRST_AGE, 12 * ADULT_AGE, 12 * END_AGE
FOREVER = 1_000_000  # a month that never comes
TERM = 9
SOON_MONTHS = 24  # she tells a survey "soon" if she would have a child born within this time
BANDS = 7
LIFE_TABLE_MONTHS = 48
MOST_BIRTHS = 100
QUANTILES = 256  # equally likely values that stand for each distribution between women
CALENDAR_MONTHS = 12 * (MAX_YEARS + 2 * END_AGE)  # from the oldest woman's birth until the youngest is 50
CERTAIN = 50.0  # a monthly hazard that no clock outlasts
RISK_UNIT = 2.0**-32  # expected deaths are tallied as whole numbers of this
NO_METHOD = MAX_METHODS


class Intention(IntEnum):
    """When she wants a child. A conception is then intended, mistimed or unwanted."""

    SOON = 0
    LATER = 1
    NEVER = 2


class Outcome(IntEnum):
    MISCARRIAGE = 0
    SAFE_ABORTION = 1
    UNSAFE_ABORTION = 2
    STILLBIRTH = 3
    BIRTH = 4


class Reason(IntEnum):
    """Why an episode of use ended. The first five follow `STOP_REASONS`."""

    SIDE_EFFECTS = 0
    MORE_EFFECTIVE = 1
    INCONVENIENT = 2
    ACCESS = 3
    OTHER = 4
    FAILURE = 5
    WANTS_CHILD = 6
    SEPARATION = 7
    INFECUND = 8


class Status(IntEnum):
    """Her state in a month. A user's is USING plus the number of her method."""

    PREGNANT = 0
    INFECUNDABLE = 1
    NOT_EXPOSED = 2
    STERILE = 3
    AT_RISK = 4
    USING = 5


class Need(IntEnum):
    """Unmet need as a survey would count it. A user has none."""

    NONE = 0
    SPACING = 1
    LIMITING = 2


# Columns of months lived: each Need outside and in union, use while infecundable, each Status in four settings.
NEED_IN_UNION = len(Need)
OVERLAP = 2 * len(Need)
FIRST_STATUS = OVERLAP + 1
IN_UNION, REPRODUCTIVE, SETTINGS = 1, 2, 4  # reproductive: exposed and not sterile, or pregnant


class Count(IntEnum):
    """Columns of events."""

    BIRTHS = 0
    TWIN_DELIVERIES = 1
    FIRST_BIRTHS = 2
    WANTED_BIRTHS = 3
    INTENDED_BIRTHS = 4
    FIRST_USERS = 5
    DEATHS = 6
    OPEN_PREGNANCIES = 7
    RISK_OF_BIRTHS = 8
    RISK_OF_ABORTIONS = 9
    OUTCOMES = 10  # plus 3 x outcome + intention
    CONCEPTIONS = 25  # without a method; plus intention
    BY_METHOD = 28  # plus PER_METHOD x method, then the intention of a conception, or STARTS


STARTS, PER_METHOD = 3, 4


class Exit(IntEnum):
    """What is tallied of an episode, by month of use."""

    ENTERED = 0
    CENSORED = 1
    FAILED = 2
    STOPPED = 3


class Event(IntEnum):
    """Entries of a history. Each has a month and two details."""

    EXPOSURE = 0  # whether she is now sexually active
    UNION = 1  # whether she is now in union
    INTENTION = 2  # the new intention
    START = 3  # method
    STOP = 4  # method, reason; dated by the last month of use
    CONCEPTION = 5  # intention, method
    OUTCOME = 6  # outcome, children born alive
    CHILD_DEATH = 7  # the child's birth order
    FECUND_AGAIN = 8  # dated by the first month in which she can conceive
    DEATH = 9  # whether it is maternal; dated by her last month alive


class Hazard(IntEnum):
    """Waits that depend on age and date alone."""

    DEATH = 0
    STERILITY = 1
    DISSOLUTION = 2
    NEW_UNION = 3


_REAL, _WHOLE, _INDEX, _FLAG = np.float64, np.int64, np.uint32, np.bool_


def _record(**fields: object) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


# Hazards are monthly. Weights are cumulative, and end at 1 unless there is nothing to choose from.
METHOD = _record(
    conception=(_REAL, YEARS_OF_USE),
    stopping=(_REAL, YEARS_OF_USE),
    stock_out=_REAL,  # the part of `stopping` that is for want of supplies
    switching=(_REAL, 3),  # by intention: the chance that she seeks another method and gets it
    reasons=(_REAL, len(STOP_REASONS)),
    last_year=_WHOLE,  # from this year of use on, nothing changes
    modern=_FLAG,
    permanent=_FLAG,
)

# The rates for one group, period, age band and status.
ROW = _record(
    hazards=(_REAL, len(Hazard)),
    first_union=_REAL,  # months from FIRST_MONTH, as are the next two
    first_sex=_REAL,
    stopping_age=_REAL,
    never_in_union=_REAL,
    sex_outside_union=_REAL,
    wait_for_union=_REAL,
    never_use=_REAL,
    desired_children=_REAL,
    wait_before_first=_REAL,
    spacing=_REAL,
    conception=_REAL,
    frequency=(_REAL, 2),  # by whether she is in union
    adoption=(_REAL, (3, 2, 2)),  # by intention, whether in union, whether infecundable
    start_after=(_REAL, len(Outcome)),
    access=(_REAL, 3),  # by intention: the chance that a starter leaves with a method
    substitution=_REAL,
    need_met=_REAL,
    miscarriage=_REAL,
    abortion=(_REAL, 3),
    unsafe=_REAL,
    stillbirth=_REAL,
    twins=_REAL,
    infecundable=(_REAL, len(Outcome)),
    after_child_death=_REAL,
    maternal_risk=(_REAL, len(Outcome)),
    miscarriage_months=(_REAL, TERM),
    abortion_months=(_REAL, TERM),
    child_death=(_REAL, 60),  # the chance of having died by the end of each month
    method_count=_WHOLE,
    mix=(_REAL, (3, MAX_METHODS)),  # by intention
    need_met_mix=(_REAL, (3, MAX_METHODS)),
    methods=(METHOD, MAX_METHODS),
)

# How a group's women differ from one another. Each table holds factors with mean or median 1.
TRAITS = _record(
    fecundability=(_REAL, QUANTILES),
    infecundable=(_REAL, QUANTILES),
    first_union=(_REAL, QUANTILES),
    first_sex=(_REAL, QUANTILES),
    desired_children=(_REAL, QUANTILES),
    spacing=(_REAL, QUANTILES),
    stopping_age=(_REAL, QUANTILES),
    primary_sterility=_REAL,
    age_correlation=_REAL,
    noticed_after=_WHOLE,
)

# Which row holds when. Offsets add up to the index of a row; dates count from `Tables.origin`.
SCHEDULE = _record(
    seed=np.uint64,
    group_stride=_WHOLE,
    by_status=_FLAG,
    age_offset=(_INDEX, END_MONTH),
    age_until=(np.int32, END_MONTH),
    date_offset=(_INDEX, CALENDAR_MONTHS),
    date_until=(np.int32, CALENDAR_MONTHS),
)

WOMAN = _record(
    key=np.uint64,
    group=_INDEX,
    born=_INDEX,  # the date of her month 0
    seen_from=_WHOLE,  # the first month that life tables and intervals count
    end=_WHOLE,  # the first month not lived, or not observed
    dies=_FLAG,  # at `end`
    # Lifelong draws.
    fecundability=_REAL,
    first_union_factor=_REAL,
    first_sex_factor=_REAL,
    children_factor=_REAL,
    spacing_factor=_REAL,
    stopping_factor=_REAL,
    month_rounding=_REAL,
    children_rounding=_REAL,
    single_rank=_REAL,
    activity_rank=_REAL,
    waiting_rank=_REAL,
    refusal_rank=_REAL,
    need_met_rank=_REAL,
    sterile_from=_WHOLE,
    # What those draws come to under the present rates.
    rates_index=_INDEX,
    rates_until=_WHOLE,
    desired_children=_WHOLE,
    first_wait=_WHOLE,
    spacing=_WHOLE,
    stopping_month=_WHOLE,
    active_from=_WHOLE,  # outside union
    waits_for_union=_FLAG,
    would_use=_FLAG,
    # Exposure and intention.
    in_union=_FLAG,
    exposed=_FLAG,
    unions=_WHOLE,
    first_sex=_WHOLE,
    first_union=_WHOLE,
    union_change=_WHOLE,
    knows_sterile_from=_WHOLE,
    intention=np.uint8,
    wait_from=_WHOLE,
    wait_until=_WHOLE,
    # Contraception.
    method=_INDEX,
    method_since=_WHOLE,
    episodes=_WHOLE,
    stopping=_FLAG,  # she decided last month to stop
    method_clock=_REAL,
    method_draws=_WHOLE,
    # Pregnancies and children.
    conception_clock=_REAL,
    pregnancies=_WHOLE,
    conceived=_WHOLE,
    pregnancy_end=_WHOLE,
    outcome=np.uint8,
    pregnancy_intention=np.uint8,
    within_desired=_FLAG,
    fecund_from=_WHOLE,
    last_birth=_WHOLE,
    births=_WHOLE,
    living=_WHOLE,
    newest_living=_WHOLE,  # children alive from her last delivery
    newest_order=_WHOLE,  # the lowest birth order in that delivery
    next_child_death=_WHOLE,
    need=np.uint8,  # in the last month lived; kept only with histories
)

LONGEST_HISTORY = 10 * (END_MONTH - FIRST_MONTH)

# One thread's running tallies, and the history of the woman in hand.
BOOK = _record(
    month_changes=(np.int32, (FIRST_STATUS + SETTINGS * (Status.USING + MAX_METHODS), END_MONTH + 8)),
    events=(_WHOLE, (END_AGE, Count.BY_METHOD + PER_METHOD * MAX_METHODS)),
    episodes=(np.int32, (BANDS, MAX_METHODS, LIFE_TABLE_MONTHS + 1, len(Exit))),
    intervals=(np.int32, (BANDS, END_MONTH - FIRST_MONTH)),
    parity=(np.int32, MOST_BIRTHS + 1),
    child_deaths=(_WHOLE, MOST_BIRTHS),  # the month in which each of her children will die
    recording=_FLAG,
    entries=_INDEX,
    history=(np.int16, (LONGEST_HISTORY, 4)),
)
