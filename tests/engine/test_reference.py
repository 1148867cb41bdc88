"""The engine against the month-by-month reference, in some thousands of cells of their distributions.

Each cell is a count per woman, such as months on the pill in union at ages 20-24, or being of parity 3 at 50.
"""

import random
from bisect import bisect
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from scipy import stats

import microsim
from microsim.engine.layout import (
    IN_UNION,
    NEED_IN_UNION,
    OVERLAP,
    REPRODUCTIVE,
    SETTINGS,
    STARTS,
    Count,
    Exit,
    Outcome,
    Status,
)
from microsim.engine.workers import Threads
from microsim.measures.arms import simulate_baseline
from microsim.measures.indicators import maternal_deaths
from tests.engine.reference import LATER, NEVER, OF_PREGNANCY, SOON, Woman, rates_of
from tests.engine.scenarios import CHANGING, eventful

INTENTIONS = (SOON, LATER, NEVER)
DURATIONS = (1, 2, 3, 6, 11, 12, 13, 24, 36, 48)  # the edges of classes, in months
INTERVALS = (11, 12, 13, 15, 18, 24, 30, 36, 48, 72)
FALSE_ALARMS = 0.001  # of a whole comparison
WITHOUT_LUCK = {
    "biology.fecundability": (0, 1, 1),
    "biology.miscarriage": (0, 0, 0, 1),
    "biology.stillbirth": (0, 0, 0, 1),
    "biology.twins": (0, 0, 1),
    "biology.infecundable_after_birth": (0, 5, 13, 30),
    "biology.infecundable_after_abortion": (0, 2),
    "biology.infecundable_after_miscarriage": (1, 4),
    "biology.infecundable_after_stillbirth": (0, 3),
    "exposure.first_union_age": (13.5, 18.25, 24),
    "exposure.never_in_union": (0, 0, 1),
    "exposure.sex_outside_union": (0, 1),
    "exposure.first_sex_age": (14, 17.75),
    "exposure.frequency_outside_union": (0, 1, 1),
    "exposure.dissolution": (0, 0, 0, 1),
    "exposure.new_union": (0, 1),
    "preferences.desired_children": (0, 2, 5, 9),
    "preferences.wait_before_first": (0, 7, 29),
    "preferences.spacing": (0, 17, 50, 80),
    "preferences.wait_for_union": (0, 1),
    "preferences.stopping_age": (33.5, 44.25, 60),
    **{f"abortion.probability.{name}": (0, 0, 1) for name in OF_PREGNANCY.values()},
    "abortion.unsafe": (0, 1),
    "contraception.adoption.later": (0, 1),
    "contraception.adoption.never": (0, 1),
    "contraception.adoption_outside_union": (0, 1),
    "contraception.adoption_while_infecundable": (0, 1),
    "contraception.start_after_birth": (0, 1),
    "contraception.start_after_abortion": (0, 1),
    "contraception.never_use": (0, 0, 1),
    "contraception.need_met": (0, 0, 1),
    "deaths.per_100k_unsafe_abortions": (0, 0, 0, 100_000),
}


