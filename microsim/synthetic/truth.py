"""What the survey estimators give on the whole living population, when nobody misreports."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from microsim.dhs import INDICATORS, indicators
from microsim.engine import Progress, Workers
from microsim.errors import held_caveats
from microsim.results import ALL, SCHEMA
from microsim.synthetic.interview import interview
from microsim.synthetic.places import KINDS
from microsim.synthetic.population import FIXED_SEED, Population, Stream, choose
from microsim.synthetic.recode import recode

_BLOCK = 60_000  # women at a time: the bias of a ratio is then far below its error
_FIRST_BATCH = 1 << 20  # past any survey's, so that no respondent is among them
_REPLICATES = 50  # random groups of women, which stand in for clusters


def find_truth(
    population: Population,
    women: int,
    arm: str,
    workers: Workers,
    progress: Progress | None = None,
    only: Sequence[str] | None = None,
) -> pl.DataFrame:
    """The population has no end, so so many of its women stand for it, and `se` is their Monte Carlo error."""
    population, blocks = population.with_seed(FIXED_SEED), -(-women // _BLOCK)
    tasks = ((population, women // blocks, _FIRST_BATCH + block, only) for block in range(blocks))
    tables = []
    with held_caveats():
        for table in workers.map(_estimate, tasks):
            tables.append(table)
            if progress:
                progress(len(tables), blocks)
    share = pl.col("cases").clip(1) / pl.col("cases").clip(1).sum()
    pooled = (
        pl.concat(tables)
        # A handful of cases, such as a rare method's fourth year, says nothing about the population.
        .filter(
            (pl.col("group") == ALL)
            | ~pl.col("flag").eq_missing("too_small").any().over("indicator", "group")
        )
        .group_by("indicator", "group", maintain_order=True)
        .agg(value=(share * pl.col("value")).sum(), se=((share * pl.col("se")) ** 2).sum().sqrt())
        .sort(pl.col("indicator").cast(pl.Enum(INDICATORS)), maintain_order=True)
    )
    return pl.concat([SCHEMA.to_frame(), pooled], how="diagonal").with_columns(arm=pl.lit(arm))


def _estimate(population: Population, size: int, batch: int, only: Sequence[str] | None) -> pl.DataFrame:
    random = population.random(Stream.CLUSTERS, batch)
    stratum, kind = np.divmod(choose(population.shares.ravel(), random.random(size)), KINDS)
    women = population.meet(stratum, kind, np.resize(population.fieldwork, size), batch)
    frame = recode(interview(population, women, batch), population.calendar_start, whole=False).women
    group = pl.Series(np.arange(size) * _REPLICATES // size)
    return indicators(
        frame.with_columns(v005=1_000_000, v021=group, v022=1), indicators=only, stratified_fertility=True
    )
