"""The processor time of a run with ranges, over that of a plain run of the same scenario."""

import sys
import time
from pathlib import Path

import microsim
from microsim.errors import held_caveats

RUNS = Path(__file__).parents[1] / "runs"
QUESTIONS = (
    "burkina-faso-postpartum",
    "uganda-implants",
    "malawi-funding-cut",
    "nigeria-goal",
    "malawi-self-injection",
)
TARGET = 3


def _seconds(name: str, ranges: bool, women: int | None = None) -> float:
    started = time.process_time()
    with held_caveats():
        microsim.run(RUNS / f"{name}.toml", women=women, threads=1, ranges=ranges)
    return time.process_time() - started


def measure(names: tuple[str, ...] = QUESTIONS) -> list[tuple[str, str]]:
    _seconds(QUESTIONS[0], False, 100)  # loads the kernel
    rows = []
    for name in names:
        plain, ranged = (_seconds(name, ranges) for ranges in (False, True))
        figure = f"{ranged / plain:.1f} times the plain run's {plain:.0f} s (target: at most {TARGET})"
        rows.append((f"`runs/{name}.toml` with ranges", figure))
    return rows


if __name__ == "__main__":
    for what, figure in measure(tuple(sys.argv[1:]) or QUESTIONS):
        print(f"{what}: {figure}")
