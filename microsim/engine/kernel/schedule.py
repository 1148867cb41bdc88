"""Which rates hold for a woman in a month, and waits that depend on nothing else."""

import math

from microsim.engine.kernel.book import at
from microsim.engine.kernel.compiler import step
from microsim.engine.kernel.records import Course, Rates, Schedule, Woman
from microsim.engine.layout import FIRST_MONTH, FOREVER, Outcome
from microsim.scenario.policy import POSTPARTUM, POSTPARTUM_MONTHS

_STATES = len(POSTPARTUM)


@step
def lay_course(course: Course, rates: Rates, schedule: Schedule, group: int, born: int, end: int) -> None:
    month, stretch = FIRST_MONTH, at(0)
    course.accumulated[:, 0] = 0
    while month < end:
        until = min(schedule.age_until[at(month)], schedule.date_until[at(born + month)] - born)
        cell = schedule.age_offset[at(month)] + schedule.date_offset[at(born + month)]
        course.edges[stretch], course.cells[stretch] = month, group * schedule.group_stride + cell
        course.stretch[month:until] = stretch
        life, following = rates.life[rates.cells[course.cells[stretch]].life], stretch + at(1)
        for hazard in range(len(life.hazards)):
            rate, so_far = life.hazards[hazard], course.accumulated[hazard, stretch]
            course.hazards[hazard, stretch] = rate
            course.accumulated[hazard, following] = so_far + rate * (until - month)
        month, stretch = until, following
    course.edges[stretch] = month
    course.accumulated[:, stretch + at(1)] = math.inf  # which ends every search


@step
def rates_index(course: Course, month: int) -> int:
    return course.cells[course.stretch[at(month)]]


@step
def rates_until(course: Course, month: int) -> int:
    return course.edges[course.stretch[at(month)] + at(1)]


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
def month_of(course: Course, her: Woman, hazard: int, month: int, clock: float) -> int:
    """The month, from `month` on, in which an event with this hazard happens. After her end it may be FOREVER."""
    if month >= her.end:
        return FOREVER
    rates, accumulated = course.hazards[at(hazard)], course.accumulated[at(hazard)]
    stretch = at(course.stretch[at(month)])
    due = accumulated[stretch] + rates[stretch] * (month - course.edges[stretch]) + clock
    while accumulated[stretch + at(1)] <= due:
        stretch += at(1)
    if course.edges[stretch] >= her.end:
        return FOREVER
    found = course.edges[stretch] + int((due - accumulated[stretch]) / rates[stretch])
    return min(max(found, month), course.edges[stretch + at(1)] - 1)
