"""Fit made-up regions of four rows each, and run them on fresh random numbers.

    python -m calibration.check_regions

The seconds are those of the processor, for a fit with its draws.
"""

import time

import numpy as np

import microsim
from calibration.batch import WORK, markdown
from microsim.calibration.problem import simulate_whole
from microsim.calibration.region.mix import mix_of
from microsim.calibration.targets import measure
from microsim.errors import held_caveats
from microsim.files.atomic import write_text
from microsim.measures.totals import Totals
from microsim.scenario import Scenario

KINDS = (("tfr", "all"), ("mcpr", "in_union"), ("unmet_need", "in_union"), ("women", "15-49"))
REGIONS = (
    ("kenya", (4.6, 38, 24, 300_000)),
    ("kenya", (2.6, 70, 6, 1_200_000)),
    ("kenya", (7.0, 5, 20, 150_000)),
    ("nigeria", (3.4, 29, 17, 3_500_000)),
    ("ethiopia", (6.8, 4, 13, 1_300_000)),
    ("india", (3.0, 44, 14, 28_000_000)),
)
MOST = (0.08, 1.5, 1.5)
YEARS = (2017, 2021)  # around the year of the figures


def _simulate(scenario: Scenario, years: tuple[int, int] | None, women: int) -> Totals:
    return simulate_whole(scenario.change(years=years, women=women, seed=11))[0]


def main() -> None:
    WORK.mkdir(exist_ok=True)
    lines, met = [], True
    for country, given in REGIONS:
        rows = (f"{name},{group},{value}\n" for (name, group), value in zip(KINDS, given, strict=True))
        write_text(table := WORK / "region.csv", "indicator,group,value\n" + "".join(rows))
        with held_caveats():
            began = time.process_time()
            fit = microsim.calibrate(table, base=country, threads=1)
            seconds = time.process_time() - began
            cohort, dated = _simulate(fit.scenario, None, 50_000), _simulate(fit.scenario, YEARS, 150_000)
            usual = mix_of(_simulate(microsim.load(country), None, 50_000))
        misses = [
            max((measure(own, *kind)[0, -1] - value for own in (cohort, dated)), key=abs)
            for kind, value in zip(KINDS[:3], given, strict=False)
        ]
        women = 1e6 * (measure(cohort, "women")[0, -1] / given[3] - 1)  # in a million, since ages are rounded
        mix = max(abs(share - usual[name]) for name, share in mix_of(cohort).items())
        met &= bool((np.abs(misses) <= MOST).all() and abs(women) < 10)
        figures = ", ".join(map(str, given[:3]))
        numbers = (f"{misses[0]:+.2f}", f"{misses[1]:+.1f}", f"{misses[2]:+.1f}", f"{abs(women):.2f}")
        lines.append([country, figures, *numbers, f"{mix:.1f}", f"{seconds:.0f}", fit.quality])
    headings = [
        "Base",
        "Given",
        "TFR",
        "Modern use",
        "Unmet need",
        "Women, in a million",
        "Method mix",
        "Seconds",
        "Fit",
    ]
    print(markdown(headings, lines))
    if not met:
        raise SystemExit("A region misses its figures.")


if __name__ == "__main__":
    main()
