"""A table for readers. Its cells keep their numbers, and say how each is to be rounded when it is shown."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from microsim.report.estimate import Estimate
from microsim.report.words import between, number, with_error


@dataclass(frozen=True)
class Number:
    value: float
    decimals: int  # negative for tens, hundreds and so on
    signed: bool = False
    se: float | None = None
    over_draws: tuple[float, float] | None = None

    def __str__(self) -> str:
        if self.se is None:
            return number(self.value, self.decimals, self.signed)
        return with_error(Estimate(self.value, self.se, self.over_draws), self.decimals)


@dataclass(frozen=True)
class Span:
    low: float
    high: float
    decimals: int
    signed: bool = False

    def __str__(self) -> str:
        return between((self.low, self.high), self.decimals, self.signed)


Cell = str | Number | Span | None


def estimated(estimate: Estimate | None, decimals: int) -> Number | None:
    return (
        Number(estimate.value, decimals, se=estimate.se, over_draws=estimate.over_draws) if estimate else None
    )


def span(bounds: tuple[float, float] | None, decimals: int, signed: bool = False) -> Span | None:
    return bounds and Span(*bounds, decimals, signed)


@dataclass(frozen=True)
class Titled:
    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]

    @property
    def frame(self) -> pl.DataFrame:
        """The cells as the text that a terminal or a page shows."""
        texts = [[str(cell or "") for cell in row] for row in self.rows]
        return pl.DataFrame(texts, dict.fromkeys(self.headings, pl.String), orient="row")


def titled(title: str, headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> list[Titled]:
    """The table without its empty columns, or no table if nothing stands beside the first."""
    rows = list(rows)
    filled = [place for place in range(len(headings)) if any(row[place] for row in rows)]
    kept = tuple(tuple(row[place] for place in filled) for row in rows)
    return [Titled(title, tuple(headings[place] for place in filled), kept)] if len(filled) > 1 else []
