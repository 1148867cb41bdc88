"""One life, in spells. Within a spell no rate changes, so one comparison settles all of its months."""

from microsim.engine.kernel.answers import judged_by_pregnancy_until, need_of, unmet_need, wants_soon_from
from microsim.engine.kernel.book import at, close_episode, count, note, rise, spend, spend_in
from microsim.engine.kernel.children import lose_children, postpartum_use_until, spend_by_stage
from microsim.engine.kernel.compiler import step
from microsim.engine.kernel.contraception import choose, review_method, start, wind_method_clock, would_start
from microsim.engine.kernel.exposure import (
    change_pause,
    change_union,
    fecundity,
    is_active,
    pregnancy_brings_union,
    update_exposure,
)
from microsim.engine.kernel.pregnancy import conceive, end_pregnancy
from microsim.engine.kernel.records import Book, Cell, Rates, Schedule, Traits, Woman
from microsim.engine.kernel.schedule import postpartum_until, rates_index, rates_until, status_offset
from microsim.engine.kernel.wishes import update_intention
from microsim.engine.kernel.woman import begin_life, draw_fate, draw_traits, take_rates
from microsim.engine.layout import (
    END_MONTH,
    FIRST_MONTH,
    FOREVER,
    IN_UNION,
    NEED_IN_UNION,
    NO_METHOD,
    NO_NEED,
    OVERLAP,
    REPRODUCTIVE,
    UNMET,
    USER,
    Count,
    Event,
    Exit,
    Lived,
    Need,
    Plan,
    Status,
)


@step
def live(her: Woman, rates: Rates, schedule: Schedule, traits: Traits, book: Book) -> None:
    """Simulate a woman whose `key`, `group`, `born`, `seen_from` and `end` are set."""
    begin_life(her)
    draw_traits(her, traits)
    draw_fate(her, rates, schedule, traits)
    month, maternal = FIRST_MONTH, False
    while month < her.end:
        _catch_up(her, rates, schedule, traits, book, month)
        status = status_offset(schedule, her, month) + her.without_source * schedule.without_source_offset
        cell = rates.cells[at(her.rates_index + status)]
        just_stopped = review_method(her, rates, cell, book, month)
        until, conceives = _next_change(her, schedule, month), False
        if her.method == NO_METHOD:
            month, conceives = _go_without(her, rates, cell, book, month, until, just_stopped)
        if her.method != NO_METHOD:
            month, conceives = _use(her, rates, cell, book, month, until)
        if conceives:
            conceive(her, rates.fertility[cell.fertility], book, month - 1)
            if month < her.end and pregnancy_brings_union(her, rates.life[cell.life]):
                change_union(her, rates, schedule, book, month)
            month = _be_pregnant(her, book, month)
            if her.pregnancy_end < her.end:
                cell = rates.cells[at(rates_index(schedule, her, her.pregnancy_end) + status)]
                if end_pregnancy(her, rates, cell, traits, book):
                    her.end, her.dies, maternal = month, True, True
    _end_life(her, book, maternal)


@step
def _catch_up(her: Woman, rates: Rates, schedule: Schedule, traits: Traits, book: Book, month: int) -> None:
    """All that has fallen due by the start of a spell."""
    if month >= her.rates_until:
        her.rates_index = rates_index(schedule, her, month)
        her.rates_until = rates_until(schedule, her, month)
        take_rates(her, rates.life[rates.cells[her.rates_index].life])
    cell = rates.cells[her.rates_index]
    if month >= her.next_child_death:
        lose_children(her, rates.fertility[cell.fertility], book, month)
    if month >= her.union_change:
        change_union(her, rates, schedule, book, month)
    update_exposure(her, traits, book, month)
    if month >= her.pause_change:
        change_pause(her, rates, schedule, book, month)
    update_intention(her, rates.life[cell.life], book, month)


@step
def _if_ahead(change: int, month: int) -> int:
    return change if change > month else FOREVER


@step
def _next_change(her: Woman, schedule: Schedule, month: int) -> int:
    """The first later month in which anything changes, apart from what the clocks bring."""
    until = min(min(her.end, her.rates_until), min(her.union_change, her.next_child_death))
    until = min(until, min(her.pause_change, _if_ahead(her.settled_from, month)))
    until = min(until, min(_if_ahead(her.active_from, month), _if_ahead(her.fecund_from, month)))
    until = min(until, min(_if_ahead(her.sterile_from, month), _if_ahead(her.knows_sterile_from, month)))
    if her.living < her.desired_children:
        until = min(until, min(_if_ahead(her.wait_until, month), _if_ahead(her.stopping_month, month)))
        if schedule.short_waits & (her.method == NO_METHOD):
            until = min(until, _if_ahead(wants_soon_from(her), month))
    judged_until = judged_by_pregnancy_until(her)
    until = min(until, _if_ahead(judged_until if judged_until > month else her.sex_from, month))
    return min(until, _if_ahead(postpartum_until(her), month)) if schedule.by_status else until


@step
def _setting(her: Woman, month: int) -> int:
    return IN_UNION * her.in_union + REPRODUCTIVE * (is_active(her) & (month < her.sterile_from))


@step
def _runs_out(clock: float, hazard: float, month: int, until: int) -> int:
    """The month in which the clock runs out, if that is before `until`. Testing first spares a slow division."""
    if clock < hazard * (until - month):
        return month + int(clock / hazard)
    return FOREVER


