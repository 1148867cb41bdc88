"""Interview a sample, and lay out what the women say."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from microsim.dhs import codes
from microsim.engine import Progress, Workers
from microsim.synthetic.design import Design
from microsim.synthetic.dials import Dials
from microsim.synthetic.histories import Columns
from microsim.synthetic.interview import interview
from microsim.synthetic.misreporting import misreport
from microsim.synthetic.population import Population
from microsim.synthetic.recode import as_frame, in_order, recode, with_blanks
from microsim.synthetic.records import is_first, place_within
from microsim.synthetic.sampling import BATCH, Sample, draw_sample

_COUNTRY = "ZZ"  # DHS's code for model data
_LINE = 2  # each woman is the second member of a household of her own


@dataclass(frozen=True)
class Frames:
    women: pl.DataFrame
    births: pl.DataFrame
    pregnancies: pl.DataFrame
    episodes: pl.DataFrame


def conduct(
    population: Population, design: Design, dials: Dials, workers: Workers, progress: Progress | None = None
) -> Frames:
    sample = draw_sample(population, design, dials)
    identity = _identity(sample, population, design)

    def one_batch(batch: int) -> tuple[pl.DataFrame, ...]:
        rows = slice(batch * BATCH, (batch + 1) * BATCH)
        answers = misreport(interview(population, sample.women[rows], batch), dials, population, batch)
        recoded, own = recode(answers, population.calendar_start, design.pregnancy_history), identity[rows]
        return (
            own.hstack(with_blanks(recoded.women)),
            _tidy(recoded.births, own["caseid"]),
            _tidy(recoded.pregnancies, own["caseid"]),
            _tidy_episodes(answers.episodes, own["caseid"]),
        )

    batches, pieces = -(-design.women // BATCH), []
    for piece in workers.map(one_batch, ((batch,) for batch in range(batches))):
        pieces.append(piece)
        if progress:
            progress(len(pieces), batches)
    women, *tidy = (pl.concat(frames, how="diagonal") for frames in zip(*pieces, strict=True))
    return Frames(in_order(women), *tidy)


def _identity(sample: Sample, population: Population, design: Design) -> pl.DataFrame:
    """Who she is, and her place in the sample."""
    women = sample.women
    cluster, stratum = np.cumsum(is_first(women["cluster"])), women["stratum"] + 1
    region = population.strata.region[women["stratum"]] + 1
    frame = as_frame(
        {
            "v001": cluster,
            "v002": place_within(cluster) + 1,
            "v003": np.full(len(women), _LINE),
            "v005": sample.weight,
            "v020": np.full(len(women), design.ever_married),
            "v021": cluster,
            "v022": stratum,
            "v023": stratum,
            "v024": region,
            "v101": region,
            **sample.factors,
        }
    )
    parts = (
        pl.col(name).cast(pl.String).str.pad_start(width)
        for name, width in (("v001", 9), ("v002", 3), ("v003", 3))
    )
    phase = 8 if design.pregnancy_history else 7
    return frame.with_columns(caseid=pl.concat_str(parts), v000=pl.lit(f"{_COUNTRY}{phase}"))


def _tidy(history: Columns, caseid: pl.Series) -> pl.DataFrame:
    variables = {name: values for name, values in history.items() if name not in ("woman", "slot", "midx")}
    return as_frame(variables).insert_column(0, caseid.gather(history["woman"]))


def _tidy_episodes(episodes: np.ndarray, caseid: pl.Series) -> pl.DataFrame:
    methods = {entry.code: name for name, entry in codes.METHOD_CODES.items()}
    reasons = {ord(letter): name for name, letter in codes.REASON_LETTERS.items()}
    column = {name: pl.Series(episodes[name].copy()) for name in ("method", "first", "last", "reason")}
    return pl.DataFrame(
        {
            "caseid": caseid.gather(episodes["woman"].copy()),
            "method": column["method"].replace_strict(methods, return_dtype=pl.String).cast(pl.String),
            "first_month": column["first"].cast(pl.Int64),
            "last_month": column["last"].cast(pl.Int64),
            "reason": column["reason"]
            .replace_strict(reasons, default=None, return_dtype=pl.String)
            .cast(pl.String),
        }
    )