def reference_cells(her, first_year):
    """Months and events go by age band, by five-year period and in all; the window of a calendar run limits them."""
    cells, seen = Counter(), max(180, 12 * (first_year - her.birth_year))

    def places(month):
        return (
            "all",
            ("band", month // 60 - 3),
            ("period", (her.birth_year + month // 12 - first_year) // 5 if first_year else 0),
        )

    def add(month, amount, *what):
        if month >= seen:
            for place in places(month):
                cells[place, *what] += amount

    by_year = Counter((month - month % 12, state) for month, state in her.months.items() if month >= seen)
    for (month, (status, in_union, reproductive, need, overlap)), months in by_year.items():
        add(month, months, "state", status, in_union, reproductive)
        add(month, months * (need != SOON), "need", need, in_union)
        add(month, months * overlap, "overlap")
    for month, *event in her.events:
        match event:
            case "conception", method, intention:
                add(month, 1, "conception", method, intention)
            case "outcome", outcome, intention, _, risk:
                add(month, 1, "outcome", outcome, intention)
                add(month, risk, "expected deaths")
            case "birth", born, wanted, interval:
                add(month, born, Count.BIRTHS.name)
                add(month, born - 1, Count.TWIN_DELIVERIES.name)
                add(month, born * wanted, Count.WANTED_BIRTHS.name)
                add(month, interval == np.inf, Count.FIRST_BIRTHS.name)
                cells["interval", bisect(INTERVALS, interval)] += born * (interval < np.inf and month >= seen)
            case "start", method, first:
                add(month, 1, "start", method)
                add(month, first, Count.FIRST_USERS.name)
            case "death", _:
                add(month, 1, Count.DEATHS.name)
            case "episode", method, since, reason if month >= seen:
                how = {None: Exit.CENSORED, "failure": Exit.FAILED}.get(reason, Exit.STOPPED)
                cells["episode", method, how.name, bisect(DURATIONS, month - since)] += 1
                cells["episode", method, Exit.ENTERED.name, bisect(DURATIONS, seen - since)] += 1
    cells["parity", min(her.births, 10)] += her.month == 599 and not her.dead
    return cells + reference_history_cells(her)


def reference_history_cells(her):
    """What only histories tell. These cover whole lives."""
    cells = Counter(
        {("first sex and union", *(min(month, 360) // 36 for month in (her.first_sex, her.first_union))): 1}
    )
    for _, *event in her.events:
        match event:
            case "episode", method, _, reason:
                cells["reason", method, reason] += 1
            case "outcome", outcome, _, length, _:
                cells["gestation", outcome, length] += 1
            case "child death", age:
                cells["child death", bisect(DURATIONS, age)] += 1
            case "death", cause:
                cells["death", cause] += 1
    cells["unions", min(sum(event[1:] == ("union", True) for event in her.events), 5)] += 1
    return cells


def history_cells(scenario):
    """The mean of each cell, and its variance between women."""
    lives, column = microsim.Run(scenario, pl.DataFrame()).histories(scenario.women), pl.col
    last = lives.women.select("woman", "last_month")
    unions = lives.women.join(lives.unions.group_by("woman").len(), "woman", "left")
    child_deaths = lives.children.join(last, "woman").filter(column("died") <= column("last_month"))
    age_class = pl.sum_horizontal(column("died") - column("born") >= edge for edge in DURATIONS)
    frames = {
        "first sex and union": lives.women.select(
            "woman", column("first_sex", "first_union").fill_null(360).clip(0, 360) // 36
        ),
        "reason": lives.episodes.select("woman", "method", "reason"),
        "gestation": lives.pregnancies.drop_nulls("ended").select(
            "woman", "outcome", column("ended") - column("conceived")
        ),
        "child death": child_deaths.select("woman", age_class),
        "death": lives.women.select("woman", "death").drop_nulls(),
        "unions": unions.select("woman", column("len").fill_null(0).clip(0, 5)),
    }
    for name, frame in frames.items():
        counts, women = frame.group_by(pl.all()).len("count"), last.height
        sums = counts.group_by(frame.columns[1:]).agg(
            total=column("count").sum(), squares=column("count").pow(2).sum()
        )
        for *what, total, squares in sums.rows():
            yield (name, *what), (total / women, squares / women - (total / women) ** 2, women)


def tallies(totals):
    """Each cell's total, by replicate."""
    periods = totals.years.shape[1] - 1
    places = {"all": (totals, [-1])} | {
        ("band", band): (totals.aged(15 + 5 * band, 19 + 5 * band), [-1]) for band in range(7)
    }
    places |= {("period", year // 5): (totals, range(year, year + 5)) for year in range(0, periods or 1, 5)}
    for place, (part, years) in places.items():
        for what, amounts in _months_and_events(part):
            yield (place, *what), amounts[:, list(years) if periods else [0]].sum(axis=1)
    episodes, intervals, parity = (
        array.sum(axis=(1, 2)) for array in (totals.episodes, totals.intervals, totals.parity)
    )
    for index, method in enumerate(totals.methods):
        for how in Exit:
            for place, counts in enumerate(np.split(episodes[:, index, :, how], DURATIONS, axis=1)):
                yield ("episode", method, how.name, place), counts.sum(axis=1)
    for name, counts, edges in (("interval", intervals, INTERVALS), ("parity", parity, range(1, 11))):
        yield from (
            ((name, place), part.sum(axis=1)) for place, part in enumerate(np.split(counts, edges, axis=1))
        )


def _months_and_events(totals):
    statuses = [status.name.lower() for status in Status if status < Status.USING]
    for index, status in enumerate([*statuses, *totals.methods]):
        for setting in range(SETTINGS):
            yield (
                ("state", status, bool(setting & IN_UNION), bool(setting & REPRODUCTIVE)),
                12 * totals.states[..., index, setting],
            )
    for index, intention in enumerate(INTENTIONS):
        for in_union in (False, True) if intention != SOON else ():
            yield ("need", intention, in_union), 12 * totals.years[..., index + NEED_IN_UNION * in_union]
        for outcome in Outcome:
            yield ("outcome", outcome.name.lower(), intention), totals.outcomes[..., outcome, index]
        yield ("conception", None, intention), totals.events[..., Count.CONCEPTIONS + index]
        for place, method in enumerate(totals.methods):
            yield ("conception", method, intention), totals.by_method[..., place, index]
    for place, method in enumerate(totals.methods):
        yield ("start", method), totals.by_method[..., place, STARTS]
    for name in ("BIRTHS", "TWIN_DELIVERIES", "WANTED_BIRTHS", "FIRST_BIRTHS", "FIRST_USERS", "DEATHS"):
        yield (name,), totals.events[..., Count[name]]
    yield ("overlap",), 12 * totals.years[..., OVERLAP]
    yield ("expected deaths",), maternal_deaths(totals)


def engine_cells(scenario, lives):
    """The mean of each cell, its variance between women, and the number of women."""
    women = 25 * lives
    cells = dict(history_cells(scenario.change(women=5 * lives, seed=2)))
    for cell, amounts in tallies(simulate_baseline(scenario.change(women=women), errors=True)):
        cells[cell] = (amounts[0] / women, (len(amounts) - 2) * amounts[1:].var() / women, women)
    return cells


def reference_moments(scenario, lives):
    """The mean of each cell and its variance within cohorts, which are equally large."""
    first, last = scenario.years or (0, 0)
    birth_years = range(first - 49, last - 14) if first else [0]
    rates, coins, size = rates_of(scenario), random.Random(1), lives // len(birth_years)
    moments = defaultdict(lambda: np.zeros(2))
    for born in birth_years:
        totals, squares = Counter(), Counter()
        for _ in range(size):
            her = Woman(rates, coins, born).live(min(12 * (last + 1 - born), 600) if first else 600)
            for cell, count in reference_cells(her, first).items():
                totals[cell] += count
                squares[cell] += count**2
        for cell, total in totals.items():
            moments[cell] += np.array([total / size, (squares[cell] - total**2 / size) / (size - 1)]) / len(
                birth_years
            )
    return moments, size * len(birth_years)


def scores(scenario, lives):
    """How many standard errors each cell of the engine lies above the reference."""
    (reference, lives), engine = reference_moments(scenario, lives), engine_cells(scenario, lives)
    found = {}
    for cell in reference.keys() | engine.keys():
        (expected, variance), (mean, own_variance, women) = reference[cell], engine.get(cell, (0, 0, lives))
        if mean or expected:
            # A small sample that holds too few of a rare event also understates its variance.
            found[cell] = (mean - expected) / np.sqrt(max(variance, own_variance) * (1 / lives + 1 / women))
    return found


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, CHANGING], ids=["cohort", "calendar"])
def test_the_engine_agrees_with_the_reference(changes):
    found = scores(eventful().change(changes), 9_000)
    limit = stats.norm.isf(FALSE_ALARMS / 2 / len(found))
    assert len(found) > 800
    assert {cell: round(score, 1) for cell, score in found.items() if not abs(score) < limit} == {}


def scenario_without_luck(coins, dated):
    """Every chance is 0 or 1, and flips with age or date. So there is one life to each cohort."""

    def either(*values):
        edges = [10, *sorted(coins.sample(range(12, 50, 2), 4)), 50]
        if dated and coins.random() < 0.3:
            year = coins.randrange(1990, 2004)
            return {str(year): coins.choice(values), str(year + 1): coins.choice(values)}
        return {f"{first}-{after - 1}": coins.choice(values) for first, after in pairwise(edges)}

    changes = {path: either(*values) for path, values in WITHOUT_LUCK.items()}
    for name in ("pill", "withdrawal", "female_sterilization"):
        changes[f"methods.{name}"] = {
            "failure": [either(0, 0, 0, 1), 0, either(0, 1)],
            "discontinuation": [either(0, 0, 0, 1), either(0, 1), 0, 1],
            "switching": either(0, 1),
        }
    first, second = coins.sample(["pill", "withdrawal", "female_sterilization"], 2)
    changes |= {
        "contraception.mix": {first: 1e9, second: 0.01},
        "contraception.need_met_mix": {"pill": 1},
        "biology.sterility": {"10-36": 0, "37-49": coins.choice([0, 1])},
        "biology.sterility_noticed_after": coins.choice([0, 7, 40]),
        "biology.miscarriage_months": coins.randint(1, 8),
        "abortion.gestation_months": coins.randint(1, 9),
    }
    return microsim.load(
        "textbook", changes | ({"years": [2000, 2004], "women": 39} if dated else {"women": 1})
    )


@pytest.mark.parametrize(("dated", "scenarios"), [(False, 30), (True, 2)], ids=["cohort", "calendar"])
def test_without_luck_the_two_agree_to_the_month(dated, scenarios):
    for seed in range(scenarios):
        coins = random.Random(seed)
        scenario, expected = scenario_without_luck(coins, dated), Counter()
        rates = rates_of(scenario)
        for born in range(1951, 1990) if dated else [0]:
            her = Woman(rates, coins, born).live(min(12 * (2005 - born), 600))
            expected += reference_cells(her, 2000 if dated else 0)
        found = {cell: amounts[0] for cell, amounts in tallies(simulate_baseline(scenario, Threads(1)))}
        found |= {cell: mean * women for cell, (mean, _, women) in history_cells(scenario)}
        assert {cell: amount for cell, amount in found.items() if amount} == pytest.approx(expected), seed
