"""One question's results in several populations, side by side."""

from dataclasses import replace

from microsim.report.runs import sentences
from microsim.report.runs.results import Results
from microsim.report.table import Cell, Titled, estimated, titled
from microsim.report.terminal import Format, print_frame, print_tables, print_text
from microsim.report.words import decimals_for, label, listed, plural
from microsim.results import ALL, BASELINE
from microsim.runs.many import TOTAL, Runs

_RATES = {"tfr": "Births per woman", "mcpr": "Modern use %"}
_COUNTS = ("unintended_pregnancies", "abortions", "maternal_deaths")


def results_of(runs: Runs) -> dict[str, Results]:
    """By population, with the total last. The total has numbers only: its scenario is the first population's."""
    found = {name: Results(run) for name, run in runs.runs.items()}
    total = runs.table.filter(population=TOTAL).drop("population")
    if total.height:
        withheld = frozenset[str]().union(*(own.withheld for own in found.values()))
        found[TOTAL] = Results(replace(next(iter(runs.runs.values())), table=total))
        found[TOTAL].withheld = withheld
    return found


def side_by_side(found: dict[str, Results], arm: str) -> list[Titled]:
    """The baseline's levels, or a policy's differences."""
    first = next(iter(found.values()))
    year = first.year_of_effect(first.policies if arm == BASELINE else [arm])
    cost = "total_cost" if any(own.level("total_cost") for own in found.values()) else "direct_cost"
    columns: dict[str, list[Cell]] = {}
    for indicator in (*_RATES, *_COUNTS, cost):
        when, cells = year if indicator in _RATES else None, list[Cell]()
        for own in found.values():
            number = (
                own.level(indicator, year=when)
                if arm == BASELINE
                else own.difference(indicator, ALL, arm, when)
            )
            shown = own.has_counts or indicator in _RATES
            cells.append(
                estimated(number, decimals_for([number], label(indicator).decimals)) if shown else None
            )
        columns[_RATES.get(indicator) or label(indicator).name] = cells
    counted = first.counted_over if arm == BASELINE else first.during(arm).counted_over
    what = "Levels" if arm == BASELINE else "Differences from the baseline"
    rates, headings = f"rates{first.period(year) or ' over life'}", list(columns)
    parts = [(f"{rates}, and numbers{counted}", headings)]
    if first.draws:  # ranges make a column twice as wide
        parts = [
            (rates, headings[:2]),
            (f"numbers{counted}", headings[2:4]),
            (f"numbers{counted}", headings[4:]),
        ]
    return [
        table
        for words, own in parts
        for table in titled(
            f"{what}: {words}", ["Population", *own], zip(found, *map(columns.__getitem__, own), strict=True)
        )
    ]


def notes(found: dict[str, Results]) -> list[str]:
    """Each note once. One that holds for only some populations names them."""
    names = [name for name in found if name != TOTAL]
    holders: dict[str, list[str]] = {}
    for name in names:
        for note in sentences.notes(found[name]):
            holders.setdefault(note, []).append(name)
    said = [note if own == names else f"{listed(own)}: {note}" for note, own in holders.items()]
    if TOTAL in found:
        said.append(
            f"The total covers the {len(names)} populations listed, and is left out where one of them has no figure. "
            "Its standard error and its range add up theirs, which gives an upper limit."
        )
    levers = [lever for policy in found[names[0]].scenario.policies for lever in policy.levers]
    if len(names) > 1 and any(
        lever.flows or (lever.prevalence and lever.prevalence.counts_women) for lever in levers
    ):
        said.append(
            "A policy's units, money and numbers of users apply in full to each population, not to the total."
        )
    return said


def print_runs(runs: Runs, format: Format) -> None:
    """A short summary, or the whole table as JSON or CSV with its caveats on standard error."""
    found = results_of(runs)
    first = next(iter(found.values()))
    if format != Format.TABLE:
        print_frame(runs.table, format, notes=notes(found))
        return
    print_text(f"{plural(len(runs.runs), 'population', 'populations')}, each with {sentences.extent(first)}")
    for arm in first.run.arms:
        print()
        print_text(f"== {arm} ==")
        print_tables(side_by_side(found, arm))
    print()
    for note in [*notes(found), "--format csv gives every indicator."]:
        print_text(note)
