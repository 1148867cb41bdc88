"""How long a country takes to fit. With --recovery N, how well N sets of known parameters are recovered."""

import argparse
import time
from pathlib import Path

import numpy as np

import microsim
from microsim.calibration.cohort import pose
from microsim.calibration.jobs import gather
from microsim.calibration.recipe import Recipe
from microsim.calibration.recovery import recover
from microsim.engine import Threads
from microsim.errors import held_caveats

KENYA = Path(__file__).parents[1] / "calibration" / "figures" / "kenya.csv"


def _fit(*files: Path) -> str:
    wall, processor = time.perf_counter(), time.process_time()
    with held_caveats():
        microsim.calibrate(list(files), threads=2)
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    return f"{wall:.0f} s, {processor:.0f} s of CPU (target: at most 60 s)"


def measure() -> list[tuple[str, str]]:
    microsim.run("textbook", women=100)
    through_time = (KENYA.parents[1] / table / KENYA.name for table in ("series", "surveys", "lives"))
    return [
        ("Calibrate Kenya to one year, on two threads", _fit(KENYA)),
        ("  to its series of 1980-2050 and its surveys too", _fit(KENYA, *through_time)),
    ]


def recovery(fits: int) -> list[tuple[str, str]]:
    """With Kenya's kinds of target and its tolerances, and every parameter free."""
    problem = pose(gather(KENYA)[0], Recipe())
    errors, claimed = np.moveaxis(
        list(Threads().map(recover, ((problem, seed) for seed in range(fits)))), 1, 0
    )
    rows = []
    for name, chosen in (("All parameters", claimed > 0), ("Determined parameters", claimed < 0.5)):
        sizes = np.abs(errors / claimed)[chosen]
        found = (
            f"{len(sizes)} intervals: the 95% ones cover {np.mean(sizes < 1.96):.0%} and the 68% ones "
            f"{np.mean(sizes < 1):.0%}; error {np.sqrt(np.mean(errors[chosen] ** 2)):.2f} prior standard deviations"
        )
        rows.append((name, found))
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recovery", type=int, metavar="N")
    fits = parser.parse_args().recovery
    for what, figure in recovery(fits) if fits else measure():
        print(f"{what}: {figure}")
