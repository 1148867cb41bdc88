"""A run's report: findings first, then figures, tables, the closed form, and assumptions."""

from collections.abc import Iterable, Iterator

from microsim.files.atomic import write_text
from microsim.files.text import FilePath
from microsim.report.estimate import Estimate
from microsim.report.page import (
    Block,
    BulletList,
    Callout,
    Figure,
    Gallery,
    Heading,
    Highlights,
    Paragraph,
    Table,
    render_page,
)
from microsim.report.runs import groups, sentences, tables
from microsim.report.runs.assumptions import assumptions
from microsim.report.runs.figures import MOST_POLICIES, PLOTS, choose_policies, figure_names
from microsim.report.runs.prediction import NoPredictionError, predict
from microsim.report.runs.results import Results
from microsim.report.table import Titled, estimated, titled
from microsim.report.words import decimals_for, label, number
from microsim.runs.running import Run

_SECTIONS: dict[str, str | tuple[str, ...]] = {
    "Year by year": "-trend",
    "By age": "-by-age",
    "Methods and pregnancies": ("method-mix", "pregnancies"),
}


def _tables(found: Iterable[Titled]) -> list[Block]:
    return [Table(table.frame, table.title) for table in found]


def _figures(results: Results, names: Iterable[str]) -> Gallery:
    policies = choose_policies(results, None)
    return Gallery([Figure(PLOTS[name].draw(results, policies), PLOTS[name].shows) for name in names])


def _findings(results: Results) -> Iterator[Block]:
    if results.scenario.settings["description"]:
        yield Paragraph(results.scenario.settings["description"])
    yield Heading("Findings")
    for policy in results.scenario.policies:
        yield Heading(f"{policy.name}, against the baseline", 3)
        if policy.description:
            yield Paragraph(policy.description)
        yield Paragraph(sentences.what_it_does(results, policy), note=True)
        yield Highlights(sentences.policy_findings(results, policy.name))
    if results.policies:
        yield Heading("The baseline", 3)
    yield BulletList(sentences.baseline_findings(results))
    warned = [warning[:1].upper() + warning[1:] for warning in results.run.warnings]
    yield Callout(
        "Before you quote a number",
        [*warned, *sentences.fit_caveats(results.scenario), *sentences.notes(results)],
    )


def _charts(results: Results) -> Iterator[Block]:
    names = figure_names(results)
    if len(results.policies) > MOST_POLICIES:
        yield Paragraph(
            f"The figures show the first {MOST_POLICIES} of the {len(results.policies)} policies, and the tables "
            "all of them. To draw others, use “microsim report run.h5 --figures DIR --arm NAME”.",
            note=True,
        )
    if "effects" in names:
        yield _figures(results, ["effects"])
    if "effects" in names or results.draws:
        yield Paragraph(sentences.about_bands(results), note=True)
    yield from _who_gains(results)
    for heading, endings in _SECTIONS.items():
        if own := [name for name in names if name.endswith(endings)]:
            yield Heading(heading)
            yield _figures(results, own)
    yield Paragraph(
        "A pregnancy is mistimed if she wanted a child later, and unwanted if she wanted no more.", note=True
    )


def _who_gains(results: Results) -> Iterator[Block]:
    if not (names := [name for name in figure_names(results) if name.endswith("-by-group")]):
        return
    yield Heading("Who gains" if results.policies else "By group")
    if said := [f"{arm}: {text}" for arm in results.policies if (text := groups.gap_sentence(results, arm))]:
        yield BulletList(said)
    yield _figures(results, names)
    for arm in results.policies:
        yield from (Table(table.frame, f"{arm}. {table.title}") for table in groups.gap_table(results, arm))


