"""Run the four parts of the validation, and hold what they find."""

from dataclasses import dataclass, field

import polars as pl

from microsim.engine import Progress
from microsim.scenario import load
from microsim.validation.agreement.check import all_comparisons, check_agreement
from microsim.validation.bias.published import FULL_SCALE, published_biases
from microsim.validation.papers import check_papers
from microsim.validation.papers.check import FAIL
from microsim.validation.trends import trend_biases

_BIASES_FROM, _TRENDS_FROM = 60, 85  # percent of the work
_COLUMNS = (
    "part", "paper", "source", "formula", "indicator", "case", "realism", "status", "published", "expected",
    "value", "se", "z", "z_limit", "bias_pct", "bias_low", "bias_high", "verdict", "note",
)  # fmt: skip


@dataclass(frozen=True)
class Validation:
    """What `validate` found. Biases are findings, and play no part in `passed`."""

    papers: pl.DataFrame = field(repr=False)  # published results against the formulas
    agreement: pl.DataFrame = field(repr=False)  # formulas against the simulation
    bias: pl.DataFrame = field(repr=False)  # each formula under each realism
    seed: int
    full: bool
    trends: pl.DataFrame = field(default_factory=pl.DataFrame, repr=False)  # formulas under each history

    @property
    def table(self) -> pl.DataFrame:
        """All four parts. In `papers`, `value` is the formula's and `expected` the recomputed result."""
        papers = self.papers.with_columns(note=pl.coalesce("reason", "note"))
        parts = {"papers": papers, "agreement": self.agreement, "bias": self.bias, "trend": self.trends}
        named = (frame.with_columns(part=pl.lit(part)) for part, frame in parts.items() if frame.width)
        return pl.concat(named, how="diagonal").select(_COLUMNS)

    @property
    def failures(self) -> pl.DataFrame:
        """The rows of `table` whose check failed."""
        return self.table.filter(verdict=FAIL)

    @property
    def passed(self) -> bool:
        """Whether no check failed."""
        return self.failures.is_empty()


def validate(
    *, full: bool = False, seed: int = 1, threads: int | None = None, progress: Progress | None = None
) -> Validation:
    """Check the papers against the formulas and the formulas against the simulation, then measure biases.

    Args:
        full: Simulate 16 times as many women, for a quarter of the standard errors.
        seed: Picks the random numbers. The same seed gives the same results.
        threads: How many threads work on this machine; by default one for each core. Results do not depend on it.
        progress: A function that is called with the amount done and the total. If it raises an exception, the work
            stops.
    """

    def stage(first: int, last: int) -> Progress | None:
        return progress and (lambda done, total: progress(first + (last - first) * done // total, 100))

    scale, seed = FULL_SCALE if full else 1, load("textbook", {"seed": seed}).seed
    agreement = check_agreement(
        all_comparisons(), scale=scale, seed=seed, threads=threads, progress=stage(0, _BIASES_FROM)
    )
    bias = published_biases(full=full, seed=seed, threads=threads, progress=stage(_BIASES_FROM, _TRENDS_FROM))
    trends = trend_biases(scale, seed, threads, stage(_TRENDS_FROM, 100))
    return Validation(check_papers(), agreement, bias, seed, full, trends)
