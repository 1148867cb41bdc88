"""Give the shipped fits their draws, in microsim/populations/draws/.

    python -m calibration.ship_draws [--again] [--one-core] [NAME ...]

Run it after `calibration.ship`. A fit that has its draws already is passed over, so a batch that is stopped resumes.
"""

import argparse

import polars as pl

from calibration.batch import Processes
from calibration.ship import write_parquet
from microsim.calibration.draws import stored_draws
from microsim.calibration.uncertainty import make_draws
from microsim.engine import Threads
from microsim.errors import held_caveats
from microsim.scenario import load
from microsim.scenario.catalogue import DRAWS, shipped_names


def ship_draws(name: str, again: bool) -> bool:
    """Whether it made any."""
    with held_caveats():
        scenario = load(name)
    if not scenario.fit or (stored_draws(scenario) and not again):
        return False
    parts = make_draws(scenario, workers=Threads(1)).plain()
    rows = [(part, *column) for part, columns in parts.items() for column in columns.items()]
    write_parquet(pl.DataFrame(rows, ["part", "name", "values"], orient="row"), DRAWS / f"{name}.parquet")
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description="Give the shipped fits their draws.")
    parser.add_argument("names", nargs="*", help="by default, all")
    parser.add_argument(
        "--again", action="store_true", help="also those that have them, after a change of method"
    )
    parser.add_argument("--one-core", action="store_true")
    options = parser.parse_args()
    names = options.names or shipped_names()
    workers = Threads(1) if options.one_core else Processes()
    tasks = ((name, options.again) for name in names)
    for name, made in zip(names, workers.map(ship_draws, tasks), strict=True):
        if made:
            print(name, flush=True)


if __name__ == "__main__":
    main()
