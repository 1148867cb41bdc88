"""The model's effects of policies beside published ones, as Markdown.

python -m calibration.effects [--women N] [--write] [POPULATION ...]

Given populations, by name or file, it prints the table by country alone.
With --write, the tables replace those in docs/policy-effects.md. No fit has seen any of the published figures.
"""

import argparse
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path

import numpy as np
import polars as pl

import microsim
from calibration.catalogue import TWELVE
from calibration.sources import HERE, table
from microsim.errors import held_caveats
from microsim.files.atomic import write_text
from microsim.results import INTERVAL_95

PAGE = HERE.parent / "docs" / "policy-effects.md"
RUNS = HERE.parent / "runs"
# Computed from Adding It Up 2019, in a third party's copy: the fall with all need met, over the women with unmet need.
ADDING_IT_UP = {
    "Unintended pregnancies": (
        "unintended_pregnancies",
        1,
        {"kenya": 0.64, "nigeria": 0.28, "bangladesh": 0.21},
    ),
    "Births": ("births", 1, {"kenya": 0.31, "nigeria": 0.11, "bangladesh": 0.06}),
    "Abortions": ("abortions", 1, {"kenya": 0.24, "nigeria": 0.13, "bangladesh": 0.13}),
    "Maternal deaths per 100,000": ("maternal_deaths", 1e5, {"kenya": 119, "nigeria": 133, "bangladesh": 14}),
}
FALL_WITH_ALL_NEED_MET = {"kenya": 79, "nigeria": 80, "bangladesh": 61}  # percent of unintended pregnancies
START, SETTLED = 2019, (2021, 2023)  # pregnancies that began before the policy have ended by then
COUNTRIES = (*TWELVE, "nigeria", "bangladesh", "uganda", "malawi", "burkina-faso")
_NEAR = 0.2
_UNINTENDED = "unintended_pregnancy_rate"


