"""Fit the shipped populations and write them to microsim/populations/.

    python -m calibration.ship [NAME ...]

Finished fits are kept in build/fits, so a batch that is stopped resumes. README.md says what to run afterwards.
"""

import argparse
import csv
import io
from pathlib import Path

import polars as pl

from calibration.batch import WORK, fit_all, job
from microsim.calibration.behaviour import defaults
from microsim.calibration.overview import INDEX, overview
from microsim.errors import held_caveats
from microsim.files.atomic import atomic_path, write_text
from microsim.scenario import Scenario, load
from microsim.scenario.annotated import assignment, trend_toml
from microsim.scenario.catalogue import DEFAULTS, FOLDER, MATERNAL, RECORDS, countries, shipped_names
from microsim.scenario.scenario import source_of

# A run over calendar years shares its women among some 85 cohorts, and a year's TFR should be good to 0.03.
WOMEN = 250_000
_TABLES = ("targets", "borrowed", "checks", "parameters")


def compact(scenario: Scenario) -> str:
    """Only what differs from the shared defaults, and the record without its tables."""
    usual = defaults()
    own = [path for path, value in scenario.settings.items() if value != usual.settings.get(path)]
    lines = ["# Written by calibration/ship.py.", f'base = "{DEFAULTS.relative_to(FOLDER).as_posix()}"']
    for path in sorted(own, key=lambda path: "." in path):
        lines.append(path + assignment("key", scenario[path]).removeprefix("key"))
    sources = {
        path: text for path, text in scenario.sources.items() if text != source_of(usual.sources, path)
    }
    record = {
        name: part for name, part in scenario.fit.items() if name not in (*_TABLES, "inputs", "defaults")
    }
    if scenario.trend:
        lines.append(trend_toml(scenario).rstrip())
        record["fertility_source"] = "UN estimate"
    for section, table in (("sources", sources), ("fit", record)):
        lines += ["", f"[{section}]", *(assignment(*pair) for pair in table.items())]
    return "\n".join(lines) + "\n"


def write_parquet(frame: pl.DataFrame, path: object) -> None:
    content = io.BytesIO()
    frame.write_parquet(content, statistics=False, compression_level=19)
    with atomic_path(str(path)) as scratch:
        scratch.write_bytes(content.getvalue())


def ship(scenario: Scenario) -> None:
    rows = [{"part": part, **row} for part in _TABLES for row in scenario.fit[part]]
    write_parquet(pl.DataFrame(rows, infer_schema_length=None), RECORDS / f"{scenario.name}.parquet")
    sized = scenario.change(women=WOMEN) if scenario.trend else scenario
    write_text(FOLDER / f"{scenario.name}.toml", compact(sized))


def write_index() -> None:
    with held_caveats():
        write_parquet(overview((own.name, own.title, own.fit) for own in map(load, shipped_names())), INDEX)


def write_maternal_ratios() -> None:
    lines = ["name,year,ratio"]
    for name in countries():
        with (Path(__file__).parent / "series" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                if row["indicator"] == "maternal_deaths_per_100k_births":
                    year = max(column for column, value in row.items() if column.isdigit() and value)
                    lines.append(f"{name},{year},{row[year]}")
    write_text(MATERNAL, "\n".join(lines) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit the shipped populations.")
    parser.add_argument("names", nargs="*", help="by default, all")
    names = parser.parse_args().names or [*countries(), "kazakhstan-1995"]
    for fit in fit_all([job(name) for name in names], WORK / "fits"):
        ship(fit.scenario)
        print(fit.scenario.name, fit.quality, *fit.warnings)
    write_index()
    write_maternal_ratios()


if __name__ == "__main__":
    main()