@step
def _go_without(
    her: Woman, rates: Rates, cell: Cell, book: Book, month: int, until: int, just_stopped: bool
) -> tuple[int, bool]:
    """Months without a method, until she starts one or conceives. Gives the next month, and if she conceived."""
    fertility, starting = rates.fertility[cell.fertility], rates.starting[cell.starting]
    infecundable = month < her.fecund_from
    conception = fertility.conception * fecundity(her, fertility, month)
    adoption = starting.adoption[her.plan, at(her.in_union), at(infecundable)]
    adoption *= her.readiness * (1.0 if her.episodes else starting.first_time) * would_start(her, month)
    first_chance = month + just_stopped
    adopts_in = _runs_out(her.method_clock, adoption, first_chance, until)
    conceives_in = _runs_out(her.conception_clock, conception, month, until)
    conceives = conceives_in < min(adopts_in, until)
    following = min(until, min(adopts_in, conceives_in + 1))
    her.conception_clock = max(her.conception_clock - conception * (following - month), 1e-300)
    her.method_clock = max(her.method_clock - adoption * (following - first_chance), 1e-300)

    status = Status.STERILE.value if month >= her.sterile_from else Status.AT_RISK.value
    status = status if is_active(her) else Status.NOT_EXPOSED.value
    spend_in(
        book, Status.INFECUNDABLE.value if infecundable else status, _setting(her, month), month, following
    )
    need, lapses, infecund = unmet_need(her, month)
    in_need_until = month if need == Need.NONE.value else max(min(lapses, following), month)
    spend(book, need + NEED_IN_UNION * her.in_union, month, max(min(lapses, following), month))
    spend_by_stage(her, book, UNMET, month, in_need_until)
    spend_by_stage(her, book, NO_NEED, in_need_until, following)
    if infecund < following:
        spend(book, Lived.INFECUND.value, max(infecund, month), following)
    if book.recording:
        her.need = need if lapses >= following else Need.NONE.value
    if (adopts_in < until) & (not conceives):
        start(her, book, following, choose(her, rates, cell, following))
        wind_method_clock(her)
    return following, conceives


@step
def _use(her: Woman, rates: Rates, cell: Cell, book: Book, month: int, until: int) -> tuple[int, bool]:
    """Months on her method, until it fails or she decides to stop. Gives the next month, and if she conceived."""
    failure, method = rates.failure[cell.failure, her.method], rates.stopping[cell.stopping, her.method]
    factor, first = fecundity(her, rates.fertility[cell.fertility], month), month
    last_year = max(failure.last_year, method.last_year)
    year = min(max(month - her.method_since, 0) // 12, last_year)
    while True:
        year_end = min(her.method_since + 12 * (year + 1) if year < last_year else FOREVER, until)
        conception, stopping = failure.conception[at(year)] * factor, method.hazard[at(year)]
        conceives_in = _runs_out(her.conception_clock, conception, month, year_end)
        last_used = _runs_out(her.method_clock, stopping, month, year_end)
        following = min(year_end, min(conceives_in, last_used) + 1)
        conceives, stops = conceives_in < following, last_used < following
        her.conception_clock = max(her.conception_clock - conception * (following - month), 1e-300)
        her.method_clock = max(her.method_clock - stopping * (following - month), 1e-300)
        month, year = following, year + 1
        if conceives | stops | (month == until):
            break
    if stops:
        wind_method_clock(her)
    her.stopping = stops & (not conceives)
    her.need = Need.NONE.value
    spend_in(book, Status.USING + her.method, _setting(her, first), first, month)
    spend_by_stage(her, book, USER + her.method, first, month)
    spend(book, OVERLAP, first, month if first < her.fecund_from else first)
    if method.modern & (first < postpartum_use_until(her)):
        spend(book, Lived.POSTPARTUM_USING.value, first, min(month, postpartum_use_until(her)))
    limits = ((her.plan == Plan.LIMITING) & (not her.undecided)) | method.permanent
    spend(book, Lived.LIMITING + her.in_union, first, month if limits else first)
    return month, conceives


@step
def _be_pregnant(her: Woman, book: Book, month: int) -> int:
    until, need = min(her.pregnancy_end + 1, her.end), need_of(her.pregnancy_intention)
    spend_in(book, Status.PREGNANT.value, IN_UNION * her.in_union + REPRODUCTIVE, month, until)
    spend(book, need + NEED_IN_UNION * her.in_union, month, until)
    spend_by_stage(her, book, NO_NEED if need == Need.NONE.value else UNMET, month, until)
    if her.births == 0:
        spend(book, Lived.FIRST_PREGNANT.value, month, min(her.pregnancy_end, until))
    if until > month:
        her.need = need
    return until


@step
def _end_life(her: Woman, book: Book, maternal: bool) -> None:
    last_month = her.end - 1
    if her.method != NO_METHOD:
        close_episode(book, her, last_month, Exit.CENSORED)
    count(book, last_month, Count.OPEN_PREGNANCIES.value, int(her.pregnancy_end > last_month))
    rise(book, Lived.HAD_SEX.value, her.end, -int(her.first_sex != FOREVER))
    rise(book, Lived.EVER_IN_UNION.value, her.end, -int(her.unions > 0))
    rise(book, Lived.MOTHER.value, her.end, -int(her.births > 0))
    rise(book, Lived.CHILDREN.value, her.end, -her.births)
    rise(book, Lived.IDEAL.value, her.end, -her.ideal_children)
    rise(book, Lived.EVER_USED.value, her.end, -int(her.episodes > 0))
    rise(book, Lived.EVER_USED_IN_UNION.value, her.end, -int((her.episodes > 0) & her.in_union))
    spend(
        book, Lived.POSTPARTUM.value, max(postpartum_use_until(her), her.end), her.end
    )  # takes back the rest
    if her.dies:
        count(book, last_month, Count.DEATHS.value, 1)
        note(book, last_month, Event.DEATH, int(maternal), 0)
    elif her.end == END_MONTH:
        book.parity[at(her.births)] += 1
