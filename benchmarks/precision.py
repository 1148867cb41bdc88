"""The processor time that a policy's effect takes to reach a given precision, against the first release.

That is the time of a whole run, multiplied by the squared relative error of its unintended pregnancies averted. The
error is the spread over the seeds of a smaller run, and is taken to fall with the root of the number of women.
"""

import json
import math
import statistics
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from commands import HERE, RELEASE, python

COUNTRIES = ("kenya", "nigeria", "india")
TIMED_WOMEN, WOMEN, SEEDS = 1_000_000, 32_000, 150


def _time_and_error(country: str, old: bool) -> tuple[float, float]:
    found = json.loads(python(HERE / "precision_timing.py", country, TIMED_WOMEN, WOMEN, SEEDS, old=old))
    spread = statistics.stdev(found["effects"]) / abs(statistics.mean(found["effects"]))
    return found["seconds"], spread * math.sqrt(WOMEN / TIMED_WOMEN)


def measure() -> Iterator[tuple[str, str]]:
    ratios = []
    for country in COUNTRIES:
        with ThreadPoolExecutor(2) as pool:
            (seconds, error), (before, error_before) = pool.map(_time_and_error, [country] * 2, (False, True))
        ratios.append(seconds * error**2 / (before * error_before**2))
        yield (
            f"Time x squared error of meeting need, `{country}`",
            f"{ratios[-1]:.2f} times {RELEASE}: {seconds:.1f} s and {error:.3%} against {before:.1f} s and "
            f"{error_before:.3%}",
        )
    # The logarithm of each sample variance has a variance of about 2 / (SEEDS - 1).
    mean, margin = (
        statistics.geometric_mean(ratios),
        math.exp(1.96 * math.sqrt(4 / (SEEDS - 1) / len(ratios))),
    )
    yield (
        "  geometric mean",
        f"{mean:.2f}, 95% interval {mean / margin:.2f} to {mean * margin:.2f} (target 0.25)",
    )
