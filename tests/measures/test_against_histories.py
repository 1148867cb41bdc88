"""The result table against the same figures worked out by hand from every woman's history."""

from collections import Counter, defaultdict
from itertools import pairwise
from statistics import median_grouped

import pytest

import microsim
from microsim.results import AGE_BANDS
from tests.engine.scenarios import CHANGING, TWO_GROUPS, eventful

METHODS = ("pill", "injectable", "withdrawal", "female_sterilization")
RISKS = {"birth": 0.015, "safe_abortion": 0.005, "unsafe_abortion": 0.03}
POPULATION = {"15-19": 900, "20-29": 1400, "30-49": 1000}
# In the first three every woman has the same weight: their numbers divide evenly among cohorts and groups.
RUNS = {
    "cohort": {"women": 500},
    "calendar": CHANGING | {"women": 54 * 12},
    "groups": TWO_GROUPS
    | {"women": 502, "groups.urban": {"share": 0.5}, "groups.rural": {"share": 0.5, "deaths.infants": 0.3}},
    "age structure": {"women": 500, "population.women": POPULATION},
}


class ByHand:
    def __init__(self, run):
        lives = run.histories(run.scenario.women)
        self.first_year = run.scenario.years and run.scenario.years[0]
        self.women = {her["woman"]: her for her in lives.women.to_dicts()}
        self.episodes, self.pregnancies = lives.episodes.to_dicts(), lives.pregnancies.to_dicts()
        self.children = lives.children.to_dicts()
        self.counts = defaultdict(Counter)  # by what, then by (group, year, age)
        for number, her in self.women.items():
            self.add_months("lived", number, 120, her["last_month"])
        for union in lives.unions.to_dicts():
            self.add_months("in_union", union["woman"], union["first_month"], union["last_month"])
        for episode in self.episodes:
            self.add_months(
                episode["method"], episode["woman"], episode["first_month"], episode["last_month"]
            )
            self.add("method_starts", episode["woman"], episode["first_month"])
            self.add("new_users", episode["woman"], episode["first_month"], episode["number"] == 1)
        for pregnancy in self.pregnancies:
            self.add_pregnancy(**pregnancy)

    def seen_from(self, woman):
        return max(180, 12 * (self.first_year - self.women[woman]["birth_year"]) if self.first_year else 0)

    def add(self, what, woman, month, amount=1):
        her = self.women[woman]
        if month >= self.seen_from(woman):
            self.counts[what][
                her["group"], self.first_year and her["birth_year"] + month // 12, month // 12
            ] += amount

    def add_months(self, what, woman, first, last):
        last = self.women[woman]["last_month"] if last is None else last
        for age in range(first // 12, last // 12 + 1):
            self.add(what, woman, 12 * age, (min(last, 12 * age + 11) + 1 - max(first, 12 * age)) / 12)

    def add_pregnancy(self, woman, conceived, ended, intention, method, outcome, children, **_):
        self.add(f"conceived/{method or 'none'}", woman, conceived)
        if ended is not None:
            kind = outcome.rpartition("_")[2]
            for what in ("pregnancies", f"ended/{kind}", f"ended/{intention}", f"ended/{intention}/{kind}"):
                self.add(what, woman, ended)
            self.add("births", woman, ended, children)
            self.add("intended_births", woman, ended, children * (intention == "intended"))
            self.add("unintended_pregnancies", woman, ended, intention != "intended")
            self.add("unsafe_abortions", woman, ended, outcome == "unsafe_abortion")
            self.add("maternal_deaths", woman, ended, RISKS.get(outcome, 0) * max(children, 1))

    def weigh_to(self, population):
        """So that each year of age has its real number of women."""
        lived = Counter(self.counts["lived"])
        for ages, women in population.items():
            first, last = map(int, ages.split("-"))
            for counts in self.counts.values():
                for cell in (cell for cell in counts if first <= cell[2] <= last):
                    counts[cell] *= women / (last + 1 - first) / lived[cell]

    def figures(self, area, year):
        def total(what, first=15, last=49):
            return sum(
                amount
                for name in ([what] if isinstance(what, str) else what)
                for (group, own_year, age), amount in self.counts[name].items()
                if area in (None, group) and year in (None, own_year) and first <= age <= last
            )

        bands = {name: tuple(map(int, name.split("-"))) for name in AGE_BANDS}
        modern = [method for method in METHODS if method != "withdrawal"]
        for indicator, what in (
            ("tfr", "births"),
            ("tar", "ended/abortion"),
            ("intended_tfr", "intended_births"),
        ):
            yield (
                indicator,
                "all",
                5 * sum(total(what, *ages) / total("lived", *ages) for ages in bands.values()),
            )
        yield "gfr", "all", 1000 * total("births") / total("lived", 15, 44)
        for group, ages in (bands | {"all": (15, 49)}).items():
            for indicator, what, scale in (
                ("asfr", "births", 1000),
                ("abortion_rate", "ended/abortion", 1000),
                ("pregnancy_rate", "pregnancies", 1000),
                ("unintended_pregnancy_rate", "unintended_pregnancies", 1000),
                ("cpr", METHODS, 100),
                ("mcpr", modern, 100),
                ("in_union", "in_union", 100),
            ):
                if (indicator, group) != ("asfr", "all"):
                    yield indicator, group, scale * total(what, *ages) / total("lived", *ages)
        for what in list(self.counts):
            indicator = {"ended": "pregnancy_rate", "conceived": "conception_rate"}.get(
                what.partition("/")[0]
            )
            if indicator:
                yield indicator, what.partition("/")[2], 1000 * total(what) / total("lived")
        for method in METHODS:
            yield "method_mix", method, 100 * total(method) / total(METHODS)
        for name in (
            "births",
            "unintended_pregnancies",
            "unsafe_abortions",
            "maternal_deaths",
            "new_users",
            "method_starts",
        ):
            yield name, "all", total(name)
        span = 20 if self.first_year and year is None else 1
        yield "women", "all", total("lived") / span
        yield "users", "all", total(METHODS) / span


@pytest.fixture(scope="module")
def worked(request):
    run = microsim.run(eventful(), RUNS[request.param], threads=1)
    by_hand = ByHand(run)
    by_hand.weigh_to(RUNS[request.param].get("population.women", {}))
    return run, by_hand


def for_runs(*names):
    return pytest.mark.parametrize("worked", names, indirect=True)


@for_runs(*RUNS)
def test_rates_shares_and_counts(worked):
    run, by_hand = worked
    table = {
        (year, name, group): value
        for year, name, group, value in run.table["year", "indicator", "group", "value"].rows()
    }
    for area in (None, *run.scenario.groups):
        for year in (None, 2000, 2011, 2019) if run.scenario.years else (None,):
            for indicator, group, value in by_hand.figures(area, year):
                group = group if not area else area if group == "all" else f"{area}/{group}"
                assert table[year, indicator, group] == pytest.approx(value, rel=1e-6), (
                    year,
                    indicator,
                    group,
                )


@for_runs("cohort", "calendar")
@pytest.mark.parametrize("group", ["all", "pill", "traditional"])
def test_life_tables(worked, group):
    """Within a month failure comes first. Whether she then stopped is unknown if she is not seen again."""
    run, by_hand = worked
    at_risk, failed, could_stop, stopped = Counter(), Counter(), Counter(), Counter()
    for episode in by_hand.episodes:
        if group in ("all", episode["method"].replace("withdrawal", "traditional")):
            first, last = (
                episode["first_month"],
                episode["last_month"] or by_hand.women[episode["woman"]]["last_month"],
            )
            for month in range(max(first, by_hand.seen_from(episode["woman"])), min(last + 1, first + 48)):
                reason = episode["reason"] if month == last else "continues"
                at_risk[month - first] += 1
                failed[month - first] += reason == "failure"
                could_stop[month - first] += reason not in ("failure", None)
                stopped[month - first] += reason not in ("failure", None, "continues")
    using, gross = 1, 0
    for month in range(12):
        gross += using * failed[month] / at_risk[month]
        using *= (1 - failed[month] / at_risk[month]) * (1 - stopped[month] / could_stop[month])
    assert run.value("discontinuation_12m", group) == pytest.approx(100 * (1 - using))
    assert run.value("failure_12m", group) == pytest.approx(100 * gross)
    for year, name in enumerate(("12m", "year2", "year3", "year4")):
        protected = 1
        for month in range(12 * year, 12 * year + 12):
            protected *= 1 - failed[month] / at_risk[month]
        assert run.value(f"failure_{name}_net", group) == pytest.approx(100 * (1 - protected))


@for_runs("cohort", "calendar", "groups")
def test_birth_intervals_and_parity(worked):
    """As in DHS, each twin has the interval since the delivery before."""
    run, by_hand = worked
    deliveries = [pregnancy for pregnancy in by_hand.pregnancies if pregnancy["children"]]
    intervals = [
        later["ended"] - earlier["ended"]
        for earlier, later in pairwise(deliveries)
        if earlier["woman"] == later["woman"] and later["ended"] >= by_hand.seen_from(later["woman"])
        for _ in range(later["children"])
    ]
    assert run.value("median_birth_interval") == pytest.approx(median_grouped(intervals) + 0.5)
    assert run.value("short_birth_intervals") == pytest.approx(
        100 * sum(gap < 24 for gap in intervals) / len(intervals)
    )
    born = Counter(child["woman"] for child in by_hand.children)
    parities = [
        born[number] for number, her in by_hand.women.items() if her["last_month"] == 599 and not her["death"]
    ]
    assert run.value("completed_fertility") == pytest.approx(sum(parities) / len(parities))
    for births in range(11):
        share = 100 * sum(min(parity, 10) == births for parity in parities) / len(parities)
        assert run.value("parity_at_50", str(births) if births < 10 else "10+") == pytest.approx(share)


def test_the_median_age_at_first_birth_counts_girls_and_the_childless():
    immortal = {
        f"deaths.{key}": 0
        for key in ("women", "per_100k_births", "per_100k_safe_abortions", "per_100k_unsafe_abortions")
    }
    for population in ({}, {"population.women": POPULATION}):
        run = microsim.run(eventful(), immortal | population, women=1001, threads=1)
        ages = [month // 12 for month in run.histories(1001).children.filter(order=1)["born"]]
        assert min(ages) < 15
        assert run.value("median_age_at_first_birth") == pytest.approx(
            median_grouped(ages + [99] * (1001 - len(ages))) + 0.5
        )


def test_a_run_too_short_to_see_girls_gives_no_median_age_at_first_birth():
    """It would miss the births before 15."""
    short, long = (microsim.run(eventful(), {"years": [2020, last]}, women=2000) for last in (2020, 2025))
    assert "median_age_at_first_birth" not in short.table.filter(group="all")["indicator"]
    assert "median_age_at_first_birth" in long.table.filter(group="all")["indicator"]