def markdown(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def shown(value: float) -> str:
    return f"{value:.2f}" if abs(value) < 10 else f"{value:.0f}"


def over(
    run: microsim.Run, years: tuple[int, int], indicator: str, group: str = "all", arm: int = 1
) -> pl.DataFrame:
    """The sums of an arm's rows over some years."""
    rows = run.table.filter(
        pl.col("year").is_between(*years), arm=run.arms[arm], indicator=indicator, group=group
    )
    return rows.select("value", "difference").sum()


def change(
    run: microsim.Run, years: tuple[int, int], indicator: str, group: str = "all", arm: int = 1
) -> float:
    return over(run, years, indicator, group, arm)["difference"].item()


def percent_change(run: microsim.Run, years: tuple[int, int], indicator: str) -> float:
    return 100 * change(run, years, indicator) / over(run, years, indicator, arm=0)["value"].item()


def per_modern_user(run: microsim.Run, years: tuple[int, int], indicator: str, arm: int = 1) -> float:
    added = change(run, years, "users", arm=arm) - change(run, years, "users", "traditional", arm)
    return -change(run, years, indicator, arm=arm) / added


@cache
def all_need_met(name: str, women: int) -> microsim.Run:
    policy = {"name": "all", "meet_unmet_need": 1, "start": START}
    return microsim.run(name, {"years": [START, SETTLED[1]], "policy": [policy]}, women=women)


def per_added_user(women: int) -> str:
    rows = []
    for name, fall in FALL_WITH_ALL_NEED_MET.items():
        run = all_need_met(name, women)
        pairs = {
            label: (scale * per_modern_user(run, SETTLED, indicator), theirs[name])
            for label, (indicator, scale, theirs) in ADDING_IT_UP.items()
        }
        pairs["Fall in unintended pregnancies, %"] = (
            -percent_change(run, SETTLED, "unintended_pregnancies"),
            fall,
        )
        for label, (ours, theirs) in pairs.items():
            near = "yes" if abs(ours / theirs - 1) <= _NEAR else "no"
            rows.append([f"`{name}`", label, shown(ours), shown(theirs), f"{ours / theirs:.2f}", near])
    title = f"Averted in a year for each added modern user, {SETTLED[0]}-{SETTLED[1]}, with all need met from {START}"
    return markdown(title, ["Country", "Outcome", "Ours", "Adding It Up", "Ratio", "Within a fifth"], rows)


def _published(name: str) -> tuple[float, float] | None:
    """Adding It Up's percent of unintended pregnancies among non-users, and the pregnancies averted per added user.

    The second is derived from its rates: women with unmet need or a traditional method keep only as many
    pregnancies as today's modern users have.
    """
    rows = pl.concat(
        table(own).filter(population=name).select("indicator", "group", "value")
        for own in ("planning/adding_it_up", "countries/targets")
    )
    given = {(indicator, group): value for indicator, group, value in rows.rows()}
    if ("unintended_pregnancies_by_use", "none") not in given or (_UNINTENDED, "all") not in given:
        return None
    none, traditional = (given["unintended_pregnancies_by_use", own] for own in ("none", "traditional"))
    rate, modern = given[_UNINTENDED, "all"] / 1000, given["mcpr", "all"]
    added = given["unmet_need", "all"] + given["cpr", "all"] - modern
    return none, rate * ((none + traditional) / added - (100 - none - traditional) / modern)


def by_country(names: Iterable[str], women: int) -> str:
    found = {}
    for name in names:
        if theirs := _published(Path(name).stem):
            run = all_need_met(name, women)
            before = partial(run.value, year=SETTLED[0])
            in_need = before("unmet_need") + before("cpr") - before("mcpr")
            in_need *= over(run, SETTLED, "women", arm=0)["value"].item() / 100
            found[Path(name).stem] = (
                per_modern_user(run, SETTLED, "unintended_pregnancies"),
                -change(run, SETTLED, "unintended_pregnancies") / in_need,
                theirs[1],
                100 * before("unintended_conception_rate", "none") / before("unintended_conception_rate"),
                theirs[0],
            )
    rows = [[f"`{name}`", *map(shown, figures)] for name, figures in found.items()]
    per_user, per_need, theirs, share, their_share = np.array(list(found.values())).T
    ratios = [per_user / theirs, per_need / theirs, share / their_share]
    for label, cells in (
        ("Median ratio to Adding It Up", [f"{np.median(own):.2f}" for own in ratios]),
        ("Within a fifth of it", [f"{(abs(own - 1) <= _NEAR).sum()} of {len(own)}" for own in ratios]),
    ):
        rows.append([label, *cells[:2], "", cells[2], ""])
    headings = ["Country", "Averted per added user", "Per woman in need", "Adding It Up, derived"]
    title = "Unintended pregnancies averted in a year, and the percent of them all that are among non-users"
    return markdown(title, [*headings, "Among non-users, %", "Adding It Up, %"], rows)


def with_noise(
    run: microsim.Run, indicator: str, group: str = "all", arm: int = 1, year: int | None = None
) -> str:
    row = run.row(indicator, group, arm=run.arms[arm], year=year)
    return f"{row['difference']:+.1f} ± {INTERVAL_95 * row['difference_se']:.1f}"


def programmes(women: int) -> Iterator[tuple[str, str, str, str]]:
    """What is compared, our figure, the published one, and where that is from."""
    implants, cut, goal, injection, postpartum = (
        microsim.run(RUNS / f"{name}.toml", women=women)
        for name in (
            "uganda-implants",
            "malawi-funding-cut",
            "nigeria-goal",
            "malawi-self-injection",
            "burkina-faso-postpartum",
        )
    )
    every, last = (2027, 2035), 2035
    yield (
        "Implants in Uganda: unintended pregnancies averted for each added year of modern use",
        shown(per_modern_user(implants, every, "unintended_pregnancies")),
        "0.28 in 2015; 0.38 in 2020",
        "FP2020, for all its countries",
    )
    yield (
        "Sources close in Malawi: added unintended pregnancies for each lost year of modern use",
        shown(per_modern_user(cut, every, "unintended_pregnancies")),
        "0.22 in 2016; 0.36 in 2025",
        "Guttmacher, for all US aid",
    )
    yield (
        "The same for maternal deaths, per 100,000",
        shown(1e5 * per_modern_user(cut, every, "maternal_deaths")),
        "41 in 2016; 72 in 2025",
        "The same",
    )
    if "care_cost" in goal.table["indicator"]:
        yield (
            "27% in Nigeria: dollars of care saved for each added dollar",
            shown(-change(goal, every, "care_cost") / change(goal, every, "total_cost")),
            "2.48",
            "Adding It Up 2025, for all its countries",
        )
    yield (
        f"Self-injection in Malawi: points of modern use in {last}, if it draws only from injectables",
        with_noise(injection, "mcpr", year=last),
        "+4 to +8 for any added method",
        "Ross and Stover 2013, a correlation between countries",
    )
    yield (
        f"Postpartum in Burkina Faso: points of modern use in the year after a birth, in {last}",
        with_noise(postpartum, "postpartum_use", year=last),
        "+5.9 after two years",
        "A randomized trial in Lilongwe",
    )
    short = postpartum.row("short_birth_intervals", arm=postpartum.arms[1])
    yield (
        "The same: percent change in birth intervals under 24 months, over the whole run",
        f"{100 * short['difference'] / (short['value'] - short['difference']):+.0f}",
        "-43.5 in the hazard of pregnancy",
        "The same",
    )
    yield (
        "The same: percent change in births",
        f"{percent_change(postpartum, every, 'births'):+.1f}",
        "no fall",
        "A randomized trial of free contraception in Burkina Faso",
    )
    yield (
        "All need met in Bangladesh: percent change in the TFR",
        f"{percent_change(all_need_met('bangladesh', women), SETTLED, 'tfr'):+.0f}",
        "about -17",
        "Matlab, an earlier programme in one area of Bangladesh",
    )


def tables(women: int) -> str:
    compared = markdown("Programmes", ["Question", "Ours", "Published", "Source"], programmes(women))
    size = f"Runs have {women:,} simulated women, and {women // 4:,} in the table by country.\n"
    return "\n".join([per_added_user(women), by_country(COUNTRIES, women // 4), compared, size])


def write(text: str, page: Path = PAGE) -> None:
    old = page.read_text("utf-8")
    write_text(page, re.sub(r"(?s)(?<=<!-- effects -->\n).*(?=<!-- end of effects -->)", lambda _: text, old))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--women", type=int, default=200_000)
    parser.add_argument("--write", action="store_true")
    parser.add_argument("populations", nargs="*")
    options = parser.parse_args()
    with held_caveats() as caveats:
        named = options.populations
        found = by_country(named, options.women // 4) if named else tables(options.women)
    found += "".join(f"\nWarning: {text}\n" for text in caveats if text.startswith("policy"))
    print(found)
    if options.write and not named:
        write(found)
