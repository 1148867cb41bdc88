"""Check the shipped groups on fresh random numbers, and test borrowing on countries whose figures are left out.

    python -m calibration.check_groups [NAME ...]     runs each country with and without `by`
    python -m calibration.check_groups --borrowing    predicts each country's figures from the others'
    python -m calibration.check_groups --left-out NAME ...    fits those countries without their own figures

Runs are kept in build/, so a stopped check resumes.
"""

import argparse
import hashlib
import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from calibration.batch import WORK, markdown
from calibration.ship_groups import fit
from microsim.calibration.groups.borrowing import LENT, lenders, predict, published
from microsim.calibration.groups.contrasts import contrasts_of
from microsim.calibration.groups.trial import measure_groups
from microsim.calibration.problem import simulate_whole
from microsim.calibration.reference import BORROWED
from microsim.calibration.targets import measure_all
from microsim.errors import held_caveats
from microsim.files.atomic import write_text
from microsim.results import EVERYONE, IN_UNION, Group
from microsim.results.groups import SPLITS
from microsim.scenario import Scenario, load
from microsim.scenario.catalogue import countries, shipped_groups, shipped_names
from microsim.scenario.scenario import layers_of

KINDS = (
    *((name, EVERYONE) for name in ("tfr", "cpr", "mcpr")),
    ("mcpr", Group(status=IN_UNION)),
    ("asfr", Group(ages=(15, 19))),
    ("abortion_rate", EVERYONE),
    ("unintended_pregnancy_rate", EVERYONE),
)
RATES = ("teenage_births", "abortion_rate", "unintended_rate")
# The most that dividing may move any country, and the most that the median country may miss its survey.
LARGEST = {"tfr": 0.06, "cpr": 1, "mcpr": 1, "tfr_years": 0.06, "cpr_years": 1}
MEDIAN = {"ratio": 7, "gap": 3}
WOMEN, SEED, YEARS = 40_000, 11, (2020, 2049)
column = pl.col


def _over_years(scenario: Scenario) -> np.ndarray:
    totals, _ = simulate_whole(scenario.change(years=YEARS))
    return measure_all(totals, KINDS[:2])[:, 0, :-1].mean(axis=1)


def compare(scenario: Scenario, name: str, over_years: bool = True) -> Iterator[dict[str, object]]:
    """For each way to divide: what it does to the whole, and its first and last groups beside the survey's."""
    scenario = scenario.change(women=WOMEN, seed=SEED)
    whole = measure_groups(scenario, KINDS)[:, 0]
    for by, groups in SPLITS.items():
        divided = scenario.change(by=by)
        found = measure_groups(divided, KINDS)
        row = {"name": name, "by": by, "tfr": found[0, -1] - whole[0], "cpr": found[1, -1] - whole[1]}
        row["mcpr"] = found[2, -1] - whole[2]
        row |= dict(zip(RATES, found[4:, -1] - whole[4:], strict=True))
        if over_years and scenario.trend:
            # Groups that are all alike are the undivided population, with the same women in the same cohorts.
            alike = {by: {part: own for part, own in divided.splits[by].plain().items() if "shares" in part}}
            undivided = divided.change(layers={**layers_of(scenario), "groups": alike})
            row["tfr_years"], row["cpr_years"] = _over_years(divided) - _over_years(undivided)
        fitted = {
            own["indicator"]
            for own in scenario.fit["groups"]
            if own["by"] == by and own["source"] != BORROWED
        }
        for own in contrasts_of(published().get(name, ()), (), by):
            first, last = (own.values.get(group) for group in (groups[0], groups[-1]))
            if own.kind == KINDS[0] and first and last:
                row["ratio"] = 100 * (found[0, 0] / found[0, -2] / (first / last) - 1)
                row["ratio_given"] = "tfr" in fitted
            elif own.kind == KINDS[3] and first and last:
                row["gap"], row["gap_given"] = found[3, 0] - found[3, -2] - (first - last), "mcpr" in fitted
        yield row


def _kept(name: str) -> list[dict[str, object]]:
    with held_caveats():
        scenario = load(name)
    digest = hashlib.sha256(repr((replace(scenario, fit={}).to_dict(), WOMEN, YEARS)).encode()).hexdigest()[
        :12
    ]
    if not (path := WORK / "groups" / f"{name}-{digest}.json").exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, json.dumps(list(compare(scenario, name))))
    return json.loads(path.read_text())


def summary(rows: pl.DataFrame, columns: list[str]) -> str:
    lines = []
    for name in (name for name in columns if name in rows.columns):
        given = rows.filter(f"{name}_given") if f"{name}_given" in rows.columns else rows
        for (by,), own in given.drop_nulls(name).partition_by("by", as_dict=True).items():
            sizes = own[name].abs()
            numbers = (f"{value:.3f}" for value in (sizes.median(), sizes.quantile(0.9), sizes.max()))
            lines.append([name, str(by), str(own.height), *numbers, own["name"][sizes.arg_max()]])
    return markdown(["Error", "By", "Countries", "Median", "9 in 10", "Largest", "In"], lines)


def failures(rows: pl.DataFrame) -> Iterator[str]:
    for row in rows.to_dicts():
        for name, most in LARGEST.items():
            if abs(row.get(name) or 0) > most:
                yield f"{row['name']} by {row['by']}: {name} moves by {row[name]:.3f}, over {most}."
    for name, most in MEDIAN.items():
        given = rows.filter(f"{name}_given") if name in rows.columns else rows.clear()
        for (by,), own in given.partition_by("by", as_dict=True).items():
            if own[name].abs().median() > most:
                yield f"By {by}, the median {name} misses by over {most}."


def borrowing() -> str:
    """The distance from the first group to the last. One guess is no difference, and one the others' median."""
    lines = []
    for by in SPLITS:
        for kind in LENT:
            known, errors = lenders(by, kind), []
            for name, (traits, own) in known.items():
                lent = predict(by, kind, traits, countries()[name]["subregion"], name)
                usual = np.median([other[-1] - other[0] for key, (_, other) in known.items() if key != name])
                errors.append(np.abs(np.array([lent[-1] - lent[0], usual, 0]) - (own[-1] - own[0])))
            medians = (f"{100 * np.expm1(value):.0f}%" for value in np.median(errors, axis=0))
            lines.append([by, f"{kind[0]} {kind[1]}", str(len(known)), *medians])
    return markdown(
        ["By", "Ratio, or odds ratio", "Countries", "Borrowed", "Others' median", "No difference"], lines
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Check the groups of the shipped countries.")
    parser.add_argument("names", nargs="*", help="by default, all")
    parser.add_argument("--borrowing", action="store_true")
    parser.add_argument("--left-out", action="store_true")
    asked = parser.parse_args()
    names = asked.names or [name for name in shipped_names() if shipped_groups(name)]
    if asked.borrowing:
        print(borrowing())
    elif asked.left_out:
        rows = [row for name in names for row in compare(fit(name, False), name, False)]
        print(summary(pl.DataFrame(rows).drop("ratio_given", "gap_given", strict=False), ["ratio", "gap"]))
    else:
        rows = [row for name in names for row in _kept(name)]
        frame = pl.DataFrame(rows, infer_schema_length=None)
        print(summary(frame, [*MEDIAN, *LARGEST, *RATES]))
        if failed := list(failures(frame)):
            raise SystemExit("\n".join(failed))


if __name__ == "__main__":
    main()
