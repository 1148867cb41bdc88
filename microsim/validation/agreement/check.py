"""Simulate each comparison's populations and judge it by its z-score."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from scipy.special import stdtrit

from microsim.engine import Progress
from microsim.scenario import Scenario, load
from microsim.validation.agreement import bongaarts_westoff, collumbien, westoff, williams_pullum
from microsim.validation.agreement.comparison import Comparison, Population
from microsim.validation.lives import DEGREES_OF_FREEDOM, replicate, simulate_each, with_error
from microsim.validation.papers.check import FAIL, PASS

FALSE_ALARM = 0.001  # the chance that a correct engine fails any comparison of a run
_ROUNDOFF = 1e-9
SCHEMA = pl.Schema(
    {
        **dict.fromkeys(("paper", "source", "formula", "indicator", "case"), pl.String()),
        **dict.fromkeys(("expected", "value", "se", "z", "z_limit"), pl.Float64()),
        "verdict": pl.String(),
    }
)


def all_comparisons() -> list[tuple[str, Comparison]]:
    """Each with the name of its paper."""
    papers = (williams_pullum, westoff, bongaarts_westoff, collumbien)
    return [(paper.PAPER, comparison) for paper in papers for comparison in paper.comparisons()]


def z_limit(comparisons: int) -> float:
    """Bonferroni's limit, which holds however the comparisons are correlated, from Student's t."""
    return float(-stdtrit(DEGREES_OF_FREEDOM, FALSE_ALARM / comparisons / 2))


def check_agreement(
    comparisons: Sequence[tuple[str, Comparison]],
    *,
    scale: float = 1,
    seed: int = 1,
    threads: int | None = None,
    progress: Progress | None = None,
) -> pl.DataFrame:
    """One row for each comparison. `scale` multiplies the women in every population."""
    textbook = _with_one_method(load("textbook"))
    distinct = {repr(one): one for _, comparison in comparisons for one in comparison.populations}
    tasks = [(_scenario(textbook, population, scale, seed), True) for population in distinct.values()]
    simulated = dict(zip(distinct, simulate_each(tasks, threads, progress), strict=True))
    rows, limit = [], z_limit(len(comparisons))
    for paper, comparison in comparisons:
        populations = [simulated[repr(population)] for population in comparison.populations]
        value, se = with_error(replicate(comparison.measure, populations))
        rows.append(
            {"paper": paper, **_described(comparison), **judge(float(comparison.expected), value, se, limit)}
        )
    return pl.DataFrame(rows, schema=SCHEMA)


def _with_one_method(scenario: Scenario) -> Scenario:
    """Tallies for ten unused methods would take longer than the lives themselves."""
    unused = tuple(f"methods.{name}." for name in scenario.methods if name != "pill")
    kept = {path: value for path, value in scenario.settings.items() if not path.startswith(unused)}
    return replace(scenario, settings=kept)


def _scenario(textbook: Scenario, population: Population, scale: float, seed: int) -> Scenario:
    stream = np.random.SeedSequence([seed, zlib.crc32(population.stream.encode())])
    women = round(scale * population.women)
    return textbook.change(population.changes, women=women, seed=int(stream.generate_state(1)[0]))


def _described(comparison: Comparison) -> dict[str, str]:
    case = ";".join(
        f"{name}={value}" if isinstance(value, str) else f"{name}={value:g}"
        for name, value in comparison.inputs.items()
    )
    return {"case": case, **{name: getattr(comparison, name) for name in ("source", "formula", "indicator")}}


def judge(expected: float, value: float, se: float, limit: float) -> dict[str, Any]:
    """A result with no sampling error, such as a TAR of 0, has no z-score and must be exact."""
    gap = value - expected
    z = gap / se if se > 0 and math.isfinite(se) else None
    agrees = abs(gap) <= _ROUNDOFF if z is None else abs(z) <= limit
    numbers = {"expected": expected, "value": value, "se": se, "z": z, "z_limit": limit}
    return {**numbers, "verdict": PASS if agrees else FAIL}


def summarise(agreement: pl.DataFrame) -> pl.DataFrame:
    """By formula: comparisons, failures, the largest |z|, and the median standard error in percent."""
    sampled = pl.col("z").is_not_null() & (pl.col("expected") > 0)
    return agreement.group_by("paper", "formula", maintain_order=True).agg(
        comparisons=pl.len().cast(pl.Int64),
        failed=(pl.col("verdict") == FAIL).sum().cast(pl.Int64),
        largest_z=pl.col("z").abs().max(),
        median_se_pct=(100 * pl.col("se") / pl.col("expected")).filter(sampled).median(),
    )
