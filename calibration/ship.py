"""Fit the shipped populations and write them to microsim/populations/.

    python calibration/ship.py [NAME ...] [--threads N | --scheduler ADDRESS] [--work FOLDER]

Finished fits are kept in the work folder, so a batch that is stopped resumes. Run catalogue.py afterwards.
"""

import argparse
import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from microsim.calibration.behaviour import defaults
from microsim.calibration.figures import Figures
from microsim.calibration.jobs import calibrate_many, gather
from microsim.calibration.recipe import Recipe, read_recipe
from microsim.engine import workers_for
from microsim.files.atomic import write_text
from microsim.report.terminal import progress_bar
from microsim.scenario import Scenario
from microsim.scenario.catalogue import DEFAULTS, FOLDER, countries
from microsim.scenario.scenario import source_of

HERE = Path(__file__).parent
NO_SURVEY = "No data: the publishers name no survey behind this country's figures on contraception."


def job(name: str) -> tuple[Figures, Recipe]:
    (figures,) = gather(HERE / "figures" / f"{name}.csv")
    if name not in countries():
        return figures, read_recipe(HERE / f"{name}.toml")
    recipe, country = read_recipe(HERE / "countries.toml"), countries()[name]
    return figures, replace(
        recipe,
        title=country["title"],
        description=f"{country['title']} in {recipe.year}, fitted to published estimates.",
        caveats=(NO_SURVEY,) if country["has_survey"] == "no" else (),
    )


def inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(assignment(*pair) for pair in value.items())} }}" if value else "{}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + "".join(f"  {inline(row)},\n" for row in value) + "]"
    return json.dumps(value, ensure_ascii=False)


def assignment(name: str, value: Any) -> str:
    key = name if re.fullmatch(r"[\w-]+", name) else f'"{name}"'
    return f"{key} = {inline(value)}"


def compact(scenario: Scenario) -> str:
    """Only what differs from the shared defaults, with each row of the record on one line."""
    usual = defaults()
    own = [path for path, value in scenario.settings.items() if value != usual.settings.get(path)]
    lines = ["# Written by calibration/ship.py.", f'base = "{DEFAULTS.relative_to(FOLDER).as_posix()}"']
    lines += [f"{path} = {inline(scenario[path])}" for path in sorted(own, key=lambda path: "." in path)]
    sources = {
        path: text for path, text in scenario.sources.items() if text != source_of(usual.sources, path)
    }
    record = {name: part for name, part in scenario.fit.items() if name != "inputs"}
    for section, table in (("sources", sources), ("fit", record)):
        lines += ["", f"[{section}]", *(assignment(*pair) for pair in table.items())]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit the shipped populations.")
    parser.add_argument("names", nargs="*", help="by default, all")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--scheduler")
    parser.add_argument("--work", type=Path, default=Path("build/fits"))
    options = parser.parse_args()
    names = options.names or sorted(path.stem for path in (HERE / "figures").glob("*.csv"))
    with workers_for(options.threads, options.scheduler) as workers, progress_bar("Fitting") as progress:
        fits = calibrate_many([job(name) for name in names], options.work, workers, progress)
    for name, fit in zip(names, fits, strict=True):
        write_text(FOLDER / f"{name}.toml", compact(fit.scenario))
        print(name, fit.quality, *fit.warnings)


if __name__ == "__main__":
    main()
