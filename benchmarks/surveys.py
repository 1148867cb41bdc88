"""Time and memory to write a synthetic survey as .dta, with its truth, and to read it to indicators."""

import tempfile
from pathlib import Path

from commands import command


def measure() -> list[tuple[str, str]]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "kenya.dta"
        command("survey", "kenya", "--women", 10, "--truth-women", 1000, "--out", file)  # compiles the kernel
        for women, targets in ((30_000, ("10 s", "5 s")), (750_000, ("4 GB", "4 GB"))):
            jobs = {
                f"Write a survey of {women:,} women as .dta, with its truth": (
                    *("survey", "kenya", "--women", women, "--out", file),
                ),
                f"Read those {women:,} women to every indicator": ("indicators", file, "--format", "csv"),
            }
            for (what, arguments), target in zip(jobs.items(), targets, strict=True):
                clock, cpu, peak = command(*arguments)
                rows.append(
                    (
                        what,
                        f"{clock:.1f} s ({cpu:.1f} s of CPU), {peak / 1000:.2f} GB (target: at most {target})",
                    )
                )
    return rows


if __name__ == "__main__":
    for row in measure():
        print(*row, sep=": ")
