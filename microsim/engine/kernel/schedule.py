"""Which rates hold for a woman in a month, and waits that depend on nothing else."""

from microsim.engine.kernel.book import at
from microsim.engine.kernel.compiler import step
from microsim.engine.kernel.records import Rates, Schedule, Woman
from microsim.engine.layout import FOREVER, Outcome
from microsim.scenario.policy import POSTPARTUM, POSTPARTUM_MONTHS

_STATES = len(POSTPARTUM)


@step
def rates_index(schedule: Schedule, her: Woman, month: int) -> int:
    by_group = her.group * schedule.group_stride
    return by_group + schedule.age_offset[at(month)] + schedule.date_offset[at(her.born + month)]


@step
def rates_until(schedule: Schedule, her: Woman, month: int) -> int:
    return min(schedule.age_until[at(month)], schedule.date_until[at(her.born + month)] - her.born)


@step
def postpartum_until(her: Woman) -> int:
    return her.pregnancy_end + POSTPARTUM_MONTHS + 1


@step
def status_offset(schedule: Schedule, her: Woman, month: int) -> int:
    """Policies aimed at an intention or a postpartum status have cells of their own."""
    if not schedule.by_status:
        return 0
    postpartum = 0
    if month < postpartum_until(her) and her.outcome != Outcome.MISCARRIAGE:
        postpartum = 1 if her.outcome >= Outcome.STILLBIRTH else 2
    return schedule.status_offset[at(_STATES * her.intention + postpartum)]


@step
def month_of(rates: Rates, schedule: Schedule, her: Woman, hazard: int, month: int, clock: float) -> int:
    """The month, from `month` on, in which an event with this hazard happens. After her end it may be FOREVER."""
    while month < her.end:
        rate = rates.life[rates.cells[at(rates_index(schedule, her, month))].life].hazards[at(hazard)]
        until = rates_until(schedule, her, month)
        if clock < rate * (until - month):
            return month + min(int(clock / rate), until - month - 1)
        clock -= rate * (until - month)
        month = until
    return FOREVER