def _baseline_in_time(results: Results) -> Iterator[Block]:
    names = figure_names(results)
    if beside := [name for name in names if name.endswith("-and-data")]:
        yield Heading("The baseline beside the data")
        yield _figures(results, beside)
        yield Paragraph(
            "The band is the baseline's 95% range. "
            * bool(results.draws)
            + "Crosses and dashes are projections, not data. "
            "The model was fitted to these figures, so agreement does not show that it predicts well. This run "
            "differs from the fit by simulation noise, and by whatever the scenario changes.",
            note=True,
        )
    if "causes" in names:
        yield Heading("Why the baseline's fertility changes")
        yield Paragraph(sentences.why_fertility_changes(results))
        yield _figures(results, ["causes"])
        yield from _tables(tables.why_fertility_changes(results))
        assumed = " There is no figure for abortion, so it is among the other causes." * bool(
            results.withheld
        )
        yield Paragraph(
            "To find a cause's part, simulated women live whole lives at the first year's rates, and again with "
            "that cause at the last year's. Wishes for children act through contraception and abortion, so "
            "“Contraception” is only the change in use among women with the same wishes. Insusceptibility is the "
            "time after a birth without periods or without sex. “Timing” is what the causes leave: a change takes "
            "years to reach all ages, and births that are put off lower a year's rate. This explains the model's "
            f"fertility. Other mixes of causes may fit the same figures.{assumed}",
            note=True,
        )


def _lives(results: Results) -> Iterator[Block]:
    yield Heading("A few lives")
    if "life-lines" not in figure_names(results):
        yield Paragraph(
            f"Lives are replayed, which needs microsim {results.run.version}, the version of this run."
        )
        return
    paired = " Each has the same luck in both arms, so only the policy parts her two lines." * bool(
        results.policies
    )
    ending = " Lines stop where the run does." * bool(results.years)
    yield _figures(results, ["life-lines"])
    yield Paragraph(
        f"These simulated women were picked without regard to what happens to them.{paired}{ending}",
        note=True,
    )


def _numbers(results: Results) -> Iterator[Block]:
    for arm in results.policies:
        yield Heading(f"In numbers: {arm}")
        yield from _tables([*tables.differences(results, arm), *tables.by_year(results, arm)])
        yield from _tables([*tables.commodities(results, arm), *tables.further(results, arm)])
        yield from _tables(tables.main_inputs(results, arm))
    yield Heading("In numbers: the baseline" if results.policies else "In numbers")
    yield from _tables(
        [
            *tables.baseline(results),
            *tables.reasons_for_stopping(results),
            *groups.kinds_of_women(results),
            *tables.lives(results),
        ]
    )


def _closed_form(results: Results) -> Iterator[Block]:
    rows, refused = [], {}
    for arm in results.run.arms:
        try:
            prediction = predict(results, arm)
        except NoPredictionError as reason:
            refused[arm] = str(reason)
            continue
        for indicator, bounds in (("tfr", prediction.tfr), ("tar", prediction.tar)):
            simulated = results.level(indicator, arm=arm)
            simulated = simulated and Estimate(
                simulated.value, simulated.se
            )  # the formula has the same inputs
            formula = " to ".join(dict.fromkeys(number(bound, 2) for bound in bounds))
            rows.append(
                (arm, label(indicator).name, formula, estimated(simulated, decimals_for([simulated], 2)))
            )
    yield Heading("Beside the closed form")
    if not rows:
        yield Paragraph(
            "Bongaarts and Westoff's (2000) formula for births and abortions gives no prediction here, because "
            f"{next(iter(refused.values()))}."
        )
        return
    yield Paragraph(
        "Bongaarts and Westoff (2000, equations 2 to 4) share a woman's reproductive years among contraception, "
        "births and abortions. The formula takes intervals, effectiveness and the chance of abortion from the "
        "scenario, but years exposed, years of use, the method mix and intended births from the simulation. So it "
        "checks this accounting, and is not an independent forecast."
    )
    yield from _tables(titled("Per woman", ["Arm", "Indicator", "Formula", "Simulated"], rows))
    yield Paragraph(
        "The two can differ by more than the noise: the formula ignores the start and the end of reproductive life, "
        "and counts use during the infecundable months after a pregnancy as protection. A span runs from each "
        "method's best year of use to its worst.",
        note=True,
    )
    for arm, why in refused.items():
        yield Paragraph(f"There is no prediction for {arm}, because {why}.", note=True)


def report_page(run: Run) -> str:
    results = Results(run)
    sections = (
        _findings,
        _charts,
        _baseline_in_time,
        _lives,
        _numbers,
        _closed_form,
        assumptions,
    )
    blocks = [block for section in sections for block in section(results)]
    return render_page(
        run.scenario.title, f"{sentences.origin(results)} {sentences.extent(results)}.", blocks
    )


def write_report(run: Run, path: FilePath) -> None:
    """Write the run's report as one HTML file that needs no other file and no network."""
    write_text(path, report_page(run))
